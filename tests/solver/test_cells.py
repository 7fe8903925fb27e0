import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import nnls
from scipy.spatial.distance import pdist

import sweeplab as sl
from sweeplab.cells.placing import _packed, starting_places
from tests.support import close, command, quietly

TRIANGLE = sl.Polygon([[1.5, 0], [-0.8, 1.3], [-0.8, -1.3]])
SHAPES = [
    sl.Disk(1),
    sl.Stadium(R=1.5, r=0.6),
    sl.Ellipse(R=1.4, r=0.7),
    sl.Rectangle(R=1, r=0.8),
    TRIANGLE,
]


def worst_violation(run):
    scenario, radii = run.scenario, run.scenario.cells.sizes
    needed = (radii[:, None] + radii)[np.triu_indices(len(radii), 1)]
    local = scenario.motion.poses(run.t).to_body(run.position)
    outside = np.linalg.norm(local - scenario.shape.project(local), axis=2).max(initial=0)
    return max([outside, *((needed - pdist(places)).max() for places in run.position)])


def over_all_pairs(before, target, radius, corners):
    """Least-distance programming by non-negative least squares, on every row that there is."""
    count, rows, bounds = len(before), [], []
    for i, j in zip(*np.triu_indices(count, 1), strict=True):
        rows.append(np.zeros((count, 2)))
        rows[-1][j] = (before[j] - before[i]) / np.linalg.norm(before[j] - before[i])
        rows[-1][i] = -rows[-1][j]
        bounds.append(2 * radius)
    for corner, edge in zip(corners, np.roll(corners, -1, axis=0) - corners, strict=True):
        for i in range(count):
            rows.append(np.zeros((count, 2)))
            rows[-1][i] = np.array([-edge[1], edge[0]]) / np.linalg.norm(edge)
            bounds.append(rows[-1][i] @ corner)
    rows = np.reshape(rows, (len(rows), -1))
    matrix, unit = np.vstack([rows.T, bounds - rows @ target.ravel()]), np.eye(2 * count + 1)[-1]
    residual = matrix @ nnls(matrix, unit, maxiter=10**6)[0] - unit
    return target - (residual[:-1] / residual[-1]).reshape(-1, 2)


@pytest.mark.parametrize("scheme", ["rectangular", "trapezoidal"])
@pytest.mark.parametrize(
    "kernel", [sl.Exponential(), sl.Algebraic(5), sl.FormulaKernel("max(2 - a, 0)")]
)
def test_one_cell_is_the_single_particle(kernel, scheme):
    alone = sl.load("paper-stadium").replace(
        kernel=kernel, scheme=scheme, past=("2cos(t)", 0), force=(0, "sin(t)"), h=0.02
    )
    particle, cell = quietly(alone), quietly(alone.replace(cells=sl.Cells(1, 0.1)))
    close(cell.position[:, 0], particle.position, 1e-12)
    close(cell.energy, particle.energy, 1e-11)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("shape", "tolerance"),
    [
        (TRIANGLE, 1e-7),
        (sl.Rectangle(R=1, r=0.8), 1e-7),
        (sl.Disk(1), 1e-3),
        (sl.Ellipse(R=1.4, r=0.7), 1e-3),
    ],
)
def test_each_step_agrees_with_a_solve_over_all_pairs(shape, tolerance, seed):
    scenario = sl.Scenario(
        shape=shape, motion=sl.Lissajous(spin=1), cells=sl.Cells(8, 0.22, seed), T=3, h=0.05
    )
    run, corners = sl.simulate(scenario), shape.outline()
    if tolerance > 1e-7:
        angles = np.linspace(0, 2 * np.pi, 8000, endpoint=False)
        corners = np.column_stack([np.cos(angles), np.sin(angles)]) * corners.max(axis=0)
    for n in range(1, len(run), 1 if tolerance == 1e-7 else 12):
        placed = scenario.motion.poses(run.t[[n]]).to_world(corners)[0]
        close(
            run.position[n],
            over_all_pairs(run.position[n - 1], run.average[n], 0.22, placed),
            tolerance,
        )


def test_contacts_leave_the_centroid_alone():
    """The cells are pressed together until t = 2, and then left to their memories and contacts."""
    start = np.random.default_rng(0).uniform(-0.2, 0.2, (16, 2)) + np.argwhere(np.ones((4, 4)))
    cells = sl.Cells(
        16,
        radii=np.linspace(0.15, 0.28, 16),
        start=start,
        forces=lambda t: (start.mean(axis=0) - start) * (t < 2),
    )
    run = sl.simulate(sl.Scenario(shape=None, cells=cells, T=4, h=0.02))
    assert max(map(len, run.contacts)) > 15
    close(run.position.mean(axis=1) - start.mean(axis=0), 0, 1e-9)
    assert worst_violation(run) < 1e-7


def test_two_cells_pressed_together_carry_the_force_between_them():
    cells = sl.Cells(2, 0.5, start=[[-0.5, 0], [0.5, 0]], forces=[[3, 0], [-3, 0]])
    run = sl.simulate(sl.Scenario(shape=None, cells=cells, T=0.1))
    assert run.contacts[-1].tolist() == [(0, 1, pytest.approx(3))]
    close(run.pressure, 3 / np.pi, 1e-8)


@settings(max_examples=60)
@given(
    st.sampled_from([*SHAPES, sl.FormulaShape("min(1 - x^2 - y^2, y + 0.6)")]),
    st.integers(2, 45),
    st.floats(0.05, 0.5),
    st.sampled_from([0.01, 0.1, 0.5, 1]),
    st.floats(-0.5, 0.5),
    st.integers(0, 99),
)
def test_cells_never_overlap_or_leave(shape, count, filling, h, spin, seed):
    cells = sl.Cells(count, np.sqrt(filling / count), seed)
    scenario = sl.Scenario(
        shape=shape, motion=sl.Lissajous(spin=spin), cells=cells, h=h, T=20 * h, force=(0, -0.3)
    )
    assert worst_violation(quietly(scenario)) < 1e-7


def test_the_start_depends_on_the_seed_alone():
    def start(seed):
        return starting_places(
            sl.Scenario(
                shape=sl.Disk(1),
                motion=sl.FormulaMotion(3, 0, 1, 2),
                cells=sl.Cells(200, 0.125, seed),
            )
        )

    assert pdist(start(1)).min() >= 0.25
    assert np.linalg.norm(start(1) - [3, 0], axis=1).max() <= 2 + 1e-12
    assert not np.allclose(start(1), start(2))
    first = start(1)
    _packed.cache_clear()  # or the second start would only be remembered
    np.testing.assert_array_equal(start(1), first)


def test_chunking_changes_no_bit():
    scenario = sl.load("cells-stirred").replace(T=1)
    stepper = sl.Stepper(scenario)
    first, second = stepper.advance(17), pickle.loads(pickle.dumps(stepper)).advance(99)
    np.testing.assert_array_equal(
        np.vstack([first.position, second.position]), sl.simulate(scenario).position
    )


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (sl.Cells(500, 0.2), "cells.count = 500: .*do not fit in the set at t = 0"),
        (sl.Cells(8, 0.25), "do not fit"),
        (sl.Cells(2, 0.2, start=[[0, 0], [0.1, 0]]), "cells 0 and 1 overlap"),
    ],
)
def test_cells_that_do_not_fit(cells, message):
    with pytest.raises(sl.InputError, match=message):
        sl.simulate(sl.Scenario(cells=cells))


def test_a_squeeze_stops_the_run_and_keeps_its_steps():
    shrinking = sl.Scenario(
        shape=sl.Disk(1),
        motion=sl.FormulaMotion(0, 0, 0, "1.005 - t"),
        cells=sl.Cells(2, 0.25),
        T=1,
        h=0.01,
    )
    with pytest.raises(sl.RunError, match=r"no room at t = 0.76: .*try an h below") as stopped:
        sl.simulate(shrinking)
    assert len(stopped.value.partial) == 76


def test_the_command_line_writes_a_row_a_cell_and_a_figure(tmp_path):
    scenario = sl.load("cells-tumbled").replace(T=0.2)
    sl.save(scenario, tmp_path / "cells.toml")
    lines = command("run", tmp_path / "cells.toml").stdout.splitlines()
    assert (lines[0], len(lines)) == ("t,cell,x,y,x_avg,y_avg", 1 + 11 * 45)
    assert lines[-1].split(",")[:3] == [
        "0.2",
        "44",
        repr(sl.simulate(scenario).position[-1, -1, 0].item()),
    ]
    assert command("run", tmp_path / "cells.toml", "-o", tmp_path / "cells.gif").returncode == 0
    assert (tmp_path / "cells.gif").read_bytes().startswith(b"GIF")


def test_long_jumps_of_a_thin_set_are_no_squeeze():
    """A set that only shifts can always carry the cells along."""
    thin, cells = sl.Ellipse(R=3, r=0.2), sl.Cells(60, 0.073, 23)
    scenario = sl.Scenario(
        shape=thin, cells=cells, h=0.4, T=8, kernel=sl.Exponential(20), force=(0, -1)
    )
    assert worst_violation(quietly(scenario)) < 1e-7
