"""Scenarios that combine all features. A new feature adds its choices to these lists.

Each scenario is drawn as a function of a factor `k`, which is 1 or next to it, and scales the
kernel. The sizes lie on both sides of each threshold in the code.
"""

import math

import numpy as np
from hypothesis import strategies as st

import sweeplab as sl
from sweeplab.cells.disks import CELL_STEPS_A_CALL
from sweeplab.loop import STRETCH
from sweeplab.memory.convolution import BLOCK
from sweeplab.numeric import FEW_AXES

# One mode in the plane has its own loop, and the fourth axis changes the names of the columns.
DIMENSIONS = [2] * 8 + [1, 3, 4, FEW_AXES - 1, FEW_AXES, FEW_AXES + 1]
# A lone cell has the scenario's past. The largest crowd needs two calls for a block of steps.
COUNTS = [1, 2, FEW_AXES // 2, FEW_AXES // 2 + 1, CELL_STEPS_A_CALL // BLOCK + 2]
STEPS = [0, 1, 2, 9, 40, BLOCK - 1, BLOCK, 2 * BLOCK + 3]


class Gamma(sl.Kernel):
    def __init__(self, rate):
        self.rate = rate

    def density(self, ages):
        return self.rate**2 * ages * np.exp(-self.rate * ages)


class Cube(sl.Shape):
    dimension = None

    def __init__(self, half):
        self.half = np.array(half)

    def nearest(self, point):
        return point.clip(-self.half, self.half)


class Swelling(sl.Motion):
    def __init__(self, axes):
        self.axes = axes

    @property
    def dimension(self):
        return self.axes

    def centre_at(self, t):
        return [np.sin((axis + 1) * t) for axis in range(self.axes)]

    def scale_at(self, t):
        return 1 + 0.2 * np.sin(3 * t)


def pulsing_ball(point, t):
    radius = 1.2 + 0.3 * math.sin(3 * t)
    return point * radius / max(np.linalg.norm(point), radius)


def two_rates(a):
    return math.exp(-a) + math.exp(-4 * a)


KERNELS = [
    lambda k: sl.Exponential(0.75 * k),
    lambda k: sl.Exponential(40 * k),
    lambda k: sl.Algebraic(4 * k),
    lambda k: sl.Algebraic(2.5, 0.3 * k),
    lambda k: sl.Algebraic(1.5 * k),
    lambda k: sl.FormulaKernel(f"exp(-{k!r} a)"),
    lambda k: sl.FormulaKernel(f"max({1.3 * k!r} - a, 0)"),
    lambda k: sl.FormulaKernel(f"abs(a - {k!r}) < 0.35"),
    lambda k: Gamma(3 * k),
    lambda k: two_rates,
]
PLANAR_SHAPES = [
    sl.Disk(1.2),
    sl.Stadium(1, r=0.7),
    sl.Ellipse(1.5, 0.8),
    sl.Polygon([[2, 0], [-1, 1.5], [-1, -1.5]]),
    sl.HalfPlane(),
    sl.FormulaShape("y >= x^2/4 - 1"),
    sl.FormulaShape("1 - (x/1.5)^4 - y^2"),
    sl.FormulaShape("1 - (x/1.5)^2 - y^2", "newton"),
    sl.FormulaShape("1 - (x/(1.3 + 0.4 sin(3t)))^2 - y^2"),
]
PLANAR_MOTIONS = [
    sl.Lissajous(spin=1.5),
    sl.FormulaMotion("sin(2t)", "p t", "t", "1 + 0.2 sin(t)"),
    sl.FormulaMotion("sqrt(1.05 - t)", 0),
    sl.Samples([0, 0.5, 3], [0, 1, -1], [0.5, 0, 1], [0, 0.4, 1]),
]
OBSTACLES = [
    sl.Obstacle("t - 0.8", 0.15, 0.2),
    sl.Obstacle(0.3, 0.5, 0.05, 0.8, "2t"),
    sl.Obstacle(lambda t: 1 - t, -0.25, 0.1),
    sl.Obstacle(0, 60, 0.1, 1e7),
]


def shapes(axes):
    anywhere = [sl.Ball(1.1), sl.Box([1.3, *[0.9] * (axes - 1)]), None, Cube(1), pulsing_ball]
    return st.sampled_from(anywhere + PLANAR_SHAPES * (axes == 2))


def motions(axes):
    waves = np.arange(1, axes + 1)
    anywhere = [sl.Lissajous([1] * axes, waves), Swelling(axes), lambda t: np.cos(waves * t)]
    return st.sampled_from(anywhere + PLANAR_MOTIONS * (axes == 2))


def vectors(axes, formulas):
    """None, or a vector in each of the ways in which a past or a force can be written."""
    written = [(first, *[0.1] * (axes - 1)) for first in formulas]
    return st.sampled_from([None, None, *written, lambda t: np.full(axes, 0.2 * math.cos(t))])


@st.composite
def crowds(draw):
    count = draw(st.sampled_from(COUNTS))
    row = np.column_stack([0.25 * np.arange(count), np.full(count, 0.9)])
    extras = {
        "radii": np.linspace(0.05, 0.1, count),
        "start": row[: COUNTS[-2]] if count <= COUNTS[-2] else None,
        "forces": draw(st.sampled_from([-0.2 * row, lambda t: -0.2 * t * row])),
    }
    chosen = draw(st.sets(st.sampled_from(sorted(extras))))
    return sl.Cells(count, 0.1, **{name: extras[name] for name in chosen})


@st.composite
def whole_scenarios(draw):
    axes, kernel = draw(st.sampled_from(DIMENSIONS)), draw(st.sampled_from(KERNELS))
    fields = {
        "shape": draw(shapes(axes)),
        "motion": draw(motions(axes)),
        "past": draw(vectors(axes, [3, "sin(t)", "t"])),
        "force": draw(vectors(axes, [-0.5, "p sin(3t)"])),
        "scheme": draw(st.sampled_from(["rectangular", "trapezoidal"])),
        "parameters": {"p": 0.4},
    }
    if axes == 2:
        fields["cells"] = draw(st.none() | crowds())
        fields["obstacles"] = draw(st.just([]) | st.lists(st.sampled_from(OBSTACLES), max_size=2))
    at_rest = sl.Scenario(**fields)
    is_quick = not (at_rest.cells or at_rest.shape.deforms or at_rest.fields_with_user_code)
    steps = draw(st.sampled_from(STEPS + [STRETCH + 1] * is_quick))
    h = min(1.5 / max(steps, 1), 0.1)
    return lambda k=1: at_rest.replace(kernel=kernel(k), h=h, T=(steps + 0.5) * h)
