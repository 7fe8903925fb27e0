"""The settings of the screen, such as its layers and zoom. Links, lessons and exports use them."""

import re
from dataclasses import dataclass
from typing import Any

from sweeplab import Cells, Obstacle
from sweeplab.core.errors import not_among, refusal
from sweeplab.model.parts import Part, settings_of
from sweeplab.model.scenario import SHORT_KEYS
from sweeplab.model.settings import Choice, Number, Numbers, Setting, Text
from sweeplab.output.figures import LAYERS
from sweeplab.output.files import DEFAULT_KINDS, PATHS

SIGNALS = (
    "lag", "energy", "speed", "distance", "x", "y", "multiplier", "dissipation", "product",
    "formula",
)  # fmt: skip
READOUTS = ("lag", "moved", "position", "average")
MAX_NAMES = 64


@dataclass(frozen=True, kw_only=True)
class Names(Setting):
    """A list of names, or text with commas between the names.

    `each` checks every name. The number of names must be one of `counts`.
    """

    each: Setting
    counts: range = range(MAX_NAMES + 1)

    def check(self, key: str, value: Any) -> list[str]:
        names = (value.split(",") if value else []) if isinstance(value, str) else value
        if not isinstance(names, list | tuple) or len(names) not in self.counts:
            rule = f"must be a list of {self.counts[0]} to {self.counts[-1]} names"
            raise refusal(key, value, rule)
        return [self.each.check(key, name) for name in names]


@dataclass(frozen=True)
class ControlKey(Setting):
    """The key of any control, even of one that the current scenario does not have."""

    def check(self, key: str, value: Any) -> str:
        name = Text().check(key, value).strip()
        name = SHORT_KEYS.get(name, name)
        as_listed = re.sub(r"^obstacle\.[1-9][0-9]*\.", "obstacle.1.", name)
        if as_listed not in _control_keys() and not name.startswith("parameters."):
            raise not_among(key, value, [*SHORT_KEYS, *_control_keys()])
        return name


def _control_keys() -> list[str]:
    """Return the keys of the controls of every type of part. Obstacle 1 stands for them all."""
    owners = [cls for section in DEFAULT_KINDS for cls in Part.kinds[section].values()]
    owners.append(Cells)
    part_keys = (f"{cls.section}.{name}" for cls in owners for name in settings_of(cls))
    path_keys = (f"{section}.{axis}" for section in PATHS for axis in "xy")
    obstacle_keys = (f"obstacle.1.{name}" for name in settings_of(Obstacle))
    return list(dict.fromkeys(("time.h", "time.T", *part_keys, *path_keys, *obstacle_keys)))


@dataclass(frozen=True)
class Box(Setting):
    """A rectangle as left, bottom, right and top, or None to show the whole motion."""

    def check(self, key: str, value: Any) -> tuple[float, ...] | None:
        if value is None:
            return None
        sides = Numbers().check(key, value.split(",") if isinstance(value, str) else value)
        if len(sides) != 4 or not (sides[0] < sides[2] and sides[1] < sides[3]):
            rule = "must be left, bottom, right, top, with left < right and bottom < top"
            raise refusal(key, value, rule)
        return sides


SHOWN_LAYERS = Names(each=Choice(options=LAYERS))
SHOWN_SIGNALS = Names(each=Choice(options=SIGNALS), counts=range(1, 3))
SHOWN_READOUTS = Names(each=Choice(options=READOUTS), counts=range(len(READOUTS) + 1))
SHOWN_SLIDERS = Names(each=ControlKey())
SPEED = Number("Speed", "Units of time a second.", above=0, slider=(0.1, 4))
