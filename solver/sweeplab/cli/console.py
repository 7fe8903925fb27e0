"""How the commands write notices and results."""

import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import typer

from sweeplab.core.atomic import replacing
from sweeplab.output import saving


def output_option(formats: Collection[str]) -> typer.models.OptionInfo:
    """Return the option `--output` of a command that writes files with these endings."""
    return typer.Option(
        "--output", "-o", help=f"One of {' '.join(formats)}. Default: CSV, printed."
    )


def print_notices(notices: Iterable[str]) -> None:
    """Print notices on standard error, so that they stay out of a printed table."""
    for notice in notices:
        typer.echo(f"Notice: {notice}", err=True)


def format_of(output: Path | None, allowed: Collection[str]) -> str:
    """Return the ending of the output file, which must be `allowed`. Printed output is CSV."""
    return saving.format_of("--output", output, allowed) if output else ".csv"


@contextmanager
def open_output(output: Path | None) -> Iterator[BinaryIO]:
    """Open standard output, or a temporary file that replaces `output` if the block succeeds."""
    if output is None:
        yield sys.stdout.buffer
    else:
        with replacing(output) as file:
            yield file
