"""The Projection tab."""

import numpy as np

from sweeplab import FormulaShape, Scenario, studies
from sweeplab.figures.charts import DASHED, DOTTED, SOLID, Chart, Dash, Series
from sweeplab.figures.palette import AVERAGE, CLASSICAL, PARTICLE, SET
from sweeplab.numeric import Array
from sweeplab.settings import Number
from sweeplab.studies.base import Progress
from sweeplab_app.tabs.base import Options, Report, Tab, Values

ELLIPSE = {"shape.type": "formula", "shape.g": "1 - (x/1.2)^2 - (y/0.6)^2"}


def _options(scenario: Scenario, chosen: Values) -> Options:
    if not isinstance(scenario.shape, FormulaShape):
        return {}
    return {
        "x": Number("Point x", "In the set's own frame.", example=1.5),
        "y": Number("Point y", "Or click in the picture.", example=1.0),
    }


def _through(label: str, points: Array, colour: str, dash: Dash, marker: str) -> Series:
    return Series(label, points[:, 0], points[:, 1], colour, dash, marker)


def _report(scenario: Scenario, values: Values, progress: Progress) -> Report:
    if not isinstance(scenario.shape, FormulaShape):
        reason = (
            "The paper's algorithm works on a formula g. This scenario's "
            f"{scenario.shape.kind or 'set'} is projected directly, "
            "so there are no iterates to show."
        )
        return Report([], caveats=[reason], offer=ELLIPSE)
    steps = studies.projection_steps(scenario.shape, (values["x"], values["y"]))
    landing = int(np.isin(steps.stage, ("start", "newton")).sum()) - 1
    outline = scenario.shape.outline()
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
    "Newton's method reaches the boundary of {g ≥ 0}, but not at the nearest point. The paper's "
    "refinement then slides along the boundary. Look at how close it gets to the exact projection.",
    _report,
    _options,
)
