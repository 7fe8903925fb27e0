"""The Convergence tab, which fits the order of both schemes as the step h shrinks."""

import numpy as np

from sweeplab import Scenario, studies
from sweeplab.core.arrays import joined
from sweeplab.core.progress import Progress, quietly
from sweeplab.model.scenario import SCHEMES
from sweeplab.model.settings import Whole
from sweeplab.model.variants import both_pasts
from sweeplab.output.figures import convergence_charts
from sweeplab.studies.convergence import Convergence
from sweeplab.studies.notices import distinct
from sweeplab_app.scales import scales_of
from sweeplab_app.tabs.base import (
    Finding,
    Options,
    Report,
    Tab,
    Values,
    check_step_limit,
    rotation_of_a_disk,
)


def _options(scenario: Scenario, chosen: Values) -> Options:
    unit = scales_of(scenario).time
    step = "2⁻ᵏ" if unit == 1 else f"{unit:g} × 2⁻ᵏ"
    help = f"The smallest step is h = {step}. "
    help += "Errors are measured against a run with a quarter of that."
    return {
        "finest": Whole("Finest level k", help, at_least=4, at_most=20, slider=(4, 12), example=8)
    }


def _report(scenario: Scenario, values: Values, progress: Progress) -> Report:
    unit = scales_of(scenario).time
    steps = [unit * 2.0**-k for k in range(2, values["finest"] + 1)]
    check_step_limit(scenario.T, steps[-1] / 4)
    cases = [(scheme, *past) for scheme in SCHEMES for past in both_pasts(scenario).items()]
    results, pieces = {}, []
    for index, (scheme, past, variant) in enumerate(cases):
        progress(index / len(cases))
        label = f"{scheme}, {past}"
        study = quietly(studies.convergence)(variant.replace(scheme=scheme), steps, steps[-1] / 4)
        names = {"scheme": np.full(len(steps), scheme), "past": np.full(len(steps), past)}
        pieces.append({**names, **study.table()})
        # The other past is there for comparison, which is no use if it leaves no error to fit.
        if variant is scenario or study.order is not None:
            results[label] = study
        if variant is scenario and scheme == scenario.scheme:
            h1_finding = _about_h1_norm(label, study)
    findings = [
        Finding(f"{label.capitalize()} past: {_order_of(study)}", "l2_error")
        for label, study in results.items()
    ]
    findings.append(h1_finding)
    notices = (notice for study in results.values() for notice in study.notices)
    # The findings already say why no order was fitted.
    caveats: list[str] = [*distinct(notice for notice in notices if notice.kind != "no-order")]
    if not scenario.shape.round and not scenario.obstacles:
        caveats.append("The paper proves the H¹ bound for disks only. For this shape it is open.")
    return Report(findings, convergence_charts(results), joined(pieces), caveats)


def _about_h1_norm(label: str, study: Convergence) -> Finding:
    first, last = study.h1_norm[[0, -1]]
    text = f"As h shrinks, the H¹ norm goes from {first:.3g} to {last:.3g} ({label} past)."
    return Finding(text, "h1_norm")


def _order_of(study: Convergence) -> str:
    if study.order is None:
        reason = next(notice for notice in study.notices if notice.kind == "no-order")
        return reason[0].lower() + reason[1:]
    return f"fitted order {study.order:.2f}."


TAB = Tab(
    "Convergence",
    "Look at how steeply the error falls as the step h shrinks: that slope is the order.",
    ("order", "rectangular", "trapezoidal", "compatible", "H¹ norm", "product"),
    ("l2_error", "h1_norm", "product_max", "product_l2"),
    _report,
    lambda scenario, values: ["time.h", "time.scheme", "cells", *rotation_of_a_disk(scenario)],
    _options,
)
