"""Notices about a measured motion that runs, but probably not as it was meant."""

import numpy as np

from sweeplab.motions import Samples
from sweeplab.numeric import lengths
from sweeplab.scenario import Scenario
from sweeplab.shapes import Everywhere

FAR = 2  # times the set's diameter


def about_samples(scenario: Scenario) -> list[str]:
    samples = scenario.motion
    if not isinstance(samples, Samples) or len(samples.t) < 2:
        return []
    end = np.inf if scenario.endless else scenario.T
    found = _out_of_time(samples, end), _wrapped(samples, end), _far_past(scenario)
    return [notice for notice in found if notice]


def _out_of_time(samples: Samples, end: float) -> str:
    first, last = samples.t[0], samples.t[-1]
    if first < end and last > 0:
        return ""
    span = f"between 0 and T = {end:g}" if end < np.inf else "after t = 0"
    return (
        f"No sample lies {span}, so the set never moves. The samples run from t = {first:.12g} "
        f"to {last:.12g}: subtract {first:.12g} from motion.t to start with the first."
    )


def _wrapped(samples: Samples, end: float) -> str:
    """Wrapped angles stay within one turn, and jump across most of it against their trend."""
    t, angles = np.array(samples.t), np.broadcast_to(samples.angle, len(samples.t))
    changes = np.diff(angles)
    trends = np.append(0, changes[:-1]) + np.append(changes[1:], 0)
    for turn in (2 * np.pi, 360):
        shares = np.abs(changes) / turn
        jumps = (shares > 0.75) | ((shares > 0.5) & (changes * trends < 0))
        jumps &= (t[1:] > 0) & (t[:-1] < end) & (np.abs(shares - 1) > 1e-12)
        if jumps.any() and np.abs(angles).max() <= 1.001 * turn >= np.ptp(angles):
            k = jumps.argmax()
            radians = "angle" if turn < 360 else "numpy.radians(angle)"
            return (
                f"motion.angle jumps by about a full turn at t = {t[k]:g} to {t[k + 1]:g}, from "
                f"{angles[k]:g} to {angles[k + 1]:g}. The set turns through all of that, in "
                f"radians. If the angles are wrapped, unwrap them with numpy.unwrap({radians})."
            )
    return ""


def _far_past(scenario: Scenario) -> str:
    """The default past is the origin, which a measured track need not come near."""
    cells, shape = scenario.cells, scenario.shape
    unused = cells and (cells.count > 1 or cells.start)
    if unused or not scenario.past_path.is_zero or isinstance(shape, Everywhere):
        return ""
    pose, origin = scenario.motion.poses(np.zeros(1)), np.zeros((1, 2))
    distance = lengths(pose.to_world(shape.project(pose.to_body(origin)))).item()
    if distance == 0 or distance <= FAR * np.ptp(shape.outline(), axis=0).max():
        return ""
    x, y = pose.to_world(shape.project(origin)).ravel()
    return (
        f"The past (0, 0) lies {distance:.4g} from the set at t = 0, so it pulls the particle "
        f"towards the origin. To start at rest in the set, give the past ({x:.8g}, {y:.8g})."
    )
