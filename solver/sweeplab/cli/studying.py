"""`sweeplab convergence`, `sweeplab sweep` and `sweeplab reproduce`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from sweeplab import studies
from sweeplab.cli.console import (
    Source,
    TableOutput,
    format_of,
    opened,
    progress_bar,
    scenario_from,
    tell,
)
from sweeplab.errors import RunError, refusal
from sweeplab.files.editing import split_at_commas
from sweeplab.files.tables import TABLE_WRITERS, Table
from sweeplab.settings import Number, Whole
from sweeplab.studies.base import quietly
from sweeplab.studies.sweeps import METRICS

MOST_POINTS_AN_AXIS = 10_000
ROWS_A_PIECE = 2**15
RANGE_FORMS = "KEY=FROM:TO:COUNT, KEY=FROM:TO:COUNT:log or KEY=A,B,C"


def convergence(
    source: Source,
    output: TableOutput = None,
    coarsest: Annotated[
        int, typer.Option(min=-20, max=30, help="The largest h is 2^-COARSEST.")
    ] = 2,
    finest: Annotated[int, typer.Option(min=-20, max=30, help="The smallest h is 2^-FINEST.")] = 8,
    h1_norm: Annotated[bool, typer.Option("--h1-norm", help="Add the discrete H1 norm.")] = False,
) -> None:
    """The error and the projection-step product against h, with a reference 4 times finer."""
    suffix, scenario = format_of(output, TABLE_WRITERS), scenario_from(source)
    if finest <= coarsest:
        raise refusal("--finest", finest, f"must be above --coarsest, which is {coarsest}")
    steps = [2.0**-power for power in range(coarsest, finest + 1)]
    with opened(output) as file:
        with progress_bar("Refining") as progress:
            study = quietly(studies.convergence)(scenario, steps, steps[-1] / 4, progress=progress)
        table = {
            name: column for name, column in study.table().items() if h1_norm or name != "h1_norm"
        }
        TABLE_WRITERS[suffix](file, [table], scenario)
    tell(study.notices)
    if study.order is not None:
        typer.echo(f"Fitted order: {study.order:.2f}", err=True)


def sweep(
    source: Source,
    ranges: Annotated[
        list[str], typer.Argument(metavar="RANGE...", help=f"One or two of {RANGE_FORMS}.")
    ],
    metric: Annotated[str, typer.Option(help=f"One of {', '.join(METRICS)}.")] = "max_lag",
    output: TableOutput = None,
) -> None:
    """A metric over one or two settings: sweeplab sweep paper-disk epsilon=0.1:100:40:log"""
    suffix, scenario = format_of(output, TABLE_WRITERS), scenario_from(source)
    over = dict(map(_range, ranges))
    if len(over) < len(ranges):
        raise refusal("RANGE", ranges, "must name each setting once")
    with opened(output) as file:
        with progress_bar("Sweeping") as progress:
            result = quietly(studies.sweep)(scenario, over, metric, progress=progress)
        reasons = list(result.failures.values())
        if len(reasons) == result.values.size:
            raise RunError(f"every point failed. The first: {reasons[0]}")
        TABLE_WRITERS[suffix](file, _in_pieces(result.table()), scenario)
    tell(result.notices)
    if reasons:
        tell([f"{len(reasons)} of {result.values.size} points failed. The first: {reasons[0]}"])


def _in_pieces(table: Table) -> Iterator[Table]:
    for start in range(0, max(map(len, table.values())), ROWS_A_PIECE):
        yield {name: column[start : start + ROWS_A_PIECE] for name, column in table.items()}


def _range(text: str) -> tuple[str, list[float]]:
    key, equals, values = text.partition("=")
    parts = values.split(":")
    if not equals or len(parts) == 2 or parts[3:] not in ([], ["log"]):
        raise refusal("RANGE", text, f"must be {RANGE_FORMS}")
    if len(parts) == 1:
        return key, [Number().check(key, value) for value in split_at_commas(values) or [values]]
    end = Number(above=0) if parts[3:] else Number()
    count = Whole(at_least=2, at_most=MOST_POINTS_AN_AXIS).check(f"the count of {key}", parts[2])
    spaced = np.geomspace if parts[3:] else np.linspace
    return key, spaced(end.check(key, parts[0]), end.check(key, parts[1]), count).tolist()


def reproduce(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Write every numerical figure of the paper as PDF and PNG, with its table as TSV."""
    from sweeplab.figures import paper

    for path in paper.reproduce(folder):
        typer.echo(path)
