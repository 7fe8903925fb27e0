"""`sweeplab run` and `sweeplab presets`."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from sweeplab.cli.console import Source, format_of, opened, progress_bar, scenario_from, tell
from sweeplab.errors import RunError
from sweeplab.files import scenarios
from sweeplab.files.runs import RUN_FORMATS, Recording, write_run

Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", help=f"One of {' '.join(RUN_FORMATS)}. Default: CSV, printed."),
]


def run(source: Source, output: Output = None) -> None:
    """Run a scenario, and write its table, figure or animation."""
    suffix = format_of(output, RUN_FORMATS)
    scenario = scenario_from(source)
    with progress_bar("Running", printing=output is None) as progress, opened(output) as file:
        recording = Recording(scenario, progress)
        write_run(recording, file, suffix)
        tell(recording.notices)
        if recording.failure and output and recording.steps_done:
            kept = output.with_suffix(f".partial{output.suffix}")
            file.flush()
            shutil.copyfile(file.name, kept)
            raise RunError(f"{recording.failure}. The steps until then are in {kept}")
        if recording.failure:
            raise RunError(recording.failure)


def presets(
    name: Annotated[str | None, typer.Argument(help="Print this preset as a file.")] = None,
) -> None:
    """List the presets, or print one as a scenario file to edit."""
    if name is not None:
        typer.echo(scenarios.to_toml(scenario_from(name)), nl=False)
        return
    width = max(map(len, scenarios.presets()))
    for key, preset in scenarios.presets().items():
        typer.echo(f"{key:{width}}  {preset.description}")
