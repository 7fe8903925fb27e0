"""The cache of compiled code, and running without it."""

import json
import os
import shutil
import subprocess
import sys

import pytest

import sweeplab as sl
from tests.support import ROOT, close, quietly


@pytest.fixture
def package(tmp_path):
    """A copy of the library, with nothing compiled."""
    skipped = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(ROOT / "solver" / "sweeplab", tmp_path / "sweeplab", ignore=skipped)


def python(script, folder=ROOT, **variables):
    environment = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")} | variables
    call = [sys.executable, "-W", "error::RuntimeWarning", "-c", script]
    done = subprocess.run(call, cwd=folder, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


def test_a_change_in_one_file_reaches_what_others_compiled(package):
    script = (
        "import numpy as np; from sweeplab.memory.convolution import Convolution, _replay; "
        "sums = Convolution(np.ones(512), np.zeros((256, 1))).feed(np.ones((3, 1))); "
        "print([sums[-1, 0].item(), len(_replay.stats.cache_hits)])"
    )
    assert python(script, package.parent)[0] == [2, 0]
    assert python(script, package.parent)[0] == [2, 1], "the second start uses the cache"
    loop = package / "loop.py"
    loop.write_bytes(loop.read_bytes().replace(b"[ahead] * value", b"[ahead] * value * 10"))
    assert python(script, package.parent)[0] == [20, 0]


def test_without_a_writable_cache_it_compiles_in_memory(package):
    # A file in a folder's place stops even the superuser.
    for folder in [package, *(path for path in package.iterdir() if path.is_dir())]:
        (folder / "__pycache__").touch()
    nowhere = str(package / "__pycache__" / "home")
    script = "import sweeplab as sl; print(sl.Disk(1).project([3, 4]).tolist())"
    nearest, log = python(script, package.parent, HOME=nowhere, XDG_CACHE_HOME=nowhere)
    assert nearest == [0.6, 0.8]
    assert log.count("No cache folder is writable") == 1


RUNS = [
    sl.Scenario(T=1, shape=sl.Ellipse(0.5, 0.2), kernel=sl.Algebraic(4), scheme="trapezoidal"),
    sl.Scenario(T=1, shape=sl.Diamond(), force=("t < 9 ? 1 : log(-t) + 1/0 + gamma(0)", 0)),
    sl.Scenario(T=1, h=0.1, shape=sl.FormulaShape("min(sqrt(0.25 - x^2) - y, y + 0.1)")),
    sl.Scenario(T=1, h=0.1, shape=sl.FormulaShape("0.25 - x^2 - y^2", "newton")),
    sl.Scenario(T=1, kernel=sl.FormulaKernel("a < 1")),
    sl.Scenario(T=0.2, h=0.05, cells=sl.Cells(5, 0.1)),
]


def results():
    """The last row of each run, and a sweep."""
    ends = [column[-1].item() for run in RUNS for column in quietly(run).table().values()]
    return ends + sl.studies.sweep(sl.Scenario(T=1), {"R": [0.1, 0.2]}).values.tolist()


def test_it_runs_uncompiled_for_debugging():
    script = "from tests.solver.test_compiling import results; print(results())"
    close(python(script, NUMBA_DISABLE_JIT="1")[0], results(), 1e-7)
