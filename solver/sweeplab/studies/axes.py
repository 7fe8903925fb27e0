"""The settings that a sweep can vary, and a scenario with some of them changed."""

import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from sweeplab.parts import settings_of
from sweeplab.paths import axis_names
from sweeplab.scenario import Scenario
from sweeplab.settings import Expression, Number, PerAxis, Setting, Whole


def sweepable(scenario: Scenario) -> dict[str, Setting]:
    """The settings of a scenario that take a number, by key."""
    found: dict[str, Setting] = {}
    axes = axis_names(scenario.dimension)
    owners = {name: getattr(scenario, name) for name in ("kernel", "shape", "motion", "cells")}
    for section, owner in {**owners, "time": scenario}.items():
        for name, kind in settings_of(type(owner)).items() if owner else ():
            if isinstance(kind, Number | Whole):
                found[f"{section}.{name}"] = kind
            elif isinstance(kind, PerAxis):
                for axis in axes:
                    each = dataclasses.replace(kind.each, label=f"{kind.label} {axis}")
                    found[f"{section}.{name}.{axis}"] = each
    for section, axis in itertools.product(("past", "force"), axes):
        if not callable(getattr(scenario, section)):
            found[f"{section}.{axis}"] = Expression(
                f"{section.capitalize()} {axis}", slider=(-3, 3)
            )
    return found | {f"parameters.{name}": Number(name) for name in scenario.parameters}


def with_settings(scenario: Scenario, values: Mapping[str, float]) -> Scenario:
    """A copy with the settings under some of `sweepable`'s keys changed."""

    def along(vector: Sequence[Any], axis: str, value: float) -> list[Any]:
        return [
            value if name == axis else old
            for name, old in zip(axis_names(len(vector)), vector, strict=True)
        ]

    changes: dict[str, Any] = {}
    for key, value in values.items():
        section, name, *axis = key.split(".")
        if section == "time":
            changes[name] = value
            continue
        owner = changes.get(section, getattr(scenario, section))
        if section == "parameters":
            changes[section] = {**owner, name: value}
        elif section in ("past", "force"):
            changes[section] = along(owner, name, value)
        else:
            new: Any = along(getattr(owner, name), axis[0], value) if axis else value
            changes[section] = dataclasses.replace(owner, **{name: new})
    return scenario.replace(**changes)
