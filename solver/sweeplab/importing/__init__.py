"""Read measured tracks and starting places from tables, as other programs write them.

A table passes through these modules in order:

    sources     opens a file or a data frame. `delimited` does that for text, such as CSV.
    columns     decides which column is the time, x, y and so on.
    numerals    decides on the decimal mark, and turns text into numbers.
    positions   gives the rows that have a position, as arrays.
    tracks      makes one track of those rows, for `Samples.read`.
    places      makes starting places of them, for `Cells.read`.

Nothing that is in doubt is guessed. It raises `ChoiceNeeded`, which Python, the command line and
the page each answer in their own way. docs/data.md describes the tables that can be read.
"""

from sweeplab.importing.columns import ROLES, Columns, columns_for, find_columns
from sweeplab.importing.delimited import TextTable
from sweeplab.importing.places import places_in
from sweeplab.importing.positions import Positions, positions_in
from sweeplab.importing.sources import read_positions, reading
from sweeplab.importing.table import ChoiceNeeded
from sweeplab.importing.tracks import track_ids, track_in

__all__ = [
    "ROLES",
    "ChoiceNeeded",
    "Columns",
    "Positions",
    "TextTable",
    "columns_for",
    "find_columns",
    "places_in",
    "positions_in",
    "read_positions",
    "reading",
    "track_ids",
    "track_in",
]
