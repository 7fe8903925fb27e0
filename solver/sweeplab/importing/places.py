"""Make the starting places of cells from the positions in a table."""

from typing import Any

import numpy as np

from sweeplab.core.errors import InputError, Message, counted, quoted
from sweeplab.importing.positions import Positions
from sweeplab.importing.table import ChoiceNeeded


def places_in(positions: Positions, radius: Any) -> tuple[dict[str, Any], list[Message]]:
    """Return the arguments of `Cells` for the positions in a table, and notices about them.

    A `radius` that is not None holds for every cell, whatever radii the table has.

    Raises:
        InputError: z varies, or a radius is missing or not above 0.
    """
    cells, notices = _earliest(positions)
    if how := cells.varying_z():
        raise InputError(f"{how}, but cells move in a plane", "cells.start")
    start = np.column_stack([cells.values["x"], cells.values["y"]])
    arguments = {"count": len(start), "start": start}
    if radius is None:
        arguments |= _sizes(cells)
    else:
        arguments |= {"radius": radius, "radii": None}
        if "radius" in cells.values:
            text = f"The given radius is used, and not the column {quoted(cells.names['radius'])}."
            notices.append(Message(text, "unused-radii", "cells.radius"))
    return arguments, [*positions.notices, *notices]


def _earliest(positions: Positions) -> tuple[Positions, list[Message]]:
    """Return the rows of the earliest time, and a notice if the table has later ones."""
    if np.isnan(positions.values.get("t", np.nan)).all():
        return positions, []
    times = positions.require("t")
    cells = positions.at(times == times.min())
    text = (
        f"The table has several times under {quoted(positions.names['t'])}. Only the earliest, "
        f"{times.min():.12g}, is used, which has {counted(len(cells), 'cell')}."
    )
    return cells, [Message(text, "earliest-time", "cells.start")] if np.ptp(times) else []


def _sizes(cells: Positions) -> dict[str, Any]:
    """Return the largest `radius` in the table, and all the `radii` unless they are equal."""
    if "radius" not in cells.values:
        raise ChoiceNeeded("the table has no column for the radius of the cells", "radius")
    radii = cells.require("radius")
    if radii.min() <= 0:
        place = cells.place_of(radii.argmin())
        raise InputError(f"{place}: the radius {radii.min():g} must be above 0", "cells.radii")
    return {"radius": float(radii.max()), "radii": radii if np.ptp(radii) else None}
