"""Whether the page can play a scenario that comes from Python."""

from sweeplab import Scenario
from sweeplab.cost import check_start
from sweeplab.errors import refusal
from sweeplab.figures import memory_samples
from sweeplab_app.protocol.limits import admitted


def check_playable(scenario: Scenario) -> None:
    """Raises `InputError` for what would keep the run from starting. It takes no step."""
    if scenario.dimension != 2:
        rule = "the simulator shows the plane only; `simulate` takes any dimension"
        raise refusal("dimension", scenario.dimension, rule)
    admitted(scenario)
    check_start(scenario)
    memory_samples(scenario)
