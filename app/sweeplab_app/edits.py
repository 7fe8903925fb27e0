"""What setting one control does to the scenario's document."""

from typing import Any

from sweeplab.errors import refusal
from sweeplab.files.document import DEFAULT_KINDS, Document, from_document, kind_of
from sweeplab.files.editing import with_values
from sweeplab.parts import defaults_of, settings_of
from sweeplab.settings import Flag, Number
from sweeplab.shapes.polygons import area

FIRST_CELLS = 20


def edited(document: Document, key: str, value: Any) -> Document:
    """Besides a file's keys there are ``cells``, a switch, and one axis of a pair, such as
    ``motion.phase.x``. A parameter is added by the value "new", and removed by None."""
    section, name, axis = [*key.split(".", 2), "", ""][:3]
    if key == "cells":
        without = _without(document, key)
        return {**without, key: _some_cells(document)} if Flag().check(key, value) else without
    if section == "parameters":
        known = document.get(section, {})
        if value is None:
            return {**document, section: _without(known, name)}
        value = known.get(name, 1) if value == "new" else value
    elif axis:
        pair = document[section].get(name) if section in DEFAULT_KINDS else None
        if axis not in ("x", "y") or not isinstance(pair, list) or len(pair) != 2:
            raise refusal(key[:60], value, "there is no such control")
        key, value = f"{section}.{name}", [value, pair[1]] if axis == "x" else [pair[0], value]
    elif name == "type" and section in DEFAULT_KINDS:
        return {**document, section: _of_type(section, document[section], value)}
    return with_values(document, {key: value})


def _without(table: Document, key: str) -> Document:
    return {name: value for name, value in table.items() if name != key}


def _of_type(section: str, table: Document, kind: Any) -> Document:
    """A section of another type keeps the sizes that it can, and takes examples for the rest."""
    cls = kind_of(section, {"type": kind})
    settings = settings_of(cls)
    examples = {name: settings[name].example for name in settings if name not in defaults_of(cls)}
    sizes = {name: table[name] for name in table if isinstance(settings.get(name), Number)}
    return {"type": kind, **examples, **sizes}


def _some_cells(document: Document) -> Document:
    """Small enough to fit whatever the set is."""
    shape = from_document({k: document[k] for k in ("shape", "parameters") if k in document}).shape
    radius = (area(shape.outline()) / FIRST_CELLS / 7) ** 0.5
    return {"count": FIRST_CELLS, "radius": float(f"{radius:.2g}")}
