"""Compile, or load from the cache, everything that a visitor could ask of the solver."""

from sweeplab import (
    Algebraic,
    Cells,
    FormulaKernel,
    FormulaShape,
    Obstacle,
    Scenario,
    simulate,
    studies,
)
from sweeplab.parts import Part
from sweeplab.progress import quietly
from sweeplab_app.visit.edits import edited


def warm_up() -> None:
    short = Scenario(T=0.5, h=0.1)
    shapes = [edited(short, {"shape.type": kind}) for kind in Part.kinds["shape"]]
    newton = short.replace(shape=FormulaShape("1 - x^2 - y^2", "newton"))
    kernels = [short.replace(kernel=kernel) for kernel in (Algebraic(4), FormulaKernel("exp(-a)"))]
    for scenario in (*shapes, newton, *kernels, short.replace(cells=Cells(9, 0.15))):
        quietly(simulate)(scenario).table()
        scenario.shape.project(scenario.shape.outline())
    breathing = FormulaShape("1 + t - x^2 - y^2")
    quietly(simulate)(short.replace(shape=breathing, obstacles=[Obstacle(1, 0, 0.2)])).table()
    breathing.outline()
    studies.projection_steps(newton.shape, (1, 1))
    studies.comparison(short.kernel, short.h, short.T)
    studies.sweep(short, {"epsilon": [1]})
