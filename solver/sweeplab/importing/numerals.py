"""Read numbers that are written with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable

from sweeplab.core.errors import quoted, refusal
from sweeplab.importing.table import ChoiceNeeded, Table

DECIMAL_MARKS = {".": "a decimal point", ",": "a decimal comma"}
# Programs write these, in any case, where they have no value.
MISSING = {"", "-", "na", "n/a", "#n/a", "<na>", "nan", "none", "null"}
# For each decimal mark, this matches a number whose thousands are set apart, such as 1,234.5.
GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([,'’\s]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([.'’\s]\d{3})+(,\d*)?"),
}
# This matches a field that does not tell the mark: one with no mark, or a number such as 1,234.
FITS_BOTH_MARKS = re.compile(r"[^.,]*|\s*[-+−]?[1-9]\d{0,2}[.,]\d{3}\s*")
GROUP_SEPARATOR = {".": re.compile(r"[,'’\s]"), ",": re.compile(r"[.'’\s]")}


def number_in(text: str, mark: str) -> float:
    """Return the number in a field, NaN if it is missing, or infinity if the field is no number."""
    try:
        if mark == ".":
            return float(text)
        if "." not in text:
            return float(text.replace(",", "."))
    except ValueError:
        pass
    text = text.strip()
    if text.lower() in MISSING:
        return math.nan
    if "−" in text:
        return number_in(text.replace("−", "-"), mark)
    if GROUPED[mark].fullmatch(text):
        return float(GROUP_SEPARATOR[mark].sub("", text).replace(",", "."))
    return math.inf


def is_number(text: str) -> bool:
    """Return whether a field is a number with either decimal mark."""
    return any(math.isfinite(number_in(text, mark)) for mark in DECIMAL_MARKS)


def decimal_mark(
    table: Table, row_numbers: Iterable[int], columns: list[list[str]], given: str | None
) -> str:
    """Return the `given` decimal mark, or else the one that these columns of a table use.

    The first field that is a number with only one of the marks decides. If there is none, the
    delimiter decides: files with decimal commas have semicolons.

    Raises:
        ChoiceNeeded: The fields, such as 1,234, may have a decimal mark or a thousands separator.
    """
    if given is not None:
        if given not in tuple(DECIMAL_MARKS):
            raise refusal("decimal", given, 'must be "." or ","')
        return given
    usual = "," if table.delimiter == ";" else "."
    unusual = "." if usual == "," else ","
    if not any(unusual in "".join(column) for column in columns):
        return usual
    doubt = ""
    for row_number, *fields in zip(row_numbers, *columns, strict=True):
        for text in fields:
            if not FITS_BOTH_MARKS.fullmatch(text):
                if marks := [m for m in DECIMAL_MARKS if math.isfinite(number_in(text, m))]:
                    return marks[0]
            elif unusual in text and not doubt:
                doubt = (
                    f"{table.row_word} {row_number:,}: {quoted(text)} may have "
                    f"{DECIMAL_MARKS[unusual]} or a thousands separator, and no number tells which"
                )
    if doubt:
        raise ChoiceNeeded(doubt, "decimal")
    return usual
