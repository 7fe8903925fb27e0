"""Read a table from text, such as CSV: find its delimiter and its header, and split its rows."""

import csv
import io
from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import dropwhile, islice, pairwise
from operator import itemgetter
from typing import NamedTuple

from sweeplab.core.encodings import decoded_with_notice
from sweeplab.core.errors import InputError, Message, counted, quoted
from sweeplab.importing.columns import Columns, columns_for, plain_name
from sweeplab.importing.numerals import is_number
from sweeplab.importing.table import check_row_count

# The comma comes late, because a file with another delimiter may have decimal commas.
DELIMITERS = ("\t", ";", ",", " ")
# The header is looked for within this many rows, and this many characters.
HEAD_ROWS, HEAD_CHARACTERS = 200, 2**16
WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# A row of a PhysiCell file may go on with further properties of its cell, even beyond the header.
PHYSICELL_NAMES = ["x", "y", "z", "type"]


class Row(NamedTuple):
    """A row's fields, and the number of the line on which it ends."""

    fields: list[str]
    last_line: int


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
        text, guess = decoded_with_notice(data)
        check_row_count((text.count("\n") or text.count("\r")) - 1)
        head = text[:HEAD_CHARACTERS]
        if "\0" in head:
            raise InputError("the file is not text: save the table as CSV")
        self.delimiter, self.names, self._skipped_lines = _layout_of(head, named)
        self.notices: Sequence[Message] = [guess] if guess else []
        # A stream of bytes takes a quarter of the memory that `io.StringIO` would.
        self._utf8 = text.encode()

    def select(self, columns: Sequence[int]) -> tuple[Sequence[int], list[list[str]]]:
        """Return the number of each row's line, and the fields of two or more columns."""
        stream = io.TextIOWrapper(io.BytesIO(self._utf8), "utf-8", newline="")
        lines = islice(stream, self._skipped_lines, None)
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        is_ragged = not any(self.names) or list(map(plain_name, self.names[:4])) == PHYSICELL_NAMES
        width, needed, pick = len(self.names), max(columns) + 1, itemgetter(*columns)
        line_numbers, line = array("q"), self._skipped_lines + 1
        fields: list[str] = []
        try:
            for row in reader:
                if row and not _is_comment(row):
                    if len(row) != width and not is_ragged:
                        self._check_length(row, line)
                    if len(row) >= needed:
                        fields += pick(row)
                    else:
                        fields += [row[k] if k < len(row) else "" for k in columns]
                    line_numbers.append(line)
                line = self._skipped_lines + reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"line {line:,} may have a stray quotation mark: {error}") from None
        return line_numbers, [fields[k :: len(columns)] for k in range(len(columns))]

    def _check_length(self, row: list[str], line: int) -> None:
        """Refuse a row whose fields may have shifted into other columns."""
        width, filled = len(self.names), len(_without_empty_end(row))
        # Between spaces, a missing field leaves no trace.
        if filled > width or (self.delimiter == " " and 0 < filled < width):
            raise InputError(
                f"line {line:,} has {counted(filled, 'field')}, but the header has {width}: name "
                f"every column, and quote any field that contains {quoted(self.delimiter)}"
            )


def _layout_of(head: str, named: Columns) -> Layout:
    """Find the header by its names for x and y, or else by the first row of numbers below it."""
    by_name = {role: name for role, name in named.items() if not str(name).isdigit()}
    rows_by_delimiter = {delimiter: list(_rows(head, delimiter)) for delimiter in DELIMITERS}
    for delimiter, rows in rows_by_delimiter.items():
        # Any title is a row of words, so between spaces a header must have numbers just below it.
        candidates = rows
        if delimiter == " ":
            candidates = [above for above, below in pairwise(rows) if _is_data(below.fields)]
        for row in candidates:
            if all(columns_for(axis, row.fields, by_name) for axis in "xy"):
                return Layout(delimiter, _names_in(row.fields, delimiter), row.last_line)
    for delimiter, rows in rows_by_delimiter.items():
        if layout := _layout_by_numbers(rows, delimiter):
            return layout
    raise InputError("no table was found: there is no header with x and y, and no row of numbers")


def _layout_by_numbers(rows: list[Row], delimiter: str) -> Layout | None:
    """Return the layout in which the first row of numbers begins the data, if there is such a row.

    The header is the first row that names about as many columns. A shorter row is a title.
    """
    first = next((k for k, row in enumerate(rows) if _is_data(row.fields)), None)
    if first is None:
        return None
    filled = len(_without_empty_end(rows[first].fields))
    for row in rows[:first]:
        names = _names_in(row.fields, delimiter)
        if len(names) >= filled and sum(map(bool, names)) >= max(2, filled - 1):
            return Layout(delimiter, names, row.last_line)
    width = max(len(row.fields) for row in rows[first:])
    return Layout(delimiter, [""] * width, rows[first - 1].last_line if first else 0)


def _is_data(fields: list[str]) -> bool:
    return sum(map(is_number, fields)) >= 2 and not _is_comment(fields)


def _is_comment(fields: list[str]) -> bool:
    """Return whether a row begins with # as a word. A spreadsheet's #N/A is no comment."""
    return fields[0][:2] in ("#", "# ", "##")


def _without_empty_end(fields: list[str]) -> list[str]:
    return list(dropwhile(lambda field: not field.strip(), reversed(fields)))[::-1]


def _names_in(header: list[str], delimiter: str) -> list[str]:
    """Return the names in a header. NumPy begins a header with #."""
    names = [header[0].removeprefix("#").strip(), *header[1:]]
    return [name for name in names if name] if delimiter == " " else names


def _rows(head: str, delimiter: str) -> Iterator[Row]:
    """Yield the first rows that are not blank."""
    reader = csv.reader(io.StringIO(head, newline=""), delimiter=delimiter, skipinitialspace=True)
    with suppress(csv.Error):
        for row in islice(reader, HEAD_ROWS):
            if any(fields := [field.strip() for field in row]):
                yield Row(fields, reader.line_num)
