"""Reference solutions for one step of a crowd, and checks that use none of the contact solver.

The references are solved by PIQP, a general solver for quadratic programs. They constrain every
pair of cells, and describe the wall by its equation and not by its projection.
"""

import sys
from typing import NamedTuple

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist

from sweeplab.engine.contact import placement
from sweeplab.engine.inputs import InputSampler

needs_piqp = pytest.mark.skipif(sys.version_info >= (3, 15), reason="PIQP has no wheel for it")


class HalfPlanes(NamedTuple):
    """Constraints normal · (x − point) ≤ 0 on the centre x of a cell, one in each row."""

    cell: np.ndarray
    point: np.ndarray
    normal: np.ndarray


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def step_problem(before, target, radii, pairs, half_planes):
    """Return PIQP's arguments for the step from the positions `before` towards the `target`.

    The unknowns are the cells' displacements, in units of the smallest radius.
    """
    (i, j), (cell, point, normal) = pairs, half_planes
    apart = unit(before[j] - before[i])
    rows = np.append(np.arange(len(i)), np.arange(len(i) + len(cell))).repeat(2)
    columns = 2 * np.concatenate([i, j, cell])[:, None] + [0, 1]
    entries = np.vstack([apart, -apart, normal]).ravel()
    matrix = sparse.csc_matrix((entries, (rows, columns.ravel())), (rows[-1] + 1, before.size))
    pair_gaps = np.linalg.norm(before[j] - before[i], axis=1) - (radii[i] + radii[j])
    gaps = np.append(pair_gaps, (normal * (point - before[cell])).sum(axis=1))
    return {
        "P": sparse.identity(before.size, format="csc"),
        "c": (before - target).ravel() / radii.min(),
        "G": matrix,
        "h_u": gaps / radii.min(),
    }


def _solve(problem):
    import piqp  # The other tests must still run where PIQP cannot be installed.

    # The error at a contact that carries no force is the square root of the duality gap.
    for gap in (1e-14, 1e-12, 1e-10):
        solver = piqp.SparseSolver()
        solver.settings.eps_abs, solver.settings.eps_rel = 1e-9, 0
        solver.settings.eps_duality_gap_abs, solver.settings.eps_duality_gap_rel = gap, 0
        solver.settings.reg_lower_limit = 1e-12
        solver.setup(**problem)
        if solver.solve() == piqp.PIQP_SOLVED:
            return solver.result.x.reshape(-1, 2).copy(), solver.result.z_u.copy()
    raise AssertionError(f"PIQP found no solution: {solver.result.info.status}")


def step_in_polygon(before, target, radii, corners, obstacles=()):
    """Return the positions after a step in a polygon. `obstacles` is a list of `HalfPlanes`."""
    count, edges = len(before), np.roll(corners, -1, axis=0) - corners
    cell, edge = np.divmod(np.arange(count * len(corners)), len(corners))
    wall = HalfPlanes(cell, corners[edge], unit(edges[edge, ::-1] * [1, -1]))
    half_planes = HalfPlanes(*map(np.concatenate, zip(wall, *obstacles, strict=True)))
    problem = step_problem(before, target, radii, np.triu_indices(count, 1), half_planes)
    return before + radii.min() * _solve(problem)[0]


def step_in_ellipse(before, target, radii, half_axes):
    """Return the positions after a step in an ellipse that is centred on the origin and upright.

    This is sequential quadratic programming on g(x) = (|x / half_axes|² − 1) / 2 ≤ 0. Each
    iteration linearises g at the last iterate, and adds the multiplier times the Hessian of g to
    the objective. Convergence is quadratic, so the result is as accurate as PIQP is.
    """
    count, length, hessian = len(before), radii.min(), 1 / np.square(half_axes)
    positions, multipliers = before, np.zeros(count)
    for _ in range(30):
        gradient = hessian * positions
        g = ((gradient * positions).sum(axis=1) - 1) / 2
        zeros = positions - (g / (gradient**2).sum(axis=1))[:, None] * gradient
        wall = HalfPlanes(np.arange(count), zeros, gradient)
        problem = step_problem(before, target, radii, np.triu_indices(count, 1), wall)
        bending = (multipliers[:, None] * hessian).ravel()
        problem["P"] += sparse.diags(bending, format="csc")
        problem["c"] += bending * (before - positions).ravel() / length
        displacements, all_multipliers = _solve(problem)
        previous, positions = positions, before + length * displacements
        multipliers = length * all_multipliers[-count:]
        if np.abs(positions - previous).max() < 1e-6 * length:
            return positions
    raise AssertionError("the quadratic programs did not converge")


def worst_violation(run):
    """Return the deepest overlap or the furthest escape from the set, in the smallest radius."""
    scenario, radii = run.scenario, run.scenario.cells.sizes
    needed = (radii[:, None] + radii)[np.triu_indices(len(radii), 1)]
    poses = scenario.motion.poses(run.t)
    local = poses.to_body(run.position)
    outside = np.linalg.norm(local - scenario.shape.project(local), axis=2) * poses.scale[:, None]
    overlaps = ((needed - pdist(positions)).max() for positions in run.position)
    return max(outside.max(), *overlaps) / radii.min()


def radius_for(filling, count, outline):
    """Return the radius at which `count` cells cover the fraction `filling` of their container.

    The container is the convex `outline`, which holds the centres, grown by that radius.
    """
    following = np.roll(outline, -1, axis=0)
    area = (outline[:, 0] * following[:, 1] - outline[:, 1] * following[:, 0]).sum() / 2
    perimeter = np.linalg.norm(following - outline, axis=1).sum()
    return np.roots([np.pi * (count / filling - 1), -perimeter, -area]).max()


def starting_positions(scenario):
    """Return where a run places its cells, before step 0 moves them."""
    if scenario.cells.start:
        return np.array(scenario.cells.start)
    return placement.starting_positions(scenario, InputSampler().start(scenario))
