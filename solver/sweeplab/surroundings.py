"""What is given at each step, whatever the positions are."""

from typing import NamedTuple

from sweeplab.loop import NO_FORCE, NO_FORMS
from sweeplab.motions import Poses
from sweeplab.numeric import Array
from sweeplab.paths import NotFinite
from sweeplab.scenario import Scenario
from sweeplab.shapes.base import Follower


class Given(NamedTuple):
    """As in a `Stretch`. If the times end early, `failure` says why."""

    t: Array
    poses: Poses
    forms: Array
    force: Array
    failure: str = ""


class Surroundings:
    """Asked for each time once, and in order."""

    def __init__(self) -> None:
        self._followed: object = None
        self._follower = Follower()

    def at(self, scenario: Scenario, t: Array) -> Given:
        """Up to the first time at which something has no value, or the set is not convex."""
        try:
            poses, force = (
                scenario.motion.poses(t),
                scenario.forces(t) if scenario.forced else NO_FORCE,
            )
            for obstacle in scenario.obstacles:
                obstacle.poses(t)
        except NotFinite as error:
            given = self.at(scenario, t[t < error.time])
            return given._replace(failure=given.failure or str(error))
        if not scenario.shape.deforms:
            return Given(t, poses, NO_FORMS, force)
        if self._followed != (scenario.shape, scenario.h):
            self._followed = scenario.shape, scenario.h
            self._follower = scenario.shape.follower(scenario.h)
        forms, failure = self._follower.forms(t)
        rows = slice(len(forms))
        return Given(t[rows], poses.at(rows), forms, force[rows], failure)
