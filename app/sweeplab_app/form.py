"""The controls that apply to a scenario, as data for the browser to lay out."""

import json
from typing import Any, TypeAlias

from sweeplab import Cells, Scenario
from sweeplab.files.document import DEFAULT_KINDS, Document, kind_of
from sweeplab.parts import Part, settings_of
from sweeplab.settings import Choice, Expression, Flag, Number, PerAxis, Setting, Whole

Control: TypeAlias = dict[str, Any]

TITLES = {"kernel": "Memory", "shape": "Set", "motion": "Motion"}
PATHS = {
    "past": ("Past", "Before t = 0: a number, or a formula in t.", (-5, 5)),
    "force": ("Force", "A push: a number, or a formula in t.", (-3, 3)),
}
LONGEST_SHOWN_LIST = 60


def form_for(document: Document) -> list[dict[str, Any]]:
    kernel, shape, motion = (_part(section, document[section]) for section in DEFAULT_KINDS)
    timing = settings_of(Scenario)
    scheme, h, duration = (
        control(f"time.{k}", timing[k], document["time"][k]) for k in ("scheme", "h", "T")
    )
    return [
        kernel,
        {"key": "time", "title": "Time", "selector": scheme, "controls": [h, duration]},
        shape,
        _cells(document.get("cells")),
        motion,
        _path("past", document["past"]) | {"hidden": document.get("cells", {}).get("count", 1) > 1},
        _path("force", document["force"]),
        _parameters(document.get("parameters", {})),
    ]


def control(key: str, setting: Setting, value: Any) -> Control:
    described = {"key": key, "label": setting.label, "help": setting.help, "value": value}
    match setting:
        case Choice():
            return {
                **described,
                "kind": "choice",
                "options": list(setting.options),
                "titles": setting.titles,
            }
        case Flag():
            return {**described, "kind": "switch"}
        case PerAxis():
            axes = [
                control(f"{key}.{axis}", setting.each, number)
                | {"label": f"{setting.label} {axis}"}
                for axis, number in zip("xy", value, strict=True)
            ]
            return {**described, "kind": "axes", "axes": axes}
        case Number() | Whole():
            scale = {"logarithmic": setting.logarithmic, "whole": isinstance(setting, Whole)}
            return {**described, "kind": "slider", "range": setting.slider, **scale}
        case Expression() if setting.slider and not isinstance(value, str):
            return {**described, "kind": "slider", "range": setting.slider, "formula": True}
    if isinstance(value, list) and len(value) > LONGEST_SHOWN_LIST:
        summary = f"{len(value):,} values; save the scenario to edit them"
        return {**described, "kind": "summary", "value": summary}
    return {
        **described,
        "kind": "text",
        "value": json.dumps(value) if isinstance(value, list) else value,
    }


def _controls(section: str, cls: type[Part], table: Document) -> list[Control]:
    return [control(f"{section}.{k}", kind, table[k]) for k, kind in settings_of(cls).items()]


def _part(section: str, table: Document) -> dict[str, Any]:
    kinds = Choice(section.capitalize(), options=tuple(Part.kinds[section]))
    return {
        "key": section,
        "title": TITLES[section],
        "selector": control(f"{section}.type", kinds, table["type"]),
        "controls": _controls(section, kind_of(section, table), table),
    }


def _path(section: str, table: Document) -> dict[str, Any]:
    title, explanation, slider = PATHS[section]
    controls = [
        control(
            f"{section}.{axis}", Expression(f"{title} {axis}", text, slider=slider), table[axis]
        )
        for axis, text in (("x", ""), ("y", explanation))
    ]
    folded = section == "force" and not any(table.values())
    return {"key": section, "title": title, "controls": controls, "folded": folded}


def _cells(table: Document | None) -> dict[str, Any]:
    switch = control("cells", Flag("Many cells"), bool(table))
    controls = _controls("cells", Cells, table) if table else []
    return {"key": "cells", "title": "Cells", "selector": switch, "controls": controls}


def _parameters(values: dict[str, float]) -> dict[str, Any]:
    controls = [
        control(f"parameters.{name}", Number(name), value) | {"removable": True, "elastic": True}
        for name, value in values.items()
    ]
    adder = {"key": "parameters", "kind": "adder", "label": "New parameter"}
    adder["help"] = "A name for any formula to use. It gets a slider."
    return {
        "key": "parameters",
        "title": "Parameters",
        "controls": [*controls, adder],
        "folded": not values,
    }
