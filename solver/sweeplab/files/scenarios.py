"""Load and save scenario files, and find the presets."""

import os
from functools import cache
from importlib import resources
from pathlib import Path
from typing import NamedTuple

import tomli_w

from sweeplab.errors import InputError, suggestion, warn_of
from sweeplab.files.atomic import replacing
from sweeplab.files.authors import Opened, from_authors
from sweeplab.files.decoding import may_begin_toml, parse_toml
from sweeplab.files.document import Builder, Document, from_document, to_document
from sweeplab.scenario import Scenario, checked_scenario

LARGEST_FILE = 128_000_000  # bytes: room for a million samples
FIRST_LOOK = 2**16
FOLLOWS_FORMULAS = 'trajectoryMode = "free-drag" needs the page. This run follows the formulas.'


class Preset(NamedTuple):
    title: str
    description: str
    scenario: Scenario


@cache
def presets() -> dict[str, Preset]:
    """The presets by name. A file's name gives its place, and its first line says what it shows."""
    found = {}
    for file in sorted(resources.files("sweeplab").joinpath("presets").iterdir(), key=str):
        data = file.read_bytes()
        title, description = data.decode().splitlines()[0].removeprefix("# ").split(": ", 1)
        name = file.name.removesuffix(".toml").split("-", 1)[1]
        found[name] = Preset(title, description, read(data).scenario)
    return found


def read(data: bytes) -> Opened:
    """The contents of a scenario file, in format 1 or in the authors' format."""
    return interpret(parse_toml(data))


def interpret(document: Document, build: Builder = from_document) -> Opened:
    """`build` turns a document in format 1 into a scenario."""
    if not document:
        raise InputError("the file holds no settings; the shortest scenario is format = 1")
    return from_authors(document, build) if "simulation" in document else Opened(build(document))


def find(source: str | os.PathLike[str]) -> Opened:
    """As `load`, with the notices of a batch run left for the caller to show."""
    path = Path(source)
    if not path.exists() or path.is_dir():
        if str(source) in presets():
            return Opened(presets()[str(source)].scenario)
        raise InputError(
            f"{source} is neither a file nor a preset.{suggestion(source, presets())} "
            f"The presets are {', '.join(presets())}."
        )
    try:
        opened = read(_contents(path))
    except InputError as error:
        raise InputError(f"{path}: {error}", error.key) from None
    return opened._replace(notices=opened.notices + (FOLLOWS_FORMULAS,) * opened.drag)


def _contents(path: Path) -> bytes:
    """A table of data, given by mistake, is refused for its size or for its first line."""
    _check_size(path.stat().st_size)
    with path.open("rb") as file:
        data = file.read(FIRST_LOOK)
        if len(data) == FIRST_LOOK and may_begin_toml(data):
            data += file.read(LARGEST_FILE)  # a pipe does not tell its size
    _check_size(len(data))
    return data


def _check_size(size: int) -> None:
    if size > LARGEST_FILE:
        limit = f"a scenario file, which is TOML, may have at most {LARGEST_FILE // 10**6} MB"
        raise InputError(f"the file has {size / 1e6:,.1f} MB, and {limit}")


def load(source: str | os.PathLike[str]) -> Scenario:
    """The scenario in a file, in format 1 or the authors' format, or the preset of that name."""
    opened = find(source)
    warn_of(opened.notices)
    return opened.scenario


def to_toml(scenario: Scenario) -> str:
    return tomli_w.dumps(to_document(checked_scenario(scenario)))


def save(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a scenario file that `load` reads back as an equal scenario."""
    data = to_toml(scenario).encode()
    _check_size(len(data))
    with replacing(Path(path)) as file:
        file.write(data)
