"""Open a table: a text file, a data frame, or one of Sweeplab's results in JSON or NPZ."""

import io
import json
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from sweeplab.core.errors import InputError, Message, refusal
from sweeplab.core.streams import read_up_to
from sweeplab.importing.columns import ROLES, Columns, checked_columns, find_columns
from sweeplab.importing.delimited import TextTable
from sweeplab.importing.positions import Positions, positions_in
from sweeplab.importing.table import ChoiceNeeded, Table, check_row_count

# This limit, in bytes, leaves room for a million rows of Sweeplab's own table or of TrackMate's.
MAX_TABLE_BYTES = 500_000_000
# This matches a ZIP archive whose first file, named from byte 30 on, is one of NumPy's arrays.
NPZ_START = re.compile(rb"PK\x03\x04.{26}[^\0]{1,200}\.npy", re.DOTALL)
# These say how a call from Python answers each `ChoiceNeeded`.
PYTHON_ADVICE = {
    "columns": 'Give its name or number, with columns={{"{role}": NAME}}',
    "track": "Choose one with track=ID",
    "decimal": 'Give the decimal mark, as decimal="." or decimal=","',
    "radius": "Give one for all the cells, with radius=NUMBER",
}


class ColumnTable:
    """A `Table` of `(name, values)` pairs. Only the columns that are selected become text."""

    delimiter, row_word = "", "row"
    notices: Sequence[Message] = ()

    def __init__(self, columns: Sequence[tuple[object, Any]]) -> None:
        self.names: Sequence[str] = [str(name).strip() for name, _ in columns]
        self._values = [values for _, values in columns]

    def select(self, columns: Sequence[int]) -> tuple[Sequence[int], list[list[str]]]:
        """Return the number of each row, from 1, and the fields of two or more columns."""
        arrays = [np.asarray(_listed(self._values[k])) for k in columns]
        if arrays[0].ndim != 1 or any(array.shape != arrays[0].shape for array in arrays):
            raise InputError("the columns must be lists of the same length")
        check_row_count(len(arrays[0]))
        return range(1, len(arrays[0]) + 1), [_as_text(array) for array in arrays]


def _listed(values: Any) -> Any:
    """Keep NumPy from changing the items of a list, or from ignoring the mask of an array."""
    if np.ma.isMaskedArray(values):
        values = values.tolist()
    return np.fromiter(values, object) if isinstance(values, list | tuple) else values


def _as_text(array: Any) -> list[str]:
    """Return each value as text. A track's id 3 becomes 3.0 in pandas if another id is missing."""
    # As Python objects, dates and durations might turn into bare counts of nanoseconds.
    values = (array.astype(str) if array.dtype.kind in "mM" else array).tolist()
    return [str(x).removesuffix(".0") if isinstance(x, float) else str(x) for x in values]


def read_positions(
    source: Any, purpose: str, named: Columns | None, decimal: str | None
) -> Positions:
    """Return the positions in a path, a data frame or a mapping of columns.

    `purpose` is ``"track"`` or ``"cells"``. `named` and `decimal` are the user's choices of columns
    and of the decimal mark, if any.
    """
    named = checked_columns(named, ROLES[purpose])
    table = _open_table(source, named)
    return positions_in(table, find_columns(table.names, purpose, named), decimal)


def _open_table(source: Any, named: Columns) -> Table:
    if isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as file:
            _check_size(os.fstat(file.fileno()).st_size)
            data = read_up_to(file, MAX_TABLE_BYTES)
        _check_size(len(data))
        if NPZ_START.match(data):
            return _npz_table(data)
        return _json_table(data) if data.startswith(b"{") else TextTable(data, named)
    if hasattr(source, "columns") and hasattr(source, "items"):
        # pandas may keep the time or the frame in a named index, and not among the columns.
        names = [name for name in source.index.names if name and name not in source.columns]
        index = [(name, source.index.get_level_values(name)) for name in names]
        return ColumnTable([*source.items(), *index])
    if hasattr(source, "columns") or isinstance(source, Mapping):
        return ColumnTable([(name, source[name]) for name in getattr(source, "columns", source)])
    raise refusal("source", source, "must be a file's path, a data frame, or columns by name")


def _check_size(size: int) -> None:
    if size > MAX_TABLE_BYTES:
        limit = f"a table may have at most {MAX_TABLE_BYTES // 10**6} MB"
        raise InputError(f"the file has {size / 1e6:,.1f} MB, and {limit}")


def _json_table(data: bytes) -> Table:
    try:
        return ColumnTable(list(json.loads(data)["columns"].items()))
    except (ValueError, LookupError, AttributeError, RecursionError):
        raise InputError("this JSON file is not a table of Sweeplab: save it as CSV") from None


def _npz_table(data: bytes) -> Table:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_size(sum(entry.file_size for entry in archive.infolist()))
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            return ColumnTable([(name, array) for name, array in arrays.items() if np.ndim(array)])
    except InputError:
        raise
    except (ValueError, EOFError, MemoryError, RuntimeError, zipfile.BadZipFile, zlib.error):
        raise InputError("this NPZ file is damaged, or does not hold plain arrays") from None


@contextmanager
def reading(source: Any, advice: Mapping[str, str] = PYTHON_ADVICE) -> Iterator[None]:
    """Add the file's name to any `InputError`, and the `advice` for its key to a `ChoiceNeeded`."""
    try:
        yield
    except InputError as error:
        message = str(error)
        if isinstance(error, ChoiceNeeded):
            message += f". {advice[error.key].format(role=error.role)}"
        if isinstance(source, str | os.PathLike):
            message = f"{os.fspath(source)}: {message}"
        raise InputError(message, error.key, kind=error.kind) from None
