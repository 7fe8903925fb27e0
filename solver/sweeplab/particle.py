"""What the stepper moves, when that is a single particle. `cells.crowd` is the other case."""

from sweeplab.errors import quoted
from sweeplab.loop import Stretch, move_particle
from sweeplab.memory import Past
from sweeplab.numeric import Array
from sweeplab.scenario import Scenario


class Particle:
    def __init__(self, scenario: Scenario) -> None:
        self.past: Past = scenario.past_path

    def move(self, scenario: Scenario, stretch: Stretch) -> int:
        """Returns how many of the steps succeeded."""
        return move_particle(scenario.shape, stretch)

    def explain(self, scenario: Scenario, t: float) -> str:
        """Why the step at time t failed."""
        return failed_projection(scenario, t)

    def readings(self) -> dict[str, Array]:
        """The signals that came of the projection itself."""
        return {}


def failed_projection(scenario: Scenario, t: float) -> str:
    shape = scenario.shape
    causes = f"shape = {quoted(getattr(shape, 'g', getattr(shape, 'function', shape)))}"
    if scenario.forced:
        causes += f" and force = {quoted(scenario.force)}"
    failure = f"the projection, with {causes}, has no finite value at t = {t:.10g}"
    if getattr(shape, "method", "") == "newton":
        failure += '. Unlike "bracket", "newton" needs g to have a slope outside the set'
    return failure
