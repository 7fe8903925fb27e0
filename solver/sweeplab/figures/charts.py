"""Charts as plain data, which matplotlib draws for files and Bokeh for the page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sweeplab.figures.palette import AVERAGE, CLASSICAL, GREEN, MUTED, PARTICLE, VIOLET
from sweeplab.numeric import Array
from sweeplab.studies.refinement import Convergence

SOLID, DASHED, DOTTED, DASH_DOT = (), (5, 2.5), (1.2, 2), (6, 2, 1.2, 2)
Dash = tuple[float, ...]
STYLES: Sequence[tuple[str, Dash, str]] = (
    (CLASSICAL, SOLID, "circle"),
    (AVERAGE, SOLID, "square"),
    (GREEN, DASHED, "triangle"),
    (VIOLET, DASHED, "diamond"),
)


@dataclass(frozen=True, eq=False)
class Series:
    """A dash is in line widths."""

    label: str
    x: Array
    y: Array
    colour: str = PARTICLE
    dash: Dash = SOLID
    marker: str = ""


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    equal_axes: bool = False

    def drawable(self, series: Series) -> tuple[Array, Array]:
        """A series with a gap wherever it has no place on the axes."""
        placed = (np.abs(series.y) < 1e200) & ((series.y > 0) | (not self.log_y))
        return series.x, np.where(placed, series.y, np.nan)


@dataclass(frozen=True, eq=False)
class HeatMap:
    """``values[i, j]`` belongs to ``x[i]`` and ``y[j]``."""

    title: str
    x_label: str
    y_label: str
    x: Array
    y: Array
    values: Array
    log_x: bool = False
    log_y: bool = False

    @property
    def edges(self) -> tuple[Array, Array]:
        return _edges(self.x, self.log_x), _edges(self.y, self.log_y)


def _edges(centres: Array, logarithmic: bool) -> Array:
    places = np.log(centres) if logarithmic else centres
    halves = np.diff(places) / 2 if len(places) > 1 else np.array([0.5])
    edges = np.r_[places[0] - halves[0], places[:-1] + halves, places[-1] + halves[-1]]
    return np.exp(edges) if logarithmic else edges


QUANTITIES = {
    "l2_error": ("Error against a finer run", "L² error"),
    "h1_norm": ("Discrete H¹ norm", "L² norm of the velocity"),
    "product_max": ("Projection-step product, largest", "max −⟨δP, δX⟩ / h²"),
    "product_l2": ("Projection-step product, in ℓ²", "‖⟨δP, δX⟩ / h‖"),
}


def against_step(quantity: str, studies: Mapping[str, Convergence]) -> Chart:
    """One column of several convergence studies. The error comes with slopes to compare."""
    series = [
        Series(label, study.h, getattr(study, quantity), *style)
        for (label, study), style in zip(studies.items(), STYLES, strict=False)
        if quantity != "l2_error" or study.order is not None
    ]
    if quantity == "l2_error" and series:
        h, errors = series[0].x, [line.y[0] for line in series]
        series.append(Series("slope 1", h, 2 * max(errors) * h / h[0], MUTED, DASH_DOT))
        series.append(Series("slope 2", h, min(errors) / 2 * (h / h[0]) ** 2, MUTED, DOTTED))
    title, y_label = QUANTITIES[quantity]
    positive = quantity != "h1_norm" and any((line.y > 0).any() for line in series)
    return Chart(title, "time step h", y_label, series, log_x=True, log_y=positive)
