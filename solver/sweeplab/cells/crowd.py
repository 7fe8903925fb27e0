"""What the stepper moves, when that is a crowd."""

from typing import Any

import numpy as np

from sweeplab.cells.buckling import MOST_SHAKES
from sweeplab.cells.calling import call_compiled
from sweeplab.cells.interior import NO_ROOM, SOLVED, UNFINISHED
from sweeplab.cells.loop import Before, Bodies, Forces, Pose, State, move_cells
from sweeplab.cells.placing import starting_places
from sweeplab.cells.projection import CONTACT
from sweeplab.loop import Stretch
from sweeplab.memory import Past, RestingPast
from sweeplab.motions import Poses
from sweeplab.numeric import Array
from sweeplab.particle import failed_projection
from sweeplab.scenario import Scenario
from sweeplab.shapes import Shape
from sweeplab.stopping import stop_if_asked

CELL_STEPS_A_CALL = 10_000  # compiled code cannot be interrupted, and this takes about 0.1 s
PLAIN_CONTACT = np.dtype(CONTACT.descr)
CONTACTS_A_CELL = 4  # n disks in the plane have fewer than 3n
MOST_RADII_A_UNIT = 10  # of the smallest cell


class Crowd:
    """Moves all the cells, whose coordinates stand side by side in each row."""

    def __init__(self, scenario: Scenario) -> None:
        cells = scenario.cells
        assert cells is not None
        start, radii = starting_places(scenario), cells.sizes
        self.past: Past = RestingPast(start.ravel()) if cells.have_own_pasts else scenario.past_path
        unit = float(min(radii.mean(), MOST_RADII_A_UNIT * radii.min()))
        turns = np.random.default_rng(cells.seed).random(cells.count + MOST_SHAKES)
        self._bodies = Bodies(unit, radii / unit, np.exp(2j * np.pi * turns))
        moves, pushes = np.zeros((2, cells.count), complex)
        self._state = State(start[:, 0] + 1j * start[:, 1], moves, pushes)
        self._before = Before(_pose(scenario.motion.poses(np.zeros(1)), 0), np.empty(0, CONTACT))
        self._outcome = SOLVED
        self._pressures: list[Array] = []
        self._contacts: list[Any] = []

    def move(self, scenario: Scenario, stretch: Stretch) -> int:
        """Returns how many of the steps succeeded."""
        size, done = CELL_STEPS_A_CALL // len(self._bodies.radii) + 1, 0
        while done < len(stretch.position):
            stop_if_asked()
            done += self._move_at_once(scenario.shape, stretch.part(done, done + size))
            if self._outcome != SOLVED:
                break
        return done

    def _move_at_once(self, shape: Shape, stretch: Stretch) -> int:
        steps, radii = len(stretch.position), self._bodies.radii
        forces = Forces(
            loads=np.empty((steps, len(radii))),
            counts=np.zeros(steps, np.int64),
            contacts=np.empty((steps, CONTACTS_A_CELL * len(radii)), CONTACT),
        )
        arguments = shape.geometry(), self._bodies, self._state, self._before, stretch, forces
        self._outcome, done = call_compiled(move_cells, shape.projection, *arguments)
        if done:
            last = forces.contacts[done - 1, : forces.counts[done - 1]].copy()
            self._before = Before(_pose(stretch.poses, done - 1), last)
        free = stretch.recall.free
        self._pressures.append(free * forces.loads[:done] / (2 * np.pi * radii))
        self._contacts += _by_step(forces, free * self._bodies.unit)[:done]
        return done

    def explain(self, scenario: Scenario, t: float) -> str:
        """Why the step at time t failed."""
        if self._outcome == NO_ROOM:
            return (
                f"the cells have no room at t = {t:.10g}: the set squeezes them, and no shake "
                f"frees them. If it changed much in that step, try an h below {scenario.h:g}"
            )
        if self._outcome == UNFINISHED:
            return (
                f"the cells' solver did not converge at t = {t:.10g}, though they may have room. "
                f"Try an h below {scenario.h:g}, a smaller force, or another seed"
            )
        return failed_projection(scenario, t)

    def readings(self) -> dict[str, Array]:
        """The pressures and contacts of the steps since the last call."""
        pressure = np.vstack([np.empty((0, len(self._bodies.radii))), *self._pressures])
        contacts = np.fromiter(self._contacts, object, len(self._contacts))
        self._pressures, self._contacts = [], []
        return {"pressure": pressure, "contacts": contacts}


def _pose(poses: Poses, row: int) -> Pose:
    return Pose(complex(*poses.centre[row]), float(poses.angle[row]))


def _by_step(forces: Forces, unit: float) -> list[Any]:
    """Each step's contacts in the order of their cells, with the forces times `unit`."""
    step, place = np.nonzero(np.arange(forces.contacts.shape[1]) < forces.counts[:, None])
    contacts, cells = forces.contacts[step, place].view(PLAIN_CONTACT), forces.loads.shape[1]
    contacts["force"] *= unit
    order = np.argsort((step * cells + contacts["first"]) * cells + contacts["second"])
    return np.split(contacts[order], np.cumsum(forces.counts[:-1]))
