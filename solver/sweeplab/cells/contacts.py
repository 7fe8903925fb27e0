"""Project all the cells at once, solving on the few constraints that matter."""

from typing import NamedTuple

import numpy as np

from sweeplab.cells.pairs import Indices, tightest
from sweeplab.cells.quadratic import Linearisation, Solution, solve
from sweeplab.cells.wall import NO_TANGENTS, Tangents, Wall
from sweeplab.numeric import Array, lengths

TOLERANCE = 8e-8
MARGIN = 1.3  # in radii: constraints this near to binding are in the first solve
LEAST_FORCE = 1e-7
STIFFEST = 1e3  # after a long jump the loads can be far off, and would spoil the conditioning
NEWTON_SOLVES, MOST_SOLVES = 6, 100


class Contacts(NamedTuple):
    """The cells' places and last moves, and the constraints that press on them."""

    places: Array
    moves: Array | float = 0.0
    wall: Wall | None = None
    tangents: Tangents = NO_TANGENTS
    wall_forces: Array = np.empty(0)
    pairs: Indices = np.empty(0, np.int64)
    pair_forces: Array = np.empty(0)


def project(last: Contacts, target: Array, radii: Array, wall: Wall) -> Contacts | None:
    """The step from the `last` contacts to `target`, or None if it has no solution."""
    before, everyone = last.places, np.arange(len(radii))
    alone = wall.project(target)
    if not len(tightest(before, alone, radii, 0.0, 1)):
        tangents = wall.tangents(everyone, target, LEAST_FORCE)
        return Contacts(
            alone, alone - before, wall, tangents, lengths(target - alone)[tangents.cell]
        )

    reach = MARGIN * float(radii.mean())
    pairs = np.union1d(last.pairs, tightest(before, before, radii, reach, 8))
    same_shape = last.wall is not None and last.wall.shape == wall.shape
    carried = (
        wall.carried_from(last.wall, last.tangents) if last.wall and same_shape else NO_TANGENTS
    )
    loads = last.tangents.by_cell(last.wall_forces, len(radii))
    linear = _linearised(wall, before + last.moves, pairs, carried, loads, reach)
    for attempt in range(MOST_SOLVES):
        # Cells slide along a curved wall, so the first solve only finds where to linearise it.
        rough = attempt == 0 and bool(linear.stiffness.any())
        solution = solve(linear, before, target, radii, rough)
        if solution is None and linear.stiffness.any():
            # Whether there is a solution depends on the constraints alone, so ask without springs.
            plain = linear._replace(stiffness=0 * linear.stiffness)
            solution = solve(plain, before, target, radii, rough)
        if solution is None:
            return None
        places = solution.places
        overlapping = tightest(before, places, radii, -TOLERANCE, 3)
        escaping = wall.tangents(everyone, places, TOLERANCE)
        if not (rough or len(overlapping) or len(escaping)):
            return _pressing(linear, solution, places - before, wall)

        pairs = np.append(overlapping, tightest(before, places, radii, reach / 10, 8))
        pairs = np.union1d(pairs, pairs if rough and not len(overlapping) else linear.pairs)
        loads = linear.tangents.by_cell(solution.wall_forces, len(radii))
        known = linear.tangents + escaping
        linear = _linearised(wall, places, pairs, known, loads, reach, attempt >= NEWTON_SOLVES)
    return None


def _linearised(
    wall: Wall,
    places: Array,
    pairs: Indices,
    known: Tangents,
    loads: Array,
    reach: float,
    cautious: bool = False,
) -> Linearisation:
    """The `pairs`, with the tangent nearest to each cell by the wall.

    Where the wall is curved, that replaces the `known` tangents, whose corners would slow Newton's
    method to a bisection. A `cautious` one keeps them all, and so cannot go round in circles.
    """
    nearest = wall.nearest(places, reach)
    curvatures = wall.curvatures(nearest, reach)
    curved, bends = nearest[curvatures > 0], curvatures[curvatures > 0]
    kept = known if cautious else known[~np.isin(known.cell, curved.cell)]
    others = (kept + nearest[curvatures == 0]).distinct()
    return Linearisation(
        pairs,
        curved + others,
        np.append(np.minimum(bends * loads[curved.cell], STIFFEST), np.zeros(len(others))),
    )


def _pressing(linear: Linearisation, solution: Solution, moves: Array, wall: Wall) -> Contacts:
    touching, pushed = solution.pair_forces > LEAST_FORCE, solution.wall_forces > LEAST_FORCE
    on_wall = linear.tangents[pushed], solution.wall_forces[pushed]
    return Contacts(
        solution.places,
        moves,
        wall,
        *on_wall,
        linear.pairs[touching],
        solution.pair_forces[touching],
    )
