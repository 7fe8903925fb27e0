"""What the commands share: arguments, messages, progress bars and output files."""

import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, BinaryIO

import typer
from rich.console import Console
from rich.progress import Progress

from sweeplab.errors import refusal
from sweeplab.files.atomic import replacing
from sweeplab.files.scenarios import find
from sweeplab.scenario import Scenario

Source = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or the name of a preset.")
]
TableOutput = Annotated[
    Path | None,
    typer.Option("--output", "-o", help="A .csv, .tsv, .json or .npz file. Default: CSV, printed."),
]


def tell(notices: Iterable[str]) -> None:
    for notice in notices:
        typer.echo(f"Notice: {notice}", err=True)


def scenario_from(source: str) -> Scenario:
    opened = find(source)
    tell(opened.notices)
    return opened.scenario


def format_of(output: Path | None, allowed: Collection[str]) -> str:
    suffix = output.suffix.lower() if output else ".csv"
    if suffix not in allowed:
        raise refusal("--output", str(output), f"must end in one of {', '.join(allowed)}")
    return suffix


@contextmanager
def opened(output: Path | None) -> Iterator[BinaryIO]:
    if output is None:
        yield sys.stdout.buffer
    else:
        with replacing(output) as file:
            yield file


@contextmanager
def progress_bar(description: str, printing: bool = False) -> Iterator[Callable[[float], None]]:
    """A function that takes the share done. A log gets a line a tenth, once the work is long."""
    console = Console(stderr=True)
    hidden = not console.is_terminal or (printing and sys.stdout.isatty())
    with Progress(console=console, transient=True, disable=hidden, redirect_stdout=False) as bar:
        bar.add_task(description, total=1)
        task = bar.tasks[0]

        def report(share: float) -> None:
            new_tenth = int(10 * share) > int(10 * task.completed)
            if not console.is_terminal and new_tenth and (task.elapsed or 0) > 2:
                typer.echo(f"{description}: {share:.0%}", err=True)
            bar.update(task.id, completed=share)

        yield report
