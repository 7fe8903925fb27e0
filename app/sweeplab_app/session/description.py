"""Describe a scenario to the browser, leaving out what an edit has not changed."""

import dataclasses
from typing import Any, Literal, NamedTuple

import numpy as np

from sweeplab import Scenario
from sweeplab.core.arrays import Array
from sweeplab.core.equality import equal
from sweeplab.engine.inputs import StepInputs
from sweeplab.model.parts import settings_of
from sweeplab.output.figures import extent_of, field_changes, memory_samples
from sweeplab.output.files import SECTIONS, Document, field_of, preset_name, to_query
from sweeplab_app.protocol.limits import limits
from sweeplab_app.protocol.replies import Description
from sweeplab_app.scales import Scales, scales_of
from sweeplab_app.session.form import build_form
from sweeplab_app.session.frames import pack_floats, stride_for
from sweeplab_app.session.preview import preview_path
from sweeplab_app.session.serialisation import as_document

CHARACTERS_FOR_PAGE_KEYS = 100  # A link leaves this much room for keys such as t and tab.
ROOM_AROUND_PATH = 0.1  # This fraction of a path's size is left around it, for the arrows.
FIELDS = tuple(field.name for field in dataclasses.fields(Scenario))


class Described(NamedTuple):
    """The scenario that the browser was last told of, with the results that are worth keeping.

    `box` has two corners of a box around the set's motion. `start` has two points, near where the
    particle and its average begin. The scene's bounds must hold all four. `scales` are those
    that the sliders were fitted to.
    """

    scenario: Scenario
    box: Array
    is_bounded: bool
    start: Array
    scales: Scales


def changed_fields(before: Scenario, after: Scenario) -> dict[str, Any]:
    """Return the fields of `after` that differ from those of `before`, by name."""
    pairs = ((name, getattr(before, name), getattr(after, name)) for name in FIELDS)
    return {name: new for name, old, new in pairs if not equal(new, old)}


def describe(
    scenario: Scenario, previous: Described | None = None, recorded: StepInputs | None = None
) -> tuple[Description, Described]:
    """Return a scenario's description, and the value to pass as `previous` next time.

    With `previous`, the description leaves out the costly parts that have not changed. With
    `recorded`, the set's path comes from the inputs that a finished run has recorded.
    """
    changed = set(changed_fields(previous.scenario, scenario) if previous else FIELDS)
    scales = scales_of(scenario)
    # Other scales move the ends of the sliders in every section.
    has_same_scales = previous is not None and previous.scales == scales
    description = _summary(scenario, changed if has_same_scales else set(FIELDS), scales)
    changed |= scenario.fields_with_user_code  # A mutated object still equals itself.
    affects_box = {"shape", "motion", "T", "obstacles"}
    if previous and not previous.is_bounded:
        affects_box |= {"past", "parameters", "cells"}
    if previous and changed.isdisjoint(affects_box):
        box, is_bounded = previous.box, previous.is_bounded
    else:
        outline, path, box, is_bounded = extent_of(scenario, recorded)
        description["is_bounded"] = is_bounded
        if "shape" in changed:
            description["outline"] = pack_floats(outline.drawn)
        if "obstacles" in changed:
            description["obstacles"] = [pack_floats(each.outline()) for each in scenario.obstacles]
        if changed & {"motion", "T"}:
            description["path"] = pack_floats(path)
    if previous and changed.isdisjoint({"kernel", "h", "T", "past", "parameters"}):
        start = previous.start
    else:
        weights, past = memory_samples(scenario)
        start = np.array([past[0], np.average(past, axis=0, weights=weights[:, 1] + 1e-300)])
        moments = [f"{moment:.4g}".replace("inf", "∞") for moment in scenario.kernel.moments]
        description.update(
            {"weights": pack_floats(weights), "past": pack_floats(past), "moments": moments}
        )
    if "cells" in changed:
        description["radii"] = scenario.cells.sizes.tolist() if scenario.cells else None
    description["bounds"] = _bounds(scenario, box, is_bounded, start)
    return description, Described(scenario, box, is_bounded, start, scales)


def _summary(scenario: Scenario, changed: set[str], scales: Scales) -> Description:
    """Return the fields that every description has, with the controls of the changed sections."""
    document, in_python = as_document(scenario)
    sections = {section for section in SECTIONS if field_of(section) in changed}
    if changed & settings_of(Scenario).keys():
        sections.add("time")
    if "cells" in changed:
        sections.add("past")  # The past's controls are hidden for more than one cell.
    if "shape" in changed:
        sections.add("motion")  # The motion's controls are hidden if there is no set.
    return {
        "document": document,
        "in_python": in_python,
        "query": None if in_python else _query(document),
        "preset": preset_name(scenario, document),
        "form": build_form(scenario, document, in_python, sections, scales),
        "steps": scenario.steps,
        "stride": stride_for(scenario),
        "length_unit": scales.length,
        "time_unit": scales.time,
        "forced": scenario.forced,
        "field": _field_kind(scenario),
    }


def _field_kind(scenario: Scenario) -> Literal["steady", "changing"] | None:
    if scenario.force_field is None:
        return None
    return "changing" if field_changes(scenario) else "steady"


def _query(document: Document) -> str | None:
    """Return the query of a link to the document, or None if the link would be too long."""
    query = to_query(document)
    return query if len(query) <= limits().link_length - CHARACTERS_FOR_PAGE_KEYS else None


def _bounds(scenario: Scenario, box: Array, is_bounded: bool, start: Array) -> list[float]:
    """Return the left, bottom, right and top of a region that holds the set and the start."""
    cells = scenario.cells
    if cells and cells.start:
        start = np.array(cells.start)
        if not is_bounded and not scenario.obstacles:
            box = start  # The box would lie about the origin, which may be far from the cells.
    elif cells and cells.count > 1:
        start = box
    elif not is_bounded and not scenario.fields_with_user_code:
        # An unbounded set says little about where the particle goes. Without this preview, the
        # view would keep growing while the run plays.
        path = np.vstack([start, preview_path(scenario)])
        room = ROOM_AROUND_PATH * np.ptp(path, axis=0).max()
        start = np.vstack([path - room, path + room])
    points, margin = np.vstack([box, start]), cells.radius if cells else 0
    return np.append(points.min(axis=0) - margin, points.max(axis=0) + margin).tolist()
