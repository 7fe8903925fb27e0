"""Turn a visitor's actions into scenarios: setting a control, adding a part, dragging the set."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from sweeplab import Cells, InputError, Motion, Samples, Scenario, Shape
from sweeplab.core.arrays import Array, lengths
from sweeplab.core.errors import refusal
from sweeplab.model.parts import defaults_of, settings_of
from sweeplab.model.scenario import SHORT_KEYS
from sweeplab.model.settings import Flag, Number
from sweeplab.output.figures import outline_of
from sweeplab.output.files import (
    DEFAULT_KINDS,
    SECTIONS,
    Document,
    fields_of,
    kind_of,
    with_values,
)
from sweeplab_app.protocol.limits import admit_scenario, check_sizes, check_steps, limits
from sweeplab_app.scales import scales_of
from sweeplab_app.session.obstacles import new_obstacle
from sweeplab_app.session.serialisation import as_document

INITIAL_CELL_COUNT = 20
# The samples that lead in to a drag are about this many units of time apart.
LEAD_IN_SPACING = 0.02


def apply_edits(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """Return the scenario with its controls set to `values`. `fields_after_edits` has the keys."""
    fields = fields_after_edits(scenario, values)
    if "h" in fields:
        # The library would name its own limit first, which is higher than the page's.
        timing = settings_of(Scenario)
        check_steps(*(timing[name].check(f"time.{name}", fields[name]) for name in ("T", "h")))
    return scenario.replace(**fields)


def fields_after_edits(scenario: Scenario, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the scenario's fields that `values` change, as arguments for `Scenario.replace`.

    The keys are those of a scenario file, with these additions:

    - ``cells`` takes True or False, and switches between a crowd and one particle.
    - A key such as ``motion.phase.x`` sets one axis of a pair.
    - A key such as ``parameters.k`` adds that parameter with "new", and removes it with None.
    - ``obstacle`` adds an obstacle with "new". A key such as ``obstacle.2`` removes one with None.
    """
    document, in_python = as_document(scenario)
    touched = set()
    for key, value in values.items():
        section, _, name = SHORT_KEYS.get(key, key).partition(".")
        if section in in_python and section not in touched and name != "type":
            raise refusal(key[:60], value, f"{section} is defined in Python: change it there")
        document = _with_value(document, key, value, scenario)
        touched.add(section)
    sections = [section for section in SECTIONS if section in touched]
    check_sizes(document, sections)
    return fields_of(document, sections)


def _with_value(document: Document, key: str, value: Any, scenario: Scenario) -> Document:
    """Return a copy of the document with one control set."""
    section, _, rest = key.partition(".")
    name, _, axis = rest.partition(".")
    if key == "cells":
        if Flag().check(key, value):
            return {**document, key: _initial_cells(scenario.shape)}
        return _without(document, key)
    if section == "obstacle":
        if axis:
            return with_values(document, {key: value})
        return {**document, section: _obstacles_after(document, key, value, scenario)}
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
        table = document.get(section, {})
        if section == "shape" and scenario.cells and scenario.cells.start:
            # The example sizes of a new type would leave no room for cells in microns.
            size = radius_holding(scenario.cells, scenario.motion.poses(np.zeros(1)).centre[0])
            table = {"R": size, "r": size} | table
        return {**document, section: _of_type(section, table, value)}
    return with_values(document, {key: value})


def _obstacles_after(
    document: Document, key: str, value: Any, scenario: Scenario
) -> list[Document]:
    """Return the tables of the obstacles, after one has been added or removed."""
    tables = document.get("obstacle", [])
    if key == "obstacle" and value == "new":
        return [*tables, new_obstacle(scenario)]
    kept = [table for number, table in enumerate(tables, 1) if key != f"obstacle.{number}"]
    if value is not None or len(kept) == len(tables):
        raise refusal(key[:60], value, "there is no such control")
    return kept


def _without(table: Document, key: str) -> Document:
    return {name: value for name, value in table.items() if name != key}


def _of_type(section: str, table: Document, kind: Any) -> Document:
    """Return a section's table for another type of part.

    Numbers that both types have are kept. A required setting that is new takes its example value.
    """
    cls = kind_of(section, {"type": kind})
    settings = settings_of(cls)
    examples = {name: settings[name].example for name in settings if name not in defaults_of(cls)}
    sizes = {name: table[name] for name in table if isinstance(settings.get(name), Number)}
    return {"type": kind, **examples, **sizes}


def _initial_cells(shape: Shape) -> Document:
    """Return the table of a first crowd, which covers π/7 of the area in view so that it fits."""
    radius = (outline_of(shape).area / INITIAL_CELL_COUNT / 7) ** 0.5
    return {"count": INITIAL_CELL_COUNT, "radius": float(f"{radius:.2g}")}


def radius_holding(cells: Cells, centre: Array) -> float:
    """Return a round radius for a disk about `centre` that has room for the cells' given start."""
    reach = lengths(np.array(cells.start) - centre).max() + cells.radius
    # Cells that overlap spread out. In a disk of this radius, they cover less than half.
    radius = max(reach, math.sqrt(2 * (cells.sizes**2).sum()))
    unit = 10.0 ** (math.floor(math.log10(radius)) - 1)
    return float(f"{math.ceil(radius / unit) * unit:.2g}")


def dragged_scenario(scenario: Scenario, motion: Motion) -> Scenario:
    """Return the endless scenario that is run while a visitor drags the set along `motion`."""
    return admit_scenario(scenario.replace(motion=motion, endless=True))


def lead_in(scenario: Scenario, t: float) -> Samples:
    """Sample the set's motion up to time t, as the first part of a drag.

    The drag then begins with the memory and the trails that are on screen. For an endless run, only
    the last T units of time are sampled. For cells, only the last pose is, since a crowd is too
    sensitive to repeat its run along a sampled motion.
    """
    if not len(outline_of(scenario.shape).drawn):
        raise InputError("this scenario has no set to drag")
    scales = scales_of(scenario)
    time_digits, length_digits = 9 + _extra_digits(scales.time), 4 + _extra_digits(scales.length)
    duration = 0.0 if scenario.cells else round(min(max(t, 0), scenario.T), time_digits)
    # Use at most a quarter of the allowed samples, and leave the rest for the drag itself.
    intervals = min(
        math.ceil(duration / max(LEAD_IN_SPACING * scales.time, scenario.h) - 1e-6),
        limits().samples // 4,
    )
    times = np.linspace(0, duration, intervals + 1)
    centre, angle, _ = scenario.motion.poses(np.maximum(t - duration + times, 0))
    x, y, turn = np.column_stack([centre, angle]).round(length_digits).T.tolist()
    return Samples(times.round(time_digits).tolist(), x, y, turn)


def _extra_digits(unit: float) -> int:
    """Return how many more decimals a number needs if it is measured in this power of ten."""
    return max(-round(math.log10(unit)), 0)
