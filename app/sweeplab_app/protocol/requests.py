"""The requests that a browser may send. `dispatch.routes` gives each its name and its handler."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from sweeplab.core.errors import refusal
from sweeplab.model.parts import defaults_of, setting, settings_of
from sweeplab.model.settings import Choice, Flag, Number, Setting, Text, Whole
from sweeplab.output.figures import DEFAULT_LAYERS
from sweeplab.output.saving import RUN_FORMATS, STUDY_FORMATS
from sweeplab_app.protocol.screen import SHOWN_LAYERS, Box

MAX_KEYS = 64  # One edit may restore a whole section, together with its parameters.


@dataclass(frozen=True, kw_only=True)
class Table(Setting):
    """A setting whose value is a JSON object of limited size."""

    def check(self, key: str, value: Any) -> dict[str, Any]:
        if not isinstance(value, dict) or len(value) > MAX_KEYS:
            raise refusal(key, value, f"must be a table of at most {MAX_KEYS} keys")
        return value


@dataclass(frozen=True, kw_only=True)
class PlainTable(Table):
    """A table that holds only numbers and text. A missing table counts as empty."""

    def check(self, key: str, value: Any) -> dict[str, Any]:
        table = super().check(key, {} if value is None else value)
        if not all(isinstance(entry, str | float | int) for entry in table.values()):
            raise refusal(key, value, "must hold only numbers and text")
        return table


# The handler checks the length of such a text against the configured limit.
LONG_TEXT = Text(max_length=10**9)
STEP = Whole(at_most=2**52)


@dataclass(frozen=True, kw_only=True)
class Request:
    """The base of all requests, and the type of those that have no fields."""

    @classmethod
    def read(cls, fields: Mapping[str, Any]) -> Self:
        """Build a request from JSON. Raise `InputError` if a field is missing or not allowed."""
        given = {**defaults_of(cls), **fields}
        return cls(
            **{name: rule.check(name, given.get(name)) for name, rule in settings_of(cls).items()}
        )


@dataclass(frozen=True, kw_only=True)
class Around(Request):
    """Asks for every step near step `n`."""

    n: int = setting(STEP)


@dataclass(frozen=True, kw_only=True)
class Field(Request):
    """Asks for the arrows of the force field within `box`, at time `t`."""

    box: Sequence[float] | None = setting(Box())
    t: float = setting(Number())


@dataclass(frozen=True, kw_only=True)
class FrameRequest(Request):
    """Asks for frames up to time `until`.

    `n` is the step on screen. A change to an endless run takes effect from that step.
    """

    until: float = setting(Number())
    n: int = setting(STEP, 0)

    def extended_by(self, t: float) -> Self:
        return dataclasses.replace(self, until=self.until + t)


@dataclass(frozen=True, kw_only=True)
class Edit(FrameRequest):
    """Sets controls. `values` maps the key of each control to its new value."""

    values: Mapping[str, Any] = setting(Table())


@dataclass(frozen=True, kw_only=True)
class Plot(FrameRequest):
    """Adds a `formula` of the run's columns to the frames, as one more column."""

    formula: str = setting(LONG_TEXT)


@dataclass(frozen=True, kw_only=True)
class Link(FrameRequest):
    """Opens the scenario and the page's settings that a link's `query` holds."""

    query: str = setting(LONG_TEXT)


@dataclass(frozen=True, kw_only=True)
class Upload(FrameRequest):
    """Opens a file. `data` is a scenario, a result that holds one, a lesson or a table, in base64.

    The file's `name` is used only for its ending, which marks a table. `answers` say how to read a
    table. A `trial` of them changes nothing, and only reports whether the table would open.
    """

    data: str = setting(LONG_TEXT)
    name: str = setting(LONG_TEXT, "")
    answers: Mapping[str, Any] = setting(PlainTable(), None)
    trial: bool = setting(Flag(), False)


@dataclass(frozen=True, kw_only=True)
class Restore(FrameRequest):
    """Names an earlier scenario by the `document` and `python` fields of its description."""

    document: dict[str, Any] = setting(Table())
    python: int = setting(Whole(), 0)


@dataclass(frozen=True, kw_only=True)
class Grab(Request):
    """Begins a drag of the set, from where the set is at time `t`."""

    t: float = setting(Number(), 0.0)


@dataclass(frozen=True, kw_only=True)
class Drag(FrameRequest):
    """Gives the motion of a dragged set. `samples` has the columns t, x, y and angle."""

    samples: Mapping[str, Any] = setting(Table())


@dataclass(frozen=True, kw_only=True)
class Lesson(Request):
    name: str = setting(Text())


@dataclass(frozen=True, kw_only=True)
class Study(Request):
    """Names a study's `tab`, and the values that were `chosen` for its options."""

    tab: str = setting(Text())
    chosen: Mapping[str, Any] = setting(PlainTable())


@dataclass(frozen=True, kw_only=True)
class Export(Request):
    """Asks for the run as a file.

    A figure shows the `layers` of the run up to time `t`, within the box `zoom`. If `pinned` holds
    a label, the figure also shows the pinned run under that label.
    """

    format: str = setting(Choice(options=RUN_FORMATS))
    t: float = setting(Number())
    layers: Sequence[str] = setting(SHOWN_LAYERS, DEFAULT_LAYERS["particle"])
    zoom: Sequence[float] | None = setting(Box(), None)
    pinned: str = setting(Text(), "")


@dataclass(frozen=True, kw_only=True)
class StudyExport(Request):
    """Asks for the last study's table or charts as a file. The `format` decides which."""

    format: str = setting(Choice(options=STUDY_FORMATS))


@dataclass(frozen=True, kw_only=True)
class Lane(Request):
    """Names one of a view's two jobs: its study or its export."""

    lane: str = setting(Choice(options=("study", "export")))
