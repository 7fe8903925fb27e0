"""What every memory kernel offers."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from sweeplab.kernels.quadrature import gauss_panels, integral_to_infinity
from sweeplab.numeric import Array
from sweeplab.parts import Part


class Hypotheses(NamedTuple):
    """Which of the paper's hypotheses on ρ hold."""

    finite_second_moment: bool = True
    lipschitz: bool = True
    non_increasing: bool = True
    bounded_decay_rate: bool = True

    def failures(self) -> list[str]:
        """Each hypothesis that fails, in words."""
        faults = (
            "its second moment is infinite",
            "it is not Lipschitz",
            "it increases somewhere",
            "its rate of decay −ρ′/ρ is unbounded",
        )
        return [fault for fault, holds in zip(faults, self, strict=True) if not holds]


class Modes(NamedTuple):
    """A kernel as a mixture of exponentials: M(a) = Σ shares[k] · exp(−rates[k] · a)."""

    shares: Array
    rates: Array


@dataclass(frozen=True)
class Kernel(Part):
    """A density ρ(a) ≥ 0 of mass one over the ages a ≥ 0."""

    section = "kernel"

    def density(self, ages: ArrayLike) -> Array:
        """ρ(a)."""
        raise NotImplementedError

    def tail(self, ages: ArrayLike) -> Array:
        """M(a), the mass older than a."""
        raise NotImplementedError

    @property
    def moments(self) -> tuple[float, float, float]:
        """μ₀ = 1, the mean age μ₁, and μ₂. The last two may be infinite."""
        raise NotImplementedError

    @property
    def hypotheses(self) -> Hypotheses:
        raise NotImplementedError

    def resolving(self, h: float, duration: float) -> Self:
        """The same kernel, known at least as finely as such a run needs."""
        return self

    def modes(self, h: float, oldest: float = 0.0) -> Modes | None:
        """The mixture that stands for this kernel at step h, if there is one.

        Up to the age `oldest`, its error is small even beside the mass that is left there.
        """
        return None

    def mean_tails(self, h: float, count: int) -> Array:
        """m_j, the mean of M over [jh, (j+1)h], for j < count. For kernels without modes."""
        raise NotImplementedError

    def gauss_rules(self, h: float, count: int) -> tuple[Array, Array]:
        """Ages and weights that integrate against ρ, with a row for each of `count` steps."""
        ages, weights = gauss_panels(h * np.arange(count + 1), 4)
        return ages, weights * self.density(ages)

    def weights(self, h: float, count: int) -> Array:
        """w_j = M(jh) − M((j+1)h) for j < count."""
        return -np.diff(self.tail(h * np.arange(count + 1)))

    def discrete_moments(self, h: float) -> tuple[float, float, float]:
        """μ_{k,h} = Σ (jh)ᵏ w_j for k = 0, 1, 2."""
        ages = h * np.arange(1, 2**16)
        tails, rest = self.tail(ages), ages[-1] + h / 2
        first = h * tails.sum() + integral_to_infinity(self.tail, rest)
        second = h * (2 * ages - h) @ tails
        second += integral_to_infinity(lambda a: (2 * a - h) * self.tail(a), rest)
        _, mean, square = self.moments
        return (
            1.0,
            float(first) if mean < np.inf else mean,
            float(second) if square < np.inf else square,
        )

    @property
    def mass_in_doubt(self) -> float:
        """An estimate of the error in M."""
        return 0.0

    @property
    def known_until(self) -> float:
        """The age beyond which ρ is lost in rounding, as 1 − tanh(a) is."""
        return np.inf

    def reach(self, h: float, mass: float, most: int) -> int:
        """How many steps back hold all but `mass` of the average's weight, or else `most`."""
        steps = np.minimum(np.ceil(2 ** np.arange(0, np.log2(most) + 0.25, 0.25)), most)
        tails = self.tail(h * np.append(1, steps + 1))
        enough = tails[1:] <= mass * tails[0]
        return int(steps[enough.argmax()]) if enough.any() else most
