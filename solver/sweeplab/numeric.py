"""The array type, and the one way in which functions are compiled."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.floating[Any]]
Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero must give inf or NaN, which callers check, and not raise inside a loop.
OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy"}
# Code that allocates nothing needs no reference counts, which would cost more than a whole step.
LEAN: dict[str, Any] = {**OPTIONS, "_nrt": False}


def compiled_allocating(function: Function) -> Function:
    """As `compiled`, for a function that creates arrays."""
    return numba.njit(**OPTIONS)(function)


def compiled(function: Function) -> Function:
    """Compile on first use, cache on disk, and release the GIL while running."""
    return numba.njit(**LEAN)(function)


def inlined(function: Function) -> Function:
    """As `compiled`, and merged into each compiled caller: a call passes arrays at some cost."""
    return numba.njit(**LEAN, forceinline=True)(function)


def compiled_sum(function: Function) -> Function:
    """As `inlined`, but free to reorder additions so that a long sum is vectorised."""
    return numba.njit(**LEAN, forceinline=True, fastmath={"reassoc"})(function)


def lengths(vectors: Array) -> Array:
    """Euclidean lengths along the last axis."""
    return np.sqrt(dots(vectors, vectors))


def dots(first: Array, second: Array) -> Array:
    """Scalar products along the last axis."""
    total = first[..., 0] * second[..., 0]
    for axis in range(1, first.shape[-1]):
        total += first[..., axis] * second[..., axis]
    return total
