"""What the stepper asks of a memory, and how far back a moving past is followed."""

from typing import Protocol

import numpy as np

from sweeplab.kernels import Kernel
from sweeplab.loop import Recall
from sweeplab.numeric import Array

NOTICEABLE_MASS = 1e-9
MOST_PAST_STEPS = 2**21


class Past(Protocol):
    """Positions before the first step, at times that count from it."""

    @property
    def constant(self) -> Array | None: ...

    def __call__(self, t: Array) -> Array: ...


class Spread(Protocol):
    def measure(self, position: Array) -> tuple[Array, Array]:
        """The energy Eₙ and the dissipation Dₙ at the next positions."""


class Memory(Protocol):
    """The kernel-weighted average of all that came before."""

    notices: list[str]

    def recall(self, wanted: int) -> tuple[int, Recall]:
        """How many of the `wanted` steps can be taken in one go, and how to average them."""

    def commit(self, position: Array) -> None:
        """Take note of the steps that were just taken."""

    def spread(self) -> Spread:
        """A meter for the energy, from the first step on."""


class RestingPast:
    """A past spent at one point, or scattered around it with a given variance."""

    def __init__(self, point: Array, variance: float = 0.0) -> None:
        self.constant = point
        self.variance = variance

    def __call__(self, t: Array) -> Array:
        return np.tile(self.constant, (len(t), 1))


def past_steps(kernel: Kernel, h: float, notices: list[str]) -> int:
    """How many steps of a moving past to sample. Any older past is held at the oldest sample."""
    affordable = max(kernel.reach(h, 1e-10, MOST_PAST_STEPS), 2**16)
    steps = kernel.reach(h, 1e-18, affordable)
    if (neglected := float(kernel.tail((steps + 1) * h))) > NOTICEABLE_MASS:
        notices.append(
            f"The past is followed back to t = {-steps * h:.4g} and held still before that. "
            f"The kernel has mass {neglected:.2g} at those ages."
        )
    return steps
