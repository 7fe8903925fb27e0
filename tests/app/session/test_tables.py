"""A visitor's table: what opens at once, what is asked, and how the controls follow the data."""

import base64
import runpy

import pytest

import sweeplab as sl
from sweeplab_app.protocol.requests import Edit, Grab, Link, Request, Upload
from sweeplab_app.session.session import Session
from sweeplab_app.tabs import TABS
from tests.support import TABLES, noticed

MICRONS = b"t,x,y\n0,640,410\n3600,900,250\n7200,700,200\n"
THREE = [[-7, 0], [7, 0], [0, 40]]


def opened(query=""):
    session = Session(sl.Scenario())
    session.open(Link(query=query, until=0))
    return session


def upload(session, name, data=None, **fields):
    data = base64.b64encode((TABLES / name).read_bytes() if data is None else data).decode()
    return session.upload(Upload.read({"name": name, "data": data, "until": 0, **fields}))


def edit(session, values):
    return session.edit(Edit(values=values, until=0))["description"]


def answers_in(reply):
    return {control["key"]: control["value"] for control in reply["table"]["controls"]}


def controls_in(description):
    sections = description["form"].values()
    return {control["key"]: control for section in sections for control in section["controls"]}


@pytest.mark.parametrize(
    "name", ["trackmate-spots.csv", "trackpy-linked.csv", "tracker-export.txt", "spreadsheet.csv"]
)
def test_a_track_opens_as_in_python_after_a_choice_if_there_are_several(name):
    session, is_one_of_two = opened(), name.startswith(("trackmate", "trackpy"))
    reply = upload(session, name)
    if is_one_of_two:
        assert ("2 tracks" in reply["table"]["problem"], session.scenario) == (True, sl.Scenario())
        reply = upload(session, name, answers=answers_in(reply))
    track = noticed(sl.Samples.read, TABLES / name, 0 if is_one_of_two else None)[0]
    assert session.scenario == noticed(sl.Scenario, motion=track)[0]
    assert any(notice.startswith("The track sets T") for notice in reply["notices"])


@pytest.mark.parametrize("name", ["physicell-header.csv", "physicell-bare.csv"])
def test_cells_without_a_radius_ask_for_one_and_are_offered_a_set(name):
    session = opened()
    answers = answers_in(upload(session, name))
    for wrong, problem in [
        ({"radius": "-1"}, "Cell radius cannot be"),
        ({"radius": "8", "container": "present"}, "do not fit"),
    ]:
        assert problem in upload(session, name, answers=answers | wrong)["table"]["problem"]
    trial = upload(session, name, answers=answers | {"radius": "8"}, trial=True)
    assert (trial["table"]["problem"], session.scenario) == ("", sl.Scenario())
    reply = upload(session, name, answers=answers | {"radius": "8"})
    assert session.scenario.cells == sl.Cells(radius=8, start=THREE)
    assert [notice[:31] for notice in reply["frames"]["notices"]] == [
        "2 of the 3 cells overlapped at "
    ]


def test_cells_that_find_no_room_in_step_0_change_nothing():
    session = opened("R=0.4")
    assert "do not fit" in upload(session, "daughters.csv")["table"]["problem"]
    assert session.scenario.cells is None


def test_a_presets_settings_give_way_and_the_visitors_stay():
    session = opened("preset=circular-orbit")
    edit(session, {"kernel.epsilon": 3})
    upload(session, "microns.csv", MICRONS)
    assert (session.scenario.T, session.scenario.past) == (7200, (640, 410))
    edit(session, {"time.T": 100})
    upload(session, "spreadsheet.csv")
    assert (session.scenario.T, session.scenario.past) == (100, (1.5, 0))


def test_the_view_and_the_sliders_follow_the_data_and_come_back():
    session = opened()
    description = upload(session, "microns.csv", MICRONS)["description"]
    assert description["bounds"] == pytest.approx([640, 200, 900, 410], abs=0.6)
    assert 5 < 7200 / description["time_unit"] < 60
    controls = controls_in(description)
    wanted = {"shape.R": 100, "kernel.epsilon": 1e-4, "past.x": 900, "past.y": 200, "time.T": 9000}
    for key, value in wanted.items():
        low, high = controls[key]["range"]
        assert (
            low <= min(value, controls[key]["value"]) <= max(value, controls[key]["value"]) <= high
        )
    assert TABS["sweep"].values(session.scenario, {"first": "shape.R"})["to shape.R"] >= 100
    tab = TABS["convergence"]
    report = tab.report(session.scenario, tab.values(session.scenario, {}), lambda fraction: None)
    assert report.table["h"].max() == description["time_unit"] / 4
    description = edit(session, {"motion.type": "lissajous"})
    assert (description["time_unit"], controls_in(description)["shape.R"]["range"]) == (
        1,
        (0.05, 3),
    )


def test_a_drag_begins_where_a_tiny_track_is():
    session = opened()
    upload(session, "metres.csv", b"t,x,y\n0,0,0\n2e-10,4e-6,2e-6\n")
    samples = session.grab(Grab(t=1e-10))["samples"]
    assert [samples[name][-1] for name in "txy"] == [1e-10, 2e-6, 1e-6]


def test_the_controls_of_given_cells(tmp_path):
    session = opened("shape.type=none")
    data = b"x,y,radius\n5000,5000,8\n5020,5000,4\n"
    description = upload(session, "far.csv", data)["description"]
    assert description["bounds"] == [4992, 4992, 5028, 5008]
    assert "cells.count" not in controls_in(description)
    edit(session, {"cells.radius": 2})
    assert session.scenario.cells.radii == (2, 1)
    (tmp_path / "snippet.py").write_text(session.snippet(Request())["snippet"])
    assert runpy.run_path(tmp_path / "snippet.py")["scenario"] == session.scenario
    reply = session.edit(Edit(values={"shape.type": "ellipse"}, until=0))
    assert (reply["frames"]["failure"], reply["frames"]["notices"]) == ("", [])
    description = edit(session, {"cells.start": None, "cells.radii": None})
    assert (session.scenario.cells, "cells.count" in controls_in(description)) == (
        sl.Cells(2, 2),
        True,
    )


def test_columns_without_a_name_of_their_own_are_chosen_by_number():
    session, data = opened(), b"Zeit\tx\ty\tx\ty\n0\t1\t2\t3,250\t4\n"
    answers = answers_in(upload(session, "two.txt", data, answers={"purpose": "track"}))
    answers |= {"column.t": "Zeit", "column.x": "4", "column.y": "5"}
    assert "thousands" in upload(session, "two.txt", data, answers=answers)["table"]["problem"]
    upload(session, "two.txt", data, answers=answers | {"decimal": ","})
    assert session.scenario.motion == sl.Samples([0], [3.25], [4])


@pytest.mark.parametrize(
    ("header", "problem"),
    [("t,x,y", "10,001 samples; this page allows 10,000"), ("x,y,radius", "allows 1,000")],
)
def test_the_pages_limits_hold_for_tables(header, problem):
    data = "\n".join([header, *(f"{k},0,1" for k in range(10_001))]).encode()
    assert problem in upload(opened(), "long.csv", data)["table"]["problem"]


def test_a_scenario_opens_under_any_name_and_a_name_is_never_opened():
    session = opened()
    upload(session, "scenario.csv", b'[shape]\ntype = "formula"\ng = "min(1, x, y, 2)"')
    assert session.scenario.shape.kind == "formula"
    with pytest.raises(sl.InputError, match="a setting is written key = value"):
        upload(session, "scenario.txt", b"format: 1")
    with pytest.raises(sl.InputError, match="no table was found"):
        upload(session, str(TABLES / "daughters.csv"), b"")
