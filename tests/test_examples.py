import runpy

import pytest

from tests.support import ROOT

LAST_LINES = {
    "first_run": "largest lag = 2.0",
    "play_operator": "ε = 100  distance to the classical play operator = 0.00",
    "ball_in_3d": "final position = [",
    "own_projection": "lag = 2.004",  # v h / (1 − q)
}


# The browser tests serve the dashboard.
SCRIPTS = sorted(set(ROOT.glob("examples/*.py")) - {ROOT / "examples" / "dashboard.py"})


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_example(script, capsys):
    runpy.run_path(script, run_name="__main__")
    assert LAST_LINES[script.stem] in capsys.readouterr().out.splitlines()[-1]
