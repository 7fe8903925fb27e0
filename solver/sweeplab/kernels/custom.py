"""A kernel that the user defines."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from sweeplab.formula import Source
from sweeplab.kernels.base import Kernel, Probes, tabulated
from sweeplab.numeric import Array
from sweeplab.parts import FormulaPart, setting
from sweeplab.settings import Expression

if TYPE_CHECKING:
    from sweeplab.kernels.profile import Profile

MOST_PROBES = 2**20


@dataclass(frozen=True)
class FormulaKernel(FormulaPart, Kernel):
    """Any non-negative integrable formula or function of the age `a`, scaled to mass one."""

    kind = "formula"

    rho: Source = setting(
        Expression(
            "Formula ρ(a)",
            "Of the age a; scaled to mass one.",
            variables=("a",),
            role="density",
            example="max(2 - a, 0)",
        )
    )

    probes: Probes = field(default=Probes(), kw_only=True, repr=False, compare=False)

    def resolving(self, h: float, duration: float) -> Self:
        probes = usual = Probes()
        if h <= usual.spacing or duration > usual.spacing * usual.number:
            # Powers of two, so that most moves of a slider leave the cached table valid.
            spacing = 2.0 ** (math.ceil(math.log2(h)) - 1)
            number = 2 ** math.ceil(math.log2(max(duration / spacing, usual.number)))
            probes = Probes(spacing, min(number, MOST_PROBES))
        return self if probes == self.probes else replace(self, probes=probes)

    def bound(self, parameters: Mapping[str, float]) -> Self:
        kernel = super().bound(parameters)
        kernel._profile()
        return kernel

    def density(self, ages: ArrayLike) -> Array:
        return self._profile().density(np.asarray(ages, dtype=float)) / self._profile().mass

    def _profile(self) -> "Profile":
        return _of_formula(self, self.probes)


@lru_cache(maxsize=16)
def _of_formula(kernel: FormulaKernel, probes: Probes) -> "Profile":
    return tabulated(kernel.formulas["rho"], probes)
