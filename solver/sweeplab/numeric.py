"""The array type, and the one way in which functions are compiled."""

import hashlib
import logging
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.floating[Any]]
Function = TypeVar("Function", bound=Callable[..., Any])

FEW_AXES = 8  # up to which a loop over them is quicker than NumPy's sum

# Division by zero must give inf or NaN, which callers check, and not raise inside a loop.
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
# Code that allocates nothing needs no reference counts, which would cost more than a whole step.
LEAN: dict[str, Any] = {**OPTIONS, "_nrt": False}


def compiled_allocating(function: Function) -> Function:
    """As `compiled`, for a function that creates arrays."""
    return _compile(function, **OPTIONS)


def compiled(function: Function) -> Function:
    """Compile on first use, cache on disk, and release the GIL while running."""
    return _compile(function, **LEAN)


def inlined(function: Function) -> Function:
    """As `compiled`, and merged into each compiled caller: a call passes arrays at some cost."""
    return _compile(function, **LEAN, forceinline=True)


def compiled_sum(function: Function) -> Function:
    """As `inlined`, but free to reorder additions so that a long sum is vectorised."""
    return _compile(function, **LEAN, forceinline=True, fastmath={"reassoc"})


def compiled_inner(function: Function) -> Function:
    """For a function that only compiled code calls. With no way in from Python it compiles sooner.

    It may create arrays. A product and a sum may be fused, and are then rounded once.
    """
    return register_jitable(**OPTIONS, fastmath={"contract"})(function)


def inlined_inner(function: Function) -> Function:
    """As `compiled_inner`, but it creates no arrays and is merged into its callers."""
    return register_jitable(**LEAN, fastmath={"contract"}, forceinline=True)(function)


def compiled_with_python(function: Function) -> Function:
    """For a function that calls Python in a ``numba.objmode`` block, and so needs the GIL."""
    return _compile(function, error_model="numpy")


def _compile(function: Function, **options: Any) -> Function:
    if numba.config.DISABLE_JIT:
        return np.errstate(all="ignore")(function)
    # A cached function holds a copy of those that it calls, yet Numba watches only its own file.
    # It names the cache's files after the function, so this name ties them to all the sources.
    function.__qualname__ += f"_{_digest_of_sources()}"
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        _report_no_cache()
        return numba.njit(**options)(function)


@cache
def _digest_of_sources() -> str:
    """Of this file and of each that compiles a function. Their constants are compiled in too."""
    files = sorted(Path(__file__).parent.rglob("*.py"))
    sources = (file.read_bytes() for file in files)
    compiling = (source for source in sources if re.search(b"@compiled|@inlined", source))
    return hashlib.sha256(b"".join(compiling)).hexdigest()[:12]


@cache
def _report_no_cache() -> None:
    logging.getLogger("sweeplab").warning(
        "No cache folder is writable, so Sweeplab compiles at every start. "
        "NUMBA_CACHE_DIR can name one."
    )


def lengths(vectors: Array) -> Array:
    """Euclidean lengths along the last axis."""
    return np.sqrt(dots(vectors, vectors))


def dots(first: Array, second: Array) -> Array:
    """Scalar products along the last axis."""
    if first.shape[-1] > FEW_AXES:
        return (first * second).sum(axis=-1)
    total = first[..., 0] * second[..., 0]
    for axis in range(1, first.shape[-1]):
        total += first[..., axis] * second[..., axis]
    return total


def joined(pieces: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    """Tables with the same columns, one after another."""
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
