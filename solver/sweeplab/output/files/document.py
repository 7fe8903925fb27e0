"""Convert between a `Scenario` and its document, in format 1.

A document is the contents of a scenario file, as nested dictionaries of numbers, text and lists.
Each section, such as ``[kernel]``, is one table. docs/scenarios.md describes the format.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import tomli_w

from sweeplab.core.errors import InputError, quoted, refusal, suggestion
from sweeplab.model.cells import Cells
from sweeplab.model.obstacles import Obstacle
from sweeplab.model.parts import Part, defaults_of, settings_of, unsaved_fields
from sweeplab.model.scenario import Scenario
from sweeplab.model.settings import Choice, Expression, PerAxis, as_number, is_list

Document: TypeAlias = dict[str, Any]
Builder: TypeAlias = Callable[[Document], Scenario]

FORMAT = 1
# This matches an array as tomli-w writes it, and captures its items. Text never has a line break.
ARRAY = re.compile(r" = \[\n([-+.,\[\]\de\s]+?)\n\]")
# An item of such an array is a point in brackets, or a number.
ITEM = re.compile(r"\[[^\]]*\]|[^,]+")
LINE_WIDTH = 80
# These sections have a key `type`, which takes this value if it is left out.
DEFAULT_KINDS = {"kernel": "exponential", "shape": "disk", "motion": "lissajous"}
# These sections describe a vector that may vary, by the keys `x` and `y`.
PATHS = ("past", "force")
SECTIONS = ("time", *DEFAULT_KINDS, *PATHS, "parameters", "cells", "obstacle")
# These keys take a formula: x, y and angle in the past, the force and the obstacles, and every
# setting of a shape, a kernel or a motion that is an expression.
FORMULA_KEYS = {"x", "y", "angle"} | {
    name
    for kinds in Part.kinds.values()
    for cls in kinds.values()
    for name, setting in settings_of(cls).items()
    if isinstance(setting, Expression)
}


def field_of(section: str) -> str:
    """Return the name of the field of `Scenario` that holds a section."""
    return "obstacles" if section == "obstacle" else section


def from_document(document: Mapping[str, Any]) -> Scenario:
    """Check a document and build its scenario. Raises `InputError` for any bad key or value."""
    return Scenario(**fields_of(document, SECTIONS))


def fields_of(document: Mapping[str, Any], sections: Iterable[str]) -> dict[str, Any]:
    """Return the arguments of `Scenario` that the given sections define, and its `name`."""
    check_format(document.get("format", FORMAT))
    check_keys("", document, ("format", "name", *SECTIONS))
    fields = {"name": document.get("name", "")}
    for section in sections:
        if section == "time":
            fields.update(table_of(document, section, settings_of(Scenario)))
        elif section in DEFAULT_KINDS:
            fields[section] = _part(section, table_of(document, section))
        elif section in PATHS:
            table = table_of(document, section, "xy")
            fields[section] = table.get("x", 0.0), table.get("y", 0.0)
        elif section == "cells":
            fields[section] = _cells(document) if section in document else None
        elif section == "obstacle":
            fields[field_of(section)] = _obstacles(document.get(section, []))
        else:
            fields[section] = table_of(document, section)
    return fields


def to_document(scenario: Scenario) -> Document:
    """Return a scenario's document, with the defaults written out.

    Raises `InputError` if no file can hold the scenario, as when it has a Python function or is not
    planar.
    """
    if scenario.dimension != 2:
        raise refusal("dimension", scenario.dimension, "a scenario file describes the plane only")
    tables = {section: section_of(scenario, section) for section in SECTIONS}
    document = {"format": FORMAT, "name": scenario.name, **tables}
    return {key: value for key, value in document.items() if value}


def to_toml(scenario: Scenario) -> str:
    """Return the text of a scenario's file. Raises `InputError` if no file can hold it."""
    return as_toml(to_document(scenario))


def as_toml(document: Document) -> str:
    """Return a document as TOML, with an ``[[obstacle]]`` section for each obstacle.

    tomli-w would write the obstacles as an inline list, to which TOML lets a user add no section.
    """
    rest = {key: value for key, value in document.items() if key != "obstacle"}
    sections = (f"\n[[obstacle]]\n{tomli_w.dumps(each)}" for each in document.get("obstacle", []))
    return ARRAY.sub(_compact, tomli_w.dumps(rest)) + "".join(sections)


def _compact(array: re.Match[str]) -> str:
    """Put several numbers on each line of an array. tomli-w gives each number a line of its own."""
    bare = "".join(array[1].split()).replace(",]", "]")
    items = [item.replace(",", ", ") for item in ITEM.findall(bare)]
    per_line = max(LINE_WIDTH // (max(map(len, items)) + 2), 1)
    lines = [", ".join(items[k : k + per_line]) for k in range(0, len(items), per_line)]
    if len(lines) == 1:
        return f" = [{lines[0]}]"
    return " = [\n" + "".join(f"  {line},\n" for line in lines) + "]"


def section_of(scenario: Scenario, section: str) -> Any:
    """Return one section of a scenario's document: a table, or a list of tables for obstacles.

    Raises `InputError` if no file can hold that part of the scenario.
    """
    if section == "obstacle":
        return [_table_of_settings(f"{section}.{each.number}", each) for each in scenario.obstacles]
    if section == "time":
        return _table_of_settings(section, scenario)
    value = getattr(scenario, section)
    if section in DEFAULT_KINDS:
        if not value.kind:
            rule = f"a scenario file holds only the types {', '.join(Part.kinds[section])}"
            raise refusal(section, value, rule)
        return {"type": value.kind, **_table_of_settings(section, value)}
    if section in PATHS:
        return dict(zip("xy", _toml_value(section, value), strict=True))
    if section == "parameters":
        return _toml_value(section, dict(value))
    if value is None:
        return {}
    return _table_of_settings(section, value)


def table_of(
    document: Mapping[str, Any], section: str, keys: Iterable[str] | None = None
) -> Mapping[str, Any]:
    """Return a section's table, which is empty if absent. If `keys` are given, refuse others."""
    table = document.get(section, {})
    if not isinstance(table, Mapping):
        raise refusal(section, table, f"must be a section, written [{section}]")
    if keys is not None:
        check_keys(section, table, keys)
    return table


def check_keys(
    section: str, table: Mapping[str, Any], keys: Iterable[str], owner: str = ""
) -> None:
    """Raise `InputError` if a section's table has a key that is not among `keys`.

    `section` is "" for the top level. The message calls the table `owner`, if that is given.
    """
    keys = list(keys)
    for key in table:
        if key in keys:
            continue
        place = owner or (f"[{section}]" if section else "the top level")
        rule = f"unknown key; {place} takes {', '.join(keys)}.{suggestion(key, keys)}"
        name = quoted(key, 40).strip('"')
        raise refusal(f"{section}.{name}" if section else name, table[key], rule)


def kind_of(section: str, table: Mapping[str, Any]) -> type[Part]:
    """Return the class of kernel, shape or motion that the table's ``type`` names."""
    kinds, named = Part.kinds[section], table.get("type", DEFAULT_KINDS[section])
    return kinds[Choice(options=tuple(kinds)).check(f"{section}.type", named)]


def check_format(value: Any) -> None:
    if as_number(value) > FORMAT:
        rule = f"this is newer than the format {FORMAT} that this Sweeplab reads: upgrade Sweeplab"
        raise refusal("format", value, rule)
    if as_number(value) != FORMAT:
        raise refusal("format", value, f"must be {FORMAT}")


def _part(section: str, table: Mapping[str, Any]) -> Part:
    """Build the kernel, the shape or the motion that a table describes."""
    cls = kind_of(section, table)
    settings, description = settings_of(cls), f'[{section}] of type "{cls.kind}"'
    check_keys(section, table, ("type", *settings), description)
    required = [name for name in settings if name not in defaults_of(cls)]
    require_keys(section, table, required, description)
    for name, kind in settings.items():
        key, value = f"{section}.{name}", table.get(name, (0, 0))
        if isinstance(kind, PerAxis) and not (is_list(value) and len(value) == 2):
            raise refusal(key, value, "must be a pair [x, y], with decimal points and not commas")
    return cls(**{name: value for name, value in table.items() if name != "type"})


def _cells(document: Mapping[str, Any]) -> Cells:
    table = table_of(document, "cells", settings_of(Cells))
    if table.get("start") is None and table.get("radii") is None:
        require_keys("cells", table, ["count"], "[cells] without start")
    if table.get("radii") is None:
        require_keys("cells", table, ["radius"], "[cells] without radii")
    return Cells(**table)


def _obstacles(tables: Any) -> list[Obstacle]:
    if not (isinstance(tables, list) and all(isinstance(table, Mapping) for table in tables)):
        raise refusal("obstacle", tables, "each must be a section, written [[obstacle]]")
    for number, table in enumerate(tables, 1):
        check_keys(f"obstacle.{number}", table, settings_of(Obstacle), "[[obstacle]]")
        require_keys(f"obstacle.{number}", table, ("x", "y", "radius"), "[[obstacle]]")
    return [Obstacle(**table, number=number) for number, table in enumerate(tables, 1)]


def require_keys(section: str, table: Mapping[str, Any], names: Iterable[str], owner: str) -> None:
    """Raise `InputError` if a table lacks one of `names`. The message calls the table `owner`."""
    for name in names:
        if name not in table:
            key = f"{section}.{name}"
            raise InputError(f"{key} is missing: {owner} needs it", key)


def _table_of_settings(section: str, owner: Part | Scenario) -> Document:
    """Return the settings of `owner` as a table. Refuse a part that has fields besides them.

    TOML cannot spell None, so a setting with that value is left out.
    """
    names = settings_of(type(owner))
    if isinstance(owner, Part) and (unsaved := unsaved_fields(owner)):
        rule = f"a scenario file cannot hold this, only {', '.join(names) or 'the type'}"
        raise refusal(owner.key(unsaved[0]), getattr(owner, unsaved[0]), rule)
    values = {name: getattr(owner, name) for name in names}
    return {k: _toml_value(f"{section}.{k}", v) for k, v in values.items() if v is not None}


def _toml_value(key: str, value: Any) -> Any:
    """Return a value as a file holds it: tuples become lists, and 2.0 becomes 2."""
    if callable(value):
        raise refusal(key, value, "a scenario file cannot hold a Python function: use a formula")
    if isinstance(value, dict):
        return {name: _toml_value(key, item) for name, item in value.items()}
    if isinstance(value, tuple):
        return [_toml_value(key, item) for item in value]
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return int(value) if whole else value
