"""A user's density, tabulated once as polynomial pieces from which all its integrals follow."""

from functools import cached_property

import numpy as np
from scipy.interpolate import PPoly

from sweeplab.errors import InputError, refusal
from sweeplab.formula import Formula
from sweeplab.kernels.base import Hypotheses
from sweeplab.kernels.quadrature import gauss_panels, remainder
from sweeplab.numeric import Array

DEGREE = 9
OCTAVES = 50  # on each side of age 1; beyond them ρ is taken to go on as a power law
PIECES_AN_OCTAVE = 16
MOST_PIECES = 40_000
FADED = 1e-30

# Chebyshev points of [0, 1], ends included so that no jump can hide beside an edge.
NODES = (1 - np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)) / 2
TO_CHEBYSHEV = np.linalg.inv(np.polynomial.chebyshev.chebvander(2 * NODES - 1, DEGREE))
# From Chebyshev coefficients to those of the powers of a point of [0, 1], which are whole numbers.
TO_POWERS = np.linalg.inv(TO_CHEBYSHEV @ np.vander(NODES, increasing=True)).T.round()


class Profile:
    """Raises `InputError` unless `rho` is non-negative and integrable, with some mass."""

    def __init__(self, rho: Formula) -> None:
        self._rho = rho
        self._oldest = np.inf
        edges = 2.0 ** np.linspace(-OCTAVES, OCTAVES, 2 * OCTAVES * PIECES_AN_OCTAVE + 1)
        self._grid = gauss_panels(edges, 4)[0].ravel()
        self._ignore_overflow()
        self._edges, coefficients, error = self._refine(edges)

        # Pieces run from old to young, so that a small tail mass keeps its relative accuracy.
        widths = -np.diff(self._edges)[::-1]
        powers = (coefficients[::-1] @ TO_POWERS / widths[:, None] ** np.arange(DEGREE + 1)).T
        self._pieces = PPoly(powers[::-1], self._edges[::-1])
        young, middle, old = self._integral(0)
        self.mass = young + middle + old
        if not self.mass > 0:
            raise self._refused("has no mass")
        if self.mass == np.inf:
            raise self._refused(f"has infinite mass at {'age 0' if young > old else 'old ages'}")
        self.error = error / self.mass
        self._tail = self._pieces.antiderivative()
        self._tail.c /= -self.mass
        self._tail.c[-1] += old / self.mass

    def _refused(self, fault: str) -> InputError:
        rule = f"must be non-negative and integrable over the ages a ≥ 0, but it {fault}"
        return refusal(self._rho.key, self._rho.source, rule)

    def _ignore_overflow(self) -> None:
        """exp(a)/(1 + exp(a))^2 is NaN at old ages, but only long after it has faded."""
        values = self._rho(self._grid)
        first = int(np.argmin(np.isfinite(values)))
        if first and 0 <= values[first - 1] <= FADED * values[:first].max():
            self._oldest = self._grid[first - 1]

    def values(self, ages: Array) -> Array:
        values = np.where(ages <= self._oldest, self._rho(ages), 0.0)
        for bad, fault in (
            (~np.isfinite(values), "has no finite value"),
            (values < 0, "is negative"),
        ):
            if bad.any():
                raise self._refused(f"{fault} at a = {ages[bad].min():.4g}")
        return values

    def _refine(self, edges: Array) -> tuple[Array, Array, float]:
        """Halve pieces until each fits. Returns edges, Chebyshev coefficients and mass in doubt."""
        starts, ends = edges[:-1], edges[1:]
        settled: list[Array] = []
        negligible = doubt = 0.0
        while len(starts):
            widths = ends - starts
            coefficients = self.values(ends[:, None] - widths[:, None] * NODES) @ TO_CHEBYSHEV.T
            masses, errors = (
                widths * coefficients[:, 0],
                widths * np.abs(coefficients[:, -2:]).sum(1),
            )
            negligible = negligible or 1e-19 * masses.sum()
            split = (errors > 1e-13 * masses + negligible) & (widths > 1e-14 * ends)
            room = (MOST_PIECES - sum(map(len, settled)) - len(starts)) // 4
            split[np.argsort(-errors * split)[max(room, 0) :]] = False
            settled.append(np.column_stack([starts, coefficients])[~split])
            doubt += errors[~split].sum()
            middles = (starts + ends)[split] / 2
            starts, ends = np.append(starts[split], middles), np.append(middles, ends[split])
        table = np.vstack(settled)
        table = table[table[:, 0].argsort()]
        return np.append(table[:, 0], edges[-1]), table[:, 1:], doubt

    def _integral(self, power: int) -> tuple[float, float, float]:
        """∫ aᵖ ρ over the ages younger than the table, within it, and older."""
        nodes, weights = gauss_panels(self._edges, 6)
        pieces = (nodes**power * self._pieces(nodes) * weights).sum(axis=1)
        octave_of_piece = np.frexp(nodes[:, 0])[1] + OCTAVES - 1
        octaves = np.bincount(octave_of_piece.clip(0, 2 * OCTAVES - 1), pieces)
        return remainder(octaves[1], octaves[0]), octaves.sum(), remainder(*octaves[-2:])

    def tail(self, ages: Array) -> Array:
        return np.where(ages > 0, self._tail(np.clip(ages, *self._edges[[0, -1]])).clip(0, 1), 1.0)

    def mean_tails(self, h: float, count: int) -> Array:
        """The mean of M over each step: Gauss's rule is exact between edges and steps."""
        steps = h * np.arange(count + 1)
        cuts = np.union1d(steps, self._edges[self._edges < steps[-1]])
        nodes, weights = gauss_panels(cuts, 6)
        parts = (self.tail(nodes) * weights).sum(axis=1)
        return np.add.reduceat(parts, np.searchsorted(cuts, steps[:-1])) / np.diff(steps)

    @cached_property
    def moments(self) -> tuple[float, float, float]:
        return (
            1.0,
            float(sum(self._integral(1)) / self.mass),
            float(sum(self._integral(2)) / self.mass),
        )

    @cached_property
    def hypotheses(self) -> Hypotheses:
        """Judged from samples, so a fault that is very slight or very far out can be missed."""
        values = self.values(np.union1d(self._grid, self._edges))
        return Hypotheses(
            finite_second_moment=self.moments[2] < np.inf,
            lipschitz=self._steepest(1e-9) <= 3 * self._steepest(1e-5),
            non_increasing=bool((np.diff(values) <= 1e-13 * values.max()).all()),
            bounded_decay_rate=self._decay_rate_is_bounded(),
        )

    @cached_property
    def _median_age(self) -> float:
        return float(self._edges[np.argmax(self.tail(self._edges) <= 0.5)])

    def _steepest(self, span: float) -> float:
        """The largest rise or fall over `span` median ages. Edges crowd wherever ρ is rough."""
        span *= self._median_age
        younger = np.maximum(self._edges - span / 2, self._edges[0])
        return float(np.abs(self.values(younger + span) - self.values(younger)).max() / span)

    def _decay_rate_is_bounded(self) -> bool:
        """Whether −ρ′/ρ stays in bounds at the youngest ages and at the oldest."""
        ages = self._grid[self._grid > 1e-9 * self._median_age]
        values = self.values(ages)
        if (vanished := np.flatnonzero(values < 1e-250 * values.max())).size:
            end = vanished[vanished > values.argmax()].min(initial=len(values))
            if end < len(values) and values[end - 1] > FADED * values.max():
                return False
            ages, values = ages[:end], values[:end]
        rates = -np.diff(np.log(np.maximum(values, 1e-300))) / np.diff(ages)
        octave = 4 * PIECES_AN_OCTAVE
        inner = rates[octave:-octave].max(initial=0.01 / self._median_age)
        return bool(rates.max(initial=0) <= 1.05 * inner)
