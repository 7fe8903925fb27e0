"""A measured track sets T, h and the past, unless the user has."""

import pickle

import pytest

import sweeplab as sl
from tests.support import noticed, quietly

TRACK = sl.Samples.read({"t": [0, 30, 90], "x": [210, 212, 219], "y": [90, 94, 97.5]})


def settings(build, **arguments):
    scenario = noticed(build, **arguments)[0]
    return scenario.T, scenario.h, scenario.past


def test_a_track_is_followed_from_its_first_sample_to_its_last():
    with pytest.warns(sl.Notice, match=r"sets T to 90 and the past to \(210, 90\)"):
        scenario = sl.Scenario(motion=TRACK)
    run = sl.simulate(scenario)
    assert (run.t[-1], *run.position[0]) == (90, 210, 90)
    assert pickle.loads(pickle.dumps(scenario)).replace(h=1).T == 90


def test_what_is_given_wins_even_if_it_is_the_default():
    assert settings(sl.Scenario, motion=TRACK, T=9.0) == (9, 0.005, (210, 90))
    assert settings(sl.Scenario, motion=TRACK, past=(0, 0)) == (90, 0.005, (0, 0))
    assert settings(sl.Scenario().replace, motion=TRACK, T=9) == (9, 0.005, (210, 90))
    assert settings(sl.Scenario(T=5, past=(2, 0)).replace, motion=TRACK) == (5, 0.005, (2, 0))


def test_samples_that_were_not_read_change_no_default():
    assert settings(sl.Scenario, motion=sl.Samples(TRACK.t, TRACK.x, TRACK.y)) == (9, 0.005, (0, 0))


@pytest.mark.parametrize("end", [7e-5, 86_400, 1.7e9 / 3])
def test_the_step_suits_the_track_and_a_later_track_replaces_it(end):
    track = sl.Samples.read({"t": [0, end / 3, end / 2, end], "x": [1, 2, 3, 4], "y": [5] * 4})
    first = noticed(sl.Scenario, motion=track)[0]
    assert (first.steps, quietly(first).t[-1]) == (3000, pytest.approx(end, rel=1e-14))
    assert settings(first.replace, motion=TRACK) == (90, 0.005, (210, 90))
    assert settings(sl.Scenario, motion=track, h=end / 2)[1] == end / 2


def test_a_crowd_and_a_single_sample_keep_what_the_track_cannot_set():
    assert settings(sl.Scenario, motion=TRACK, cells=sl.Cells(2, 0.1)) == (90, 0.005, (0, 0))
    at_rest = sl.Samples.read({"t": [0], "x": [1], "y": [2]})
    assert settings(sl.Scenario, motion=at_rest) == (9, 0.005, (1, 2))
