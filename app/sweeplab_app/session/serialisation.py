"""Write a scenario as a document or as Python source, and read a document back.

A document is the content of a scenario file, as a dictionary. It cannot hold a user's Python
functions or objects, so a session keeps those parts in `PythonParts`.
"""

import textwrap
from collections.abc import Collection
from typing import Any

from sweeplab import Cells, InputError, Obstacle, Scenario
from sweeplab.core.equality import equal
from sweeplab.model.parts import Part, settings_of
from sweeplab.model.scenario import notable_fields
from sweeplab.output.files import FORMAT, SECTIONS, Document, field_of, fields_of, section_of
from sweeplab_app.protocol.limits import admit_scenario, check_sizes

MAX_KEPT_SCENARIOS = 128  # This exceeds the number of edits that the browser can undo.


def as_document(scenario: Scenario) -> tuple[Document, list[str]]:
    """Return as much of a scenario as a document can hold, and the sections that it cannot."""
    document: Document = {"format": FORMAT, "name": scenario.name}
    in_python = []
    for section in SECTIONS:
        try:
            document[section] = section_of(scenario, section)
        except InputError:
            in_python.append(section)
    return {key: value for key, value in document.items() if value}, in_python


def require_serialisable(scenario: Scenario, holder: str) -> None:
    """Raise `InputError` if the scenario holds Python objects. `holder` begins the message."""
    if in_python := as_document(scenario)[1]:
        parts = " and ".join(in_python)
        raise InputError(f"{holder} cannot hold the {parts}, defined in Python", in_python[0])


class PythonParts:
    """Keeps the Python parts of earlier scenarios, so that Undo can bring them back.

    The browser knows a scenario by its document and by the number under which its Python parts are
    kept here. The number 0 means that it has none.
    """

    def __init__(self) -> None:
        self._kept: dict[int, dict[str, Any]] = {}

    def number_of(self, scenario: Scenario, sections: Collection[str]) -> int:
        """Keep these sections of a scenario, and return the number that they are kept under."""
        if not sections:
            return 0
        parts = {section: getattr(scenario, field_of(section)) for section in sections}
        newest = max(self._kept, default=0)
        if equal(self._kept.get(newest), parts):
            return newest
        self._kept[newest + 1] = parts
        self._kept.pop(newest + 1 - MAX_KEPT_SCENARIOS, None)
        return newest + 1

    def scenario_of(self, document: Document, number: int) -> Scenario:
        """Rebuild a scenario from a document and the parts that are kept under `number`."""
        if number and number not in self._kept:
            raise InputError("the Python functions of that scenario are no longer held")
        parts = {
            section: part
            for section, part in self._kept.get(number, {}).items()
            if section not in document
        }
        check_sizes(document, document)
        fields = fields_of(document, [section for section in SECTIONS if section not in parts])
        return admit_scenario(
            Scenario(**fields, **{field_of(section): part for section, part in parts.items()})
        )


def snippet(scenario: Scenario) -> str:
    """Return Python source that builds the scenario and runs it.

    Every text goes through `repr`, so that a visitor's text cannot become code.
    """
    fields = notable_fields(scenario)
    user_classes = [type(part) for part in fields.values() if _is_user_defined(part)]
    comments = "".join(f"# This needs your class {cls.__name__}.\n" for cls in user_classes)
    lines = "".join(f"    {name}={_source_of(value)},\n" for name, value in fields.items())
    body = f"scenario = sl.Scenario(\n{lines})\nrun = sl.simulate(scenario)\n"
    return f"import sweeplab as sl\n\n{comments}{body}print(run.position[-1])\n"


def _is_user_defined(value: Any) -> bool:
    has_kinds = isinstance(value, Part) and not isinstance(value, Cells | Obstacle)
    return has_kinds and not value.is_built_in


def _source_of(value: Any) -> str:
    if isinstance(value, tuple) and value and isinstance(value[0], Obstacle):
        lines = "".join(f"    {_source_of(each)},\n" for each in value)
        return f"[\n{textwrap.indent(lines, '    ')}    ]"
    if not isinstance(value, Part):
        return repr(value)
    if value.section == "shape" and value.kind == "none":
        return "None"
    name = type(value).__name__ if _is_user_defined(value) else f"sl.{type(value).__name__}"
    settings = {key: getattr(value, key) for key in settings_of(type(value))}
    arguments = [f"{key}={each!r}" for key, each in settings.items() if each is not None]
    if len(", ".join(arguments)) < 56:
        return f"{name}({', '.join(arguments)})"
    lines = textwrap.indent("".join(f"{argument},\n" for argument in arguments), " " * 8)
    return f"{name}(\n{lines}    )"
