"""What a run moves: one `Particle`, or a `Crowd` of cells.

The rest of the library learns how the two differ from the `Body` protocol. To the memory and to
the signals, a crowd is one point whose coordinates are those of all its cells, side by side.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from numpy.typing import NDArray

from sweeplab.core.arrays import Array
from sweeplab.core.errors import Message, RunError
from sweeplab.engine.bodies.crowd import Crowd
from sweeplab.engine.bodies.particle import Particle
from sweeplab.engine.inputs import InputSampler
from sweeplab.engine.loop import StepBlock
from sweeplab.engine.memory import Past
from sweeplab.model.scenario import Scenario


class Body(Protocol):
    """A particle or a crowd. It costs next to nothing until `start` is called."""

    name: str
    """Either "particle" or "cells"."""
    description: str
    """A few words for a summary, such as "dimension 2" or "12 cells"."""
    radii: Array
    """The radius of each cell. A particle counts as one cell of radius 0."""
    position_shape: tuple[int, ...]
    """The shape of the array that holds one step's position."""
    uses_scenario_past: bool
    """If this is false, the past of each cell is its starting position."""
    has_classical_process: bool
    """Whether Moreau's process is computed for comparison."""
    tabulates_signals: bool
    """Whether a run's table has the signals as further columns."""
    contact_signals: tuple[str, ...]
    """The names of the arrays that `take_contact_signals` returns."""
    notices: Sequence[Message]
    """What a user should know about the steps so far."""

    def start(self, scenario: Scenario, sampler: InputSampler) -> Past:
        """Prepare for step 0, and return the past. Raises `InputError` if cells do not fit."""

    def move(self, scenario: Scenario, block: StepBlock) -> int:
        """Take a block of steps, and return how many of them succeeded.

        The scenario is passed each time, because an endless run may be carried on under another.
        """

    def failure(self, scenario: Scenario, t: float) -> RunError:
        """Return the error that explains why `move` could not take the step at time t."""

    def take_contact_signals(self) -> dict[str, Array]:
        """Return the contact forces of the steps since the last call, and forget them."""

    def columns(
        self, t: Array, position: Array, average: Array, signals: Mapping[str, Array]
    ) -> dict[str, NDArray[Any]]:
        """Lay out some steps as the first columns of a table. `signals` has the contact signals."""


def body_of(scenario: Scenario) -> Body:
    """Return what a scenario moves, in its state before step 0."""
    return Crowd(scenario.cells) if scenario.cells else Particle(scenario.dimension)
