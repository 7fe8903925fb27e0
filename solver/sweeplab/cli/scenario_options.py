"""The argument SCENARIO and the options that change it, which several commands share."""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from sweeplab.cli.console import print_notices
from sweeplab.core.errors import not_among, refusal
from sweeplab.importing import ROLES, Positions, read_positions, reading
from sweeplab.model.scenario import SHORT_KEYS, Scenario
from sweeplab.output.files import cells_changes, preset_name, track_changes
from sweeplab.output.files.document import from_document, to_document
from sweeplab.output.files.editing import with_values
from sweeplab.output.files.links import scenario_values
from sweeplab.output.files.scenarios import find

ScenarioArgument = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO", help="A scenario file, a result that holds one, a link, or a preset."
    ),
]
# These say how a command answers each question that a table can raise.
ADVICE = {
    "columns": "Give its name or number, with --column {role}=NAME",
    "track": "Choose one with --track-id ID",
    "decimal": "Give the decimal mark, as --decimal . or --decimal ,",
    "radius": "Give one for all the cells, with --set cells.radius=NUMBER",
}


def _option(flag: str, metavar: str, help: str) -> typer.models.OptionInfo:
    return typer.Option(flag, metavar=metavar, help=help)


@dataclass(frozen=True)
class ScenarioOptions:
    """The options that change a command's scenario. See `with_scenario_options`."""

    changes: Annotated[
        list[str] | None,
        _option(
            "--set",
            "KEY=VALUE",
            "Change a setting, such as epsilon=2 or past.x=1. It may be repeated.",
        ),
    ] = None
    track: Annotated[
        Path | None,
        _option(
            "--track", "FILE", "Move the set along the track in this table, from start to end."
        ),
    ] = None
    track_id: Annotated[
        str | None, _option("--track-id", "ID", "The track to use, if the table has several.")
    ] = None
    cells: Annotated[
        Path | None, _option("--cells", "FILE", "Start cells at the places in this table.")
    ] = None
    columns: Annotated[
        list[str] | None,
        _option(
            "--column",
            "ROLE=NAME",
            "Name or number the table's column for t, x, y, z, angle, track or radius. With no "
            "NAME, use none. It may be repeated.",
        ),
    ] = None
    decimal: Annotated[
        str | None, _option("--decimal", "MARK", "The table's decimal mark, if it is in doubt.")
    ] = None

    def load(self, source: str) -> Scenario:
        """Load the argument SCENARIO, apply these options to it, and print the notices."""
        chosen = _parse_changes(self.changes or [])
        self._check_combination()
        scenario, notices, _ = find(source)
        print_notices(notices)
        if not (chosen or self.track or self.cells):
            return scenario
        document = to_document(scenario)
        preset = scenario if preset_name(scenario, document) else None
        from_tables: dict[str, Any] = {}
        if self.cells:
            with reading(self.cells, ADVICE):
                positions = self._positions(self.cells, "cells")
                cells = cells_changes(positions, chosen.get("cells.radius"), scenario, preset)
            from_tables |= cells.values
            print_notices(cells.notices)
        if self.track:
            with reading(self.track, ADVICE):
                positions, keys = self._positions(self.track, "track"), [*from_tables, *chosen]
                track = track_changes(positions, self.track_id, scenario, preset, keys)
            from_tables |= track.values
            print_notices(track.notices)
        return from_document(with_values(document, from_tables | chosen))

    def _check_combination(self) -> None:
        """Refuse an option that would be ignored."""
        if self.track_id is not None and not self.track:
            raise refusal("--track-id", self.track_id, "needs --track FILE")
        for flag, value in {"--column": self.columns, "--decimal": self.decimal}.items():
            if value and not (self.track or self.cells):
                raise refusal(flag, value, "needs --track FILE or --cells FILE")
        purposes = [name for name, path in (("track", self.track), ("cells", self.cells)) if path]
        roles = dict.fromkeys(role for purpose in purposes for role in ROLES[purpose])
        for role in self._named_columns():
            if role not in roles:
                raise not_among("--column", role, roles)

    def _named_columns(self) -> dict[str, str | None]:
        """Return the name that `--column` gives for each role. An empty name becomes None."""
        names = _parse_pairs("--column", self.columns or [], "ROLE=NAME, such as t=seconds", {})
        return {role: name or None for role, name in names.items()}

    def _positions(self, path: Path, purpose: str) -> Positions:
        columns = self._named_columns()
        named = {role: name for role, name in columns.items() if role in ROLES[purpose]}
        return read_positions(path, purpose, named, self.decimal)


def with_scenario_options(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's parameter `options` by one parameter for each of `ScenarioOptions`.

    Typer makes an option of each parameter, and cannot take several from a class.
    """
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]
    shared = inspect.signature(ScenarioOptions).parameters

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        options = ScenarioOptions(**{name: arguments.pop(name) for name in shared})
        command(**arguments, options=options)

    vars(with_options)["__signature__"] = inspect.Signature([*own, *shared.values()])
    return with_options


def _parse_changes(changes: list[str]) -> dict[str, str]:
    """Parse the KEY=VALUE texts of `--set`, and return each value under its full key."""
    values = _parse_pairs("--set", changes, "KEY=VALUE, such as epsilon=2", SHORT_KEYS)
    for change, (key, value) in zip(changes, values.items(), strict=True):
        if key == "preset":
            raise refusal("--set", change, "a preset's name goes in the place of SCENARIO")
        if not scenario_values({key: value}):
            raise refusal("--set", change, "this key of a link is about the page, not the scenario")
    return values


def _parse_pairs(
    flag: str, texts: list[str], form: str, full_keys: Mapping[str, str]
) -> dict[str, str]:
    """Split each text of an option at its first =. `full_keys` spells out any short key."""
    values = {}
    for text in texts:
        key, equals, value = (part.strip() for part in text.partition("="))
        key = full_keys.get(key, key)
        if not equals:
            raise refusal(flag, text, f"must be {form}")
        if key in values:
            raise refusal(flag, text, f"{key} is given twice")
        values[key] = value
    return values
