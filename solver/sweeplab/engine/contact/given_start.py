"""Starting positions that the user gives, as from a measurement.

Measured cells overlap, and may lie outside the set. Such a start needs no repair, because it is
only the cells' past: step 0 projects it onto the positions that obey all the constraints.
"""

import numpy as np

from sweeplab.core.arrays import Array, lengths
from sweeplab.core.errors import Message, counted, refusal
from sweeplab.engine.contact.placement import (
    density_of,
    escape_moves,
    max_density_of,
    not_fitting,
    overlaps,
)
from sweeplab.engine.inputs import StepInputs
from sweeplab.model.cells import Cells
from sweeplab.model.scenario import Scenario
from sweeplab.model.shapes import Everywhere
from sweeplab.model.shapes.snapshots import resolved_outline

# An overlap of this fraction of a radius does not count, so the end of a run can be a start.
MAX_OVERLAP = 1e-6
# Cells that are nearer than the first fraction of a radius are at the same point. They are then
# scattered by the second, which gives each pair a direction in which to move apart.
SAME_POINT, SCATTER = 1e-9, 1e-6
# Step 0 takes a time in proportion to the overlapping pairs, and cannot be interrupted.
MAX_OVERLAPPING_PAIRS = 2_000_000


class GivenStart:
    """The `cells.start` of a scenario, whose poses at t = 0 are in `inputs`.

    Attributes:
        positions: The centres as they were given, with one row for each cell.
        linearisation_point: The same centres, but no two of them at the same point.
        density: The fraction of their container that the cells cover, or 0 if it is unbounded.

    Raises:
        InputError: The cells cannot fit in the set, overlap an obstacle, or lie in one huge heap.
    """

    def __init__(self, scenario: Scenario, inputs: StepInputs) -> None:
        cells, shape, pose = scenario.cells, scenario.shape, inputs.poses
        assert cells is not None
        self.positions, radii = np.array(cells.start), cells.sizes
        _check_obstacles(scenario, inputs, self.positions, cells)
        _check_heaps(self.positions, radii)

        pairs, _, depths = overlaps(self.positions, radii)
        smaller_radii = radii[pairs].min(axis=1)
        self._overlapping = np.unique(pairs[depths > MAX_OVERLAP * smaller_radii])
        in_set = pose.to_world(shape.project(pose.to_body(self.positions)))[0]
        self._outside = np.flatnonzero(lengths(in_set - self.positions) > MAX_OVERLAP * radii)

        self.density = 0.0
        if self.must_move and not isinstance(shape, Everywhere):
            outline = resolved_outline(shape)
            if shape.is_bounded(outline):
                self.density = density_of(outline, radii / pose.scale[0])
        if cells.count > 1 and self.density >= max_density_of(radii):
            raise not_fitting(cells, self.density, bool(scenario.obstacles))

        distances = radii[pairs].sum(axis=1) - depths
        together = np.unique(pairs[distances <= SAME_POINT * smaller_radii])
        offsets = np.random.default_rng(cells.seed).normal(size=(len(together), 2))
        self.linearisation_point = self.positions.copy()
        self.linearisation_point[together] += SCATTER * radii[together, None] * offsets

    @property
    def must_move(self) -> bool:
        """Whether any cell overlaps another or lies outside the set."""
        return bool(len(self._overlapping) or len(self._outside))

    def notices(self, first_positions: Array) -> list[Message]:
        """Report the cells that step 0 had to move, given all the positions at that step."""
        moves, notices = lengths(first_positions - self.positions), []
        if count := len(self._overlapping):
            text = (
                f"{count:,} of the {len(moves):,} cells overlapped at the start. The first step "
                f"moved them apart, by {_distances(moves[self._overlapping])}."
            )
            notices.append(Message(text, "overlapping-start", "cells.start"))
        if count := len(self._outside):
            text = (
                f"{counted(count, 'cell')} started outside the set. The first step moved "
                f"{'it' if count == 1 else 'them'} into it, by {_distances(moves[self._outside])}."
            )
            notices.append(Message(text, "start-outside", "cells.start"))
        return notices


def _distances(moves: Array) -> str:
    mean, largest = f"{moves.mean():.4g}", f"{moves.max():.4g}"
    return largest if mean == largest else f"{mean} on average and {largest} at most"


def _check_obstacles(
    scenario: Scenario, inputs: StepInputs, positions: Array, cells: Cells
) -> None:
    """Raise `InputError` if a cell overlaps an obstacle, since it might leave on the wrong side."""
    radii = cells.sizes
    for obstacle, pose in zip(scenario.obstacles, inputs.obstacle_poses(), strict=True):
        depths = lengths(escape_moves(positions, radii, [obstacle.placed(pose)])) / radii
        if depths.max() > MAX_OVERLAP:
            rule = f"cell {depths.argmax()} overlaps obstacle {obstacle.number} at t = 0"
            raise refusal("cells.start", cells.start, rule)


def _check_heaps(positions: Array, radii: Array) -> None:
    """Raise `InputError` if too many pairs overlap. Counting them takes no memory for the pairs."""
    from scipy.spatial import KDTree  # This is slow to import.

    tree = KDTree(positions)
    pairs = (tree.count_neighbors(tree, (2 - MAX_OVERLAP) * radii.min()) - len(positions)) // 2
    if pairs > MAX_OVERLAPPING_PAIRS:
        rule = (
            f"{pairs:,} pairs of cells overlap at the start, and at most {MAX_OVERLAPPING_PAIRS:,} "
            "may. Check that the radius is in the same unit as the starting places"
        )
        raise refusal("cells.radius", float(radii.max()), rule)
