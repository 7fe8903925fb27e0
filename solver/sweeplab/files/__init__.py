"""Scenarios in, tables out. What is named here is all that the page needs of it."""

from sweeplab.files.bundled import preset_name, presets
from sweeplab.files.decoding import parse_toml
from sweeplab.files.document import (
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
from sweeplab.files.editing import with_values
from sweeplab.files.links import OPTION, PIN, from_query, scenario_values, split_query, to_query
from sweeplab.files.records import record_of
from sweeplab.files.scenarios import about_reading, document_in, interpret
from sweeplab.files.tables import Table

__all__ = [
    "DEFAULT_KINDS",
    "FORMAT",
    "FORMULA_KEYS",
    "OPTION",
    "PATHS",
    "PIN",
    "SECTIONS",
    "Document",
    "Table",
    "about_reading",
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
    "with_values",
]
