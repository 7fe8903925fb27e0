"""The Short memory tab."""

from sweeplab import Scenario, studies
from sweeplab.figures.charts import DOTTED, Chart, Series
from sweeplab.figures.palette import CLASSICAL, MUTED
from sweeplab.studies.base import Progress, quietly
from sweeplab.studies.limit import EPSILONS, STEPS_A_MEMORY
from sweeplab_app.protocol.limits import limits
from sweeplab_app.tabs.base import Report, Tab, Values, cells_if_off


def _report(scenario: Scenario, values: Values, progress: Progress) -> Report:
    affordable = limits().steps / scenario.T / STEPS_A_MEMORY
    epsilons = [epsilon for epsilon in EPSILONS if epsilon <= affordable]
    if len(epsilons) < 2:
        return Report([], caveats=["This study needs very small steps, so it needs a shorter T."])
    study = quietly(studies.short_memory)(scenario, epsilons, progress=progress)
    titles = "Distance to the classical process", "memory decay ε", ""
    distance = Series("largest distance", study.epsilon, study.distance, CLASSICAL, marker="circle")
    if study.order is None:
        same = "The two processes agree to rounding at every ε, so there is no rate to fit."
        return Report([same], [Chart(*titles, [distance], True)], study.table(), study.notices)
    slope = 2 * study.distance[0] * study.epsilon[0] / study.epsilon
    guide = Series("slope −1", study.epsilon, slope, MUTED, DOTTED)
    chart = Chart(*titles, [distance, guide], True, True)
    finding = (
        f"The distance goes from {study.distance[0]:.4g} to {study.distance[-1]:.3g}, at the "
        f"fitted rate {study.order:.2f}. These runs use h = {study.h:.3g}, to keep εh small."
    )
    return Report([finding], [chart], study.table(), study.notices)


TAB = Tab(
    "Short memory",
    "Look for the distance to the classical process to fall like 1/ε as the memory shortens.",
    ("classical process",),
    _report,
    lambda scenario, values: ["kernel", *cells_if_off(scenario)],
)
