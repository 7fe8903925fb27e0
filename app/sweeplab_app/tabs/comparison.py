"""The Comparison tab."""

import numpy as np

from sweeplab import Exponential, InputError, Scenario, studies
from sweeplab.figures.charts import DASHED, DOTTED, SOLID, Chart, Series
from sweeplab.figures.palette import AVERAGE, CLASSICAL, GREEN, MUTED
from sweeplab.numeric import Array
from sweeplab.settings import Expression, Flag
from sweeplab.studies.base import Progress, quietly
from sweeplab.studies.gathering import Gathering
from sweeplab.studies.volterra import Comparison
from sweeplab.trajectory import joined
from sweeplab_app.tabs.base import Options, Report, Tab, Values, require_steps

STEPS = {"h = 2⁻²": 2.0**-2, "h = 2⁻⁵": 2.0**-5, "h = 2⁻⁸": 2.0**-8}
COLOURS = dict(zip(STEPS, (AVERAGE, GREEN, CLASSICAL), strict=True))
DASHES = dict(zip(STEPS, (DOTTED, DASHED, SOLID), strict=True))
ROUNDING = 1e-10  # as a share of S
UNUSED = ("time.h", "time.scheme", "shape", "cells", "motion", "past", "force")
ALGEBRAIC = {
    "label": "Show the algebraic kernel, where the corrector matters",
    "values": {"kernel.type": "algebraic", "kernel.alpha": 4, "kernel.tau": 1},
}


def _options(scenario: Scenario, chosen: Values) -> Options:
    return {
        "source": Expression("Source f(t)", "The right-hand side.", example="1"),
        "past": Expression("Past of Z", "Its value before t = 0.", example="0"),
        "corrector": Flag("Initial-layer corrector W", "Off, S is the bare ramp.", example=True),
    }


def _report(scenario: Scenario, values: Values, progress: Progress) -> Report:
    require_steps(scenario.T, min(STEPS.values()))
    found: dict[str, Comparison] = {}
    caveats, gathering = [], Gathering()
    for index, (label, h) in enumerate(STEPS.items()):
        progress(index / len(STEPS))
        try:
            found[label] = quietly(studies.comparison)(
                scenario.kernel, h, scenario.T, parameters=scenario.parameters, **values
            )
            gathering.add(label, found[label].notices)
        except InputError as error:
            if error.key != "time.h" or h == min(STEPS.values()):
                raise
            caveats.append(f"{label} is left out: it is longer than the kernel's memory.")
    finest = [*found.values()][-1]

    def lines(name: str) -> list[Series]:
        return [Series(k, s.t, _drawn(s, name), COLOURS[k], DASHES[k]) for k, s in found.items()]

    bands = [
        Series(
            f"±S, {label}",
            np.r_[s.t, np.nan, s.t],
            np.r_[s.S, np.nan, -s.S],
            COLOURS[label],
            DASHED,
        )
        for label, s in found.items()
    ]
    solutions = [Series(f"Z, {label}", s.t, s.Z, COLOURS[label]) for label, s in found.items()]
    zero = Series("", finest.t[[0, -1]], np.zeros(2), MUTED)
    bounded = bool(np.isfinite(finest.S).all())
    charts = [
        Chart(
            "Z inside ±S" if bounded else "The solution Z",
            "time t",
            "",
            solutions + bands * bounded,
        ),
        Chart(
            "Residual of S, which must be ≥\N{NO-BREAK SPACE}0",
            "time t",
            "",
            [zero, *lines("residual")],
        ),
        Chart("Initial layer W", "time t", "", lines("W")),
        Chart("Resolvent Q", "time t", "", lines("Q")),
    ]
    if bounded and not values["corrector"]:
        charts[:2] = charts[1], charts[0]  # the residual is then the news, and a phone shows one
    table = joined([{"h": np.full(len(s.t), STEPS[k]), **s.table()} for k, s in found.items()])
    findings = [*_verdicts(found), _moments(found, 1), _moments(found, 2)] if bounded else []
    caveats += gathering.notices
    offer = ALGEBRAIC if isinstance(scenario.kernel, Exponential) else None
    return Report(findings, charts if bounded else charts[::3], table, caveats, offer=offer)


def _drawn(study: Comparison, name: str) -> Array:
    """A residual that is only rounding is drawn as 0, or its noise would fill the chart."""
    values = getattr(study, name)
    only_rounding = name == "residual" and np.abs(values).max() < ROUNDING * study.S.max()
    return np.zeros_like(values) if only_rounding else values


def _verdicts(found: dict[str, Comparison]) -> list[str]:
    inside = all((np.abs(s.Z) <= s.S * (1 + 1e-12)).all() for s in found.values())
    dips = [
        f"{s.residual.min():.3f} at t = {s.t[s.residual.argmin()]:.2f} for {label}".replace(
            "-", "−"
        )
        for label, s in found.items()
        if s.residual.min() < -ROUNDING * s.S.max()
    ]
    return [
        "|Z| ≤ S at every step, for each h." if inside else "|Z| exceeds S at some step.",
        f"The residual falls to {'; '.join(dips)}." if dips else "The residual is never negative.",
    ]


def _moments(found: dict[str, Comparison], k: int) -> str:
    discrete = ", ".join(f"{s.discrete_moments[k]:.4g}" for s in found.values())
    exact = next(iter(found.values())).moments[k]
    return f"Discrete μ{'₀₁₂'[k]} as h shrinks: {discrete}. Continuous: {exact:.4g}.".replace(
        "inf", "∞"
    )


TAB = Tab(
    "Comparison",
    "The paper's title result: look for Z to stay between the dashed lines ±S, whatever the step.",
    ("Z", "S", "W", "residual", "resolvent", "μ₁", "μ₂"),
    _report,
    lambda scenario, values: UNUSED,
    _options,
)
