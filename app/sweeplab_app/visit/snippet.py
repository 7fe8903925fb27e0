"""The Python that reproduces a scenario."""

import dataclasses
import textwrap
from typing import Any

from sweeplab import Scenario
from sweeplab.parts import Part, settings_of

ALWAYS_SHOWN = ("shape", "motion", "kernel", "T", "h")


def snippet(scenario: Scenario) -> str:
    """Every text goes through `repr`, so it stays a string whatever it holds."""
    defaults = Scenario()
    lines = [
        f"    {field.name}={_spelt(getattr(scenario, field.name))},\n"
        for field in dataclasses.fields(scenario)
        if field.name in ALWAYS_SHOWN
        or getattr(scenario, field.name) != getattr(defaults, field.name)
    ]
    body = f"scenario = sl.Scenario(\n{''.join(lines)})\nrun = sl.simulate(scenario)\n"
    return f"import sweeplab as sl\n\n{body}print(run.position[-1])\n"


def _spelt(value: Any) -> str:
    if not isinstance(value, Part):
        return repr(value)
    arguments = [f"{name}={getattr(value, name)!r}" for name in settings_of(type(value))]
    if len(", ".join(arguments)) < 56:
        return f"sl.{type(value).__name__}({', '.join(arguments)})"
    lines = textwrap.indent("".join(f"{argument},\n" for argument in arguments), " " * 8)
    return f"sl.{type(value).__name__}(\n{lines}    )"
