"""The excess e(Cⁿ, Cⁿ⁺¹): how far the set at one step sticks out of the set at the next."""

import itertools

import numpy as np

from sweeplab.errors import refusal
from sweeplab.motions import Poses
from sweeplab.numeric import Array, lengths
from sweeplab.progress import Progress
from sweeplab.scenario import Scenario
from sweeplab.shapes import Ball, Shape
from sweeplab.shapes.snapshots import snapshots

BATCH = 256
ZOOMS, POINTS_A_ZOOM = 5, 9


def excesses(scenario: Scenario, t: Array, progress: Progress) -> Array:
    """One for each pair of neighbouring times."""
    poses, shape = scenario.motion.poses(t), scenario.shape
    shifts = lengths(np.diff(poses.centre, axis=0))
    if shape.deforms:
        return _while_deforming(shape, t, poses, progress)
    if isinstance(shape, Ball):
        return (shifts - shape.R * np.diff(poses.scale)).clip(0)
    if not (np.diff(poses.angle).any() or np.diff(poses.scale).any()):
        return shifts  # exact for a bounded set, and an upper bound for any other
    outline = _bounded_outline(shape, shape)
    parts: list[Array] = [np.empty(0)]
    for start in range(0, len(shifts), BATCH):
        progress(start / len(shifts))
        rows = np.arange(start, min(start + BATCH, len(shifts)))
        parts.append(_farthest(shape, outline, poses.at(rows), shape, poses.at(rows + 1)))
    return np.concatenate(parts)


def _while_deforming(shape: Shape, t: Array, poses: Poses, progress: Progress) -> Array:
    found = np.empty(len(t) - 1)
    for n, (now, then) in enumerate(itertools.pairwise(snapshots(shape, t))):
        progress(n / len(found))
        outline = _bounded_outline(now, shape)
        (found[n],) = _farthest(now, outline, poses.at([n]), then, poses.at([n + 1]))
    return found


def _bounded_outline(shape: Shape, named: Shape) -> Array:
    outline = np.asarray(shape.outline(), float)
    if not shape.is_bounded(outline):
        rule = (
            "this study needs a bounded set: the excess of one that turns, grows or deforms is "
            "sure to be finite only if it is bounded"
        )
        raise refusal("shape", named, rule)
    return outline


def _farthest(shape: Shape, outline: Array, now: Poses, next_shape: Shape, then: Poses) -> Array:
    """The distance to a convex set is convex, so it is largest on the boundary.

    Take the farthest point of the outline, then zoom in on the arcs to either side of it.
    """

    def distances(points: Array) -> Array:
        seen = then.to_body(now.to_world(points))
        return then.scale[:, None] * lengths(seen - next_shape.project(seen))

    found = distances(outline)
    best, largest = found.argmax(axis=1), found.max(axis=1)
    rows = np.arange(len(best))
    for side in (-1, 0):
        start, end = (
            outline[(best + side) % len(outline)],
            outline[(best + side + 1) % len(outline)],
        )
        for _ in range(ZOOMS):
            chord = (end - start)[:, None]
            beyond = chord[..., ::-1] * np.array([0.5, -0.5])
            shares = np.linspace(0, 1, POINTS_A_ZOOM)[:, None]
            arc = shape.project(start[:, None] + shares * chord + beyond)
            found = distances(arc)
            middle = found.argmax(axis=1).clip(1, POINTS_A_ZOOM - 2)
            start, end = arc[rows, middle - 1], arc[rows, middle + 1]
            largest = np.maximum(largest, found.max(axis=1))
    return largest
