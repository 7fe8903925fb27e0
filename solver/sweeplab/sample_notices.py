"""Notices about a measured motion that runs, but probably not as it was meant."""

import numpy as np

from sweeplab.motions import Samples
from sweeplab.numeric import lengths
from sweeplab.scenario import Scenario
from sweeplab.shapes import Everywhere

FAR = 2  # times the set's diameter
# A period, how many turns it is, and whether it is in radians. An axis repeats after half a turn.
WRAPPINGS = ((np.pi, 0.5, True), (2 * np.pi, 1, True), (180, 0.5, False), (360, 1, False))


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
    """Wrapped angles stay within one period, and jump across most of it against their trend."""
    t, angles = np.array(samples.t), np.broadcast_to(samples.angle, len(samples.t))
    changes = np.diff(angles)
    before, after = np.append(0, changes[:-1]), np.append(changes[1:], 0)
    against_trend = changes * (before + after) < 0
    usual = np.maximum(np.abs(before), np.abs(after))
    for period, turns, in_radians in WRAPPINGS:
        shares = np.abs(changes) / period
        if turns == 1:
            jumps = (shares > 0.9) | (against_trend & (shares > 0.5) & (usual < period / 2))
        else:
            jumps = against_trend & (shares > 0.75) & (usual < period / 4)
        jumps &= (t[1:] > 0) & (t[:-1] < end) & (np.abs(shares - 1) > 1e-12)
        if jumps.any() and np.ptp(angles) <= 1.001 * period:
            k = jumps.argmax()
            size, option = ("a full", "") if turns == 1 else ("half a", ", period=numpy.pi")
            radians = "angle" if in_radians else "numpy.radians(angle)"
            return (
                f"motion.angle jumps by about {size} turn at t = {t[k]:g} to {t[k + 1]:g}, from "
                f"{angles[k]:g} to {angles[k + 1]:g}. The set turns through all of that, in "
                f"radians. If the angles are wrapped, use numpy.unwrap({radians}{option})."
            )
    return ""


def _far_past(scenario: Scenario) -> str:
    """The default past is the origin, which a measured track need not come near."""
    cells, shape = scenario.cells, scenario.shape
    unused = cells and cells.have_own_pasts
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
