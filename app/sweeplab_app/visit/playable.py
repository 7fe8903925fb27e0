"""Whether the page can play a scenario that comes from Python."""

from sweeplab import Scenario, Stepper
from sweeplab.errors import refusal
from sweeplab.figures.view import memory_samples
from sweeplab.memory.horizon import horizon_of
from sweeplab_app.protocol.limits import admitted


def check_playable(scenario: Scenario) -> None:
    """Raises `InputError` for what would keep the run from starting. It takes no step."""
    if scenario.dimension != 2:
        rule = "the simulator shows the plane only; `simulate` takes any dimension"
        raise refusal("dimension", scenario.dimension, rule)
    admitted(scenario)
    # Summing a moving past is the costly part of a start, so here it is only sampled.
    horizon_of(scenario.kernel, scenario.h, scenario.past_path)
    memory_samples(scenario)
    Stepper(scenario if scenario.past_path.constant is not None else scenario.replace(past=()))
