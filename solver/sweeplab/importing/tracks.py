"""Make one track, in order of time and starting at t = 0, from the positions in a table."""

import math
from typing import Any

import numpy as np

from sweeplab.core.arrays import Array
from sweeplab.core.errors import InputError, Message, counted, quoted
from sweeplab.importing.columns import FRAME_NAMES, plain_name
from sweeplab.importing.numerals import MISSING, number_in
from sweeplab.importing.positions import Positions, left_out
from sweeplab.importing.table import ChoiceNeeded, listed

DEGREES = ("deg", "degree", "degrees", "°")
SIGNIFICANT_DIGITS = 15


def track_ids(positions: Positions) -> list[str]:
    """Return the ids of the tracks in a table. Those that are numbers come first, in order."""
    ids = () if positions.ids is None else set(positions.ids)
    named = (each for each in ids if each.lower() not in MISSING)
    return sorted(named, key=lambda each: (number_in(each, "."), each))


def track_in(positions: Positions, track: object) -> tuple[dict[str, Any], list[Message]]:
    """Return the arguments of `Samples` for the track with this id, and notices about them.

    `track` is compared as text. It may be None if the table has only one track.

    Raises:
        InputError: The track is not clear, or one of its times is missing or occurs twice.
    """
    samples, notices = _chosen(positions, track)
    samples = samples.at(np.argsort(samples.require("t"), kind="stable"))
    times = samples.values["t"]
    if (repeated := np.diff(times) == 0).any():
        raise _time_twice(samples, int(repeated.argmax()))
    arguments = {"t": _from_zero(times), "x": samples.values["x"], "y": samples.values["y"]}
    if plain_name(samples.names["t"]) in FRAME_NAMES:
        notices.append(Message("The time is counted in frames.", "frames-as-time", "motion.t"))
    if times[0]:
        text = f"Time starts at the first sample, which the table has at {times[0]:.12g}."
        notices.append(Message(text, "time-shifted", "motion.t"))
    if how := samples.varying_z():
        text = f"The track is projected onto the plane of x and y, though {how}."
        notices.append(Message(text, "projected-track", "motion"))
    if not np.isnan(samples.values.get("angle", np.nan)).all():
        arguments["angle"], about_angles = _angles(samples)
        notices += about_angles
    return arguments, [*positions.notices, *notices]


def _chosen(positions: Positions, track: object) -> tuple[Positions, list[Message]]:
    """Return the rows of one track, and a notice of any rows that belong to no track."""
    ids = track_ids(positions)
    if positions.ids is None or not ids:
        if track is not None:
            raise ChoiceNeeded(f"no column has the id of track {quoted(track)}", "columns", "track")
        return positions, []
    # If any id is missing, pandas turns the id 3 into 3.0.
    text = str(track).strip()
    spellings = (text, text.removesuffix(".0"), f"{text}.0")
    matches = ids if track is None else [each for each in spellings if each in ids][:1]
    if len(matches) != 1:
        lack = "" if track is None else f"there is no track {quoted(text)}: "
        tracks = f"{counted(len(ids), 'track')} under {quoted(positions.names['track'])}"
        raise ChoiceNeeded(f"{lack}the table has {tracks}: {listed(ids)}", "track")
    untracked = np.fromiter((each.lower() in MISSING for each in positions.ids), bool)
    notices = left_out(positions.row_word, positions.row_numbers[untracked], "track")
    return positions.at(positions.ids == matches[0]), notices


def _time_twice(samples: Positions, row: int) -> InputError:
    """Return the error for a time that this row and the next both have."""
    message = (
        f"{samples.place_of(row)} and {samples.place_of(row + 1)} both have the time "
        f"{samples.values['t'][row]:.12g}, but a track has one position at each time"
    )
    if samples.ids is None:
        return ChoiceNeeded(
            f"{message}. Several tracks need a column of their ids", "columns", "track"
        )
    return InputError(f"{message}. It may split or merge there, as when a cell divides")


def _from_zero(times: Array) -> Array:
    """Subtract the first time, and round off what binary arithmetic adds, as in 0.3 − 0.1."""
    if times[0] == 0:
        return times
    shifted = times - times[0]
    decimals = SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(np.abs(times).max()))
    rounded = shifted.round(min(max(decimals, 0), 300))
    return rounded if (np.diff(rounded) > 0).all() else shifted


def _angles(samples: Positions) -> tuple[Array, list[Message]]:
    """Return the angles in radians, with any gaps filled in, and notices of what was changed."""
    times, angles, notices = samples.values["t"], samples.values["angle"], []
    if samples.units["angle"] in DEGREES:
        angles = np.radians(angles)
        text = "The angles are converted from degrees to radians."
        notices.append(Message(text, "degrees-converted", "motion.angle"))
    if (missing := np.isnan(angles)).any():
        angles = np.interp(times, times[~missing], angles[~missing])
        text = (
            f"The angle is interpolated in {counted(missing.sum(), 'row')} that had none, from "
            f"{samples.place_of(missing.argmax())}."
        )
        notices.append(Message(text, "angles-interpolated", "motion.angle"))
    return angles, notices
