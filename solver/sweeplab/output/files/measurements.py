"""Bring a measured track or starting places into a scenario, on the command line or the page.

Both are turned into values for dotted keys, which `with_values` then sets like any other change.
"""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from sweeplab.core.errors import Message
from sweeplab.importing import Positions, places_in, track_in
from sweeplab.model.samples import Samples
from sweeplab.model.scenario import Scenario, settings_not_chosen
from sweeplab.model.track_defaults import defaults_for


class Changes(NamedTuple):
    """New `values` for the keys of a scenario file, and `notices` about them."""

    values: dict[str, Any]
    notices: list[Message]


def track_changes(
    positions: Positions,
    track: str | None,
    scenario: Scenario,
    preset: Scenario | None,
    chosen: Collection[str] = (),
) -> Changes:
    """Return the changes that make a track the scenario's motion, and let the run follow all of it.

    Args:
        positions: The rows of the table.
        track: The id of the track, or None if the table should have only one.
        scenario: The scenario so far.
        preset: The preset that the scenario was made from, if any. Its values give way.
        chosen: Further keys that the user sets in the same go, which the track must leave alone.
    """
    arguments, notices = track_in(positions, track)
    replaceable = settings_not_chosen(scenario, preset)
    if "cells.start" in chosen or (scenario.cells and scenario.cells.have_own_pasts):
        chosen = [*chosen, "past.x", "past.y"]
    defaults, about_defaults = defaults_for(
        Samples(**arguments), {key: replaceable[key] for key in replaceable if key not in chosen}
    )
    motion = _under("motion", {"type": "samples", "angle": 0} | arguments)
    return Changes(motion | defaults, notices + about_defaults)


def cells_changes(
    positions: Positions, radius: Any, scenario: Scenario, preset: Scenario | None
) -> Changes:
    """Return the changes that start the scenario's cells at the places in a table.

    If `radius` is None, the table gives the sizes, or else the scenario's present cells do.
    `preset` is as in `track_changes`.
    """
    about_radius = []
    if radius is None and "radius" not in positions.values and scenario.cells:
        radius = scenario.cells.radius
        text = f"The table has no radii, so the cells keep the radius {radius:g}."
        about_radius.append(Message(text, "kept-radius", "cells.radius"))
    arguments, notices = places_in(positions, radius)
    values = _under("cells", arguments)
    if "past.x" in settings_not_chosen(scenario, preset):
        # The cells have their own pasts, so that of a preset or a track would only earn a notice.
        values |= {"past.x": 0, "past.y": 0}
    return Changes(values, notices + about_radius)


def _under(section: str, table: dict[str, Any]) -> dict[str, Any]:
    """Return a section's values under their dotted keys, with arrays as lists."""
    return {
        f"{section}.{name}": value.tolist() if isinstance(value, np.ndarray) else value
        for name, value in table.items()
    }
