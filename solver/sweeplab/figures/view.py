"""What a picture of a run shows, on the page and in a figure alike."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from sweeplab.numeric import Array
from sweeplab.scenario import Scenario
from sweeplab.trajectory import Trajectory

USUAL_LAYERS = ("particle", "average", "arrow", "classical", "set", "path", "cells", "contacts")
LAYERS = (*USUAL_LAYERS, "bonds", "earlier")
MOST_BONDS = 48
SHOWN_MASS = 0.98


@dataclass(frozen=True)
class View:
    """`box` is the left, bottom, right and top of what is in view, or None for the whole motion.

    `pinned` is a second run, which is drawn in grey at the same time.
    """

    layers: Collection[str] = USUAL_LAYERS
    box: Sequence[float] | None = None
    pinned: Trajectory | None = None
    pinned_label: str = ""


def row_at(run: Trajectory, t: float) -> int:
    """The last row at or before time t, or else the first."""
    return max(int(np.searchsorted(run.t, t * (1 + 1e-12), "right")) - 1, 0)


def memory_samples(scenario: Scenario) -> tuple[Array, Array]:
    """Ages jh with their weights w_j, for evenly spaced j, and the past at those ages."""
    kernel, h = scenario.kernel, scenario.h
    oldest = max(kernel.reach(h, 1 - SHOWN_MASS, 3 * scenario.steps + 8), 4)
    stride = -(-oldest // MOST_BONDS)
    ages = h * np.arange(1, oldest + 1, stride)
    # A pulse could fall between two bars, so a kernel that rises shows its mean over each.
    span = 1 if kernel.hypotheses.non_increasing else stride
    weights = (kernel.tail(ages) - kernel.tail(ages + span * h)) / span
    return np.column_stack([ages, weights]), scenario.past_path(-ages)
