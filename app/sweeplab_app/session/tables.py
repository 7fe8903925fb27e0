"""Bring a visitor's table into the scenario, as a track or as the starting places of cells.

A table that can be read in only one way opens at once. Otherwise the page shows a form, and sends
the file again with the visitor's `answers`, which are the values of the form's controls by key.
"""

import math
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from sweeplab import Cells, InputError, Scenario
from sweeplab.core.errors import Message, counted
from sweeplab.importing import (
    ROLES,
    Positions,
    TextTable,
    columns_for,
    find_columns,
    positions_in,
    track_ids,
)
from sweeplab.model.settings import Choice, Text
from sweeplab.output.files import Changes, cells_changes, document_in, track_changes
from sweeplab.run.recording import Recording
from sweeplab_app.protocol.limits import admit_scenario, limits
from sweeplab_app.protocol.replies import Control
from sweeplab_app.scales import scales_of
from sweeplab_app.session.edits import apply_edits, radius_holding
from sweeplab_app.session.form import control

PURPOSES = {"track": "A track for the set", "cells": "Starting places of cells"}
COLUMN_LABELS = {"t": "Time", "angle": "Angle", "radius": "Radius", "track": "Track id"}
DECIMAL_MARKS = {"": "Detect it", ".": "Point, as in 1.5", ",": "Comma, as in 1,5"}
CONTAINERS = {
    "present": "The present set",
    "disk": "A disk at rest around them",
    "none": "No set",
}
# ImageJ gives text the ending .xls. A true workbook is refused, with advice to save it as CSV.
TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".xls", ".xlsx", ".ods")
MAX_COLUMNS = 1000
ABOUT_UNITS = Message(
    "The set and the memory are now in the table's units, and may need new sizes."
)


def table_in(name: str, data: bytes) -> TextTable | None:
    """Return the table in an uploaded file, or None if the file is meant as something else."""
    ending = PurePosixPath(name).suffix.lower()
    if ending not in TABLE_ENDINGS:
        return None
    with suppress(InputError):
        if document_in(data):
            return None  # A scenario opens under any name.
    try:
        return TextTable(data, {})
    except InputError:
        if ending == ".txt":
            return None  # It is more likely a scenario with a mistake, which has its own message.
        raise


class TableReading:
    """One way to read a table, which follows the visitor's `answers` and otherwise the table."""

    def __init__(self, table: TextTable, answers: Mapping[str, Any]) -> None:
        if len(table.names) > MAX_COLUMNS:
            raise InputError(
                f"it has {len(table.names):,} columns; this page allows {MAX_COLUMNS:,}"
            )
        self._table, self._answers = table, {key: str(value) for key, value in answers.items()}
        self._positions: Positions | None = None
        has_time = bool(columns_for("t", table.names, {}))
        self._purpose = self._answer("purpose", PURPOSES, "track" if has_time else "cells")
        keys = {role: f"column.{role}" for role in ROLES[self._purpose]}
        self._named = {
            role: self._answers[key] or None for role, key in keys.items() if key in answers
        }

    def applied_to(
        self, scenario: Scenario, preset: Scenario | None
    ) -> tuple[Scenario, list[Message]]:
        """Return the scenario with the table's data in it, and notices, or raise `InputError`.

        `preset` is the preset that the scenario was made from, if any.
        """
        columns = find_columns(self._table.names, self._purpose, self._named)
        decimal = self._answer("decimal", DECIMAL_MARKS, "") or None
        self._positions = positions = positions_in(self._table, columns, decimal)
        if self._purpose == "track":
            track = self._answers.get("track") if positions.ids is not None else None
            values, notices = track_changes(positions, track, scenario, preset)
            limits().require("samples", len(values["motion.t"]), "the track", "samples")
        else:
            values, notices = self._cells_changes(positions, scenario, preset)
        changed = admit_scenario(apply_edits(scenario, values))
        # Only step 0 can show that cells find no room, and the visitor may then choose another set.
        trial = Recording(changed, signals=())
        trial.advance(1)
        if trial.failure:
            raise InputError(trial.failure, trial.failure.key)
        before, after = scales_of(scenario), scales_of(changed)
        if self._purpose == "track" and (before.length, before.time) != (after.length, after.time):
            notices.append(ABOUT_UNITS)
        return changed, notices

    def _cells_changes(
        self, positions: Positions, scenario: Scenario, preset: Scenario | None
    ) -> Changes:
        radius = self._answers.get("radius", "").strip() or None
        values, notices = cells_changes(positions, radius, scenario, preset)
        limits().require("cells", values["cells.count"], "the table", "cells")
        container = self._answer("container", CONTAINERS, "present")
        if container == "none":
            values["shape.type"] = "none"
        elif container == "disk":
            values |= _disk_around(values["cells.start"], values["cells.radius"])
        return Changes(values, notices)

    def _answer(self, key: str, titles: Mapping[str, str], default: str) -> str:
        return Choice(options=tuple(titles)).check(key, self._answers.get(key, default))

    def form(self, scenario: Scenario, was_opened: bool) -> list[Control]:
        """Describe the controls with which the visitor can choose another reading.

        Unless the table `was_opened`, they suggest values with which it may open.
        """
        controls = [_menu("purpose", "Open as", PURPOSES, self._purpose)]
        if self._purpose == "track":
            controls += self._track_menu()
        else:
            radius = Text("Cell radius", "Leave it empty to use the table's radii.")
            controls.append(control("radius", radius, self._answers.get("radius", "")))
            suggested = "present" if was_opened or self._lie_in_the_set(scenario) else "disk"
            container = self._answer("container", CONTAINERS, suggested)
            controls.append(_menu("container", "Put them in", CONTAINERS, container))
        decimal = self._answer("decimal", DECIMAL_MARKS, "")
        return [
            *controls,
            *self._column_menus(),
            _menu("decimal", "Decimal mark", DECIMAL_MARKS, decimal),
        ]

    def _track_menu(self) -> list[Control]:
        if self._positions is None or not (ids := track_ids(self._positions)):
            return []
        sizes = Counter(() if self._positions.ids is None else self._positions.ids)
        titles = {each: f"{each[:60]} ({counted(sizes[each], 'sample')})" for each in ids}
        chosen = self._answers.get("track", "")
        return [_menu("track", "Track", titles, chosen if chosen in titles else ids[0])]

    def _column_menus(self) -> list[Control]:
        names = self._table.names
        # A column goes by its number if it has no name of its own.
        values = [
            name if name and names.count(name) == 1 else str(k) for k, name in enumerate(names, 1)
        ]
        titles = {"": "none"} | {
            value: f"{k}: {names[k - 1][:60]}" if names[k - 1] else f"column {k}"
            for k, value in enumerate(values, 1)
        }
        try:
            found = find_columns(names, self._purpose, self._named)
        except InputError:
            candidates = {
                role: columns_for(role, names, self._named) for role in ROLES[self._purpose]
            }
            found = {role: columns[0] for role, columns in candidates.items() if columns}
        return [
            _menu(
                f"column.{role}",
                f"{COLUMN_LABELS.get(role, role)} column",
                titles,
                values[found[role]] if role in found else "",
            )
            for role in ROLES[self._purpose]
        ]

    def _lie_in_the_set(self, scenario: Scenario) -> bool:
        if self._positions is None:
            return False
        points = np.column_stack([self._positions.values[axis] for axis in "xy"])
        in_own_frame = scenario.motion.poses(np.zeros(1)).to_body(points)[0]
        return np.allclose(scenario.shape.project(in_own_frame), in_own_frame)


def _menu(key: str, label: str, titles: Mapping[str, str], value: str) -> Control:
    return control(key, Choice(label, options=tuple(titles), titles=titles), value)


def _disk_around(start: list[list[float]], radius: Any) -> dict[str, Any]:
    """Return the values for a disk at rest that holds these cells."""
    cells = Cells(radius=radius, start=start)
    points = np.array(start)
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    centre = centre.round(1 - math.floor(math.log10(cells.radius)))
    pose = {"type": "formula", "x": centre[0], "y": centre[1], "angle": 0, "scale": 1}
    shape = {"shape.type": "disk", "shape.R": radius_holding(cells, centre)}
    return shape | {f"motion.{name}": value for name, value in pose.items()}
