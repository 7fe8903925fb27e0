"""Describe the controls of a scenario as plain data, which the browser lays out as a form."""

import json
from collections.abc import Collection, Mapping
from typing import Any

from sweeplab import Cells, Obstacle, Scenario
from sweeplab.core.errors import counted
from sweeplab.model.parts import Part, settings_of
from sweeplab.model.scenario import formulas_in
from sweeplab.model.settings import Choice, Expression, Flag, Number, PerAxis, Setting, Whole
from sweeplab.output.files import DEFAULT_KINDS, Document, kind_of
from sweeplab_app.glossary import GLOSSARY
from sweeplab_app.protocol.limits import limits
from sweeplab_app.protocol.replies import Control
from sweeplab_app.scales import Scales, Slider

TITLES = {
    "kernel": "Memory",
    "time": "Time",
    "shape": "Set",
    "cells": "Cells",
    "motion": "Motion",
    "obstacle": "Obstacles",
    "past": "Past",
    "force": "Force",
    "parameters": "Parameters",
}
# These sections are vectors. Each has a help text and the range of its sliders.
PATHS = {
    "past": ("Before t = 0: a number, or a formula in t.", (-5, 5)),
    "force": ("A push: a number, or a formula in x, y and t.", (-3, 3)),
}
ABOUT_OBSTACLES = "Drag an obstacle to its place. Its x, y and angle may be formulas in t."
ABOUT_CELLS_LISTS = {
    "start": "Given for {cells}. Remove them to scatter the cells at random.",
    "radii": "Given for {cells}. The slider for the radius scales them all.",
}
PYTHON_ONLY_SECTION: dict[str, Any] = {
    "note": "This is defined in Python, and can only be changed there.",
    "controls": [],
}
MAX_SHOWN_LIST_LENGTH = 60


def build_form(
    scenario: Scenario,
    document: Document,
    in_python: Collection[str],
    wanted: Collection[str],
    scales: Scales,
) -> dict[str, dict[str, Any]]:
    """Return the `wanted` sections of the form, in the page's order.

    `document` and `in_python` are the result of `as_document(scenario)`. A section that is listed
    in `in_python` has a note and no controls. If there are parameters, all sections are returned,
    because any edit of a formula may move a parameter's slider. The sliders are fitted to `scales`.
    """
    form = {}
    unplaced = dict(scenario.parameters)
    used = {each.key: each.parameters_used for each in formulas_in(scenario)} if unplaced else {}
    for section, title in TITLES.items():
        if section in wanted or scenario.parameters:
            if section in in_python:
                content = PYTHON_ONLY_SECTION
            elif section == "parameters":
                content = _parameters(unplaced, set().union(*used.values()))
            else:
                content = _content(section, document)
                _fit_sliders(content["controls"], scales)
                if not content.get("hidden"):
                    content["controls"] = _with_parameters(content["controls"], used, unplaced)
            form[section] = {"title": title, **content}
    return form


def _fit_sliders(controls: list[Control], scales: Scales) -> None:
    """Change the range of each slider among the `controls`, to suit the scenario's data."""
    for each in controls:
        _fit_sliders(each.get("axes", []), scales)
        if "range" in each:
            own = Slider(each["range"], each.get("logarithmic", False))
            each["range"], each["logarithmic"] = scales.fitted(each["key"], own)


def _with_parameters(
    controls: list[Control], used: Mapping[str, Collection[str]], unplaced: dict[str, float]
) -> list[Control]:
    """Put a slider under each formula for the parameters that it is the first to use.

    `used` has the parameters of each formula by its key. Each placed one leaves `unplaced`.
    """
    result = []
    for each in controls:
        result.append(each)
        names = [name for name in used.get(each["key"], ()) if name in unplaced]
        result += [_parameter(name, unplaced.pop(name)) for name in names]
    return result


def _content(section: str, document: Document) -> dict[str, Any]:
    table = document.get(section, {})
    if section in DEFAULT_KINDS:
        unused = section == "motion" and document.get("shape", {}).get("type") == "none"
        return {**_part(section, table), "hidden": unused}
    if section == "obstacle":
        return _obstacles(document.get(section, []))
    if section in PATHS:
        cells = document.get("cells", {})
        unused = section == "past" and (cells.get("count", 1) > 1 or "start" in cells)
        return {**_path(section, table), "hidden": unused}
    return _time(table) if section == "time" else _cells(table)


def control(key: str, setting: Setting, value: Any) -> Control:
    """Describe the control for one setting. Its ``kind`` tells the browser which input to use."""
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
    if isinstance(value, list) and len(value) > MAX_SHOWN_LIST_LENGTH:
        summary = f"{len(value):,} values. To edit them, use Save."
        return {**described, "kind": "summary", "value": summary}
    return {
        **described,
        "kind": "text",
        "value": json.dumps(value) if isinstance(value, list) else value,
    }


def _controls(section: str, cls: type[Part], table: Document) -> list[Control]:
    return [
        control(f"{section}.{name}", setting, table[name])
        for name, setting in settings_of(cls).items()
        if name in table
    ]


def _part(section: str, table: Document) -> dict[str, Any]:
    """Describe a section that has a choice of types, such as the kernel or the shape."""
    kinds = Choice(section.capitalize(), options=tuple(Part.kinds[section]))
    return {
        "selector": control(f"{section}.type", kinds, table["type"]),
        "note": kind_of(section, table).equation,
        "controls": _controls(section, kind_of(section, table), table),
    }


def _path(section: str, table: Document) -> dict[str, Any]:
    """Describe the past or the force, whose x and y are each a number or a formula."""
    title, (explanation, slider) = TITLES[section], PATHS[section]
    controls = [
        control(
            f"{section}.{axis}", Expression(f"{title} {axis}", text, slider=slider), table[axis]
        )
        for axis, text in (("x", ""), ("y", explanation))
    ]
    folded = section == "force" and not any(table.values())
    return {"controls": controls, "folded": folded}


def _time(table: Document) -> dict[str, Any]:
    timing = settings_of(Scenario)
    scheme, h, duration = (control(f"time.{k}", timing[k], table[k]) for k in ("scheme", "h", "T"))
    return {"selector": scheme, "note": GLOSSARY[table["scheme"]], "controls": [h, duration]}


def _cells(table: Document) -> dict[str, Any]:
    switch = control("cells", Flag("Many cells"), bool(table))
    lists = [name for name in ABOUT_CELLS_LISTS if name in table]
    # A list decides the number of cells, so the count then has no slider.
    without_slider = [*lists, "count"] if lists else []
    controls = _controls(
        "cells", Cells, {k: v for k, v in table.items() if k not in without_slider}
    )
    for name in lists:
        label, explanation = settings_of(Cells)[name].label, ABOUT_CELLS_LISTS[name]
        explanation = explanation.format(cells=counted(table["count"], "cell"))
        controls.append(
            {"key": f"cells.{name}", "kind": "group", "label": label, "help": explanation}
        )
    return {"selector": switch, "controls": controls}


def _obstacles(tables: list[Document]) -> dict[str, Any]:
    controls: list[Control] = []
    for number, table in enumerate(tables, 1):
        key, title = f"obstacle.{number}", f"Obstacle {number}"
        controls.append({"key": key, "kind": "group", "label": title})
        for name, setting in settings_of(Obstacle).items():
            names = {"label": f"{title} {name}", "caption": name}
            controls.append(control(f"{key}.{name}", setting, table[name]) | names)
    if controls:
        controls[-1]["help"] = f"{ABOUT_OBSTACLES} At most {limits().obstacles}."
    counter = {"key": "obstacle", "kind": "counter", "label": "Obstacles", "value": len(tables)}
    return {"selector": {**counter, "action": "Add an obstacle"}, "controls": controls}


def _parameter(name: str, value: float) -> Control:
    return control(f"parameters.{name}", Number(name), value) | {"elastic": True}


def _parameters(values: dict[str, float], in_use: Collection[str]) -> dict[str, Any]:
    """Describe the parameters that no formula on the page uses, and the field that adds one.

    Those that a hidden formula keeps `in_use` cannot be removed.
    """
    controls = [
        _parameter(name, value) | {"removable": name not in in_use}
        for name, value in values.items()
    ]
    adder = {"key": "parameters", "kind": "adder", "label": "New parameter"}
    adder["help"] = "Type a name. It gets a slider, and any formula may use it."
    return {"controls": [*controls, adder], "folded": not values}
