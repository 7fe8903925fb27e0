"""One quadratic problem: the nearest point to the targets under some pairs and tangents."""

from typing import NamedTuple

import numpy as np
import piqp
from scipy import sparse

from sweeplab.cells.pairs import Indices
from sweeplab.cells.wall import Tangents
from sweeplab.numeric import Array, dots, lengths

# Duality gaps. A contact with no force on it is only found to the root of the gap, so small
# crowds, for which it is cheap, get the tightest.
ROUGH_GAP, USUAL_GAP, TIGHTEST_GAP = 1e-5, 1e-10, 1e-15
SMALL_CROWD = 30


class Solution(NamedTuple):
    places: Array
    pair_forces: Array
    wall_forces: Array


class Linearisation(NamedTuple):
    """The pairs and the tangents that stand for all constraints in one solve.

    A curved wall that pushes on a cell also resists its sliding away from a tangent's point, with
    some `stiffness`. With that in the objective, re-linearising is Newton's method.
    """

    pairs: Indices
    tangents: Tangents
    stiffness: Array


def solve(
    linear: Linearisation, before: Array, target: Array, radii: Array, rough: bool
) -> Solution | None:
    """None if there is no solution. The unknowns are the moves from `before`."""
    hessian, gradient = _objective(linear, before, target)
    rows, room = _constraints(linear, before, radii)
    unit = radii.mean()  # gaps in radii are about as large as their forces, which saves iterations
    if rough:
        gaps = [ROUGH_GAP]
    else:
        gaps = [TIGHTEST_GAP, USUAL_GAP] if len(radii) <= SMALL_CROWD else [USUAL_GAP]
    for gap in (*gaps, None):
        solver = _solver(gap)
        solver.setup(hessian, gradient, G=rows / unit, h_u=room / unit)
        if solver.solve() == piqp.PIQP_SOLVED:
            forces = np.split(solver.result.z_u / unit, [len(linear.pairs)])
            return Solution(before + solver.result.x.reshape(-1, 2), forces[0], forces[1])
    return None


def _objective(
    linear: Linearisation, before: Array, target: Array
) -> tuple[sparse.csc_matrix, Array]:
    cell, along = linear.tangents.cell, linear.tangents.along
    springs = linear.stiffness[:, None] * along
    blocks, gradient = np.tile(np.eye(2), (len(before), 1, 1)), before - target
    np.add.at(blocks, cell, springs[:, :, None] * along[:, None, :])
    np.subtract.at(
        gradient, cell, springs * dots(along, linear.tangents.point - before[cell])[:, None]
    )
    rows = np.arange(before.size).reshape(-1, 2).repeat(2, axis=0).ravel()
    hessian = sparse.csc_matrix((blocks.ravel(), rows, np.arange(0, 2 * before.size + 1, 2)))
    return hessian, gradient.ravel()


def _constraints(
    linear: Linearisation, before: Array, radii: Array
) -> tuple[sparse.csc_matrix, Array]:
    (i, j), tangents = np.divmod(linear.pairs, len(radii)), linear.tangents
    distances = lengths(offsets := before[j] - before[i])
    directions = offsets / distances[:, None]
    to_wall = dots(tangents.normal, tangents.point - before[tangents.cell])
    room = np.append(distances - radii[i] - radii[j], to_wall)
    rows = np.append(np.arange(len(i)), np.arange(len(room))).repeat(2)
    columns = (2 * np.concatenate([j, i, tangents.cell])[:, None] + [0, 1]).ravel()
    values = np.concatenate([-directions, directions, tangents.normal]).ravel()
    return sparse.csc_matrix((values, (rows, columns)), shape=(len(room), before.size)), room


def _solver(gap: float | None) -> piqp.SparseSolver:
    """Tuned for speed at a given gap. With none, PIQP's cautious defaults have the last word."""
    solver = piqp.SparseSolver()
    settings = solver.settings
    settings.eps_abs, settings.eps_rel = min(max(100 * (gap or 0), 1e-9), 1e-4), 0
    if gap is not None:
        settings.eps_duality_gap_abs = settings.eps_duality_gap_rel = gap
        settings.max_iter, settings.preconditioner_iter = 60, 0
        # The objective is strongly convex, so it needs next to no regularisation.
        settings.delta_init = settings.rho_init = 1e-10
        settings.reg_lower_limit = 1e-12
    return solver
