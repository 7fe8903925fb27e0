"""The time loop for cells: the same recall and remembering, around another projection."""

from typing import Any

import numpy as np

from sweeplab.cells.contacts import Contacts, project
from sweeplab.cells.placing import starting_places
from sweeplab.cells.wall import Wall
from sweeplab.loop import Stretch, recalled, remember
from sweeplab.memory import Past, RestingPast
from sweeplab.numeric import Array
from sweeplab.scenario import Scenario
from sweeplab.stopping import stop_if_asked

CONTACT = np.dtype([("first", np.int32), ("second", np.int32), ("force", float)])


class Crowd:
    """Moves all the cells, whose coordinates stand side by side in each row."""

    def __init__(self, scenario: Scenario) -> None:
        assert scenario.cells is not None
        self._radii = scenario.cells.sizes
        self._contacts = Contacts(starting_places(scenario))
        at_start = RestingPast(self._contacts.places.ravel())
        self.past: Past = at_start if scenario.cells.have_own_pasts else scenario.past_path
        self._pressures: list[Array] = []
        self._links: list[Any] = []

    def move(self, scenario: Scenario, stretch: Stretch) -> int:
        """Returns how many of the steps succeeded."""
        poses, force, recall = stretch.poses, stretch.force, stretch.recall
        position, average = stretch.position, stretch.average
        for n in range(len(position)):
            stop_if_asked()
            mean = recalled(recall, n)
            target = (mean + force[n] / recall.free if len(force) else mean).reshape(-1, 2)
            wall = Wall(scenario.shape, poses.centre[n], poses.angle[n], poses.scale[n])
            sane = np.abs(target).max() < 1e100
            if not sane or (contacts := project(self._contacts, target, self._radii, wall)) is None:
                return n
            self._contacts, position[n] = contacts, contacts.places.ravel()
            average[n] = mean + recall.own * (position[n] - mean)
            remember(recall, n, position[n])
            self._record(recall.free)
        return len(position)

    def explain(self, scenario: Scenario, t: float) -> str:
        return (
            f"the cells have no room at t = {t:.10g}: the set squeezes them, or locks them into an "
            "arch, and the step has no solution. If the set turned far in that step, try an h "
            f"below {scenario.h:g}"
        )

    def readings(self) -> dict[str, Array]:
        """The pressures and contacts of the steps since the last call."""
        links = np.fromiter(self._links, object, len(self._links))
        pressure = np.reshape(self._pressures, (-1, len(self._radii)))
        self._pressures, self._links = [], []
        return {"pressure": pressure, "contacts": links}

    def _record(self, free: float) -> None:
        contacts, count = self._contacts, len(self._radii)
        links = np.empty(len(contacts.pairs), CONTACT)
        links["first"], links["second"] = np.divmod(contacts.pairs, count)
        links["force"] = free * contacts.pair_forces
        pressed = np.concatenate([links["first"], links["second"], contacts.tangents.cell])
        forces = np.concatenate([links["force"], links["force"], free * contacts.wall_forces])
        self._pressures.append(np.bincount(pressed, forces, count) / (2 * np.pi * self._radii))
        self._links.append(links)
