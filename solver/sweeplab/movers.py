"""What moves in a scenario."""

from sweeplab.cells.crowd import Crowd
from sweeplab.given import Given
from sweeplab.particle import Particle
from sweeplab.scenario import Scenario


def mover_of(scenario: Scenario, start: Given | None) -> Particle | Crowd:
    """`start` has the poses at t = 0, if they are known already."""
    return Crowd(scenario, start) if scenario.cells else Particle(scenario)
