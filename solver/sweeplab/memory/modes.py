"""Memory as a few running averages, each exact for one exponential."""

import numpy as np

from sweeplab.kernels import Kernel, Modes
from sweeplab.kernels.quadrature import gauss_panels
from sweeplab.loop import Recall
from sweeplab.memory.base import Past, past_steps
from sweeplab.numeric import Array, compiled_allocating, dots

FORGOTTEN = 45.0  # e-foldings after which a mode has forgotten to the last digit


class ModeMemory:
    """Under both schemes each mode follows A ← qA + (1 − q)X. Only the weights differ."""

    def __init__(
        self, kernel: Kernel, modes: Modes, h: float, trapezoidal: bool, past: Past
    ) -> None:
        self.notices: list[str] = []
        self._modes, self._h, self._past = modes, h, past
        self._reach = 0 if past.constant is not None else past_steps(kernel, h, self.notices)
        shares, decay = modes.shares, modes.rates * h
        uptake = -np.expm1(-decay)
        self._first: Recall | None = None
        if trapezoidal:
            state, mean_tails = self._integrated_past(), uptake / decay
            free = float(shares @ mean_tails)
            self._later = Recall(state, shares * mean_tails / free, uptake, 0, free, 1 - free)
            # X⁰ owes nothing to itself, and then enters by only half a step.
            self._first = Recall(state, shares, 1 - np.exp(-decay) / mean_tails)
        else:
            # Relative to the slowest mode, so that the weights survive when q underflows.
            weights = shares * np.exp(decay[-1] - decay)
            total = float(weights.sum())
            free = total * float(np.exp(-decay[-1]))
            self._later = Recall(self._summed_past()[0], weights / total, uptake, 0, free)

    def recall(self, wanted: int) -> tuple[int, Recall]:
        return (1, self._first) if self._first else (wanted, self._later)

    def commit(self, position: Array) -> None:
        self._first = None

    def spread(self) -> "ModeSpread":
        decay = self._modes.rates * self._h
        masses = self._modes.shares * np.exp(-decay)
        return ModeSpread(masses, -np.expm1(-decay), *self._summed_past(with_variance=True))

    def _at_rest(self, point: Array) -> Array:
        return point[:, None].repeat(len(self._modes.rates), axis=1)

    def _summed_past(self, with_variance: bool = False) -> tuple[Array, Array]:
        """Each mode's mean and variance of X⁻¹, X⁻², …"""
        rates, past = self._modes.rates, self._past
        if past.constant is not None:
            return self._at_rest(past.constant), np.full(len(rates), getattr(past, "variance", 0.0))
        ages = self._h * np.arange(self._reach)
        samples = past(-self._h - ages)
        offsets = samples - samples[0]
        lifted = np.column_stack([offsets, dots(offsets, offsets)] if with_variance else [offsets])
        means = _decayed_means(rates, -np.expm1(-rates * self._h), ages, np.ones(len(ages)), lifted)
        centred = means[: offsets.shape[1]]
        return centred + samples[0][:, None], (means[-1] - (centred**2).sum(axis=0)).clip(0)

    def _integrated_past(self) -> Array:
        """∫ λ e^(−λa) X_p(−a) da for each rate λ, on panels that narrow towards age 0."""
        if self._past.constant is not None:
            return self._at_rest(self._past.constant)
        rates, width = self._modes.rates, 8 * self._h
        halvings = max(int(np.log2(width * rates[0])) + 2, 1)
        young = width * 2.0 ** np.arange(-halvings, 0)
        edges = np.concatenate([[0], young, width * np.arange(1, self._reach // 8 + 2)])
        ages, weights = (column.ravel() for column in gauss_panels(edges, 8))
        return _decayed_means(rates, rates, ages, weights, self._past(-ages))


def _decayed_means(
    rates: Array, factors: Array, ages: Array, weights: Array, values: Array
) -> Array:
    """Σ factor · weight · e^(−rate · age) · value by rate. The oldest value takes the rest."""
    means = np.empty((values.shape[1], len(rates)))
    for k, (rate, factor) in enumerate(zip(rates, factors, strict=True)):
        count = int(np.searchsorted(ages, FORGOTTEN / rate)) + 1
        masses = factor * weights[:count] * np.exp(-rate * ages[:count])
        rest = 1 - masses.sum() if rate * ages[-1] < FORGOTTEN / 2 else 0.0
        means[:, k] = np.einsum("j,ji->i", masses, values[:count]) + rest * values[-1]
    return means


class ModeSpread:
    """The energy from each mode's running mean and variance, free of cancellation."""

    def __init__(self, masses: Array, uptake: Array, means: Array, variances: Array) -> None:
        self._state = masses, uptake, means, variances

    def measure(self, position: Array) -> tuple[Array, Array]:
        return _measure(position, *self._state)


@compiled_allocating
def _measure(
    position: Array, masses: Array, uptake: Array, means: Array, variances: Array
) -> tuple[Array, Array]:
    energy, dissipation = np.zeros(len(position)), np.zeros(len(position))
    for n in range(len(position)):
        for k in range(len(masses)):
            squared = 0.0
            for axis in range(position.shape[1]):
                offset = position[n, axis] - means[axis, k]
                squared += offset * offset
                means[axis, k] += uptake[k] * offset
            stored = masses[k] * (squared + variances[k]) / 2
            energy[n] += stored
            dissipation[n] += uptake[k] * stored
            variances[k] = (1 - uptake[k]) * (variances[k] + uptake[k] * squared)
    return energy, dissipation
