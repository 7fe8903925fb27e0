"""The settings that follow from a measured track, unless the user has chosen them.

The run ends at the last sample, and the past rests at the first. The time step changes only if the
run would otherwise have too few steps to follow the samples, or a needless number of them.

Settings are named by their keys: ``time.T``, ``time.h``, ``past.x`` and ``past.y``.
"""

from collections.abc import Mapping
from typing import Any

from sweeplab.core.equality import equal
from sweeplab.core.errors import Message
from sweeplab.model.motions import Motion
from sweeplab.model.samples import Samples


class Default(float):
    """A number that the user has not chosen, and that a track may therefore replace."""


DEFAULT_T, DEFAULT_H = Default(9.0), Default(0.005)
DEFAULTS = {"time.T": DEFAULT_T, "time.h": DEFAULT_H, "past.x": 0.0, "past.y": 0.0}
# These settings are chosen together. So all of a past of (2, 0) is the user's choice.
GROUPS = (("time.T",), ("time.h",), ("past.x", "past.y"))
# A time step suits a track if it gives between these numbers of steps.
MIN_STEPS, MAX_STEPS = 10, 100_000
MIN_STEPS_OF_NEW_H = 2000


def defaults_for(
    track: Samples, not_chosen: Mapping[str, float]
) -> tuple[dict[str, float], list[Message]]:
    """Return the settings that follow from a track, and a notice that lists them.

    `not_chosen` has the present value of each setting that may be changed.
    """
    end, values, clauses = track.t[-1], {}, []
    if "time.T" in not_chosen and end > 0:
        values["time.T"] = end
        clauses.append(f"T to {end:.12g}")
        if "time.h" in not_chosen:
            values["time.h"] = h = _step_for(track, not_chosen["time.h"])
            if h != not_chosen["time.h"]:
                clauses.append(f"h to {h:.4g}")
    first = {"past.x": track.x[0], "past.y": track.y[0]}
    past = {key: value for key, value in first.items() if key in not_chosen}
    if len(past) == 2:
        clauses.append(f"the past to ({track.x[0]:.8g}, {track.y[0]:.8g})")
    else:
        clauses += [f"{key} to {value:.8g}" for key, value in past.items()]
    listed = " and ".join(filter(None, [", ".join(clauses[:-1]), *clauses[-1:]]))
    text = f"The track sets {listed}, so that the run follows it."
    return values | past, [Message(text, "track-defaults", "motion")] if clauses else []


def _step_for(track: Samples, h: float) -> float:
    """Return h if it suits the track, or else the samples' mean spacing over a power of ten."""
    end, steps = track.t[-1], max(len(track.t) - 1, 1)
    if max(steps, MIN_STEPS) <= round(end / h) <= max(steps, MAX_STEPS):
        return float(h)
    while steps < MIN_STEPS_OF_NEW_H:
        steps *= 10
    return float(f"{end / steps:.15g}")


def not_chosen_among(
    present: Mapping[str, Any], motion: Motion, preset: Mapping[str, Any]
) -> dict[str, float]:
    """Return those of the `present` settings that the user has not chosen.

    A scenario does not record who set a value. So a value counts as not chosen if it is the
    default, if it is that of the `preset` that the user began with, or if it follows from the
    present `motion`, as it does after an earlier track.
    """
    earlier = defaults_for(motion, DEFAULTS)[0] if isinstance(motion, Samples) else {}
    found: dict[str, float] = {}
    for keys in GROUPS:
        for origin in (DEFAULTS, preset, earlier):
            if all(key in origin and equal(present[key], origin[key]) for key in keys):
                # A step that suited only the earlier track goes back to the default.
                found |= {key: DEFAULTS[key] if origin is earlier else origin[key] for key in keys}
                break
    return found
