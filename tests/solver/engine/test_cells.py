"""Crowds of cells: single steps against PIQP, forces, buckling, starting positions and failures."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

import sweeplab as sl
from sweeplab.engine.contact import placement
from sweeplab.engine.contact.placement import _packed
from tests.crowds import (
    needs_piqp,
    radius_for,
    starting_positions,
    step_in_ellipse,
    step_in_polygon,
    unit,
    worst_violation,
)
from tests.support import ROOT, close, command, quietly

TRIANGLE = sl.Polygon([[1.5, 0], [-0.8, 1.3], [-0.8, -1.3]])
SHAPES = [
    sl.Disk(1),
    sl.Stadium(R=1.5, r=0.6),
    sl.Ellipse(R=1.4, r=0.7),
    sl.Ellipse(R=3, r=0.3),
    sl.Rectangle(R=1, r=0.8),
    sl.Diamond(1.3),
    TRIANGLE,
    sl.FormulaShape("min(1 - x^2 - y^2, y + 0.6)"),
]


def onto_unit_disk(point):
    return point / max(np.hypot(*point), 1)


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


@needs_piqp
@pytest.mark.parametrize(("count", "every"), [(8, 1), (40, 4), (100, 30)])
@pytest.mark.parametrize("shape", [TRIANGLE, sl.Rectangle(R=1, r=0.8)])
def test_each_step_in_a_polygon_agrees_with_piqp_on_all_pairs(shape, count, every):
    radius = radius_for(0.45, count, shape.outline())
    cells, motion = sl.Cells(count, radius, seed=1), sl.Lissajous(spin=1)
    run = sl.simulate(sl.Scenario(shape=shape, motion=motion, cells=cells, T=3, h=0.05))
    for n in range(1, len(run), every):
        corners = motion.poses(run.t[[n]]).to_world(shape.outline())[0]
        expected = step_in_polygon(run.position[n - 1], run.average[n], cells.sizes, corners)
        close(run.position[n], expected, 1e-6 * radius)


@needs_piqp
@pytest.mark.parametrize("ratio", [3, 50])
def test_each_step_with_unequal_radii_agrees_with_piqp(ratio):
    radii = np.random.default_rng(0).permutation(np.geomspace(0.3 / ratio, 0.3, 16))
    cells, motion = sl.Cells(16, radii=radii), sl.Lissajous(spin=1)
    run = sl.simulate(sl.Scenario(shape=TRIANGLE, motion=motion, cells=cells, T=3, h=0.05))
    assert max(map(len, run.contacts)) >= 10
    for n in range(1, len(run), 2):
        corners = motion.poses(run.t[[n]]).to_world(TRIANGLE.outline())[0]
        expected = step_in_polygon(run.position[n - 1], run.average[n], radii, corners)
        close(run.position[n], expected, 1e-6 * radii.mean())


@needs_piqp
@pytest.mark.parametrize(("count", "every"), [(8, 1), (30, 10)])
@pytest.mark.parametrize(
    ("shape", "half_axes"),
    [(sl.Disk(1), (1, 1)), (sl.Ellipse(1.4, 0.7), (1.4, 0.7)), (sl.Ellipse(3, 0.3), (3, 0.3))],
)
def test_each_step_at_a_curved_wall_agrees_with_piqp_on_the_wall_s_equation(
    shape, half_axes, count, every
):
    radius = radius_for(0.45, count, shape.outline())
    cells, motion = sl.Cells(count, radius, seed=1), sl.Lissajous(spin=1)
    run = sl.simulate(sl.Scenario(shape=shape, motion=motion, cells=cells, T=3, h=0.05))
    for n in range(1, len(run), every):
        pose = motion.poses(run.t[[n]])
        before, target, after = (
            pose.to_body(points[None])[0]
            for points in (run.position[n - 1], run.average[n], run.position[n])
        )
        close(after, step_in_ellipse(before, target, cells.sizes, half_axes), 1e-6 * radius)


@pytest.mark.parametrize("half_axes", [(1.5, 1.5), (2.2, 1)])
def test_the_forces_on_each_cell_balance(half_axes):
    """The memory, the force and the contacts add up to a cell's force on the wall.

    That force must be normal to the wall, and must vanish for a cell that does not touch it.
    """
    cells = sl.Cells(80, 0.12)
    scenario = sl.Scenario(shape=sl.Ellipse(*half_axes), cells=cells, T=2, h=0.02, force=(0, -1))
    run, history_mass = sl.simulate(scenario), np.exp(-0.75 * 0.02)
    for n in range(1, len(run)):
        first, second, force = (run.contacts[n][name] for name in ("first", "second", "force"))
        pair_forces = force[:, None] * unit(
            run.position[n - 1, second] - run.position[n - 1, first]
        )
        net_force = history_mass * (run.average[n] - run.position[n]) + [0, -1]
        np.add.at(net_force, second, pair_forces)
        np.subtract.at(net_force, first, pair_forces)
        local = (run.position[n] - scenario.motion.poses(run.t[[n]]).centre) / half_axes
        normal = unit(local / half_axes)
        on_wall = (net_force * normal).sum(axis=1).clip(0) * (np.hypot(*local.T) > 1 - 1e-4)
        close(net_force, on_wall[:, None] * normal, 1e-6)
        totals = np.bincount([*first, *second], [*force, *force], 80) + on_wall
        close(run.pressure[n], totals / (2 * np.pi * 0.12), 1e-5)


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


@settings(max_examples=150)
@given(
    shape=st.sampled_from(SHAPES),
    count=st.integers(10, 70),
    filling=st.floats(0.05, 0.6) | st.floats(0.5, 0.6),
    h=st.sampled_from([0.01, 0.05, 0.2, 0.5]),
    spin=st.floats(-2, 2),
    force=st.sampled_from([0, 0.3, 3, 100]),
    breath=st.sampled_from([0, 0.1, 0.2]),
    length=st.sampled_from([1, 1e-6, 1e6]),
    seed=st.integers(0, 99),
)
def test_cells_that_fit_never_overlap_leave_or_stop(
    shape, count, filling, h, spin, force, breath, length, seed
):
    radius = length * radius_for(filling, count, (1 - breath) * shape.outline())
    path = f"{length} * 2sin(t)", f"{length} * 2sin(2t)"
    motion = sl.FormulaMotion(*path, f"{spin} * t", f"{length} * (1 + {breath} * sin(2t))")
    cells = sl.Cells(count, radius, seed)
    scenario = sl.Scenario(
        shape=shape, motion=motion, cells=cells, h=h, T=25 * h, force=(0, -force * length)
    )
    assert worst_violation(quietly(scenario)) < 1e-7


@pytest.mark.parametrize(
    "name", ["breathing-box", "breathing-diamond", "huge-units", "in-metres", "row"]
)
def test_crowds_that_need_a_shake_or_have_other_units_reach_their_end(name):
    scenario = sl.load(ROOT / "tests" / "data" / "crowds" / f"{name}.toml")
    run = quietly(scenario)
    assert len(run) == scenario.steps + 1
    assert worst_violation(run) < 1e-7


def test_a_row_that_buckles_moves_no_further_than_it_must():
    """Walls at x = ±w squeeze three cells of radius r, so the middle one rises by √(4r² − w²)."""
    cells = sl.Cells(3, 0.5, start=[[-1, 0], [0, 0], [1, 0]])
    motion = sl.FormulaMotion(0, 0, 0, "1 - 0.1t")
    scenario = sl.Scenario(shape=sl.Rectangle(R=1, r=1), motion=motion, cells=cells, T=0.1, h=0.1)
    left, middle, right = sl.simulate(scenario).position[1]
    close([left[0], right[0]], [-0.99, 0.99], 1e-7)
    # Each linearisation is one step of Heron's rule for that root, from above.
    assert 1 <= abs(middle[1] - (left[1] + right[1]) / 2) / np.sqrt(1 - 0.99**2) < 1.05


def test_a_full_box_may_turn_far_in_one_step():
    start = np.argwhere(np.ones((6, 2))) * 0.42 - [1.05, 0.21]
    motion, cells = sl.Lissajous((0, 0), spin=1.5), sl.Cells(12, 0.2, start=start)
    scenario = sl.Scenario(shape=sl.Rectangle(R=1.05, r=0.21), motion=motion, cells=cells, h=1)
    assert worst_violation(sl.simulate(scenario)) < 1e-7


def test_a_container_that_is_projected_in_python_gives_the_same_steps():
    built_in = sl.Scenario(shape=sl.Disk(1), cells=sl.Cells(15, 0.2), T=0.5, h=0.05)
    cells = replace(built_in.cells, start=starting_positions(built_in))
    own = sl.simulate(built_in.replace(shape=onto_unit_disk, cells=cells))
    close(own.position, sl.simulate(built_in).position, 1e-7)


@pytest.mark.parametrize("fault", [KeyError, KeyboardInterrupt, None])
def test_a_python_projection_that_fails_in_mid_run_stops_the_run(fault):
    calls = []

    def projection(point):
        if len(calls) > 2000:
            if fault:
                raise fault
            return [np.nan, np.nan]
        calls.append(point)
        return onto_unit_disk(point)

    cells = sl.Cells(3, 0.5, start=[[-0.6, 0], [0.6, 0], [0, 0.9]])
    with pytest.raises(fault or sl.RunError, match=None if fault else "has no finite value at t"):
        sl.simulate(sl.Scenario(shape=projection, cells=cells))


def test_the_start_is_that_of_the_first_release():
    start = starting_positions(sl.load("cells-stirred"))
    close(start[[0, -1]], [[1.18951787309, -0.08377876574], [1.7869847461, 0.78421696233]], 1e-9)


@pytest.mark.parametrize(
    ("count", "radius", "seed"), [(18, 0.2061170906787882, 920), (12, 0.2860586888539899, 1351)]
)
def test_a_start_whose_cells_line_up_along_a_wall_is_shaken_free(count, radius, seed):
    cells = sl.Cells(count, radius, seed)
    start = starting_positions(sl.Scenario(shape=sl.Rectangle(R=1, r=0.8), cells=cells))
    assert pdist(start).min() >= 2 * radius


def test_an_overfull_container_is_refused_without_a_search(monkeypatch):
    monkeypatch.delattr(placement, "_pushed_apart")
    with pytest.raises(sl.InputError, match=r"cover 95% of it, and such disks cover at most 90.7%"):
        sl.simulate(sl.Scenario(T=0.01, cells=sl.Cells(5000, 0.007)))


def test_the_start_depends_on_the_seed_alone():
    def start(seed):
        return starting_positions(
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
    _packed.cache_clear()  # Otherwise the second start would come from the cache.
    np.testing.assert_array_equal(start(1), first)


@pytest.mark.parametrize("kernel", [sl.Exponential(), sl.FormulaKernel("max(2 - a, 0)")])
def test_chunking_changes_no_bit(kernel):
    """The run has shakes, and more steps than one compiled call takes."""
    scenario = sl.load(ROOT / "tests" / "data" / "crowds" / "breathing-box.toml")
    scenario = scenario.replace(kernel=kernel)
    whole, stepper = quietly(scenario), sl.Stepper(scenario)
    chunks = [stepper.advance(size) for size in (1, 17, 50)]
    chunks.append(pickle.loads(pickle.dumps(stepper)).advance(999))
    for name in ("position", "pressure"):
        parts = np.vstack([getattr(chunk, name) for chunk in chunks])
        np.testing.assert_array_equal(parts, getattr(whole, name))


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (sl.Cells(500, 0.2), "cells.count = 500: .*do not fit in the set at t = 0"),
        (sl.Cells(8, 0.25), "do not fit"),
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


def test_a_solver_that_stalls_does_not_claim_that_there_is_no_room():
    """This force is so large that a radius is lost in its rounding."""
    scenario = sl.Scenario(shape=sl.Disk(1), cells=sl.Cells(12, 0.2), T=0.1, force=(0, -1e18))
    with pytest.raises(sl.RunError, match="solver did not converge at t = 0, though there may be"):
        sl.simulate(scenario)


def test_the_command_line_writes_a_row_for_each_cell_and_a_figure(tmp_path):
    scenario = sl.load("cells-tumbled").replace(T=0.2)
    sl.save(scenario, tmp_path / "cells.toml")
    lines = command("run", tmp_path / "cells.toml").stdout.splitlines()
    assert (lines[0], len(lines)) == (
        "t,cell,x,y,x_avg,y_avg,radius,pressure,contacts",
        1 + 11 * 45,
    )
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
