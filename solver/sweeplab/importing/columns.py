"""Decide which column of a table has which role, such as the time or x."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import TypeAlias

from sweeplab.core.errors import not_among, quoted, refusal
from sweeplab.importing.table import ChoiceNeeded, listed

Columns: TypeAlias = Mapping[str, str | int | None]
"""The user's choice of a column for some roles: its name, its number from 1, or None for none."""

ROLES = {"track": ("t", "x", "y", "z", "angle", "track"), "cells": ("x", "y", "z", "radius", "t")}
REQUIRED_ROLES = {"track": ("t", "x", "y"), "cells": ("x", "y")}
# These are the usual names for each role, as `plain_name` spells them.
USUAL_NAMES = {
    "t": ("t", "time", "position t"),
    **{axis: (axis, f"position {axis}", f"{axis} position", f"pos {axis}") for axis in "xyz"},
    "angle": ("angle",),
    "radius": ("radius",),
    "track": ("track id", "trackid", "track", "particle", "cell"),
}
FRAME_NAMES = ("frame", "frames")  # The frame is the time only if no column has a time.
UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")


def plain_name(name: str) -> str:
    """Return a column's name in lower case, without its unit, and with spaces between its words."""
    return " ".join(re.split(r"[\s_.#]+", UNIT.sub("", name).lower())).strip()


def unit_of(name: str) -> str:
    """Return the unit in brackets at the end of a column's name, in lower case, or else ""."""
    found = UNIT.search(name)
    return found[1].strip().lower() if found else ""


def label_of(names: Sequence[str], index: int) -> str:
    """Return what a message calls a column: its name in quotes, or its number if it has none."""
    return quoted(names[index], 40) if names[index] else f"column {index + 1}"


def columns_for(role: str, names: Sequence[str], named: Columns) -> list[int]:
    """Return the index of each column that could have a role. The user's choice comes first."""
    plain_names = [plain_name(name) for name in names]
    if role not in named:
        usual = [k for k, name in enumerate(plain_names) if name in USUAL_NAMES[role]]
        frames = [k for k, name in enumerate(plain_names) if name in FRAME_NAMES]
        return frames if role == "t" and not usual else usual
    if named[role] is None:
        return []
    wanted = str(named[role]).strip()
    exact = [k for k, name in enumerate(names) if name == wanted]
    similar = [k for k, name in enumerate(plain_names) if name and name == plain_name(wanted)]
    return exact or similar or [k for k in range(len(names)) if str(k + 1) == wanted]


def checked_columns(named: Columns | None, roles: Collection[str]) -> Columns:
    """Return the user's choice of columns, or raise `InputError` if it has an unknown role."""
    if named is None:
        return {}
    if not isinstance(named, Mapping):
        raise refusal("columns", named, 'must give columns by role, such as {"t": "seconds"}')
    for role in named:
        if role not in roles:
            raise not_among("columns", role, roles)
    return named


def find_columns(names: Sequence[str], purpose: str, named: Columns) -> dict[str, int]:
    """Return the index of the column for each role that a table has.

    Args:
        names: The names of the table's columns.
        purpose: ``"track"`` or ``"cells"``, which decides the roles.
        named: The user's choice of columns.

    Raises:
        ChoiceNeeded: A role that is required or named has no column, or a role has several.
    """
    if purpose == "cells" and not any(names) and named.keys().isdisjoint("xy"):
        # PhysiCell's older files have no header. Their columns are x, y, z and the cell's type.
        axes = {axis: k for k, axis in enumerate("xyz"[: len(names)], 1)}
        taken = {str(column) for column in named.values()}
        named = {axis: k for axis, k in axes.items() if str(k) not in taken} | dict(named)
    found: dict[str, int] = {}
    # A column that the user has named for one role is not found for another by its name.
    for role in sorted(ROLES[purpose], key=lambda role: role not in named):
        candidates = columns_for(role, names, named)
        if role not in named:
            candidates = [k for k in candidates if k not in found.values()]
        if len(candidates) > 1:
            both = " and ".join(f"{k + 1} ({label_of(names, k)})" for k in candidates[:2])
            raise ChoiceNeeded(f"columns {both} could each be {role}", "columns", role)
        if candidates:
            found[role] = candidates[0]
        elif role in REQUIRED_ROLES[purpose] or named.get(role) is not None:
            wanted = "" if named.get(role) is None else f" {quoted(named[role])}"
            raise ChoiceNeeded(
                f"there is no column{wanted} for {role}: {_all(names)}", "columns", role
            )
    return found


def _all(names: Sequence[str]) -> str:
    if any(names):
        return f"the columns are {listed(names)}"
    return f"the table has no header, and its columns are numbered 1 to {len(names)}"
