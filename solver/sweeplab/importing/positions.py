"""Take the rows that have a position out of a table, with their numbers in arrays."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweeplab.core.arrays import Array
from sweeplab.core.errors import InputError, Message, counted, quoted
from sweeplab.importing.columns import unit_of
from sweeplab.importing.numerals import DECIMAL_MARKS, decimal_mark, is_number, number_in
from sweeplab.importing.table import Table

STARTS_LIKE_A_NUMBER = re.compile(r"\s*[-+−]?[.,]?\d")
# A z counts as constant if it varies by less than this fraction of the largest coordinate.
Z_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Positions:
    """The rows of a table that have both x and y.

    Attributes:
        row_word: What a message calls a row, such as "line".
        row_numbers: The number of each row in the table, from 1.
        values: The numbers of each role that the table has. NaN stands for a missing one.
        ids: The text of each row's track id, or None if the table has no such column.
        names: The name of each role's column.
        units: The unit of each role's column, in lower case, or "".
        notices: What a user should know about how the table was read.
    """

    row_word: str
    row_numbers: NDArray[np.int64]
    values: Mapping[str, Array]
    ids: NDArray[np.object_] | None
    names: Mapping[str, str]
    units: Mapping[str, str]
    notices: tuple[Message, ...]

    def __len__(self) -> int:
        return len(self.row_numbers)

    def at(self, rows: Any) -> "Positions":
        """Return the rows that a mask or an array of indices selects."""
        return replace(
            self,
            row_numbers=self.row_numbers[rows],
            values={role: values[rows] for role, values in self.values.items()},
            ids=None if self.ids is None else self.ids[rows],
        )

    def place_of(self, row: Any) -> str:
        """Return where a row is in the table, such as "line 12"."""
        return f"{self.row_word} {self.row_numbers[row]:,}"

    def require(self, role: str) -> Array:
        """Return the numbers of a role, or raise `InputError` if a row has none."""
        if (missing := np.isnan(self.values[role])).any():
            column = quoted(self.names[role])
            raise InputError(f"{self.place_of(missing.argmax())} has a position but no {column}")
        return self.values[role]

    def varying_z(self) -> str:
        """Return a statement of how z varies, or "" if it does not."""
        z = self.values.get("z", np.empty(0))
        if np.isnan(z).all():
            return ""
        size = np.nanmax(np.abs([self.values[axis] for axis in "xyz"]))
        low, high = np.nanargmin(z), np.nanargmax(z)
        if z[high] - z[low] <= Z_TOLERANCE * size:
            return ""
        return (
            f"z varies, from {z[low]:g} in {self.place_of(low)} to {z[high]:g} in "
            f"{self.place_of(high)}"
        )


def left_out(row_word: str, row_numbers: NDArray[np.int64], lack: str) -> list[Message]:
    """Return a notice of the rows that are left out because they have no `lack`, if any are."""
    if not len(row_numbers):
        return []
    first = f"{row_word} {row_numbers[0]:,}"
    text = f"{first.capitalize()} has no {lack}, and is left out."
    if len(row_numbers) > 1:
        text = f"{counted(len(row_numbers), 'row')} have no {lack}, and are left out, from {first}."
    return [Message(text, "rows-left-out", variant=lack)]


def positions_in(table: Table, columns: Mapping[str, int], decimal: str | None) -> Positions:
    """Read the `columns` of a table, which `find_columns` has found.

    `decimal` is the decimal mark, or None to find it out.

    Raises:
        InputError: No row has a position, or a row has text in the place of a number.
    """
    numbered, selected = table.select(list(columns.values()))
    texts = dict(zip(columns, selected, strict=True))
    ids = texts.pop("track", None)
    names = {role: table.names[k] or f"column {k + 1}" for role, k in columns.items()}

    # TrackMate and others go on below the header, with rows of longer names and of units.
    rows = enumerate(zip(*texts.values(), strict=True))
    first = next((k for k, row in rows if any(map(STARTS_LIKE_A_NUMBER.match, row))), len(numbered))
    units = {role: _unit_in([names[role], *column[:first]]) for role, column in texts.items()}
    texts = {role: column[first:] for role, column in texts.items()}
    row_numbers = np.array(numbered[first:], np.int64)

    mark = decimal_mark(table, numbered[first:], list(texts.values()), decimal)
    values = {
        role: np.fromiter(map(number_in, column, repeat(mark)), float, len(column))
        for role, column in texts.items()
    }
    has_position = ~(np.isnan(values["x"]) | np.isnan(values["y"]))
    if not has_position.any():
        raise InputError(f"no row has numbers under {quoted(names['x'])} and {quoted(names['y'])}")
    for role, numbers in values.items():
        if (unreadable := np.isinf(numbers) & has_position).any():
            row = unreadable.argmax()
            place = f"{table.row_word} {row_numbers[row]:,}"
            raise _not_a_number(place, names[role], texts[role][row], mark)

    is_blank = np.isnan(list(values.values())).all(axis=0)
    notices = left_out(table.row_word, row_numbers[~has_position & ~is_blank], "position")
    id_array = None if ids is None else np.fromiter(map(str.strip, ids[first:]), object)
    every_row = Positions(
        table.row_word, row_numbers, values, id_array, names, units, (*table.notices, *notices)
    )
    return every_row.at(has_position)


def _unit_in(headers: list[str]) -> str:
    """Return the first unit in a column's headers. In the last row it may stand by itself."""
    bare = headers[-1].strip().lower() if len(headers) > 1 else ""
    return next(filter(None, map(unit_of, headers)), bare)


def _not_a_number(place: str, name: str, text: str, mark: str) -> InputError:
    rule = "must be a finite number"
    if is_number(text):
        rule = f"must have {DECIMAL_MARKS[mark]}, which this table is read with"
    return InputError(f"{place}: {quoted(text)} under {quoted(name)} {rule}")
