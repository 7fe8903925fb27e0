import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np

import sweeplab as sl

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"


def quietly(scenario):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.Notice)
        return sl.simulate(scenario)


def close(actual, expected, tolerance):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance, equal_nan=False)


def command(*arguments, cwd=None):
    call = [sys.executable, "-m", "sweeplab", *map(str, arguments)]
    return subprocess.run(call, capture_output=True, encoding="utf-8", cwd=cwd, timeout=300)
