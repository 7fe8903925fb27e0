"""A crowd of cells in the plane."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweeplab.core.arrays import Array
from sweeplab.core.errors import Message, RunError, counted
from sweeplab.engine.bodies.failures import contact_failure
from sweeplab.engine.contact.given_start import GivenStart
from sweeplab.engine.contact.interior_point import INFEASIBLE, UNFINISHED
from sweeplab.engine.contact.loop import BlockForces
from sweeplab.engine.contact.placement import not_fitting, starting_positions
from sweeplab.engine.contact.projection import CONTACT
from sweeplab.engine.contact.solver import ContactSolver
from sweeplab.engine.inputs import InputSampler
from sweeplab.engine.loop import Outcome, StepBlock
from sweeplab.engine.memory import Past, RestingPast
from sweeplab.model.cells import Cells
from sweeplab.model.paths import axis_columns
from sweeplab.model.scenario import Scenario

# Users get a plain structured array. The compiled code needs the record type.
PLAIN_CONTACT = np.dtype(CONTACT.descr)
# The solver's unit of length is the mean radius, but at most this many times the smallest.
MAX_RADII_PER_UNIT = 10


class Crowd:
    """A `Body` of many disks that may not overlap, which the contact solver moves all at once."""

    name = "cells"
    has_classical_process = tabulates_signals = False
    contact_signals: tuple[str, ...] = ("pressure", "contacts")

    def __init__(self, cells: Cells) -> None:
        self.description = counted(cells.count, "cell")
        self.radii = cells.sizes
        self.position_shape: tuple[int, ...] = (cells.count, 2)
        self.uses_scenario_past = not cells.have_own_pasts
        self.notices: Sequence[Message] = ()
        self._cells = cells
        self._given: GivenStart | None = None  # This is kept until step 0 has been taken.
        self._pressures: list[Array] = []
        self._contacts: list[Any] = []
        self._outcome = Outcome(0, 0)

    def start(self, scenario: Scenario, sampler: InputSampler) -> Past:
        positions = linearisation_point = None
        if self._cells.start:
            self._given = GivenStart(scenario, sampler.start(scenario))
            positions, linearisation_point = self._given.positions, self._given.linearisation_point
        elif not self.uses_scenario_past:
            positions = linearisation_point = starting_positions(scenario, sampler.start(scenario))
        self._unit = float(min(self.radii.mean(), MAX_RADII_PER_UNIT * self.radii.min()))
        self._solver = ContactSolver(linearisation_point, self.radii, self._unit, self._cells.seed)
        return scenario.past_path if positions is None else RestingPast(positions.ravel())

    def move(self, scenario: Scenario, block: StepBlock) -> int:
        self._outcome = self._solver.move(scenario, block, self._record_forces)
        if self._given and self._outcome.taken:
            self.notices, self._given = self._given.notices(block.position[0].reshape(-1, 2)), None
        return self._outcome.taken

    def failure(self, scenario: Scenario, t: float) -> RunError:
        if self._given and self._given.must_move and self._lacks_room(scenario):
            error = not_fitting(self._cells, self._given.density, bool(scenario.obstacles))
            assert error.broken_rule is not None
            return RunError(error.broken_rule.rule, key=error.key, kind="no-room")
        cause = "the set and the obstacles squeeze" if scenario.obstacles else "the set squeezes"
        no_room = f"the cells have no room at t = {t:.10g}: {cause} them, and no shake frees them"
        return contact_failure(self._outcome, scenario, t, no_room)

    def _lacks_room(self, scenario: Scenario) -> bool:
        """Return whether step 0 failed for lack of room. A force can also stall the solver."""
        may_be_tight = bool(self._given and self._given.density) and not scenario.forced
        status = self._outcome.status
        return status == INFEASIBLE or (status == UNFINISHED and may_be_tight)

    def take_contact_signals(self) -> dict[str, Array]:
        pressure = np.vstack([np.empty((0, len(self.radii))), *self._pressures])
        contacts = np.fromiter(self._contacts, object, len(self._contacts))
        self._pressures, self._contacts = [], []
        return {"pressure": pressure, "contacts": contacts}

    def columns(
        self, t: Array, position: Array, average: Array, signals: Mapping[str, Array]
    ) -> dict[str, NDArray[Any]]:
        return {
            "t": t.repeat(len(self.radii)),
            "cell": np.tile(np.arange(len(self.radii)), len(t)),
            **axis_columns(position.reshape(-1, 2)),
            **axis_columns(average.reshape(-1, 2), "_avg"),
            "radius": np.tile(self.radii, len(t)),
            "pressure": signals["pressure"].ravel(),
            "contacts": _contact_counts(signals["contacts"], len(self.radii)).ravel(),
        }

    def _record_forces(self, forces: BlockForces, history_mass: float) -> None:
        """Keep the contact forces and the pressures of the steps that were just taken.

        The solver gives each force as the displacement that it causes, in its own unit of length.
        A force f displaces a cell by f / m, where m = Σ_{j≥1} w_j is the `history_mass`. So
        multiplying by m and by the unit gives the force itself.
        """
        perimeters = 2 * np.pi * (self.radii / self._unit)
        self._pressures.append(history_mass * forces.totals / perimeters)
        self._contacts += _contacts_by_step(forces, history_mass * self._unit)


def _contact_counts(contacts: NDArray[Any], cells: int) -> NDArray[np.int64]:
    """Return how many other cells press on each cell, with the shape (steps, cells)."""
    counts = np.zeros((len(contacts), cells), np.int64)
    for step, pairs in enumerate(contacts):
        counts[step] = np.bincount(np.append(pairs["first"], pairs["second"]), minlength=cells)
    return counts


def _contacts_by_step(forces: BlockForces, factor: float) -> list[Any]:
    """Return each step's contacts, sorted by their cells, with the forces times `factor`."""
    step, index = np.nonzero(np.arange(forces.contacts.shape[1]) < forces.counts[:, None])
    contacts, cells = forces.contacts[step, index].view(PLAIN_CONTACT), forces.totals.shape[1]
    contacts["force"] *= factor
    order = np.argsort((step * cells + contacts["first"]) * cells + contacts["second"])
    return np.split(contacts[order], np.cumsum(forces.counts[:-1]))
