"""The commands `sweeplab run` and `sweeplab presets`."""

import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from sweeplab.cli.console import format_of, open_output, output_option, print_notices
from sweeplab.cli.ranges import RANGE_FORMS, parse_ranges
from sweeplab.cli.scenario_options import ScenarioArgument, ScenarioOptions, with_scenario_options
from sweeplab.core.errors import InputError, RunError, refusal
from sweeplab.core.progress import progress_bar
from sweeplab.output import files
from sweeplab.output.saving import RUN_FORMATS, check_option, write_run

OutputOption = Annotated[Path | None, output_option(RUN_FORMATS)]
VaryOption = Annotated[
    list[str] | None,
    typer.Option(metavar="RANGE", help=f"A slider for a web page: {RANGE_FORMS}. At most twice."),
]


@with_scenario_options
def run(
    source: ScenarioArgument,
    output: OutputOption = None,
    vary: VaryOption = None,
    *,
    options: ScenarioOptions,
) -> None:
    """Run a scenario, and write its table, figure, animation or web page."""
    suffix = format_of(output, RUN_FORMATS)
    check_option("--vary", vary or None, suffix)
    varied = parse_ranges("--vary", vary) if vary else None
    scenario = options.load(source)
    # A progress bar would be mixed up with a table that is printed on the same terminal.
    prints_to_terminal = output is None and sys.stdout.isatty()
    with (
        progress_bar("Running", hidden=prints_to_terminal) as progress,
        open_output(output) as file,
    ):
        written = write_run(scenario, file, suffix, progress=progress, vary=varied)
        print_notices(written.notices)
        if written.failure and output and written.steps:
            partial_path = output.with_suffix(f".partial{output.suffix}")
            file.flush()
            shutil.copyfile(file.name, partial_path)
            raise RunError(f"{written.failure}. The steps until then are in {partial_path}")
        if written.failure:
            raise RunError(written.failure)


@with_scenario_options
def presets(
    name: Annotated[
        str | None, typer.Argument(help="Print this preset, or any SCENARIO, as a scenario file.")
    ] = None,
    *,
    options: ScenarioOptions,
) -> None:
    """List the presets, or print one as a scenario file to edit."""
    if name is not None:
        typer.echo(files.to_toml(options.load(name)), nl=False)
        return
    if options.changes:
        raise refusal("--set", options.changes, "needs the name of the preset to change")
    if any(vars(options).values()):
        raise InputError("a table needs the name of the preset to change, such as paper-disk")
    width = max(map(len, files.presets()))
    for key, preset in files.presets().items():
        typer.echo(f"{key:{width}}  {preset.description}")
