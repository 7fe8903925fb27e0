"""What every kind of table provides, and the error for a table that can be read in several ways."""

from collections.abc import Collection, Sequence
from itertools import islice
from typing import Protocol

from sweeplab.core.errors import InputError, Message, quoted

MAX_ROWS = 5_000_000
MAX_LISTED = 20


class Table(Protocol):
    """A table whose fields are all text."""

    names: Sequence[str]
    """The name of each column. It is empty where the table gives none."""
    delimiter: str
    """The character between the fields of a text file, and "" for any other table."""
    row_word: str
    """What a message calls a row: "line" in a text file, and otherwise "row"."""
    notices: Sequence[Message]
    """What a user should know about how the table was opened."""

    def select(self, columns: Sequence[int]) -> tuple[Sequence[int], list[list[str]]]:
        """Return the number of each row, from 1, and the fields of two or more columns."""


class ChoiceNeeded(InputError):
    """A table that needs a choice from the user. The `key` says which one.

    It is ``"columns"``, ``"track"``, ``"decimal"`` or ``"radius"``. For a column, `role` says what
    it is needed for.
    """

    def __init__(self, message: str, key: str = "", role: str = "") -> None:
        super().__init__(message, key)
        self.role = role


def check_row_count(count: int) -> None:
    """Raise `InputError` if a table has too many rows."""
    if count > MAX_ROWS:
        raise InputError(f"the table has {count:,} rows, and may have at most {MAX_ROWS:,}")


def listed(texts: Collection[str]) -> str:
    """Return the first few texts in quotes, and say how many more there are."""
    shown = ", ".join(quoted(text, 40) for text in islice(texts, MAX_LISTED))
    return f"{shown} and {len(texts) - MAX_LISTED:,} more" if len(texts) > MAX_LISTED else shown
