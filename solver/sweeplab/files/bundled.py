"""The scenarios that come with the package."""

from functools import cache
from importlib import resources
from typing import NamedTuple

from sweeplab.files.decoding import parse_toml
from sweeplab.files.document import from_document
from sweeplab.scenario import Scenario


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
        found[name] = Preset(title, description, from_document(parse_toml(data)))
    return found
