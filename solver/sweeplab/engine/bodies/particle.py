"""One particle, in any dimension."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweeplab.core.arrays import Array
from sweeplab.core.errors import Message, RunError
from sweeplab.engine.bodies.failures import contact_failure, step_failure
from sweeplab.engine.contact.solver import ContactSolver
from sweeplab.engine.inputs import InputSampler
from sweeplab.engine.loop import Outcome, StepBlock, move_particle
from sweeplab.engine.memory import Past
from sweeplab.model.paths import axis_columns
from sweeplab.model.scenario import Scenario

UNITS_PER_SET_WIDTH = 8


class Particle:
    """A `Body` of one point. Among obstacles the contact solver moves it as a cell of radius 0."""

    name = "particle"
    uses_scenario_past = has_classical_process = tabulates_signals = True
    contact_signals: tuple[str, ...] = ()
    notices: Sequence[Message] = ()

    def __init__(self, dimension: int) -> None:
        self.description = f"dimension {dimension}"
        self.radii: Array = np.zeros(1)
        self.position_shape: tuple[int, ...] = (dimension,)
        # A step in a force field starts from the last position. So does the contact solver, if
        # obstacles are added to an endless run.
        self._last_position: Array | None = None
        self._solver: ContactSolver | None = None
        self._outcome = Outcome(0, 0)

    def start(self, scenario: Scenario, sampler: InputSampler) -> Past:
        return scenario.past_path

    def move(self, scenario: Scenario, block: StepBlock) -> int:
        if scenario.obstacles:
            if self._solver is None:
                self._solver = ContactSolver(self._last_position, self.radii, _max_unit(scenario))
            self._outcome = self._solver.move(scenario, block)
        else:
            self._solver, self._outcome = None, move_particle(scenario, block, self._last_position)
        if taken := self._outcome.taken:
            self._last_position = block.position[taken - 1 : taken].copy()
        return taken

    def failure(self, scenario: Scenario, t: float) -> RunError:
        if self._solver is None:
            return step_failure(self._outcome, scenario, t)
        no_room = (
            f"the particle is crushed at t = {t:.10g}: an obstacle presses it against the wall or "
            "another obstacle, and leaves it no room"
        )
        return contact_failure(self._outcome, scenario, t, no_room)

    def take_contact_signals(self) -> dict[str, Array]:
        return {}

    def columns(
        self, t: Array, position: Array, average: Array, signals: Mapping[str, Array]
    ) -> dict[str, NDArray[Any]]:
        return {"t": t, **axis_columns(position), **axis_columns(average, "_avg")}


def _max_unit(scenario: Scenario) -> float:
    """Return a bound on the contact solver's unit of length, which for cells is their radius."""
    width = np.ptp(scenario.shape.outline(), axis=0).max()
    return float(width or 1.0) / UNITS_PER_SET_WIDTH
