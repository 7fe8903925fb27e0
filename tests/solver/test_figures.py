"""A figure draws the view that it is given."""

import numpy as np
import pytest
from matplotlib.colors import to_hex

import sweeplab as sl
from sweeplab.figures import palette
from sweeplab.figures.scene import Scene
from sweeplab.figures.view import LAYERS, View
from tests.support import close

RUN = sl.simulate(sl.Scenario(h=0.05))


def drawn(view, row=80):
    scene = Scene(RUN, view)
    scene.show(row)
    return scene


def legend_of(scene):
    return [text.get_text() for legend in scene.figure.legends for text in legend.get_texts()]


def trail(scene, colour):
    return next(
        line for line in scene.axes.lines if to_hex(line.get_color()) == colour
    ).get_xydata()


@pytest.mark.parametrize("layer", [name for name in LAYERS if name not in ("cells", "contacts")])
def test_each_layer_can_stand_alone(layer):
    (key,) = legend_of(drawn(View([layer])))
    assert layer in key


def test_bonds_end_where_the_particle_has_been():
    (bonds,) = drawn(View(["bonds"])).axes.collections
    starts, ends = np.array(bonds.get_segments()).transpose(1, 0, 2)
    close(starts - RUN.position[80], 0, 0)
    close(np.linalg.norm(ends[:, None] - RUN.position[:80], axis=2).min(axis=1), 0, 0)


def test_a_pinned_run_is_drawn_to_the_same_time_inside_the_box():
    pinned = sl.simulate(sl.Scenario(h=0.5))
    scene = drawn(View(["particle"], (-3, 1, 0, 3), pinned, "h = 0.5"))
    close(trail(scene, palette.PARTICLE), RUN.position[:81], 0)
    close(trail(scene, palette.PINNED), pinned.position[:9], 0)
    assert legend_of(scene)[-1] == "pinned: h = 0.5"
    assert (*scene.axes.get_xlim(), *scene.axes.get_ylim()) == (-3, 0, 1, 3)
