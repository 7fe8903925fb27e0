"""What is given at each step, whatever the positions are."""

from sweeplab.loop import NO_FORCE, NO_FORMS, Given
from sweeplab.numeric import Array
from sweeplab.paths import NotFinite
from sweeplab.scenario import Scenario
from sweeplab.shapes.base import Follower


class Surroundings:
    """Asked for each time once, and in order."""

    def __init__(self) -> None:
        self._followed: object = None
        self._follower = Follower()

    def at(self, scenario: Scenario, t: Array) -> tuple[Given, str]:
        """It ends where something has no value, or the set is not convex. The text says why."""
        try:
            poses = scenario.motion.poses(t)
            force = scenario.forces(t) if scenario.forced else NO_FORCE
            for obstacle in scenario.obstacles:
                obstacle.poses(t)  # only for its faults: a step also needs the pose before it
        except NotFinite as error:
            given, earlier_failure = self.at(scenario, t[t < error.time])
            return given, earlier_failure or str(error)
        if not scenario.shape.deforms:
            return Given(t, poses, NO_FORMS, force), ""
        if self._followed != (scenario.shape, scenario.h):
            self._followed = scenario.shape, scenario.h
            self._follower = scenario.shape.follower(scenario.h)
        forms, failure = self._follower.forms(t)
        return Given(t, poses, forms, force).at(slice(len(forms))), failure
