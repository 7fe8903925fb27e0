"""Find starting positions at which no cell overlaps another cell or an obstacle.

The cells are scattered uniformly over the set, by their seed. Then rounds of relaxation
push overlapping cells apart and project them back onto the set. This is a heuristic, which can fail
close to the densest packing.

Two or more equal disks cover less than π / √12 of any convex region that holds them, so a denser
crowd is refused without a search. For this bound see L. Fejes Tóth, "Lagerungen in der Ebene, auf
der Kugel und im Raum", Springer (1953).
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sweeplab.core.arrays import Array, lengths
from sweeplab.core.errors import InputError, refusal
from sweeplab.core.stopping import stop_if_asked
from sweeplab.engine.inputs import StepInputs
from sweeplab.model.cells import Cells
from sweeplab.model.obstacles import Capsule
from sweeplab.model.scenario import Scenario
from sweeplab.model.shapes import Disk, Everywhere, Shape
from sweeplab.model.shapes.corners import area, clipped, cross
from sweeplab.model.shapes.snapshots import resolved_outline

MAX_DENSITY = np.pi / np.sqrt(12)
MAX_DRAWS = 200  # A cell that falls into an obstacle is drawn again at most this many times.

# In an unbounded set, the cells start in a part of which they cover at most this fraction.
UNBOUNDED_DENSITY = 0.45
MAX_WIDENINGS = 200  # That part is widened by a tenth at most this many times.
AREA_SAMPLES = 400  # This many random points estimate how much of that part the obstacles take.

MAX_ROUNDS = 1500
# The relaxation enlarges the radii by this fraction, so that it removes the true overlaps in
# finitely many rounds.
FIRST_MARGIN = 0.1
MARGIN_DECAY_PER_ROUND = 0.995
RELAXATION = 0.6  # One round pushes to remove this fraction of each overlap.
MOMENTUM = 0.85  # Each cell also repeats this fraction of its last move.
NOISE = 1.0  # A second search adds random moves, of this many times the margin.


def starting_positions(scenario: Scenario, start: StepInputs) -> Array:
    """Return an array with one row for each cell's centre. `start` has the poses at t = 0.

    Raises:
        InputError: The cells do not fit.
    """
    cells, shape, pose = scenario.cells, scenario.shape, start.poses
    assert cells is not None
    obstacles = list(zip(scenario.obstacles, start.obstacle_poses(), strict=True))
    # The cells' forces play no part here, so they are kept out of the cache's key.
    without_forces = Cells(cells.count, cells.radius, cells.seed, radii=cells.radii)
    capsules = tuple(obstacle.placed(own_pose, pose) for obstacle, own_pose in obstacles)
    # A user's shape may have changed since an earlier run, so its packing is not cached.
    pack = _packed.__wrapped__ if shape.has_user_code else _packed
    return pose.to_world(pack(without_forces, shape, float(pose.scale[0]), capsules))[0]


@lru_cache(maxsize=16)
def _packed(cells: Cells, shape: Shape, scale: float, capsules: tuple[Capsule, ...]) -> Array:
    """Return positions without overlap, in the frame of a set that is enlarged by `scale`.

    The `capsules` are in that frame too. With no container and no obstacles, the cells are packed
    into a disk of twice their area.
    """
    radii = cells.sizes / scale
    if isinstance(shape, Everywhere) and not capsules:
        shape = Disk(np.sqrt(2 * (radii**2).sum()))
    outline = resolved_outline(shape)
    if not shape.is_bounded(outline):
        outline = _near_origin(shape, outline, radii, capsules)
    density = density_of(outline, radii)
    if density < max_density_of(radii):
        random = np.random.default_rng(cells.seed)
        positions = _scattered(outline, cells.count, random)
        # A straight chain of cells along a flat wall is in equilibrium, and needs noise to buckle.
        for noise in (0.0, NOISE):
            _redraw_inside_obstacles(positions, radii, outline, capsules, random)
            positions, is_clear = _pushed_apart(positions, radii, shape, capsules, noise, random)
            if is_clear:
                return positions
    raise not_fitting(cells, density, bool(capsules))


def not_fitting(cells: Cells, density: float, has_obstacles: bool) -> InputError:
    """Return the error for cells that would cover `density` of the set, or 0 if that is unknown."""
    reason = "no packing was found" + (" beside the obstacles" if has_obstacles else "")
    if density >= (max_density := max_density_of(cells.sizes)):
        reason = f"such disks cover at most {max_density:.1%}"
    if density:
        reason = f"they would cover {density:,.0%} of it, and {reason}"
    rule = (
        f"that many cells of radius {cells.radius:g} do not fit in the set at t = 0: {reason}. "
        "Use fewer or smaller cells, or a larger set"
    )
    return refusal("cells.count", cells.count, rule)


def max_density_of(radii: Array) -> float:
    """Return a bound on the fraction of a convex region that two or more disks can cover."""
    return MAX_DENSITY if radii.min() == radii.max() else 1.0


def density_of(outline: Array, radii: Array) -> float:
    """Return the cells' area, divided by the area that they can reach.

    Their centres stay in the convex polygon `outline`, so they reach the largest radius beyond it.
    """
    perimeter, max_radius = lengths(np.roll(outline, 1, axis=0) - outline).sum(), radii.max()
    reachable_area = area(outline) + perimeter * max_radius + np.pi * max_radius**2
    return np.pi * (radii**2).sum() / reachable_area


def _near_origin(shape: Shape, outline: Array, radii: Array, capsules: Sequence[Capsule]) -> Array:
    """Return the outline of a part of an unbounded set that has ample room for the cells.

    The part is cut out by a square about the point of the set that is nearest to the origin.
    """
    centre, half_width = shape.project([0, 0]), np.sqrt((radii**2).sum())
    for _ in range(MAX_WIDENINGS):
        part = clipped(outline, centre - half_width, centre + half_width)
        samples = _scattered(part, AREA_SAMPLES, np.random.default_rng(0))
        free_fraction = 1 - escape_moves(samples, radii.max(), capsules).any(axis=1).mean()
        if density_of(part, radii) < UNBOUNDED_DENSITY * free_fraction:
            break
        half_width *= 1.1
    return part


def escape_moves(positions: Array, radii: Array | float, capsules: Sequence[Capsule]) -> Array:
    """Return, for each cell, the sum of the moves that would take it out of each obstacle."""
    moves = np.zeros_like(positions)
    for capsule in capsules:
        offsets = capsule.offsets(positions)
        distances = lengths(offsets)
        offsets[distances == 0] = 0, 1
        depths = (capsule.radius + radii - distances).clip(0)
        moves += offsets * (depths / lengths(offsets))[:, None]
    return moves


def _redraw_inside_obstacles(
    positions: Array,
    radii: Array,
    outline: Array,
    capsules: Sequence[Capsule],
    random: np.random.Generator,
) -> None:
    """Draw new positions for the cells that overlap an obstacle.

    Pushing them out instead could trap them between the obstacle and the wall.
    """
    for _ in range(MAX_DRAWS):
        inside = escape_moves(positions, radii, capsules).any(axis=1)
        if not inside.any():
            break
        positions[inside] = _scattered(outline, inside.sum(), random)


def _pushed_apart(
    positions: Array,
    radii: Array,
    shape: Shape,
    capsules: Sequence[Capsule],
    noise: float,
    random: np.random.Generator,
) -> tuple[Array, bool]:
    """Return the positions after the relaxation, and whether they are free of overlap."""
    last_moves = np.zeros_like(positions)
    for round_number in range(MAX_ROUNDS):
        stop_if_asked()
        margin = FIRST_MARGIN * MARGIN_DECAY_PER_ROUND**round_number
        pairs, directions, depths = overlaps(positions, radii * (1 + margin))
        are_apart = (depths <= margin * radii[pairs].sum(axis=1)).all()
        if are_apart and not escape_moves(positions, radii, capsules).any():
            return positions, True
        pushes = RELAXATION * escape_moves(positions, radii * (1 + margin), capsules)
        pair_pushes = RELAXATION / 2 * depths[:, None] * directions
        np.add.at(pushes, pairs[:, 1], pair_pushes)
        np.subtract.at(pushes, pairs[:, 0], pair_pushes)
        if noise:
            pushes += noise * margin * radii[:, None] * random.normal(size=positions.shape)
        moved = shape.project(positions + pushes + MOMENTUM * last_moves)
        positions, last_moves = moved, moved - positions
    return positions, False


def _scattered(outline: Array, count: int, random: np.random.Generator) -> Array:
    """Draw points uniformly from a convex polygon, by cutting it into a fan of triangles."""
    first, second = outline[1:-1] - outline[0], outline[2:] - outline[0]
    areas = np.cumsum(np.abs(cross(first, second)))
    which, across, outwards = random.random((3, count, 1))
    triangle = np.searchsorted(areas, which[:, 0] * areas[-1])
    return outline[0] + np.sqrt(outwards) * (
        across * first[triangle] + (1 - across) * second[triangle]
    )


def overlaps(positions: Array, radii: Array) -> tuple[NDArray[np.intp], Array, Array]:
    """Return the overlapping pairs, the unit vectors from first to second cell, and the depths."""
    from scipy.spatial import KDTree  # This is slow to import.

    pairs = KDTree(positions).query_pairs(2 * radii.max(), output_type="ndarray")
    offsets = positions[pairs[:, 1]] - positions[pairs[:, 0]]
    distances = lengths(offsets)
    offsets[distances == 0] = 1, 0
    depths = radii[pairs].sum(axis=1) - distances
    return pairs[depths > 0], (offsets / lengths(offsets)[:, None])[depths > 0], depths[depths > 0]
