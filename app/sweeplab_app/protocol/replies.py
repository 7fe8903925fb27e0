"""The replies that a browser gets.

A field of bytes holds rows of little-endian float32 numbers, unless its class says otherwise.
A frame is a step of the run that is sent to the browser to be drawn.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

Reply: TypeAlias = Mapping[str, object]
Control: TypeAlias = dict[str, Any]


class Remedy(TypedDict):
    """A button with this `label`, which mends a refusal by setting the control `key` to `value`."""

    label: str
    key: str
    value: Any


class Problem(TypedDict):
    """Why a request was refused.

    `key` names the setting at fault. For a mistake in a formula, `position` is its index in the
    text, and `unknown` is an undefined name that could become a parameter.
    """

    message: str
    key: NotRequired[str | None]
    position: NotRequired[int | None]
    unknown: NotRequired[str | None]
    remedy: NotRequired[Remedy]


class Refused(TypedDict):
    """The reply to a request that failed. Any request may get it."""

    error: Problem


class Steps(TypedDict):
    """A table of frames.

    `values` has one row for each frame, with the named `columns`. `clock` has each frame's step
    number and time, as float64. `crowd` has each frame's cells and contacts, and `outlines` has
    each frame's outline of a set that deforms. `session.frames` gives the layout of both.

    If there is no `clock`, the rows update the browser's existing frames from the first one on, and
    those frames keep their other columns.
    """

    columns: list[str]
    values: bytes
    clock: NotRequired[bytes]
    crowd: NotRequired[bytes]
    outlines: NotRequired[bytes]


class Packet(Steps):
    """Frames that replace all that the browser has from step `first` on.

    `over` says whether the run has ended, and `failure` says why if it ended early.
    """

    first: int
    over: bool
    failure: str
    notices: Sequence[str]


class Description(TypedDict, total=False):
    """All that the browser must know about a scenario, apart from its frames.

    A field that is left out is unchanged, and so is a section that `form` leaves out.

    Attributes:
        document: The scenario as a file would hold it.
        in_python: The sections that hold Python objects, which `document` lacks.
        python: The number under which the session keeps those objects, or 0 if there are none.
        query: The query of a link to the scenario, or None if no link can hold it.
        preset: The name of the preset that equals the scenario, or "".
        form: The controls, by section.
        steps: The number of steps up to T.
        stride: The number of steps from one frame to the next.
        length_unit: A power of ten that suits the lengths in the scenario's data, and otherwise 1.
        time_unit: Likewise for its times. Playback normally covers this time in a second.
        forced: Whether the scenario has a force.
        field: Whether a force that depends on the position is "steady" or "changing" in time, or
            None if there is no such force.
        bounds: The left, bottom, right and top of the region to show.
        radii: The radius of each cell, or None for a single particle.
        outline: Points (x, y) on the set's boundary, in the set's own coordinates.
        is_bounded: Whether the set is bounded.
        obstacles: The same points for each obstacle.
        path: Points (x, y) on the path of the set's centre.
        moments: The kernel's moments, as text.
        weights: Rows of an age and the kernel's weight at that age.
        past: The past position (x, y) at each of those ages.
    """

    document: dict[str, Any]
    in_python: list[str]
    python: int
    query: str | None
    preset: str
    form: dict[str, dict[str, Any]]
    steps: int
    stride: int
    length_unit: float
    time_unit: float
    forced: bool
    field: Literal["steady", "changing"] | None
    bounds: list[float]
    radii: list[float] | None
    outline: bytes
    is_bounded: bool
    obstacles: list[bytes]
    path: bytes
    moments: list[str]
    weights: bytes
    past: bytes


class Field(TypedDict):
    """The arrows of a force field, whose middles are the `points` (x, y).

    `arrows` has a pair of signed bytes for each of the `times` and each point. Multiplied by
    `unit`, a pair is an arrow in the plane.
    """

    points: bytes
    unit: float
    times: Sequence[float]
    arrows: bytes


class Arrows(TypedDict):
    field: NotRequired[Field]


class Frames(TypedDict):
    frames: Packet


class Around(TypedDict):
    """Every step near one step, including the steps between frames."""

    around: Steps


class TableForm(TypedDict):
    """The controls that choose how a table is read, and the `problem` with it, if any."""

    controls: list[Control]
    problem: str


class Question(TypedDict):
    """The reply to a table that was not opened."""

    table: TableForm


class Run(Frames):
    """A scenario's description, and frames of its run.

    `samples` is the motion with which a drag begins. `page` has the settings of the page that came
    with a link or a file. Only a recorded page gets the `field` here, since it cannot ask later.
    `table` lets the visitor read a table that has just been opened in another way.
    """

    description: Description
    samples: NotRequired[dict[str, Any]]
    page: NotRequired[dict[str, Any]]
    field: NotRequired[Field]
    table: NotRequired[TableForm]
    notices: NotRequired[Sequence[str]]


class Lesson(TypedDict):
    lesson: dict[str, Any]
    notices: NotRequired[Sequence[str]]


class File(TypedDict):
    """A file to download. For an exported run that ends early, `failure` says why."""

    file: bytes
    failure: NotRequired[str]
    notices: NotRequired[Sequence[str]]


class Snippet(TypedDict):
    snippet: str


class Options(TypedDict):
    """The controls of a study's tab.

    `changed` has the options that differ from their defaults. `unused` has the keys and sections of
    the scenario that do not affect the study.
    """

    controls: list[Control]
    changed: dict[str, Any]
    unused: Sequence[str]


class Progress(TypedDict):
    """The fraction of a job that is done. `Status` explains `compiling`."""

    progress: float
    compiling: NotRequired[str]


class Cancelled(TypedDict):
    cancelled: bool


class Report(TypedDict):
    """A study's result. `tabs.base.Report` explains the fields that the two classes share.

    Each chart has a `name`, a `title`, a `legend`, and a Bokeh document as its `item`. `rows`
    counts the rows of the study's table.
    """

    findings: Sequence[tuple[str, str]]
    caveats: Sequence[str]
    charts: list[dict[str, Any]]
    rows: int
    click: dict[str, Any] | None
    offer: dict[str, Any] | None


class Status(TypedDict):
    """A reply with no result. `compiling` names the code that the view's work waits for, or ""."""

    compiling: NotRequired[str]


Uploaded: TypeAlias = Run | Lesson | Question
Polled: TypeAlias = Progress | Cancelled | Report | File


class Notification(TypedDict):
    """A message that is sent unasked, to say that the parameter named in `news` was set.

    `by` names the view that set it, which ignores the message. It is None if Python set it.
    """

    news: Literal["scenario", "t"]
    by: str | None
