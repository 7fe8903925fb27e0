"""Tracks as other programs write them: the right samples, or a refusal that names the cause."""

import csv
import io
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sweeplab as sl
from sweeplab.importing import sources, table
from tests.support import TABLES, close, noticed

PLAIN = sl.Samples([0, 0.5, 2], [1.5, 2.25, 3], [0, -0.5, 1200.75])
TRACKMATE = sl.Samples([0, 30, 60, 90], [210, 212, 214.5, 219], [90, 94, 96, 97.5])


@pytest.fixture
def read(tmp_path):
    """Give a function that reads a text as a file, and returns the samples and the notices."""

    def read_text(text, *arguments, **options):
        (tmp_path / "track.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return noticed(sl.Samples.read, tmp_path / "track.csv", *arguments, **options)

    return read_text


@pytest.mark.parametrize(
    ("name", "track", "expected", "kinds"),
    [
        ("trackmate-spots.csv", 0, TRACKMATE, {"rows-left-out", "time-shifted"}),
        (
            "trackmate-spots.csv",
            "1",
            sl.Samples([0, 30], [40, 41], [300, 302.5]),
            {"rows-left-out"},
        ),
        (
            "tracker-export.txt",
            None,
            sl.Samples([0, 0.04, 0.12], [0.125, 0.131, 0.148], [-0.04, -0.031, -0.002]),
            {"rows-left-out"},
        ),
        (
            "spreadsheet.csv",
            None,
            sl.Samples([0, 0.5, 1], [1.5, 2.25, 3], [0, -0.5, -0.75]),
            {"guessed-encoding"},
        ),
        (
            "trackpy-linked.csv",
            0,
            sl.Samples([0, 1, 2], [20.25, 21, 21.5], [10.5, 11, 12.25]),
            {"frames-as-time"},
        ),
    ],
)
def test_the_files_of_other_programs(name, track, expected, kinds):
    samples, notices = noticed(sl.Samples.read, TABLES / name, track)
    assert (samples, set(notices)) == (expected, kinds)


@pytest.mark.parametrize(
    "text",
    [
        "TIME [s], Position X, pos_y\n0, 1.5, 0\n0.5, 2.25, -0.5\n2, 3, 1200.75",
        "y\tt\tx\r-0,5\t0,5\t2,25\r\r0\t0\t1,5\r1.200,75\t2\t3\r",
        'sep=;\nt;x;y;note\n0;1,5;0;"a;\nb"\n0,5;2,25;−0,5\n;;;\n2;3;1 200,75;\n',
        "t;x;y\n0;1.5;0\n0.5;2.25;-0.5\n2;3;1,200.75\n",
        't,x,y\n0,"1,5",0\n"0,5","2,25","-0,5"\n2,3,"1200,75"\n',
        "x and y of a bead\n# t x y\n0   1.5  0 \n  0.5 2.25 -0.5\n# pause\n2 3 1.20075e3\n",
        "fps = 30, 2, 3\n\nt,x,y,\ns,um,um\n0,1.5,0,\n0.5,2.25,-0.5,,\n2,3,1200.75\nThe end\n",
        "frame,t,x,y,z\n7,0,1.5,0,4\n8,0.5,2.25,-0.5,4\n9,1,NaN,#N/A,4\n10,2,3,1200.75,4\n",
        "t,x,y\n1700000000.1,1.5,0\n1700000000.6,2.25,-0.5\n1700000002.1,3,1200.75\n",
    ],
    ids=range(9),
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_the_ways_to_write_one_track(read, text, encoding):
    assert read(text.encode(encoding))[0] == PLAIN


@given(
    st.lists(st.tuples(*[st.floats(-1e9, 1e9)] * 2), min_size=1, max_size=6),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
    st.text(st.characters(min_codepoint=1, codec="utf-8"), max_size=5),
    st.randoms(),
)
def test_any_numbers_come_back_exactly(tmp_path_factory, points, delimiter, mark, note, random):
    rows = [[f"{v!r}".replace(".", mark) for v in (k / 2, *p)] for k, p in enumerate(points)]
    random.shuffle(rows)
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([[*"txyn"], *([*row, note] for row in rows)])
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes(text.getvalue().encode())
    expected = sl.Samples(np.arange(len(points)) / 2, *zip(*points, strict=True))
    assert sl.Samples.read(path) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,x,y\n0,1,2\n\n1,1,2\n0,3,4\n", "line 2 and line 5 both have the time 0, .*their ids"),
        ("t,x,y,track\n0,1,2,a\n0,3,4,a\n", "line 2 and line 3 both .*when a cell divides"),
        (
            "t,x,y,cell\n0,1,2,10\n0,1,2,b\n0,1,2,9\n",
            '3 tracks under "cell": "9", "10", "b". Choose',
        ),
        ("t\tx\ty\n0\t1,234\t2\n", 'line 2: "1,234" may have a decimal comma or a thousands'),
        ("t;x;y\n0;1.234;2\n", 'line 2: "1.234" may have a decimal point .*decimal="."'),
        ("t;x;y\n0,5;1;2\n1;2.5;2\n", 'line 3: "2.5" under "x" must have a decimal comma'),
        ("t,x,y\n0,1,5,2,5\n", "line 2 has 5 fields, but the header has 3"),
        ("t x y n\n0 1 2 7\n3 4 7\n", "line 3 has 3 fields, but the header has 4"),
        ("x (m) y (m) t\n1 2 3\n", "line 2 has 3 fields, but the header has 5"),
        ('t,x,y,n\n0,1,2,"a\n1,1,2,b\n', "line 2 may have a stray quotation mark"),
        ('t,x,y,n\n0,1,2,"a\nb"\n1,inf,2\n', 'line 4: "inf" under "x" must be a finite number'),
        ("t,x,y\n0:00:01,1,2\n", 'line 2: "0:00:01" under "t" must be a finite number'),
        ("t,x,y\n0,1,2\n,1,2\n", 'line 3 has a position but no "t"'),
        ("t,x (px),x (um),y\n0,1,2,3\n", r'columns 2 \("x \(px\)"\) and 3 .* could each be x'),
        ("Zeit,x,y\n0,1,2\n", 'no column for t: the columns are "Zeit", "x", "y".*{"t": NAME}'),
        ("0,1,2\n1,1,2\n", "no header, and its columns are numbered 1 to 3"),
        ("t,x,y\n", 'no row has numbers under "x" and "y"'),
        ("", "no table was found"),
        ("{}", "not a table of Sweeplab"),
        ("t,x,y\n0,1,\0", "not text"),
    ],
)
def test_a_refusal_names_the_file_the_line_and_the_cause(read, text, message):
    with pytest.raises(sl.InputError, match=f"track.csv: .*{message}"):
        read(text)


def test_the_user_settles_what_is_in_doubt(read):
    one = sl.Samples([0], [1.234], [2])
    assert read("t\tx\ty\n0\t1,234\t2\n", decimal=",")[0] == one
    assert read("t\tx\ty\n0\t1,234\t2\n", decimal=".")[0].x == (1234,)
    assert (
        read("Bead\nZeit (s),a,b\n0,1.234,2\n", columns={"t": "zeit", "x": "a", "y": 3})[0] == one
    )
    assert read("Bead\n2,0,1.234\n", columns={"t": 2, "x": 3, "y": 1})[0] == one
    assert read("t,y,x,angle\n0,1.234,2,?\n", columns={"x": "y", "y": "x", "angle": None})[0] == one
    for options, message in [
        ({"columns": {"time": "t"}}, 'columns = "time": must be one of t, x, y'),
        ({"columns": ["t"]}, "must give columns by role"),
        ({"columns": {"angle": "phi"}}, 'no column "phi" for angle'),
        ({"decimal": ";"}, 'decimal = ";": must be'),
        ({"track": 3}, "no column has the id of track 3"),
    ]:
        with pytest.raises(sl.InputError, match=message):
            read("t,x,y\n0,1,2\n", **options)


def test_times_are_shifted_as_decimals(read):
    text = "t,x,y\n0.1,0,0\n0.3,0,0\n"
    assert read(text)[0].t == (0, 0.2)
    assert read(text.replace("0.", "1700000000."))[0].t == (0, 0.2)


def test_track_ids_are_text(read):
    text = "t,x,y,particle\n0,1,0,7\n0,2,0,007\n0,3,0,=1+1\n0,4,0,8.0\n"
    assert [read(text, each)[0].x[0] for each in (7, "007", "=1+1", 8, 7.0)] == [1, 2, 3, 4, 1]
    with pytest.raises(sl.InputError, match='there is no track "07"'):
        read(text, "07")


@pytest.mark.parametrize("header", ["t,x,y,z,Angle (°)", "t,x,y,z,angle\n,,,,(deg)"])
def test_angles_in_degrees_with_a_gap_and_a_z_that_varies(read, header):
    samples, notices = read(f"{header}\n0,0,0,1,0\n1,0,0,1,\n3,0,0,2,90\n")
    close(samples.angle, [0, np.pi / 6, np.pi / 2], 1e-15)
    assert set(notices) == {"degrees-converted", "angles-interpolated", "projected-track"}


def test_data_frames():
    path = TABLES / "trackmate-spots.csv"
    numeric = pd.read_csv(path, skiprows=[1, 2, 3])
    for frame in (
        pd.read_csv(path),
        numeric,
        numeric.set_index("POSITION_T"),
        numeric.to_dict("list"),
    ):
        assert noticed(sl.Samples.read, frame, 0)[0] == TRACKMATE
    dates = numeric.assign(POSITION_T=pd.to_datetime(numeric["POSITION_T"], unit="s"))
    with pytest.raises(sl.InputError, match=r'^row 1: "1970-.*must be a finite number'):
        sl.Samples.read(dates, 0)
    with pytest.raises(sl.InputError, match="same length"):
        sl.Samples.read({"t": [0, 1], "x": [0], "y": [0]})
    with pytest.raises(sl.InputError, match="source = 3: must be a file's path"):
        sl.Samples.read(3)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".json", ".npz"])
def test_our_own_tables_read_back(tmp_path, suffix):
    path = tmp_path / f"run{suffix}"
    particle = sl.simulate(sl.Scenario(T=1, h=0.1))
    sl.save(particle, path)
    assert sl.Samples.read(path) == sl.Samples(particle.t, *particle.position.T)
    crowd = sl.simulate(sl.Scenario(T=1, h=0.1, cells=sl.Cells(radii=[0.1, 0.2, 0.15])))
    sl.save(crowd, path)
    assert sl.Samples.read(path, 2) == sl.Samples(crowd.t, *crowd.position[:, 2].T)
    again = noticed(sl.Cells.read, path)[0]
    assert again == sl.Cells(radii=[0.1, 0.2, 0.15], start=crowd.position[0])


def test_archives_that_are_no_table(read):
    workbook, pickled = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(workbook, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    np.savez(pickled, x=np.array([{}]))
    for file, message in (workbook, "save the table as CSV"), (pickled, "not hold plain arrays"):
        with pytest.raises(sl.InputError, match=message):
            read(file.getvalue())


def test_the_limits_on_size(read, tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("w") as file:
        file.truncate(sources.MAX_TABLE_BYTES + 1)
    tracemalloc.start()
    with pytest.raises(sl.InputError, match="a table may have at most 500 MB"):
        sl.Samples.read(tmp_path / "huge.csv")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6
    monkeypatch.setattr(table, "MAX_ROWS", 2)
    with pytest.raises(sl.InputError, match="3 rows, and may have at"):
        read("t,x,y\n0,0,0\n1,0,0\n2,0,0\n")
