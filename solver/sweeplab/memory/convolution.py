"""A convolution whose input arrives one step at a time, at a cost of O(log² n) a step."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from sweeplab.loop import Recall, pass_on
from sweeplab.numeric import Array, compiled
from sweeplab.stopping import stop_if_asked

BLOCK = 256
LIKE_SIZE = 100  # the largest ratio between large numbers that share an FFT


class Convolution:
    """Gathers Σ_{j≥1} weights[j] · value[n − j] for each coming step n.

    Within a block the sum is direct. When n reaches an odd multiple of 2ᵏ blocks, one FFT adds
    what the last 2ᵏ blocks give to the next 2ᵏ. Blocks start at fixed steps, so results do not
    depend on how the steps are chunked. Values older than the window may be forgotten.
    """

    def __init__(self, weights: Array, inherited: Array) -> None:
        """`inherited` has a row for each step of the window, and `weights` spans two windows."""
        self._weights = weights
        self.pending = np.array(inherited.T, order="C")
        self._history = np.zeros_like(self.pending)
        self._spectra: dict[int, Any] = {}
        self._column = 0
        self._block = self.pending[:, :BLOCK].copy()

    def recall(self, wanted: int) -> tuple[int, Recall]:
        start = self._column % BLOCK
        return min(wanted, BLOCK - start), Recall(self._block, self._weights, start=start)

    def add(self, extra: Array) -> None:
        """Add a row of `extra` to each sum of the first window, before the first block ends."""
        self.pending += extra.T
        self._block += extra[:BLOCK].T

    def commit(self, values: Array) -> None:
        start, end = self._column, self._column + len(values)
        self._history[:, start:end] = values.T
        self._column = end
        if end % BLOCK or end == start:
            return
        stop_if_asked()
        span = end & -end
        if span not in self._spectra:
            self._spectra[span] = np.fft.rfft(self._weights[: 2 * span])
        spectrum = np.fft.rfft(self._history[:, end - span : end], 2 * span) * self._spectra[span]
        if end == self.pending.shape[1]:
            self.pending[:] = self._column = end = 0
        self.pending[:, end : end + span] += np.fft.irfft(spectrum)[:, span:]
        self._block = self.pending[:, end : end + BLOCK].copy()

    def feed(self, values: Array) -> Array:
        """The sums at the next steps, where the values are known beforehand."""
        sums, done = np.empty_like(values), 0
        while done < len(values):
            count, recall = self.recall(len(values) - done)
            rows = slice(done, done + count)
            _replay(recall.state, recall.weights, recall.start, values[rows], sums[rows])
            self.commit(values[rows])
            done += count
        return sums


@compiled
def _replay(state: Array, weights: Array, start: int, values: Array, sums: Array) -> None:
    for n in range(len(values)):
        for axis in range(len(state)):
            sums[n, axis] = state[axis, start + n]
        pass_on(state, weights, start + n, values[n])


def correlated(weights: Array, samples: Array, count: int) -> Array:
    """Σ_i weights[n + i] · samples[i] for n < count.

    An FFT errs at every n in proportion to its largest weight times its largest sample. So where
    samples grow large, both are cut into stretches of like size, and each pair has its own FFT.
    """
    weights = weights[: count + len(samples)]
    sizes = np.maximum.accumulate(np.abs(samples).max(axis=1))
    heaviest = np.maximum.accumulate(np.abs(weights[::-1]))[::-1]
    heaviest /= heaviest[0] or 1
    sums = np.zeros((count, samples.shape[1]))
    for start, end in _stretches(sizes):
        met = slice(start, count + end)
        for first, last in _stretches(heaviest[met] * sizes[end - 1]):
            stop_if_asked()
            part = _convolved(weights[met][first:last], samples[start:end][::-1])
            # Its first row pairs the stretch's first weight with its last sample.
            n = first - (end - start - 1)
            rows = slice(max(n, 0), min(n + len(part), count))
            sums[rows] += part[rows.start - n : max(rows.stop - n, 0)]
    return sums


def _stretches(sizes: Array) -> Iterator[tuple[int, int]]:
    """Ranges of monotone `sizes` that are alike, or else all of an ordinary size."""
    levels = np.floor(np.log(sizes.clip(1)) / np.log(LIKE_SIZE))
    return pairwise([0, *(np.flatnonzero(np.diff(levels)) + 1).tolist(), len(sizes)])


def _convolved(weights: Array, samples: Array) -> Array:
    from scipy.fft import next_fast_len  # slow to import

    length = len(weights) + len(samples) - 1
    size = next_fast_len(length, real=True)
    spectrum = np.fft.rfft(weights, size)[:, None] * np.fft.rfft(samples, size, axis=0)
    return np.fft.irfft(spectrum, size, axis=0)[:length]
