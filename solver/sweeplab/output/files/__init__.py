"""Read and write scenarios, as files and as links, and write results as tables.

Every source is first turned into a document, which is a scenario file's contents as nested
dictionaries. `document` converts between a document and a `Scenario`, `editing` changes a document,
and `scenarios` finds the reader that suits a source. The app imports only the names that are
exported here.
"""

from sweeplab.output.files.bundled import preset_name, presets
from sweeplab.output.files.decoding import parse_toml
from sweeplab.output.files.document import (
    DEFAULT_KINDS,
    FORMAT,
    FORMULA_KEYS,
    PATHS,
    SECTIONS,
    Document,
    check_keys,
    field_of,
    fields_of,
    from_document,
    kind_of,
    section_of,
    to_toml,
)
from sweeplab.output.files.editing import with_values
from sweeplab.output.files.links import (
    OPTION_PREFIX,
    PIN_PREFIX,
    from_query,
    scenario_values,
    split_query,
    to_query,
)
from sweeplab.output.files.measurements import Changes, cells_changes, track_changes
from sweeplab.output.files.records import record_of
from sweeplab.output.files.scenarios import about_reading, document_in, interpret
from sweeplab.output.files.tables import Table

__all__ = [
    "DEFAULT_KINDS",
    "FORMAT",
    "FORMULA_KEYS",
    "OPTION_PREFIX",
    "PATHS",
    "PIN_PREFIX",
    "SECTIONS",
    "Changes",
    "Document",
    "Table",
    "about_reading",
    "cells_changes",
    "check_keys",
    "document_in",
    "field_of",
    "fields_of",
    "from_document",
    "from_query",
    "interpret",
    "kind_of",
    "parse_toml",
    "preset_name",
    "presets",
    "record_of",
    "scenario_values",
    "section_of",
    "split_query",
    "to_query",
    "to_toml",
    "track_changes",
    "with_values",
]
