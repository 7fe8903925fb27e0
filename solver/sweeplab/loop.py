"""The time loop: recall the average, project it, and remember the result."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweeplab.motions import Poses
from sweeplab.numeric import Array, compiled, compiled_sum, inlined
from sweeplab.shapes.base import FAILED, INSIDE, Projection, Shape, call_with

STRETCH = 8192  # steps whose poses are held at once: few enough to stay in the cache
NO_FORCE = np.empty((0, 0))
NO_MODES = np.empty(0)


class Recall(NamedTuple):
    """How the loop averages over a stretch of steps. It updates `state` in place.

    With modes, `state[i, k]` is mode k's average along axis i. The modes count by `weights`, and
    each moves by `uptake[k]` of the way to the new position.

    Without modes, `state[i, start + n]` gathers the average for step n, and each new position is
    added to the later entries, by `weights[j]` at j steps ahead.

    `free` is the mass that the average spans, and `own` the share of the new position in the
    average that is reported.
    """

    state: Array
    weights: Array
    uptake: Array = NO_MODES
    start: int = 0
    free: float = 1.0
    own: float = 0.0


@compiled_sum
def _recall(state: Array, weights: Array, axes: int, modes: int, column: int, mean: Array) -> None:
    for axis in range(axes):
        total = 0.0 if modes else state[axis, column]
        for k in range(modes):
            total += weights[k] * state[axis, k]
        mean[axis] = total


@inlined
def _relax(state: Array, uptake: Array, axes: int, modes: int, point: Array) -> None:
    for axis in range(axes):
        value = point[axis]
        for k in range(modes):
            state[axis, k] += uptake[k] * (value - state[axis, k])


@compiled
def pass_on(state: Array, weights: Array, column: int, point: Array) -> None:
    for axis in range(len(point)):
        value, later = point[axis], state[axis, column:]
        for ahead in range(len(later)):
            later[ahead] += weights[ahead] * value


@inlined
def _turn(point: Array, cos: float, sin: float) -> None:
    if sin != 0 or cos != 1:
        point[0], point[1] = cos * point[0] - sin * point[1], sin * point[0] + cos * point[1]


@compiled
def take_steps(
    projection: Projection,
    geometry: Array,
    turns: bool,
    centre: Array,
    angle: Array,
    scale: Array,
    force: Array,
    state: Array,
    weights: Array,
    uptake: Array,
    start: int,
    free: float,
    own: float,
    position: Array,
    average: Array,
    status: NDArray[np.int8],
    scratch: Array,
    general: bool | None,
) -> int:
    # None has a type of its own, so the commonest case is compiled with its loops unrolled.
    axes, modes = (2, 1) if general is None else (position.shape[1], len(uptake))
    mean, target, point = scratch[0], scratch[1], scratch[2]
    for n in range(len(position)):
        _recall(state, weights, axes, modes, start + n, mean)
        cos, sin = (math.cos(angle[n]), math.sin(angle[n])) if turns and angle[n] else (1.0, 0.0)
        shrink = 1 / scale[n]
        for axis in range(axes):
            target[axis] = mean[axis] + force[n, axis] / free if len(force) else mean[axis]
            point[axis] = (target[axis] - centre[n, axis]) * shrink
        _turn(point, cos, -sin)
        outcome = projection(geometry, point)
        _turn(point, cos, sin)
        for axis in range(axes):
            # A point inside is kept as it is, so that its lag is exactly zero.
            value = target[axis] if outcome == INSIDE else centre[n, axis] + scale[n] * point[axis]
            if outcome == FAILED or not abs(value) + abs(target[axis]) < 1e150:
                return n
            position[n, axis] = point[axis] = value
            average[n, axis] = mean[axis] + own * (value - mean[axis])
        status[n] = outcome
        if modes:
            _relax(state, uptake, axes, modes, point)
        else:
            pass_on(state, weights, start + n, point)
    return len(position)


def recalled(recall: Recall, n: int) -> Array:
    """The average for the n-th step of a stretch, for a loop that runs in Python."""
    mean = np.empty(len(recall.state))
    _recall(recall.state, recall.weights, len(mean), len(recall.uptake), recall.start + n, mean)
    return mean


def remember(recall: Recall, n: int, point: Array) -> None:
    if len(recall.uptake):
        _relax(recall.state, recall.uptake, len(point), len(recall.uptake), point)
    else:
        pass_on(recall.state, recall.weights, recall.start + n, point)


class Obstacle(NamedTuple):
    """What the loop projects onto."""

    projection: Projection
    geometry: Array
    turns: bool


def obstacle_of(shape: Shape) -> Obstacle:
    return Obstacle(shape.projection, shape.geometry(), not shape.round)


def arguments_for(
    obstacle: Obstacle, poses: Poses, force: Array, recall: Recall, *outputs: Any
) -> tuple[Any, ...]:
    """All that `take_steps` needs after the projection."""
    scratch = np.empty((3, len(recall.state)))
    general = None if recall.state.shape == (2, 1) else True
    return (*obstacle[1:], *poses, force, *recall, *outputs, scratch, general)


def sweep(obstacle: Obstacle, poses: Poses, force: Array, recall: Recall, *outputs: Any) -> int:
    """Fill in a row of position, average and status for each pose. Returns how many succeeded."""
    arguments = arguments_for(obstacle, poses, force, recall, *outputs)
    return call_with(take_steps, obstacle.projection, *arguments)
