"""Where the cells start: scattered by the seed, then pushed apart until none overlap."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from sweeplab.errors import InputError, refusal
from sweeplab.numeric import Array, lengths
from sweeplab.population import Cells
from sweeplab.scenario import Scenario
from sweeplab.shapes import Disk, Everywhere, Shape
from sweeplab.shapes.corners import area, cross
from sweeplab.stopping import stop_if_asked

ROUNDS = 1500
SHAKE = 1.0  # in each round, as a share of the spare room
ALLOWED_OVERLAP = 1e-6  # of a radius, so that a run can start where another has ended
DENSEST = np.pi / np.sqrt(12)  # of a convex set, by two or more equal disks (L. Fejes Tóth)


def starting_places(scenario: Scenario) -> Array:
    """One row a cell. Raises `InputError` if the cells do not fit."""
    cells, pose = scenario.cells, scenario.motion.poses(np.zeros(1))
    assert cells is not None
    if cells.start is not None:
        places = np.array(cells.start)
        pairs, _, depths = _overlaps(places, cells.sizes)
        depths /= cells.sizes[pairs].min(axis=1)
        if len(pairs) and depths.max() > ALLOWED_OVERLAP:
            rule = "cells {} and {} overlap".format(*pairs[depths.argmax()])
            raise refusal("cells.start", cells.start, rule)
        return places
    if cells.count == 1:
        return scenario.past_path(np.zeros(1))
    sizes = Cells(cells.count, cells.radius, cells.seed, radii=cells.radii)
    return pose.to_world(_packed(sizes, scenario.shape, float(pose.scale[0])))[0]


@lru_cache(maxsize=16)
def _packed(cells: Cells, shape: Shape, scale: float) -> Array:
    """Places in the set's own frame. With no container, they half fill a disk."""
    radii = cells.sizes / scale
    shape = Disk(np.sqrt(2 * (radii**2).sum())) if isinstance(shape, Everywhere) else shape
    outline, widest = np.asarray(shape.outline(), float), radii.max()
    if not shape.is_bounded(outline):
        raise InputError("cells.start is missing: cells in an unbounded set need it", "cells.start")
    perimeter = lengths(np.roll(outline, 1, axis=0) - outline).sum()
    filling = np.pi * (radii**2).sum() / (area(outline) + perimeter * widest + np.pi * widest**2)
    densest = DENSEST if radii.min() == widest else 1.0
    found = f"such disks cover at most {densest:.1%}"
    if filling < densest:
        random, found = np.random.default_rng(cells.seed), "no packing was found"
        places = _scattered(outline, cells.count, random)
        # A row of cells that spans a flat wall is in balance, and only buckles if it is shaken.
        for shake in (0.0, SHAKE):
            places, is_clear = _pushed_apart(places, radii, shape, shake, random)
            if is_clear:
                return places
    rule = (
        f"that many cells of radius {cells.radius:g} do not fit in the set at t = 0: they would "
        f"cover {filling:.0%} of it, and {found}. Use fewer or smaller cells"
    )
    raise refusal("cells.count", cells.count, f"{rule}, or a larger set")


def _pushed_apart(
    places: Array, radii: Array, shape: Shape, shake: float, random: np.random.Generator
) -> tuple[Array, bool]:
    """The places after some rounds of pushing, and whether no cells overlap there."""
    drift = np.zeros_like(places)
    for round_ in range(ROUNDS):
        stop_if_asked()
        # Cells that aim at some spare room get clear of each other in finitely many rounds.
        spare = 0.1 * 0.995**round_
        pairs, directions, depths = _overlaps(places, radii * (1 + spare))
        if (depths <= spare * radii[pairs].sum(axis=1)).all():
            return places, True
        pushes, shares = np.zeros_like(places), 0.3 * depths[:, None] * directions
        np.add.at(pushes, pairs[:, 1], shares)
        np.subtract.at(pushes, pairs[:, 0], shares)
        if shake:
            pushes += shake * spare * radii[:, None] * random.normal(size=places.shape)
        moved = shape.project(places + pushes + 0.85 * drift)
        places, drift = moved, moved - places
    return places, False


def _scattered(outline: Array, count: int, random: np.random.Generator) -> Array:
    """Uniform points of a convex polygon, from the fan of triangles at its first corner."""
    first, second = outline[1:-1] - outline[0], outline[2:] - outline[0]
    areas = np.cumsum(np.abs(cross(first, second)))
    which, across, outwards = random.random((3, count, 1))
    triangle = np.searchsorted(areas, which[:, 0] * areas[-1])
    return outline[0] + np.sqrt(outwards) * (
        across * first[triangle] + (1 - across) * second[triangle]
    )


def _overlaps(places: Array, radii: Array) -> tuple[NDArray[np.intp], Array, Array]:
    """The pairs that overlap, the direction from the first to the second, and how deeply."""
    pairs = KDTree(places).query_pairs(2 * radii.max(), output_type="ndarray")
    offsets = places[pairs[:, 1]] - places[pairs[:, 0]]
    distances = lengths(offsets)
    offsets[distances == 0] = 1, 0
    depths = radii[pairs].sum(axis=1) - distances
    return pairs[depths > 0], (offsets / lengths(offsets)[:, None])[depths > 0], depths[depths > 0]
