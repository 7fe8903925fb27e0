"""The starting places of cells, from tables and in scenario files and links."""

import numpy as np
import pytest

import sweeplab as sl
from sweeplab.output.files import to_query, to_toml
from sweeplab.output.files.document import to_document
from sweeplab.output.files.scenarios import read
from tests.support import TABLES, close, noticed

THREE = [[-7, 0], [7, 0], [0, 40]]


@pytest.mark.parametrize(
    ("name", "radius", "expected"),
    [
        ("physicell-header.csv", 8, [[-8, 0], [8, 0], [0, 40]]),
        ("physicell-bare.csv", 8, [[-8, 0], [8, 0], [0, 40]]),
        ("daughters.csv", None, [[-0.5, 0], [0.5, 0]]),
    ],
)
def test_the_files_of_other_programs(name, radius, expected):
    cells = sl.Cells.read(TABLES / name, radius)
    with pytest.warns(sl.Notice, match="^2 of the . cells overlapped"):
        run = sl.simulate(sl.Scenario(shape=None, cells=cells, T=0.1))
    close(run.position[0], expected, 1e-7 * cells.radius)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x,y,z,type\n-7,0,5,a,2400,skip\n7,0,5,a\n0,40,5,b,,1\n", {}),
        ("My cells\n-7,0\n7,0,,1\n0,40\n", {}),
        ("-7,0;0\n7,0;0\n0,0;40\n", {}),
        ("1,9,0,-7\n2,8,0,7\n3,7,40,0\n", {"columns": {"x": 4, "y": 3}}),
        ("x,y,z\n-7,0,1\n7,0,2\n0,40,3\n", {"columns": {"z": None}}),
    ],
)
def test_the_ways_to_write_three_places(tmp_path, text, options):
    (tmp_path / "cells.csv").write_text(text)
    assert sl.Cells.read(tmp_path / "cells.csv", 8, **options) == sl.Cells(3, 8, start=THREE)


def test_a_given_radius_wins_and_the_earliest_time_is_used():
    columns = {"frame": [2, 1, 1], "x": [0, 1, 2], "y": [0, 0, 0], "radius": [3, 4, 5]}
    start = [[1, 0], [2, 0]]
    cells, notices = noticed(sl.Cells.read, columns, seed=3)
    assert (cells, [*notices]) == (sl.Cells(2, 5, 3, radii=[4, 5], start=start), ["earliest-time"])
    cells, notices = noticed(sl.Cells.read, columns, 8)
    assert (cells, "unused-radii" in notices) == (sl.Cells(2, 8, start=start), True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,0,0\n1,1,2.5\n", "z varies, from 0 in line 1 to 2.5 in line 2, but cells move in a"),
        ("x,y\n0,0\n", "no column for the radius .*radius=NUMBER"),
        ("x,y,radius\n0,0,1\n1,1,0\n", "line 3: the radius 0 must be above 0"),
        ("x,y,radius\n0,0,1\n1,1\n", 'line 3 has a position but no "radius"'),
        ("row,column,size\n1,2,3\n", 'no column for x: the columns are "row", "column", "size"'),
    ],
)
def test_refusals(tmp_path, text, message):
    (tmp_path / "cells.csv").write_text(text)
    with pytest.raises(sl.InputError, match=message):
        sl.Cells.read(tmp_path / "cells.csv")


@pytest.mark.parametrize(
    "cells",
    [
        sl.Cells(radius=8, start=THREE),
        sl.Cells(radii=[0.1, 1e-7, 1e22], start=THREE, seed=2),
        sl.Cells(radii=[0.25], start=[[1 / 3, -1e-20]]),
        sl.Cells(radius=1, radii=[0.1, 0.2]),
    ],
)
def test_files_and_links_hold_the_lists(tmp_path, cells):
    scenario = sl.Scenario(cells=cells)
    sl.save(scenario, tmp_path / "cells.toml")
    assert sl.load(tmp_path / "cells.toml") == scenario
    assert sl.load(to_query(to_document(scenario))) == scenario


def test_a_file_with_long_lists_is_hardly_larger_than_their_table():
    """Otherwise the page would take a table, but not the scenario file that it saves of it."""
    x, y = np.random.default_rng(0).normal(size=(2, 500)).round(4) * [[1], [1e-9]]
    cells = sl.Cells(radius=1, start=np.column_stack([x, y])[:50])
    scenario = sl.Scenario(name="a = [\\n1,\\n]", motion=sl.Samples(range(500), x, y), cells=cells)
    text = to_toml(scenario)
    assert read(text.encode()).scenario == scenario
    assert max(map(len, text.splitlines())) < 100
    assert len(text) < 1.2 * len(",".join(map(str, [*range(500), *x, *y, *x[:50], *y[:50]])))


def test_the_lists_decide_the_count(tmp_path):
    (tmp_path / "cells.toml").write_text("[cells]\nstart = [[0, 0], [1, 0]]\nradii = [0.1, 0.2]")
    assert sl.load(tmp_path / "cells.toml").cells == sl.Cells(
        2, 0.2, radii=[0.1, 0.2], start=[[0, 0], [1, 0]]
    )
    assert sl.load("preset=cells-stirred&cells.start=(0,0),(1,0)").cells.count == 2
    for link, message in [
        ("cells.start=(0,0),(1,0)", "cells.radius is missing"),
        ("cells.radius=1", "cells.count is missing"),
        ("cells.count=3&cells.radii=1,2", "must have 3 entries"),
    ]:
        with pytest.raises(sl.InputError, match=message):
            sl.load(link)
