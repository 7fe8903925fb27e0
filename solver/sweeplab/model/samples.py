"""A motion that is given by samples, such as a measured track."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self, TypeGuard

import numpy as np

from sweeplab.core.arrays import Array
from sweeplab.core.errors import refusal, warn_of
from sweeplab.importing import Columns, read_positions, reading, track_in
from sweeplab.model.motions import Motion, Poses
from sweeplab.model.parts import setting
from sweeplab.model.settings import Numbers, is_list


@dataclass(frozen=True)
class _NumbersOrOne(Numbers):
    """A setting that holds a list of numbers, or a single number."""

    def check(self, key: str, value: Any) -> Any:
        return super().check(key, value) if is_list(value) else self.each.check(key, value)


@dataclass(frozen=True)
class Samples(Motion):
    """A motion in the plane that interpolates linearly between given poses.

    `Samples.read` takes the poses from a table. Any array or pandas Series may stand for a list.
    Before the first time and after the last, the set stands still. The scale is 1.

    Args:
        t: The times, strictly increasing, with the shape (samples,). There must be at least one.
        x: The first coordinate of the centre, in units of length, with the shape (samples,).
        y: The second coordinate of the centre, in units of length, with the shape (samples,).
        angle: The angle in radians, anticlockwise, with the shape (samples,), or one number for all
            times. The default is 0. The angles are not unwrapped: from 3.1 to −3.1 the set turns
            almost a full turn backwards.

    Raises:
        InputError: A number is not between −10³⁰ and 10³⁰, the lists differ in length, or the times
            do not increase.
    """

    kind = "samples"
    # This is true only for the result of `read`, from which a scenario takes its defaults.
    _was_read = False

    t: Sequence[float] = setting(Numbers("Times t", "In increasing order.", example=[0, 3, 6, 9]))
    x: Sequence[float] = setting(
        Numbers("Centre x", "One number for each time.", example=[0, 2, 2, -1])
    )
    y: Sequence[float] = setting(
        Numbers("Centre y", "One number for each time.", example=[0, 0, 2, 1])
    )
    angle: Sequence[float] | float = setting(
        _NumbersOrOne("Angle θ", "One number for all times, or one for each."), 0.0
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("x", "y", "angle"):
            if is_list(values := getattr(self, name)) and len(values) != len(self.t):
                rule = f"must have {len(self.t)} numbers, one for each time, not {len(values)}"
                raise refusal(self.key(name), values, rule)
        if (too_early := np.diff(self.t) <= 0).any():
            k = int(too_early.argmax()) + 1
            rule = f"must be later than the time before it, {self.t[k - 1]:.12g}"
            raise refusal(self.key(f"t[{k}]"), self.t[k], rule)

    @classmethod
    def read(
        cls,
        source: Any,
        track: str | int | None = None,
        *,
        columns: Columns | None = None,
        decimal: str | None = None,
    ) -> Self:
        """Read a measured track from a table, such as TrackMate, Tracker or trackpy write.

        The rows are put in order of time, and time starts at the first sample. Rows without a
        position are left out. Each such change is issued as a `Notice` warning.

        A `Scenario` that is given the result as its motion follows the whole track: T is the time
        of the last sample and the past is the first position, unless you give them.

        Args:
            source: The path of a text file such as CSV, or of a table that `save` wrote. It may
                also be a data frame, or a dictionary of columns. A file may have at most 500 MB,
                and a table 5 million rows.
            track: The id of the track to read, which is compared as text. It may be left out if the
                table has only one track.
            columns: The column for any of the roles ``t``, ``x``, ``y``, ``z``, ``angle`` and
                ``track``, as in ``{"t": "seconds"}``. Give its name, its number from 1, or None to
                use no column. By default each is found by its usual names.
            decimal: The decimal mark, ``"."`` or ``","``. By default the numbers decide.

        Returns:
            The motion, which holds a copy of the samples.

        Raises:
            InputError: The table cannot be read, or can be read in several ways. The message names
                the line and the cause, or lists the tracks or the columns to choose from.
            OSError: The file cannot be opened.
        """
        with reading(source):
            arguments, notices = track_in(read_positions(source, "track", columns, decimal), track)
            samples = cls(**arguments)
        object.__setattr__(samples, "_was_read", True)
        warn_of(notices)
        return samples

    @cached_property
    def _table(self) -> Array:
        return np.array(np.broadcast_arrays(self.t, self.x, self.y, self.angle))

    def poses(self, t: Array) -> Poses:
        """Interpolate the samples.

        Args:
            t: The times at which to interpolate, with the shape (times,).

        Returns:
            A named tuple of `centre`, with the shape (times, 2), and of `angle` in radians and
            `scale`, each with the shape (times,).
        """
        x, y, angle = (np.interp(t, self._table[0], values) for values in self._table[1:])
        return Poses(np.column_stack([x, y]), angle, np.ones(len(t)))


def is_track(motion: object) -> TypeGuard[Samples]:
    """Return whether a motion came from `Samples.read`."""
    return isinstance(motion, Samples) and motion._was_read
