"""A start that the user gives may overlap or lie outside the set. Step 0 mends it, and says so."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import sweeplab as sl
from tests.crowds import needs_piqp, step_in_polygon
from tests.support import close, quietly

GRID = 15.0 * np.mgrid[-5:6, -5:6].reshape(2, -1).T


def scenario_of(start, radius=1, shape=None, seed=0, **fields):
    cells = sl.Cells(radius=radius, start=start, seed=seed)
    return sl.Scenario(shape=shape, cells=cells, T=0.03, h=0.01, **fields)


@pytest.mark.parametrize("radius", [1e-8, 1, 1e8])
def test_an_overlap_is_measured_in_radii(radius):
    def run(distance):
        return quietly(scenario_of([[0, 0], [distance * radius, 0], [0, 9 * radius]], radius))

    assert run(2 - 1e-7).notices == ()
    close(run(1.5).position[0] / radius, [[-0.25, 0], [1.75, 0], [0, 9]], 1e-7)
    (notice,) = run(1.5).notices
    assert notice.startswith("2 of the 3 cells overlapped at the start.")
    assert notice.endswith(f"moved them apart, by {radius / 4:.4g}.")


@needs_piqp
def test_step_0_is_the_projection_of_the_start():
    start = np.random.default_rng(0).uniform(-7, 7, (30, 2))
    corners = 6.5 * np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])
    run = quietly(scenario_of(start, shape=sl.Polygon(corners)))
    close(run.average[0], start, 1e-14)
    close(run.position[0], step_in_polygon(start, start, np.ones(30), corners), 1e-6)
    assert [notice.kind for notice in run.notices] == ["overlapping-start", "start-outside"]


@pytest.mark.parametrize("count", [2, 3, 60])
@pytest.mark.parametrize("spread", [0, 1e-17])
def test_cells_at_the_same_point_move_apart_as_the_seed_says(count, spread):
    start = spread * np.arange(2 * count).reshape(-1, 2)
    motion = sl.FormulaMotion(5, 5)
    first, again, other = (quietly(scenario_of(start, seed=k, motion=motion)) for k in (1, 1, 2))
    assert min(pdist(positions).min() for positions in first.position) > 2 - 1e-7
    close(first.position[0].mean(axis=0), [0, 0], 1e-7)
    np.testing.assert_array_equal(first.position, again.position)
    assert np.abs(first.position - other.position).max() > 0.01


def test_a_start_outside_the_set_gets_a_notice_in_every_chunk():
    stepper = sl.Stepper(scenario_of([[0, 0], [0, 7]], shape=sl.Disk(4)))
    text = "1 cell started outside the set. The first step moved it into it, by 3."
    assert [stepper.advance(2).notices for _ in range(2)] == [(text,), (text,)]


@pytest.mark.parametrize(
    ("R", "error", "reason"),
    [(0.5, sl.InputError, "at most 90.7%"), (88, sl.RunError, "cover 84% .*no packing was found")],
)
def test_cells_that_cannot_fit(R, error, reason):
    with pytest.raises(error, match=f"do not fit in the set at t = 0: .*{reason}"):
        sl.simulate(scenario_of(GRID, 8, sl.Disk(R)))


def test_a_radius_in_the_wrong_unit_is_refused_before_the_pairs_are_listed():
    start = np.random.default_rng(0).random((20_000, 2))
    with pytest.raises(sl.InputError, match=r"199,990,000 pairs .*in the same unit"):
        sl.Stepper(scenario_of(start, 8))


def test_a_crowds_table_has_radius_pressure_and_contacts():
    cells = sl.Cells(radii=np.linspace(0.1, 0.2, 12))
    run = sl.simulate(sl.Scenario(shape=sl.Disk(1), cells=cells, T=1, h=0.05))
    last = {name: column[-12:] for name, column in run.table().items()}
    assert [*last][6:] == ["radius", "pressure", "contacts"]
    np.testing.assert_array_equal(
        [last["radius"], last["pressure"]], [cells.radii, run.pressure[-1]]
    )
    gaps = squareform(pdist(run.position[-1])) - np.add.outer(cells.radii, cells.radii)
    assert last["contacts"].tolist() == (np.abs(gaps) < 1e-3).sum(axis=1).tolist()
    assert last["contacts"].max() >= 3
