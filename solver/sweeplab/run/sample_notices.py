"""Notices about a measured motion that runs, but probably not as it was meant."""

import numpy as np
from numpy.typing import NDArray

from sweeplab.core.arrays import Array, lengths
from sweeplab.core.errors import Message
from sweeplab.engine.bodies import body_of
from sweeplab.model.samples import Samples
from sweeplab.model.scenario import Scenario
from sweeplab.model.shapes import Everywhere

# Wrapped angles span at most this many periods, since noise takes them a little beyond one.
MAX_WRAPPED_SPAN = 1.25
# A past that is more than this many diameters from the set gets a notice.
MAX_PAST_DISTANCE = 2
# Each entry has a period, its length in turns, and whether it is in radians. The direction of a
# measured axis, such as the long axis of an ellipse, repeats after half a turn.
WRAPPINGS = ((np.pi, 0.5, True), (2 * np.pi, 1, True), (180, 0.5, False), (360, 1, False))


def about_samples(scenario: Scenario) -> list[Message]:
    """Report samples that miss the run's time, angles that wrap, and a past far from the track."""
    samples = scenario.motion
    if not isinstance(samples, Samples) or len(samples.t) < 2:
        return []
    end = np.inf if scenario.endless else scenario.T
    notices = [
        Message(_out_of_time(samples, end), "samples-out-of-time", "motion.t"),
        Message(_cut_off(samples, end), "samples-cut-off", "time.T"),
        Message(_wrapped(samples, end), "wrapped-angle", "motion.angle"),
        Message(_far_past(scenario), "far-past", "past"),
    ]
    return [notice for notice in notices if notice]


def _out_of_time(samples: Samples, end: float) -> str:
    first, last = samples.t[0], samples.t[-1]
    if first < end and last > 0:
        return ""
    span = f"between 0 and T = {end:g}" if end < np.inf else "after t = 0"
    return (
        f"No sample lies {span}, so the set never moves. The samples run from t = {first:.12g} "
        f"to {last:.12g}: subtract {first:.12g} from motion.t to start with the first."
    )


def _cut_off(samples: Samples, end: float) -> str:
    first, last = samples.t[0], samples.t[-1]
    if not (first < end and last - end > end - first):
        return ""
    return (
        f"The samples go on until t = {last:.12g}, but the run stops at T = {end:g}, before half "
        f"of their time. To follow them all, set T to {last:.12g}."
    )


def _wrapped(samples: Samples, end: float) -> str:
    t, angles = np.array(samples.t), np.broadcast_to(samples.angle, len(samples.t))
    for period, turns, in_radians in WRAPPINGS:
        jumps = _wraps(angles / period, turns) & (t[1:] > 0) & (t[:-1] < end)
        if jumps.any():
            k = jumps.argmax()
            size, option = ("a full", "") if turns == 1 else ("half a", ", period=numpy.pi")
            radians = "angle" if in_radians else "numpy.radians(angle)"
            return (
                f"motion.angle jumps by about {size} turn at t = {t[k]:g} to {t[k + 1]:g}, from "
                f"{angles[k]:g} to {angles[k + 1]:g}. The set turns through all of that, in "
                f"radians. If the angles are wrapped, use numpy.unwrap({radians}{option})."
            )
    return ""


def _wraps(angles: Array, turns: float) -> NDArray[np.bool_]:
    """Mark the changes from one angle to the next that look like wrapping.

    The angles are measured in periods, and a period is this many `turns` long. Wrapped angles
    stay within about one period, and jump across most of it.
    """
    changes, span = np.diff(angles), np.ptp(angles)
    sizes = np.abs(changes)
    before, after = np.append(0, changes[:-1]), np.append(changes[1:], 0)
    against_trend = changes * (before + after) < 0
    usual = np.maximum(np.abs(before), np.abs(after))
    if turns == 1:
        jumps = against_trend & (sizes > 0.5) & (usual < 0.5)
        jumps |= (sizes > 0.9) & (span <= 1.001)
    else:
        jumps = against_trend & (sizes > 0.75) & (usual < 0.25)
    # A noisy angle has no trend, and may jump to and fro, but most of its changes are small.
    if changes.min() < 0 < changes.max() and 0 < np.median(sizes) < 1 / 3:
        jumps |= sizes > 2 / 3
    return jumps & (np.abs(sizes - 1) > 1e-12) & (span <= MAX_WRAPPED_SPAN)


def _far_past(scenario: Scenario) -> str:
    """Report a past that was left at its default, the origin, while the set starts far away."""
    shape, is_used = scenario.shape, body_of(scenario).uses_scenario_past
    if not is_used or not scenario.past_path.is_zero or isinstance(shape, Everywhere):
        return ""
    pose, origin = scenario.motion.poses(np.zeros(1)), np.zeros((1, 2))
    distance = lengths(pose.to_world(shape.project(pose.to_body(origin)))).item()
    if distance == 0 or distance <= MAX_PAST_DISTANCE * np.ptp(shape.outline(), axis=0).max():
        return ""
    x, y = pose.to_world(shape.project(origin)).ravel()
    return (
        f"The past (0, 0) lies {distance:.4g} from the set at t = 0, so it pulls the particle "
        f"towards the origin. To start at rest in the set, give the past ({x:.8g}, {y:.8g})."
    )
