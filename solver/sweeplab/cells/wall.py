"""The container as tangents, which its projection alone supplies."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sweeplab.cells.pairs import Indices
from sweeplab.numeric import Array, dots, lengths
from sweeplab.shapes import Shape

PROBES = np.array([[1.0, 0], [0, 1], [-1, 0], [0, -1]])


@dataclass(frozen=True)
class Tangents:
    """For each, a cell that must stay behind the line through `point` with outward `normal`."""

    cell: Indices
    point: Array
    normal: Array

    def __len__(self) -> int:
        return len(self.cell)

    def __getitem__(self, rows: Indices | NDArray[np.bool_]) -> "Tangents":
        return Tangents(self.cell[rows], self.point[rows], self.normal[rows])

    def __add__(self, other: "Tangents") -> "Tangents":
        points, normals = (
            np.vstack([self.point, other.point]),
            np.vstack([self.normal, other.normal]),
        )
        return Tangents(np.append(self.cell, other.cell), points, normals)

    @property
    def along(self) -> Array:
        return self.normal[:, ::-1] * [-1, 1]

    def by_cell(self, forces: Array, count: int) -> Array:
        return np.bincount(self.cell, forces, count).astype(float)

    def distinct(self) -> "Tangents":
        """One of each: a straight wall gives a cell the same tangent wherever it is."""
        keys = np.column_stack([self.cell, self.normal.round(9)])
        return self[np.unique(keys, axis=0, return_index=True)[1]]


NO_TANGENTS = Tangents(np.empty(0, np.int64), np.empty((0, 2)), np.empty((0, 2)))


class Wall:
    """A shape in one pose. All points are in the plane's frame."""

    def __init__(self, shape: Shape, centre: Array, angle: float, scale: float) -> None:
        self.shape, self._centre, self._scale = shape, centre, scale
        self._turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])

    def project(self, points: Array) -> Array:
        local = (points - self._centre) @ self._turn.T / self._scale
        return points + self._scale * (self.shape.project(local) - local) @ self._turn

    def tangents(self, cells: Indices, points: Array, tolerance: float) -> Tangents:
        """Where each of `points` that is outside by more than `tolerance` projects."""
        nearest = self.project(points)
        distances = lengths(points - nearest)
        out = distances > tolerance
        return Tangents(cells[out], nearest[out], (points - nearest)[out] / distances[out, None])

    def nearest(self, places: Array, reach: float) -> Tangents:
        """The nearest tangent for each cell outside, or within about `reach` of the wall."""
        places = self.project(places)
        probes = (places[:, None] + reach * PROBES).reshape(-1, 2)
        outwards = (probes - self.project(probes)).reshape(-1, len(PROBES), 2).sum(axis=1)
        cells = np.flatnonzero((sizes := lengths(outwards)) > 1e-3 * reach)
        beyond = places[cells] + 2 * reach * outwards[cells] / sizes[cells, None]
        # That direction is rough. Each round goes out along the last normal, and projects.
        for _ in range(4):
            found = self.tangents(cells, beyond, 1e-3 * reach)
            cells, depths = found.cell, dots(found.point - places[found.cell], found.normal)
            beyond = places[cells] + (depths[:, None] + reach / 16) * found.normal
        return found

    def curvatures(self, tangents: Tangents, reach: float) -> Array:
        """From how far a projection slides: by 1/(1 + κ · reach) of a sideways nudge outside.

        At a corner it does not slide at all, and there tangents alone are exact, so κ is 0.
        """
        outside, along = tangents.point + reach * tangents.normal, tangents.along
        slides = [
            dots(self.project(outside + nudge * along) - tangents.point, along) / nudge
            for nudge in (1e-4 * reach, -1e-4 * reach)
        ]
        slide = np.maximum(*slides)
        curved = (slide > 0.01) & (slide < 1 - 1e-6)
        return np.where(curved, (1 / slide.clip(0.01) - 1) / reach, 0.0)

    def carried_from(self, earlier: "Wall", tangents: Tangents) -> Tangents:
        """The tangents to an `earlier` wall, moved with it."""
        turn = earlier._turn.T @ self._turn
        points = (
            self._centre + (tangents.point - earlier._centre) @ turn * self._scale / earlier._scale
        )
        return Tangents(tangents.cell, points, tangents.normal @ turn)
