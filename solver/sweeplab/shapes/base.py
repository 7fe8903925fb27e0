"""What every convex set offers: a compiled projection, and an outline to draw."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, TypeAlias

import numba
import numpy as np
from numpy.typing import ArrayLike

from sweeplab.numeric import Array, compiled
from sweeplab.parts import Part

# What a projection reports.
INSIDE, MOVED, UNCONVERGED, FAILED = range(4)

Projection: TypeAlias = Callable[[Array, Array], int]
"""Takes a shape's geometry and a point, and moves the point in place to its projection."""

PROJECTION = numba.types.FunctionType(numba.int64(numba.float64[::1], numba.float64[::1]))
OUTLINE_POINTS = 192


@dataclass(frozen=True)
class Shape(Part):
    """A closed convex set, in its own frame."""

    section = "shape"
    projection: ClassVar[Any]
    """A `Projection`, compiled if it can be."""
    round: ClassVar[bool] = False
    """Whether turning leaves the set as it is."""

    @property
    def dimension(self) -> int | None:
        return 2

    def geometry(self) -> Array:
        """A fresh array of the numbers that `projection` needs. It may serve as scratch."""
        raise NotImplementedError

    def outline(self) -> Array:
        """Points of the boundary of a planar set, anticlockwise, with every corner among them."""
        raise NotImplementedError

    def project(self, points: ArrayLike) -> Array:
        """The nearest point of the set to each of `points`, which has coordinates last."""
        nearest = np.array(points, dtype=float, order="C")
        if nearest.ndim == 0 or self.dimension not in (None, nearest.shape[-1]):
            raise ValueError(f"points must have {self.dimension} coordinates, not {nearest.shape}")
        rows = nearest.reshape(-1, nearest.shape[-1])
        call_with(_project_each, self.projection, self.geometry(), rows)
        return nearest


class _Pointer(numba.types.WrapperAddressProtocol):
    """A compiled projection by its address. Passing the function itself costs 80 µs a call."""

    _numba_type_ = PROJECTION

    def __init__(self, projection: Any) -> None:
        self._address = numba.types.CompileResultWAP(
            projection.get_compile_result(PROJECTION.signature)
        ).address

    def __wrapper_address__(self) -> int:
        return self._address

    def signature(self) -> Any:
        return PROJECTION.signature


_pointer = cache(_Pointer)


def call_with(loop: Any, projection: Projection, *arguments: Any) -> Any:
    """Call a compiled `loop`, which serves all compiled projections, or its Python original."""
    if numba.extending.is_jitted(projection):
        return loop(_pointer(projection), *arguments)
    return (loop.py_func if numba.extending.is_jitted(loop) else loop)(projection, *arguments)


@compiled
def _project_each(projection: Projection, geometry: Array, points: Array) -> None:
    for row in range(len(points)):
        projection(geometry, points[row])


def circle(count: int = OUTLINE_POINTS) -> Array:
    """Evenly spaced unit vectors, anticlockwise from the x-axis."""
    angles = np.arange(count) * (2 * np.pi / count)
    return np.column_stack([np.cos(angles), np.sin(angles)])
