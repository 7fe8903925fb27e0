"""The options that bring a table into a command's scenario."""

import io
import math

import numpy as np
import pytest

import sweeplab as sl
from sweeplab.output.files.scenarios import read
from tests.support import TABLES, close, command

TRACK = ("--track", TABLES / "trackmate-spots.csv", "--track-id", 0)
CELLS = ("--cells", TABLES / "physicell-bare.csv")


def printed(*arguments):
    """Return the scenario that `sweeplab presets` prints for these arguments."""
    return read(command("presets", *arguments).stdout.encode()).scenario


@pytest.mark.parametrize(
    ("name", "track", "T", "past"),
    [
        ("trackmate-spots.csv", ["--track-id", 0], 90, (210, 90)),
        ("tracker-export.txt", [], 0.12, (0.125, -0.04)),
        ("spreadsheet.csv", [], 1, (1.5, 0)),
        ("trackpy-linked.csv", ["--track-id", 0], 2, (20.25, 10.5)),
    ],
)
def test_a_run_follows_the_whole_track(name, track, T, past):
    result = command("run", "circular-orbit", "--track", TABLES / name, *track)
    rows = np.loadtxt(io.StringIO(result.stdout), delimiter=",", skiprows=1)
    close([rows[-1, 0], *rows[0, 1:3]], [T, *past], 1e-12)
    assert f"Notice: The track sets T to {T} and the past to" in result.stderr


def test_what_the_user_set_wins(tmp_path):
    scenario = printed("paper-disk", *TRACK, "--set", "T=9", "--set", "past.x=0")
    assert (scenario.T, scenario.past) == (9, (0, 90))
    sl.save(sl.Scenario(T=20, past=(2, 0)), tmp_path / "own.toml")
    scenario = printed(tmp_path / "own.toml", *TRACK)
    assert (scenario.T, scenario.past) == (20, (2, 0))


def test_a_saved_scenario_is_whole_and_takes_another_track(tmp_path):
    sl.save(printed("paper-disk", *TRACK), tmp_path / "first.toml")
    assert "trackmate" not in (tmp_path / "first.toml").read_text()
    scenario = printed(tmp_path / "first.toml", *TRACK[:-1], 1)
    assert (scenario.T, scenario.past) == (30, (40, 300))


def test_the_studies_take_a_track():
    options = "--track", TABLES / "spreadsheet.csv"
    scenario = printed("paper-disk", *options)
    swept = command("sweep", "paper-disk", "R=0.5,1", *options).stdout.splitlines()
    assert float(swept[1].split(",")[1]) == sl.simulate(scenario).lag.max()
    refined = command("convergence", "paper-disk", "--finest", 3, *options).stdout.splitlines()
    expected = sl.studies.convergence(scenario, [1 / 4, 1 / 8], 1 / 32).table()["l2_error"][0]
    assert float(refined[1].split(",")[1]) == expected


@pytest.mark.parametrize(
    ("name", "radius", "first"),
    [
        ("physicell-bare.csv", ["--set", "cells.radius=8"], -8),
        ("physicell-header.csv", ["--set", "cells.radius=8"], -8),
        ("daughters.csv", [], -0.5),
    ],
)
def test_cells_start_at_their_places(name, radius, first):
    result = command("run", "shape.type=none&T=0.01", "--cells", TABLES / name, *radius)
    close(np.fromstring(result.stdout.splitlines()[1], sep=",")[2:4], [first, 0], 1e-6)
    assert "cells overlapped at the start" in result.stderr


def test_the_radius_of_the_scenario_and_of_the_table(tmp_path):
    assert printed("cells-stirred", *CELLS).cells.radius == sl.load("cells-stirred").cells.radius
    sl.save(sl.Scenario(cells=sl.Cells(radii=[1, 2])), tmp_path / "two.toml")
    assert printed(tmp_path / "two.toml", "--set", "cells.radius=3").cells.radii == (1.5, 3)
    cells = printed(tmp_path / "two.toml", "--cells", TABLES / "daughters.csv").cells
    assert cells.sizes.tolist() == [0.5, 0.5]
    both = printed("circular-orbit", *TRACK, *CELLS, "--set", "cells.radius=8")
    assert (both.T, both.past, both.cells.count) == (90, (0, 0), 3)


def test_columns_and_the_decimal_mark(tmp_path):
    (tmp_path / "odd.txt").write_text("Zeit\ta\tb\tangle\n0\t1,234\t2\t?\n")
    columns = [f"--column={each}" for each in ("t=Zeit", "x=a", "y=3", "angle=")]
    scenario = printed("paper-disk", "--track", tmp_path / "odd.txt", *columns, "--decimal", ",")
    assert scenario.motion == sl.Samples([0], [1.234], [2])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (TRACK[:2], 'has 2 tracks under "TRACK_ID": "0", "1". Choose one with --track-id ID'),
        (("--track", CELLS[1]), "with --column t=NAME"),
        (CELLS, "with --set cells.radius=NUMBER"),
        ((*CELLS, "--set", "cells.radius=8"), "do not fit"),
        ((*CELLS, "--column", "angle=1"), "must be one of x, y, z, radius, t"),
        ((*CELLS, "--column", "x"), "must be ROLE=NAME"),
        (("--track-id", 0), "needs --track FILE"),
        (("--decimal", ","), "needs --track FILE or --cells FILE"),
        (("--track", "absent.csv"), "absent.csv: No such file"),
    ],
)
def test_refusals(arguments, message):
    result = command("run", "paper-disk", *arguments)
    assert (result.returncode, message in result.stderr) == (2, True), result.stderr


@pytest.mark.parametrize("name", ["large.toml", "large.json"])
def test_the_limit_on_a_scenario_file_can_be_lifted(tmp_path, monkeypatch, name):
    monkeypatch.setattr("sweeplab.output.files.scenarios.MAX_FILE_BYTES", 50)
    scenario = sl.Scenario(T=0.1)
    sl.save(scenario, tmp_path / "large.toml", max_bytes=math.inf)
    sl.save(sl.simulate(scenario), tmp_path / "large.json")
    assert command("run", tmp_path / name).returncode == 2
    assert sl.load(tmp_path / name, max_bytes=math.inf) == scenario
    with pytest.raises(sl.InputError, match="max_bytes = 0: must be a number of at least 1"):
        sl.load(tmp_path / name, max_bytes=0)
