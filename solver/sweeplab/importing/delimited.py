"""Read a table from text, such as CSV: find its delimiter and its header, and split its rows."""

import csv
import io
from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

from sweeplab.core.encodings import about_encoding, decoded
from sweeplab.core.errors import InputError, Message, quoted
from sweeplab.importing.columns import Columns, columns_for, plain_name
from sweeplab.importing.numerals import is_number
from sweeplab.importing.table import check_row_count

# The comma comes late, because a file with another delimiter may have decimal commas.
DELIMITERS = ("\t", ";", ",", " ")
# The header is looked for within this many rows, and this many characters.
HEAD_ROWS, HEAD_CHARACTERS = 200, 2**16
COMMENT = "# "
WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# A row of a PhysiCell file may go on with further properties of its cell, even beyond the header.
PHYSICELL_NAMES = ["x", "y", "z", "type"]


class Layout(NamedTuple):
    """How a text is split into a table. The data follow the first `skipped_lines` lines."""

    delimiter: str
    names: Sequence[str]
    skipped_lines: int


class TextTable:
    """The `Table` in the bytes of a text file. `named` helps to find an unusual header."""

    row_word = "line"

    def __init__(self, data: bytes, named: Columns) -> None:
        if data.startswith(WORKBOOK_SIGNATURES):
            raise InputError("the file is a workbook or an archive: save the table as CSV")
        text = decoded(data)
        check_row_count((text.count("\n") or text.count("\r")) - 1)
        head = text[:HEAD_CHARACTERS]
        if "\0" in head:
            raise InputError("the file is not text: save the table as CSV")
        self.delimiter, self.names, self._skipped_lines = _layout_of(head, named)
        self.notices: Sequence[Message] = about_encoding(data)
        # A stream of bytes takes a quarter of the memory that `io.StringIO` would.
        self._utf8 = text.encode()

    def select(self, columns: Sequence[int]) -> tuple[Sequence[int], list[list[str]]]:
        """Return the number of each row's line, and the fields of two or more columns."""
        stream = io.TextIOWrapper(io.BytesIO(self._utf8), "utf-8", newline="")
        lines = islice(stream, self._skipped_lines, None)
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        width, pick = len(self.names), itemgetter(*columns)
        line_numbers, line = array("q"), self._skipped_lines + 1
        fields: list[str] = []
        try:
            for row in reader:
                if row and not row[0].startswith(COMMENT):
                    fields += pick(row if len(row) == width else self._fitted(row, line))
                    line_numbers.append(line)
                line = self._skipped_lines + reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"line {line:,} has a stray quotation mark: {error}") from None
        return line_numbers, [fields[k :: len(columns)] for k in range(len(columns))]

    def _fitted(self, row: list[str], line: int) -> list[str]:
        """Pad a short row. Refuse a long one, in which the fields may have shifted."""
        width = len(self.names)
        if "".join(row[width:]).strip() and not self._may_have_long_rows:
            cause = (
                "a decimal comma"
                if self.delimiter == ","
                else f"a {quoted(self.delimiter)} in text"
            )
            raise InputError(
                f"line {line:,} has {len(row)} fields, but the header has {width}: name every "
                f"column, and put {cause} in quotation marks"
            )
        return row + [""] * (width - len(row))

    @property
    def _may_have_long_rows(self) -> bool:
        return not any(self.names) or list(map(plain_name, self.names[:4])) == PHYSICELL_NAMES


def _layout_of(head: str, named: Columns) -> Layout:
    """Find the header by its names for x and y, or else by the first row of numbers below it."""
    by_name = {role: name for role, name in named.items() if not str(name).isdigit()}
    for delimiter in DELIMITERS:
        for last_line, row in _rows(head, delimiter):
            if all(columns_for(axis, row, by_name) for axis in "xy"):
                # A title such as "x and y of bead 4" has both names too, but no numbers below them.
                below = [fields for line, fields in _rows(head, delimiter) if line > last_line]
                if delimiter != " " or any(map(_is_data, below[:1])):
                    return Layout(delimiter, _names_in(row, delimiter), last_line)
    for delimiter in DELIMITERS:
        if layout := _layout_by_numbers(head, delimiter):
            return layout
    raise InputError("no table was found: there is no header with x and y, and no row of numbers")


def _layout_by_numbers(head: str, delimiter: str) -> Layout | None:
    """Return the layout in which the first row of numbers begins the data, if there is such a row.

    The header is the first row that names about as many columns. A shorter row is a title.
    """
    rows = list(_rows(head, delimiter))
    first = next((k for k, (_, row) in enumerate(rows) if _is_data(row)), None)
    if first is None:
        return None
    data = rows[first][1]
    for last_line, row in rows[:first]:
        names = _names_in(row, delimiter)
        if len(names) >= len(data) and sum(map(bool, names)) >= max(2, len(data) - 1):
            return Layout(delimiter, names, last_line)
    width = max(len(row) for _, row in rows[first:])
    return Layout(delimiter, [""] * width, rows[first - 1][0] if first else 0)


def _is_data(row: list[str]) -> bool:
    return sum(map(is_number, row)) >= 2 and not row[0].startswith("#")


def _names_in(row: list[str], delimiter: str) -> list[str]:
    """Return the names in a header. NumPy begins a header with #."""
    first = row[0].removeprefix("#").strip()
    return [first, *row[1:]] if first or delimiter != " " else row[1:]


def _rows(head: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the first rows that are not blank, each with the number of its last line."""
    reader = csv.reader(io.StringIO(head, newline=""), delimiter=delimiter, skipinitialspace=True)
    with suppress(csv.Error):
        for row in islice(reader, HEAD_ROWS):
            if any(fields := [field.strip() for field in row]):
                yield reader.line_num, fields
