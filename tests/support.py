"""Small tools that many tests share."""

import contextlib
import io
import re
import subprocess
import sys
import warnings
from pathlib import Path
from unittest import mock

import numpy as np

import sweeplab as sl
from sweeplab import cli

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
TABLES = DATA / "tables"


def quietly(scenario):
    """Simulate a scenario without warning of its notices."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.Notice)
        return sl.simulate(scenario)


def noticed(function, *arguments, **options):
    """Call a function, and return its result and the text of each of its notices by kind."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", sl.Notice)
        result = function(*arguments, **options)
    return result, {each.message.kind: str(each.message) for each in caught}


def close(actual, expected, tolerance):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance, equal_nan=False)


@contextlib.contextmanager
def windows_pipe():
    """Encode standard output as a pipe on Windows does. Yields a function that returns the text."""
    pipe = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    with contextlib.redirect_stdout(pipe):
        yield lambda: pipe.buffer.getvalue().decode("cp1252")


def command(*arguments, cwd="."):
    """Run `sweeplab` with these arguments, in this process, since starting one takes a second."""
    call = ["sweeplab", *map(str, arguments)]
    streams = [io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2)]
    with (
        contextlib.chdir(cwd),
        mock.patch.multiple(sys, argv=call, stdout=streams[0], stderr=streams[1]),
    ):
        try:
            cli.main()
        except SystemExit as ending:
            status = ending.code
    out, errors = (stream.buffer.getvalue().decode() for stream in streams)
    # Whether this process still had something to compile depends on the tests that ran before.
    errors = re.sub(r"(?m)^Compiling .*\n", "", errors)
    return subprocess.CompletedProcess(call, status, out, errors)
