"""What moves in a scenario."""

from sweeplab.cells.crowd import Crowd
from sweeplab.particle import Particle
from sweeplab.scenario import Scenario


def mover_of(scenario: Scenario) -> Particle | Crowd:
    return Crowd(scenario) if scenario.cells else Particle(scenario)
