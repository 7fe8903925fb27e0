"""Delayed sweeping processes: Xⁿ = P_{Cⁿ}(X̄ⁿ), with X̄ⁿ a weighted average of the past.

After T. M. Baldé, V. Milisic and S. Plunder, "A new comparison principle for discrete Volterra
equations with an application to convex sweeping processes with infinite delays".
"""

from sweeplab import studies
from sweeplab.cells.population import Cells
from sweeplab.errors import InputError, Notice, RunError
from sweeplab.files.scenarios import load, save
from sweeplab.kernels import Algebraic, Exponential, FormulaKernel
from sweeplab.motions import FormulaMotion, Lissajous, Samples
from sweeplab.scenario import Scenario
from sweeplab.shapes import (
    Ball,
    Box,
    Diamond,
    Disk,
    Ellipse,
    FormulaShape,
    Polygon,
    Rectangle,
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
    "InputError",
    "Lissajous",
    "Notice",
    "Polygon",
    "Rectangle",
    "RunError",
    "Samples",
    "Scenario",
    "Stadium",
    "Stepper",
    "Trajectory",
    "__version__",
    "load",
    "save",
    "simulate",
    "studies",
]
