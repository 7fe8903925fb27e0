"""Change the settings of a document by dotted keys, such as ``kernel.epsilon``."""

import re
from collections.abc import Mapping
from typing import Any

from sweeplab.core.errors import InputError, refusal, suggestion
from sweeplab.model.cells import Cells
from sweeplab.model.parts import settings_of
from sweeplab.model.scenario import SHORT_KEYS, Scenario
from sweeplab.model.settings import Number, Numbers, Points, as_number, is_numeral
from sweeplab.output.files.document import DEFAULT_KINDS, SECTIONS, Document, kind_of

COMMA_OR_BRACKET = re.compile(r"([,()\[\]{}])")
OBSTACLE_KEY = re.compile(r"obstacle\.([1-9][0-9]{0,8})\.(.+)")
CLOSING = {"(": ")", "[": "]", "{": "}"}


def _split_key(key: str) -> tuple[str, str]:
    """Return the section and the name of a dotted key, or of a short one such as ``epsilon``."""
    section, _, name = SHORT_KEYS.get(key, key).partition(".")
    if section not in SECTIONS or not name:
        known = ["preset", *SHORT_KEYS, *(f"{section}.{name}" for section in SECTIONS if name)]
        known += [f"time.{name}" for name in settings_of(Scenario)]
        advice = f"use {', '.join(SHORT_KEYS)}, or section.key as in a scenario file."
        raise InputError(f'"{key[:40]}" is an unknown key: {advice}{suggestion(key, known)}', key)
    return section, name


def with_values(document: Document, values: Mapping[str, Any]) -> Document:
    """Return a copy of a document with the given keys set. `from_document` checks the values.

    Setting a section's ``type`` drops the keys that the new type does not have. So types are set
    before all other keys.
    """
    changed = {
        k: dict(value) if isinstance(value, dict) else value for k, value in document.items()
    }
    for key in sorted(values, key=lambda key: not key.endswith(".type")):
        if key.startswith("obstacle."):
            continue
        if key in ("name", "format"):
            changed[key] = values[key]
            continue
        section, name = _split_key(key)
        table = changed.setdefault(section, {})
        table[name] = values[key]
        if section in DEFAULT_KINDS or section == "cells":
            settings = settings_of(Cells if section == "cells" else kind_of(section, table))
            if name == "type" and section != "cells":
                changed[section] = {k: v for k, v in table.items() if k == name or k in settings}
            elif isinstance(settings.get(name), Numbers | Points) and isinstance(values[key], str):
                table[name] = _parse_list(f"{section}.{name}", values[key])
    if "cells" in changed:
        changed["cells"] = _with_lists_in_step(document.get("cells", {}), changed["cells"], values)
    obstacle_values = {key: value for key, value in values.items() if key.startswith("obstacle.")}
    if obstacle_values:
        changed["obstacle"] = _with_obstacle_values(document.get("obstacle", []), obstacle_values)
    return changed


def _with_lists_in_step(before: Document, cells: Document, values: Mapping[str, Any]) -> Document:
    """Let new lists decide the cells' count, and let a new radius scale their radii."""
    cells = dict(cells)
    if (values.get("cells.start") or values.get("cells.radii")) and "cells.count" not in values:
        cells.pop("count", None)
    if "cells.radius" in values and "cells.radii" not in values and before.get("radii"):
        old = Cells(**{name: before[name] for name in ("radius", "radii") if name in before})
        factor = Number(above=0).check("cells.radius", values["cells.radius"]) / old.radius
        cells["radii"] = [float(f"{each * factor:.15g}") for each in old.sizes]
    elif values.get("cells.radii") and "cells.radius" not in values:
        cells.pop("radius", None)
    return cells


def _with_obstacle_values(tables: list[Document], values: Mapping[str, Any]) -> list[Document]:
    """Return a copy of the obstacles' tables, with keys such as ``obstacle.2.x`` set.

    Obstacles are numbered from 1. The number after the last one adds an obstacle.
    """
    tables = [dict(table) for table in tables]
    matches = {key: OBSTACLE_KEY.fullmatch(key) for key in values}
    for key, match in sorted(matches.items(), key=lambda item: int(item[1][1]) if item[1] else 0):
        if not match or int(match[1]) > len(tables) + 1:
            rule = f"must name an obstacle from 1 to {len(tables) + 1}, as in obstacle.1.radius"
            raise refusal(key[:60], values[key], rule)
        if int(match[1]) > len(tables):
            tables.append({})
        tables[int(match[1]) - 1][match[2]] = values[key]
    return tables


def _parse_list(key: str, text: str) -> Any:
    """Parse a list as people type it: its brackets may be square or round, or left out.

    An item is returned as a number if it is one. Otherwise it stays text, since it may be a
    constant formula.
    """
    parts = split_at_commas(text)
    if parts is None or "" in parts:
        raise refusal(key, text, "must be numbers with commas between, such as [1, 0.5]")
    items = [_parse_item(part, len(parts) > 1) for part in parts]
    return items[0] if len(items) == 1 else items


def _parse_item(text: str, is_entry: bool, depth: int = 0) -> Any:
    """Parse a number, a formula or a bracketed list, which may be nested two deep.

    `is_entry` says that the text is an entry of a list. Brackets without a comma then belong to a
    formula, as in "(1 + 2), 3".
    """
    inner = split_at_commas(text[1:-1]) if text[:1] + text[-1:] in ("()", "[]") else None
    if inner is not None and depth < 2 and (len(inner) > 1 or not is_entry):
        return [_parse_item(part, True, depth + 1) for part in inner]
    return as_number(text) if is_numeral(text) else text


def split_at_commas(text: str) -> list[str] | None:
    """Split text at the commas outside brackets. Return None if the brackets do not match."""
    parts: list[list[str]] = [[]]
    expected_closers = []
    for token in COMMA_OR_BRACKET.split(text):
        if token in CLOSING:
            expected_closers.append(CLOSING[token])
        elif token in CLOSING.values() and (
            not expected_closers or expected_closers.pop() != token
        ):
            return None
        if token == "," and not expected_closers:
            parts.append([])
        else:
            parts[-1].append(token)
    return None if expected_closers else ["".join(tokens).strip() for tokens in parts]
