"""The paper's projection onto {g ≥ 0}: Newton to the boundary, then tangential refinement."""

import math

import numpy as np

from sweeplab.formula.machine import evaluate
from sweeplab.numeric import Array, compiled, compiled_allocating
from sweeplab.shapes.base import FAILED, INSIDE, MOVED, UNCONVERGED

# The paper's values.
DIFFERENCE_STEP = 1e-6
TOLERANCE = 1e-8
ROUNDS = 50

HALVINGS = 30
START, NEWTON, TANGENT, REFINED = range(4)
LONGEST_TRACE = 3 * ROUNDS + 1


@compiled
def _gradient(program: Array, x: float, y: float) -> tuple[float, float]:
    step = DIFFERENCE_STEP
    by_x = evaluate(program, x + step, y)[0] - evaluate(program, x - step, y)[0]
    by_y = evaluate(program, x, y + step)[0] - evaluate(program, x, y - step)[0]
    return by_x / (2 * step), by_y / (2 * step)


@compiled
def _record(trace: Array, count: int, stage: int, x: float, y: float) -> int:
    if count < len(trace):
        trace[count, 0], trace[count, 1], trace[count, 2] = stage, x, y
    return count + 1


@compiled
def _to_boundary(
    program: Array, x: float, y: float, trace: Array, count: int
) -> tuple[float, float, bool, int]:
    for _ in range(ROUNDS):
        g = evaluate(program, x, y)[0]
        if not abs(g) >= TOLERANCE:
            return x, y, g == g, count
        gx, gy = _gradient(program, x, y)
        x, y = x - g * gx / (gx * gx + gy * gy), y - g * gy / (gx * gx + gy * gy)
        count = _record(trace, count, NEWTON, x, y)
    return x, y, False, count


@compiled
def iterate(program: Array, point: Array, trace: Array) -> tuple[int, int]:
    """Project `point` in place. Returns the status, and how many rows (stage, x, y) were traced."""
    x, y = point[0], point[1]
    count = _record(trace, 0, START, x, y)
    g = evaluate(program, x, y)[0]
    if not g < 0:
        return (INSIDE if g == g else FAILED), count
    px, py, landed, count = _to_boundary(program, x, y, trace, count)
    status = UNCONVERGED
    for _ in range(ROUNDS if landed else 0):
        gx, gy = _gradient(program, px, py)
        normal_part = ((px - x) * gx + (py - y) * gy) / (gx * gx + gy * gy)
        tx, ty = px - x - normal_part * gx, py - y - normal_part * gy
        if math.hypot(tx, ty) < TOLERANCE:
            status = MOVED
            break
        for halving in range(HALVINGS):
            sx, sy = px - tx / 2**halving, py - ty / 2**halving
            qx, qy, landed, _ = _to_boundary(program, sx, sy, trace, len(trace))
            if landed and math.hypot(qx - x, qy - y) < math.hypot(px - x, py - y):
                break
        else:
            break
        px, py = qx, qy
        count = _record(trace, _record(trace, count, TANGENT, sx, sy), REFINED, px, py)
    point[0], point[1] = px, py
    return (status if math.isfinite(px + py) else FAILED), count


@compiled_allocating
def by_newton(geometry: Array, point: Array) -> int:
    return iterate(geometry, point, np.empty((0, 3)))[0]
