"""The commands `sweeplab convergence`, `sweeplab sweep` and `sweeplab reproduce`."""

from pathlib import Path
from typing import Annotated

import typer

from sweeplab import studies
from sweeplab.cli.console import format_of, open_output, output_option, print_notices
from sweeplab.cli.ranges import RANGE_FORMS, parse_ranges
from sweeplab.cli.scenario_options import ScenarioArgument, ScenarioOptions, with_scenario_options
from sweeplab.core.errors import RunError, refusal
from sweeplab.core.progress import progress_bar, quietly
from sweeplab.output import paper_figures
from sweeplab.output.figures import charts_of
from sweeplab.output.saving import STUDY_FORMATS, write_study, write_table_or_charts
from sweeplab.studies.sweep import METRICS

OutputOption = Annotated[Path | None, output_option(STUDY_FORMATS)]


@with_scenario_options
def convergence(
    source: ScenarioArgument,
    output: OutputOption = None,
    coarsest: Annotated[
        int, typer.Option(min=-20, max=30, help="The largest h is 2^-COARSEST.")
    ] = 2,
    finest: Annotated[int, typer.Option(min=-20, max=30, help="The smallest h is 2^-FINEST.")] = 8,
    h1_norm: Annotated[bool, typer.Option("--h1-norm", help="Add the discrete H1 norm.")] = False,
    *,
    options: ScenarioOptions,
) -> None:
    """Measure the error and the projection-step product as the time step h is halved.

    The reference run has a step 4 times smaller than the smallest h.
    """
    suffix, scenario = format_of(output, STUDY_FORMATS), options.load(source)
    if finest <= coarsest:
        raise refusal("--finest", finest, f"must be above --coarsest, which is {coarsest}")
    steps = [2.0**-power for power in range(coarsest, finest + 1)]
    with open_output(output) as file:
        with progress_bar("Refining") as progress:
            study = quietly(studies.convergence)(scenario, steps, steps[-1] / 4, progress=progress)
        table, charts = study.table(), charts_of(study)
        if not h1_norm:
            del table["h1_norm"], charts["h1_norm"]
        write_table_or_charts(table, [*charts.values()], scenario, file, suffix)
    print_notices(study.notices)
    if study.order is not None:
        typer.echo(f"Fitted order: {study.order:.2f}", err=True)


@with_scenario_options
def sweep(
    source: ScenarioArgument,
    ranges: Annotated[
        list[str], typer.Argument(metavar="RANGE...", help=f"One or two of {RANGE_FORMS}.")
    ],
    metric: Annotated[str, typer.Option(help=f"One of {', '.join(METRICS)}.")] = "max_lag",
    output: OutputOption = None,
    *,
    options: ScenarioOptions,
) -> None:
    """Measure a metric of the run over a grid of one or two settings.

    For example: sweeplab sweep paper-disk epsilon=0.1:100:40:log
    """
    suffix, scenario = format_of(output, STUDY_FORMATS), options.load(source)
    over = parse_ranges("RANGE", ranges)
    with open_output(output) as file:
        with progress_bar("Sweeping") as progress:
            result = quietly(studies.sweep)(scenario, over, metric, progress=progress)
        failed, points = len(result.failures), result.values.size
        if failed == points:
            raise RunError(f"every point failed. The first: {result.first_failure}")
        write_study(result, file, suffix)
    print_notices(result.notices)
    if failed:
        print_notices([f"{failed} of {points} points failed. The first: {result.first_failure}"])


def reproduce(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Write every numerical figure of the paper as PDF and PNG, with its table as TSV."""
    for path in paper_figures.reproduce(folder):
        typer.echo(path)
