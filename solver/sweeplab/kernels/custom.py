"""A kernel that the user defines."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from sweeplab.formula import Source
from sweeplab.kernels.base import Hypotheses, Kernel
from sweeplab.numeric import Array
from sweeplab.parts import FormulaPart, setting
from sweeplab.settings import Expression

if TYPE_CHECKING:
    from sweeplab.kernels.profile import Profile


@dataclass(frozen=True)
class FormulaKernel(FormulaPart, Kernel):
    """Any non-negative integrable formula or function of the age `a`, scaled to mass one."""

    kind = "formula"

    rho: Source = setting(
        Expression(
            "Formula ρ(a)",
            "Of the age a; scaled to mass one.",
            variables=("a",),
            example="max(2 - a, 0)",
        )
    )

    def bound(self, parameters: Mapping[str, float]) -> Self:
        kernel = super().bound(parameters)
        _profile(kernel)
        return kernel

    def density(self, ages: ArrayLike) -> Array:
        return _profile(self).values(np.asarray(ages, dtype=float)) / _profile(self).mass

    def tail(self, ages: ArrayLike) -> Array:
        return _profile(self).tail(np.asarray(ages, dtype=float))

    def mean_tails(self, h: float, count: int) -> Array:
        return _profile(self).mean_tails(h, count)

    @property
    def moments(self) -> tuple[float, float, float]:
        return _profile(self).moments

    @property
    def hypotheses(self) -> Hypotheses:
        return _profile(self).hypotheses

    @property
    def mass_in_doubt(self) -> float:
        return _profile(self).error


@lru_cache(maxsize=16)
def _profile(kernel: FormulaKernel) -> "Profile":
    from sweeplab.kernels.profile import Profile  # scipy.interpolate is slow to import

    return Profile(kernel.formulas["rho"])
