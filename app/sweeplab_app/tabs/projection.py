"""The Projection tab."""

import dataclasses

import numpy as np

from sweeplab import FormulaShape, Scenario, studies
from sweeplab.figures.charts import DASHED, DOTTED, SOLID, Chart, Dash, Series
from sweeplab.figures.palette import AVERAGE, CLASSICAL, PARTICLE, SET
from sweeplab.numeric import Array
from sweeplab.settings import Number
from sweeplab.studies.base import Progress
from sweeplab_app.tabs.base import Options, Report, Tab, Values

ELLIPSE = "1 - (x/1.2)^2 - (y/0.6)^2"
OFFER = {"label": "Use a formula ellipse", "values": {"shape.type": "formula", "shape.g": ELLIPSE}}
UNUSED = ("kernel", "time", "cells", "motion", "past", "force")


def _options(scenario: Scenario, chosen: Values) -> Options:
    return {
        "x": Number("Point x", "In the set's own frame.", example=1.5),
        "y": Number("Point y", "Or click in the picture.", example=1.0),
    }


def _through(label: str, points: Array, colour: str, dash: Dash, marker: str) -> Series:
    return Series(label, points[:, 0], points[:, 1], colour, dash, marker)


def _report(scenario: Scenario, values: Values, progress: Progress) -> Report:
    if isinstance(scenario.shape, FormulaShape):
        return _iterates(scenario.shape, values)
    reason = (
        f"This scenario's {scenario.shape.kind or 'set'} is projected directly, and the paper's "
        "algorithm works on a formula g. So the picture shows an ellipse."
    )
    example = _iterates(FormulaShape(ELLIPSE), values)
    return dataclasses.replace(example, caveats=[reason], offer=OFFER)


def _iterates(shape: FormulaShape, values: Values) -> Report:
    steps = studies.projection_steps(shape, (values["x"], values["y"]))
    landing = int(np.isin(steps.stage, ("start", "newton")).sum()) - 1
    outline = shape.outline()
    picture = [
        _through("", np.vstack([outline, outline[:1]]), SET, SOLID, ""),
        _through("Newton to the boundary", steps.points[: landing + 1], AVERAGE, SOLID, "diamond"),
        _through("refinement", steps.points[landing:], CLASSICAL, DOTTED, "square"),
        _through(
            "exact projection", np.array([steps.points[0], steps.exact]), PARTICLE, DASHED, "circle"
        ),
    ]
    charts = [Chart("The iterates", "x", "y", picture, equal_axes=True)]
    findings = ["The point lies in the set, so it is its own projection."]
    if len(steps.points) > 1:
        errors = steps.error[steps.stage != "tangent"]
        counts = np.arange(len(errors), dtype=float)
        stages = [
            Series(
                "Newton", counts[: landing + 1], errors[: landing + 1], AVERAGE, marker="diamond"
            ),
            Series("refinement", counts[landing:], errors[landing:], CLASSICAL, DOTTED, "square"),
        ]
        charts.append(Chart("Distance to the exact projection", "iterate", "", stages, log_y=True))
        findings = [
            f"Newton's method lands {errors[landing]:.2g} from the projection, in {landing} steps.",
            f"After {len(errors) - landing - 1} refinements the error is {errors[-1]:.2g}, and the "
            f"paper's tolerance is {'met' if steps.converged else 'not met'}.",
        ]
    click = {"target": "options", "axes": [{"key": "x"}, {"key": "y"}]}
    return Report(findings, charts, steps.table(), click=click)


TAB = Tab(
    "Projection",
    "Look at how Newton's method lands beside the nearest point, and the refinement slides there.",
    ("P", "refinement"),
    _report,
    lambda scenario, values: UNUSED,
    _options,
)
