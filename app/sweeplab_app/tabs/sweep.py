"""The Sweep tab, which plots one number from each run against one or two settings."""

import dataclasses
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from sweeplab import Scenario, studies
from sweeplab.core.progress import Progress, quietly
from sweeplab.model.settings import Choice, Number, Setting, Whole
from sweeplab.model.variants import sweepable
from sweeplab.output.figures import charts_of
from sweeplab.studies.sweep import METRICS
from sweeplab_app.protocol.limits import check_cell_count, limits
from sweeplab_app.scales import Scales, Slider, scales_of
from sweeplab_app.tabs.base import (
    Finding,
    Options,
    Report,
    Tab,
    Values,
    check_step_limit,
    rotation_of_a_disk,
)

NO_SECOND_AXIS = "nothing"
METRIC_TITLES = {
    "max_lag": "largest lag",
    "mean_lag": "mean lag",
    "final_energy": "final energy",
    "max_energy": "largest energy",
    "total_dissipation": "total dissipation",
    "h1_norm": "H¹ norm",
    "path_length": "path length",
    "classical_distance": "distance to the classical process",
}
# A sweep starts with the whole range of a setting's slider, except for these settings.
DEFAULT_RANGES = {"kernel.epsilon": (0.05, 50), "time.h": (0.002, 0.5)}


def _slider(
    scales: Scales, key: str, setting: Setting, ends: tuple[float, float] | None = None
) -> Slider:
    """Return a setting's slider, or one with other `ends`, fitted to the `scales`."""
    ends = ends or getattr(setting, "slider", None) or (-5, 5)
    return scales.fitted(key, Slider(ends, getattr(setting, "logarithmic", False)))


def _options(scenario: Scenario, chosen: Values) -> Options:
    known, scales = sweepable(scenario), scales_of(scenario)
    titles = {key: setting.label for key, setting in known.items()}
    first = chosen["first"] if chosen.get("first") in titles else next(iter(known))
    others = {NO_SECOND_AXIS: NO_SECOND_AXIS} | {key: titles[key] for key in known if key != first}
    second = chosen["second"] if chosen.get("second") in others else NO_SECOND_AXIS
    options: Options = {
        "metric": Choice(
            "Measure",
            options=tuple(METRICS),
            titles=METRIC_TITLES,
            example="max_lag",
        ),
        "points": Whole("Values to try", at_least=2, at_most=10_000, slider=(2, 60), example=24),
    }
    for slot, label, key, names in (
        ("first", "Vary", first, titles),
        ("second", "And vary", second, others),
    ):
        options[slot] = Choice(label, options=tuple(names), titles=names, example=key)
        if key != NO_SECOND_AXIS:
            setting = known[key]
            slider, logarithmic = _slider(scales, key, setting)
            ends = _slider(scales, key, setting, DEFAULT_RANGES.get(key)).ends
            for end, example in zip(("from", "to"), ends, strict=True):
                above = 0 if logarithmic else -np.inf
                options[f"{end} {key}"] = Number(
                    f"{setting.label.split()[-1]} {end}",
                    slider=slider,
                    logarithmic=logarithmic,
                    above=above,
                    example=example,
                )
    return options


def _report(scenario: Scenario, values: Values, progress: Progress) -> Report:
    known = sweepable(scenario)
    keys = [key for key in (values["first"], values["second"]) if key != NO_SECOND_AXIS]
    limits().require("sweep_points", values["points"] ** len(keys), "the sweep", "points")
    over, scales = {}, scales_of(scenario)
    for key in keys:
        spread = np.geomspace if _slider(scales, key, known[key]).logarithmic else np.linspace
        spaced = spread(values[f"from {key}"], values[f"to {key}"], values["points"])
        style = ".0f" if isinstance(known[key], Whole) else ".5g"
        over[key] = sorted({float(format(value, style)) for value in spaced})
    check_step_limit(max(over.get("time.T", [scenario.T])), min(over.get("time.h", [scenario.h])))
    check_cell_count(int(max(over.get("cells.count", [0]))))
    with ThreadPoolExecutor(1) as one_core:
        result = quietly(studies.sweep)(
            scenario, over, values["metric"], executor=one_core, progress=progress
        )

    caveats: list[str] = list(result.notices)
    if failed := len(result.failures):
        caveats.insert(0, f"{failed} of the runs failed. The first: {result.first_failure}")
    if not np.isfinite(result.values).any():
        return Report([], table=result.table(), caveats=caveats)
    title = METRIC_TITLES[values["metric"]]
    (chart,) = charts_of(result).values()
    chart = dataclasses.replace(chart, title=title[0].upper() + title[1:])
    span = f"{np.nanmin(result.values):.4g} to {np.nanmax(result.values):.4g}"
    finding = f"{chart.title} runs from {span.replace('inf', '∞')}."
    click = {"target": "scenario", "axes": [{"key": key, "values": over[key]} for key in keys]}
    return Report([Finding(finding, "sweep")], {"sweep": chart}, result.table(), caveats, click)


TAB = Tab(
    "Sweep",
    "Look at how one number from each run depends on a setting, and click a point to play its run.",
    ("lag", "energy"),
    ("sweep",),
    _report,
    lambda scenario, values: [values["first"], values["second"], *rotation_of_a_disk(scenario)],
    _options,
)
