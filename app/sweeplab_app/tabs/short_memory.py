"""The Short memory tab."""

from sweeplab import Scenario, studies
from sweeplab.figures.charts import DOTTED, Chart, Series
from sweeplab.figures.palette import CLASSICAL, MUTED
from sweeplab.studies.base import Progress, quietly
from sweeplab.studies.limit import EPSILONS, STEPS_A_MEMORY
from sweeplab_app.protocol.limits import limits
from sweeplab_app.tabs.base import Report, Tab, Values


def _report(scenario: Scenario, values: Values, progress: Progress) -> Report:
    affordable = limits().steps / scenario.T / STEPS_A_MEMORY
    epsilons = [epsilon for epsilon in EPSILONS if epsilon <= affordable]
    if len(epsilons) < 2:
        return Report([], caveats=["This study needs very small steps, so it needs a shorter T."])
    study = quietly(studies.short_memory)(scenario, epsilons, progress=progress)
    if study.order is None:
        same = "The two processes agree to rounding at every ε, so there is no rate to fit."
        return Report([same], table=study.table(), caveats=study.notices)
    slope = 2 * study.distance[0] * study.epsilon[0] / study.epsilon
    series = [
        Series("largest distance", study.epsilon, study.distance, CLASSICAL, marker="circle"),
        Series("slope −1", study.epsilon, slope, MUTED, DOTTED),
    ]
    chart = Chart("Distance to the classical process", "memory decay ε", "", series, True, True)
    finding = (
        f"The distance goes from {study.distance[0]:.4g} to {study.distance[-1]:.3g}, at the "
        f"fitted rate {study.order:.2f}. These runs use h = {study.h:.3g}."
    )
    return Report([finding], [chart], study.table(), study.notices)


TAB = Tab(
    "Short memory",
    "As ε grows the particle forgets faster, and follows Moreau's classical process. Look for a "
    "distance that falls like 1/ε. The step is lowered so that εh stays small.",
    _report,
)
