"""Boxes, rectangles, diamonds and convex polygons."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sweeplab.errors import refusal
from sweeplab.numeric import Array, compiled, dots, lengths
from sweeplab.parts import setting
from sweeplab.settings import Number, PerAxis, Points
from sweeplab.shapes.base import INSIDE, MOVED, Shape
from sweeplab.shapes.rounded import size

CORNERS = np.array([[1.0, 1], [-1, 1], [-1, -1], [1, -1]])
ROUNDING = 3e-14  # how far a vertex may be from where it was meant, relative to the coordinates


@compiled
def _onto_box(geometry: Array, point: Array) -> int:
    status = INSIDE
    for axis in range(len(point)):
        if abs(point[axis]) > geometry[axis]:
            point[axis] = math.copysign(geometry[axis], point[axis])
            status = MOVED
    return status


@compiled
def _onto_polygon(geometry: Array, point: Array) -> int:
    """Find the edge or corner whose region holds the point, by signs alone.

    Comparing distances to the edges instead would lose half the digits next to a corner.
    """
    x, y, count = point[0], point[1], len(geometry) // 2
    outside, past_previous = False, False
    for edge in range(count + 1):
        start, end = 2 * (edge % count), 2 * ((edge + 1) % count)
        ex, ey = geometry[end] - geometry[start], geometry[end + 1] - geometry[start + 1]
        dx, dy = x - geometry[start], y - geometry[start + 1]
        along = (dx * ex + dy * ey) / (ex * ex + ey * ey)
        beyond = dx * ey - dy * ex > 0
        at_corner = past_previous and along <= 0 and (beyond or outside)
        if at_corner or (beyond and 0 <= along <= 1):
            point[0] = geometry[start] + max(along, 0.0) * ex
            point[1] = geometry[start + 1] + max(along, 0.0) * ey
            return MOVED
        outside, past_previous = beyond, along >= 1
    return INSIDE


@dataclass(frozen=True)
class Box(Shape):
    """|xᵢ| ≤ half_widths[i], in as many dimensions as there are half-widths."""

    projection = staticmethod(_onto_box)

    half_widths: Sequence[float] = setting(PerAxis(each=Number(above=0)))

    @property
    def dimension(self) -> int:
        return len(self.half_widths)

    def geometry(self) -> Array:
        return np.array(self.half_widths)

    def outline(self) -> Array:
        return CORNERS * self.geometry()


@dataclass(frozen=True)
class Rectangle(Shape):
    """|x| ≤ R and |y| ≤ r."""

    kind = "rectangle"
    projection = staticmethod(_onto_box)

    R: float = setting(size("Half-width R", "Along the set's own x-axis."), 0.5)
    r: float = setting(size("Half-height r", "Along the set's own y-axis."), None)

    def geometry(self) -> Array:
        return np.array([self.R, self.r])

    def outline(self) -> Array:
        return CORNERS * self.geometry()


@dataclass(frozen=True)
class Diamond(Shape):
    """|x| + |y| ≤ R."""

    kind = "diamond"
    projection = staticmethod(_onto_polygon)

    R: float = setting(size("Reach R", "From the centre to each corner."), 0.5)

    def geometry(self) -> Array:
        return self.outline().ravel()

    def outline(self) -> Array:
        return self.R * np.array([[1.0, 0], [0, 1], [-1, 0], [0, -1]])


@dataclass(frozen=True)
class Polygon(Shape):
    """A convex polygon, from its vertices in either direction.

    A vertex may repeat its neighbour, or lie on an edge, to within rounding.
    """

    kind = "polygon"
    projection = staticmethod(_onto_polygon)

    vertices: Sequence[Sequence[float]] = setting(
        Points(
            "Vertices",
            "Of a convex polygon, in order.",
            example=[[0.8, 0], [-0.4, 0.6], [-0.4, -0.6]],
        )
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if fault := self._fault():
            rule = f"must be the corners of a convex polygon in order, but {fault}"
            raise refusal(self.key("vertices"), self.vertices, rule)

    def _fault(self) -> str:
        if len(set(self.vertices)) < 3:
            return "there are fewer than three"
        corners = self._corners
        if len(corners) < 3 or _width(corners) <= self._rounding / 4:
            return "they lie on one line"
        dents = _is_dent(_turns(corners))
        if dents.any():
            return "it is not convex at ({:g}, {:g})".format(*corners[dents.argmax()])
        return "its edges cross" if _turns(corners).sum() > 3 * np.pi else ""

    @property
    def _rounding(self) -> float:
        return ROUNDING * float(np.abs(self.vertices).max())

    @cached_property
    def _corners(self) -> Array:
        """The vertices anticlockwise, without the repeats and the dents that rounding has made."""
        corners = np.array(self.vertices)
        corners = corners if area(corners) >= 0 else corners[::-1]
        while len(corners) > 2:
            arriving = corners - np.roll(corners, 1, axis=0)
            on_an_edge = _is_dent(_turns(corners)) & (_depths(corners) <= self._rounding)
            idle = on_an_edge | (lengths(arriving) <= self._rounding)
            # Neighbours must not go together, since each was judged with the other in place.
            idle[1::2] &= ~np.roll(idle, 1)[1::2] & ~np.roll(idle, -1)[1::2]
            idle[-1] &= not idle[0]
            if not idle.any():
                break
            corners = corners[~idle]
        return corners

    def geometry(self) -> Array:
        return self.outline().ravel()

    def outline(self) -> Array:
        return self._corners.copy()


def _turns(corners: Array) -> Array:
    """The angle by which the boundary turns left at each corner."""
    leaving = np.roll(corners, -1, axis=0) - corners
    arriving = np.roll(leaving, 1, axis=0)
    return np.arctan2(cross(arriving, leaving), dots(arriving, leaving))


def _is_dent(turns: Array) -> NDArray[np.bool_]:
    return (turns < -1e-13) | (turns == np.pi)


def _depths(corners: Array) -> Array:
    """Each corner's distance to the segment between its neighbours."""
    before = np.roll(corners, 1, axis=0)
    chords, offsets = np.roll(corners, -1, axis=0) - before, corners - before
    along = (dots(offsets, chords) / np.maximum(dots(chords, chords), 1e-300)).clip(0, 1)
    return lengths(offsets - along[:, None] * chords)


def _width(corners: Array) -> float:
    """How far the corners stray from the line through the first and the one farthest from it."""
    offsets = corners - corners[0]
    longest = offsets[lengths(offsets).argmax()]
    return float(np.abs(cross(offsets, longest)).max() / lengths(longest))


def cross(first: Array, second: Array) -> Array:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def area(corners: Array) -> float:
    """The area within `corners`, negative where they run clockwise."""
    local = corners - corners[0]
    return float(cross(local, np.roll(local, -1, axis=0)).sum() / 2)
