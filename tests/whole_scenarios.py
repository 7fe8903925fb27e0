"""Scenarios that combine all features. A new feature adds its choices to these lists.

The sizes lie on both sides of each threshold in the code. Each choice is drawn independently, which
meets far more pairs of features in a hundred scenarios than Hypothesis's search does.
"""

import math
import random

import numpy as np

import sweeplab as sl
from sweeplab.core.arrays import FEW_AXES
from sweeplab.engine.contact.solver import CELL_STEPS_PER_CALL
from sweeplab.engine.loop import MAX_BLOCK_STEPS
from sweeplab.engine.memory.convolution import BLOCK_STEPS

# An exponential kernel in the plane has its own loop. From four axes on, columns have other names.
DIMENSIONS = [2] * 8 + [1, 3, 4, FEW_AXES - 1, FEW_AXES, FEW_AXES + 1]
# A lone cell has the scenario's past. The largest crowd needs two calls for a block of steps.
COUNTS = [1, 2, FEW_AXES // 2, FEW_AXES // 2 + 1, CELL_STEPS_PER_CALL // BLOCK_STEPS + 2]
STEPS = [0, 1, 2, 9, 40, BLOCK_STEPS - 1, BLOCK_STEPS, 2 * BLOCK_STEPS + 3, MAX_BLOCK_STEPS + 1]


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


# Each entry builds a kernel from a factor k near 1, by which a test can change it slightly.
KERNELS = [
    lambda k: sl.Exponential(0.75 * k),
    lambda k: sl.Exponential(40 * k),
    lambda k: sl.Algebraic(20 * k, 5),
    lambda k: sl.FormulaKernel(f"exp(-{k!r} a)"),
    lambda k: sl.FormulaKernel(f"max({1.3 * k!r} - a, 0)"),
    lambda k: sl.FormulaKernel(f"abs(a - {k!r}) < 0.35"),
    lambda k: Gamma(3 * k),
    lambda k: two_rates,
]
HEAVY_TAILS = [lambda k: sl.Algebraic(2.5, 0.3 * k), lambda k: sl.Algebraic(1.5 * k)]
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
    sl.Obstacle(0.3, 0.53, 0.05, 0.8, "2t"),
    sl.Obstacle(lambda t: 1 - t, -0.25, 0.1),
    sl.Obstacle(0, 60, 0.1, 1e7),
]


def shapes(axes):
    anywhere = [sl.Ball(1.1), sl.Box([1.3, *[0.9] * (axes - 1)]), None, Cube(1), pulsing_ball]
    return anywhere + PLANAR_SHAPES * (axes == 2)


def motions(axes):
    waves = np.arange(1, axes + 1)
    anywhere = [sl.Lissajous([1] * axes, waves), Swelling(axes), lambda t: np.cos(waves * t)]
    return anywhere + PLANAR_MOTIONS * (axes == 2)


def vectors(axes, formulas):
    """Return the choices for a past or a force: None, and each way of writing a vector."""
    written = [(first, *[0.1] * (axes - 1)) for first in formulas]
    return [None, None, *written, lambda t: np.full(axes, 0.2 * math.cos(t))]


def spring(t, point):
    return 2 * (math.sin(t) - point)


def forces(axes):
    """Return the choices for a force: those of `vectors`, and some that depend on the position."""
    vortex = [("-x - 2y", "2x - y + p t")] * (axes == 2)
    return [*vectors(axes, [-0.5, "p sin(3t)", "0.9 - p sin(4x)"]), spring, *vortex]


def crowd(draw):
    count = draw.choice(COUNTS)
    row = np.column_stack([0.25 * np.arange(count), np.full(count, 0.9)])
    own = -0.2 * np.sin(row)
    # The cells of the shortened row overlap.
    return sl.Cells(
        count,
        0.1,
        radii=draw.choice([None, np.linspace(0.05, 0.1, count)]),
        start=draw.choice([None, 0.6 * row, row]) if count < max(COUNTS) else None,
        forces=draw.choice([None, None, own, lambda t: t * own]),
    )


def max_steps(scenario):
    """Return a limit on the steps, so that the checks of a scenario take well under a second."""
    if scenario.force is spring and scenario.cells:
        return 2
    if scenario.shape.calls_python or "newton" in repr(scenario.shape) or scenario.force is spring:
        return 9 if scenario.cells else 40
    is_rigid = not scenario.shape.deforms and scenario.past_path.constant is not None
    is_quick = is_rigid and not (scenario.cells or scenario.fields_with_user_code)
    return math.inf if is_quick else MAX_BLOCK_STEPS


def whole_scenario(seed):
    """Draw a scenario, and return a function that builds it.

    The function's argument k, a factor near 1, scales a parameter of the kernel.
    """
    draw = random.Random(seed)
    axes = draw.choice(DIMENSIONS)
    scenario = sl.Scenario(
        shape=draw.choice(shapes(axes)),
        motion=draw.choice(motions(axes)),
        past=draw.choice(vectors(axes, [3, "sin(t)", "t"])),
        force=draw.choice(forces(axes)),
        scheme=draw.choice(["rectangular", "trapezoidal"]),
        parameters={"p": 0.4},
        cells=draw.choice([None, crowd(draw)]) if axes == 2 else None,
        obstacles=draw.sample(OBSTACLES, draw.choice([0, 0, 1, 2])) if axes == 2 else [],
    )
    # A heavy tail follows a moving past for millions of steps, which takes seconds.
    kernel = draw.choice(KERNELS + HEAVY_TAILS * (scenario.past_path.constant is not None))
    steps = draw.choice([count for count in STEPS if count <= max_steps(scenario)])
    h = min(1.5 / max(steps, 1), 0.1)
    return lambda k=1: scenario.replace(kernel=kernel(k), h=h, T=(steps + 0.5) * h)
