"""The Energy tab."""

import math

from sweeplab import Scenario, studies
from sweeplab.figures.charts import DASHED, Chart, Series
from sweeplab.figures.palette import CLASSICAL, GREEN, MUTED, VIOLET
from sweeplab.studies.base import Progress, quietly
from sweeplab_app.tabs.base import Report, Tab, Values, cells_if_off


def _report(scenario: Scenario, values: Values, progress: Progress) -> Report:
    balance = quietly(studies.energy)(scenario, progress=progress)
    caveats = [f"The estimate does not apply here: {reason}." for reason in balance.objections]
    caveats += balance.notices
    t = balance.t
    if math.isinf(balance.energy[0]):
        unbounded = Chart("The lag, with no bound", "time t", "", [Series("", t, balance.lag)])
        return Report([], [unbounded], balance.table(), caveats)
    verdict = "holds at every step" if balance.holds else "fails at some step"
    findings = [
        f"The estimate {verdict}. At the end its sides are {balance.left[-1]:.4g} and "
        f"{balance.right[-1]:.2g}.".replace("inf", "more than 1e308"),
        f"The largest energy is {balance.energy.max():.4g}, Σ Dₙ = "
        f"{balance.dissipation[:-1].sum():.4g}, and Σ eₙ = {balance.excess_sum[-1]:.5g}.",
    ]
    sides = [
        Series("Eₙ + Σ Dₖ", t, balance.left, CLASSICAL),
        Series("exp(2t) (E₀ + Σ eₖ)", t, balance.right, MUTED, DASHED),
    ]
    lags = [
        Series("lag", t, balance.lag),
        Series("√(2Eₙ / (1 − w₀))", t, balance.lag_bound, MUTED, DASHED),
    ]
    charts = [
        Chart("The energy estimate", "time t", "", sides, log_y=bool(balance.left.max() > 0)),
        Chart("The bound on the lag", "time t", "", lags),
        Chart("Energy", "time t", "Eₙ", [Series("", t, balance.energy, GREEN)]),
        Chart("Dissipation", "time t", "Dₙ", [Series("", t, balance.dissipation, VIOLET)]),
    ]
    return Report(findings, charts, balance.table(), caveats)


TAB = Tab(
    "Energy",
    "Look for each solid line to stay below its dashed bound: the set's motion limits the energy.",
    ("energy", "dissipation", "lag", "eₙ"),
    _report,
    lambda scenario, values: cells_if_off(scenario),
)
