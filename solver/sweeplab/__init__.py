"""Simulate and study delayed sweeping processes.

A particle must stay in a moving convex set C(t), and is pulled towards its own past. At the time
t = nh its position is Xⁿ = P_{Cⁿ}(X̄ⁿ), the point of Cⁿ = C(nh) that is nearest to X̄ⁿ, a weighted
average of its earlier positions. "The paper" in these docstrings is T. M. Baldé, V. Milisic and
S. Plunder, "A new comparison principle for discrete Volterra equations with an application to
convex sweeping processes with infinite delays".

Start with `Scenario`, which describes a run, and `simulate`, which returns its `Trajectory`:

    import sweeplab as sl

    scenario = sl.Scenario(shape=sl.Ellipse(1, 0.5), kernel=sl.Exponential(2), T=5)
    run = sl.simulate(scenario)
    print(run.position[-1], run.lag.max())
    sl.save(run, "run.png")

`load` opens a scenario file or a preset, `Samples.read` and `Cells.read` read your measurements,
and `plot` draws a result. `Stepper` takes a run a few steps at a time, and `studies` checks the
paper's results. The public interface is what `sweeplab` and `sweeplab.studies` export.

The data passes through these packages in order, and none of them imports a later one:

    model     describes a run: the scenario, with its shape, motion, kernel, cells and obstacles.
    engine    takes the steps: it averages the past, adds the force and projects.
    run       drives the engine through a scenario, and returns the trajectory.
    studies   measures runs: convergence, energy, sweeps and others.
    output    reads and writes files, and draws pictures.
    cli       is the `sweeplab` command.

They all rest on `formula`, which parses and evaluates formulas, on `importing`, which reads tables
of measurements, and on `core`, which has the errors and compiles the loops. The web page is a
separate package, `sweeplab_app`.
"""

from sweeplab import studies
from sweeplab.core.errors import InputError, Notice, RunError
from sweeplab.model.cells import Cells
from sweeplab.model.kernels import Algebraic, Exponential, FormulaKernel, Kernel
from sweeplab.model.motions import FormulaMotion, Lissajous, Motion
from sweeplab.model.obstacles import Obstacle
from sweeplab.model.parts import setting
from sweeplab.model.samples import Samples
from sweeplab.model.scenario import Scenario
from sweeplab.model.settings import Number, Whole
from sweeplab.model.shapes import (
    Ball,
    Box,
    Diamond,
    Disk,
    Ellipse,
    FormulaShape,
    HalfPlane,
    Polygon,
    Rectangle,
    Shape,
    Stadium,
)
from sweeplab.output.figures.plotting import plot
from sweeplab.output.files.scenarios import load
from sweeplab.output.saving import save
from sweeplab.run.stepper import Stepper, simulate
from sweeplab.run.trajectory import Trajectory
from sweeplab.version import __version__

__all__ = [
    "Algebraic",
    "Ball",
    "Box",
    "Cells",
    "Diamond",
    "Disk",
    "Ellipse",
    "Exponential",
    "FormulaKernel",
    "FormulaMotion",
    "FormulaShape",
    "HalfPlane",
    "InputError",
    "Kernel",
    "Lissajous",
    "Motion",
    "Notice",
    "Number",
    "Obstacle",
    "Polygon",
    "Rectangle",
    "RunError",
    "Samples",
    "Scenario",
    "Shape",
    "Stadium",
    "Stepper",
    "Trajectory",
    "Whole",
    "__version__",
    "load",
    "plot",
    "save",
    "setting",
    "simulate",
    "studies",
]
