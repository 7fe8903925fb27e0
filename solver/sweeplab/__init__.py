"""Delayed sweeping processes: Xⁿ = P_{Cⁿ}(X̄ⁿ), with X̄ⁿ a weighted average of the past.

After T. M. Baldé, V. Milisic and S. Plunder, "A new comparison principle for discrete Volterra
equations with an application to convex sweeping processes with infinite delays".
"""

from sweeplab import studies
from sweeplab.errors import InputError, Notice, RunError
from sweeplab.figures.plotting import plot
from sweeplab.files.scenarios import load
from sweeplab.kernels import Algebraic, Exponential, FormulaKernel, Kernel
from sweeplab.motions import FormulaMotion, Lissajous, Motion, Samples
from sweeplab.obstacles import Obstacle
from sweeplab.parts import setting
from sweeplab.population import Cells
from sweeplab.saving import save
from sweeplab.scenario import Scenario
from sweeplab.settings import Number, Whole
from sweeplab.shapes import (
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
from sweeplab.stepper import Stepper, simulate
from sweeplab.trajectory import Trajectory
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
