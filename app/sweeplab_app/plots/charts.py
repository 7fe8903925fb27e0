"""A study's chart as a standalone Bokeh document."""

import json
from typing import Any

import numpy as np
from bokeh.embed import json_item
from bokeh.models import ColorBar, HoverTool, Legend, LinearColorMapper, Range1d
from bokeh.palettes import Viridis256
from bokeh.plotting import figure

from sweeplab.figures.charts import Chart
from sweeplab.figures.palette import GRID, INK, MUTED
from sweeplab.numeric import Array
from sweeplab_app.plots.blocks import FONT
from sweeplab_app.tabs.base import HeatMap

MOST_POINTS = 3000
LINE_WIDTH = 2.2


def _text(part: str, colour: str, size: int) -> dict[str, Any]:
    font = {"color": colour, "font": FONT, "font_size": f"{size}px", "font_style": "normal"}
    return {f"{part}_text_{name}": value for name, value in font.items()}


def embeddable(chart: Chart | HeatMap) -> str:
    return json.dumps(json_item(_lines(chart) if isinstance(chart, Chart) else _heat_map(chart)))


def _figure(x_label: str, y_label: str, log_x: bool, log_y: bool, **options: Any) -> Any:
    plot = figure(
        name="chart",
        x_axis_label=x_label,
        y_axis_label=y_label,
        x_axis_type="log" if log_x else "linear",
        y_axis_type="log" if log_y else "linear",
        tools="",
        toolbar_location=None,
        sizing_mode="stretch_both",
        background_fill_color=None,
        border_fill_color=None,
        outline_line_color=GRID,
        min_border_right=16,
        **options,
    )
    plot.grid.grid_line_color = GRID
    for axis in plot.axis:
        lines = dict.fromkeys(
            ("axis_line_color", "major_tick_line_color", "minor_tick_line_color"), GRID
        )
        axis.update(**lines, **_text("major_label", MUTED, 12), **_text("axis_label", MUTED, 13))
    return plot


def _thinned(x: Array, y: Array) -> tuple[Array, Array]:
    """Each stretch is reduced to its extremes, so that no peak or gap is lost."""
    if len(x) <= MOST_POINTS:
        return x, y
    size = -(-2 * len(x) // MOST_POINTS)
    stretches = np.pad(y, (0, -len(y) % size), "edge").reshape(-1, size)
    starts = size * np.arange(len(stretches))
    kept = np.union1d(starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1))
    return x[kept], y[kept]


def _lines(chart: Chart) -> Any:
    axes = chart.x_label, chart.y_label, chart.log_x, chart.log_y
    plot = _figure(*axes, match_aspect=chart.equal_axes)
    if chart.equal_axes:
        plot.x_range.range_padding = plot.y_range.range_padding = 0.3
    if chart.log_x and chart.series:
        _tick_powers_of_two(plot.xaxis[0], chart.series[0].x)
    items, marked = [], []
    for series in chart.series:
        x, y = _thinned(*chart.drawable(series))
        dash = [round(length * LINE_WIDTH) for length in series.dash]
        drawn = [plot.line(x, y, color=series.colour, line_width=LINE_WIDTH, line_dash=dash)]
        if series.marker:
            size = 8 if series.marker in ("circle", "square") else 11
            drawn.append(plot.scatter(x, y, marker=series.marker, color=series.colour, size=size))
            marked.append(drawn[-1])
        if series.label:
            items.append((series.label + "\u2003", drawn))
    if marked:
        plot.add_tools(
            HoverTool(
                renderers=marked,
                tooltips="@x{%.4g}, @y{%.4g}",
                formatters={"@x": "printf", "@y": "printf"},
            )
        )
    if items:
        layout = {
            "ncols": 2 if len(items) == 4 else 3,
            "location": "center",
            "glyph_width": 28,
            "margin": 0,
            "padding": 2,
            "spacing": 0,
            "label_standoff": 4,
        }
        colours = {
            "background_fill_color": None,
            "border_line_color": None,
            **_text("label", INK, 12),
        }
        plot.add_layout(Legend(items=items, **layout, **colours), "below")
    return plot


def _tick_powers_of_two(axis: Any, values: Array) -> None:
    """Over a short range Bokeh spaces a log axis's ticks evenly, and their labels collide."""
    if (np.log2(values) % 1 == 0).all():
        axis.ticker = values.tolist()
        axis.major_label_overrides = {
            int(v) if v >= 1 else v: f"{v:.0f}" if v >= 1 else f"1/{1 / v:.0f}"
            for v in values.tolist()
        }


def _edges(centres: Array, logarithmic: bool) -> Array:
    places = np.log(centres) if logarithmic else centres
    halves = np.diff(places) / 2 if len(places) > 1 else np.array([0.5])
    edges = np.r_[places[0] - halves[0], places[:-1] + halves, places[-1] + halves[-1]]
    return np.exp(edges) if logarithmic else edges


def _heat_map(chart: HeatMap) -> Any:
    across, up = map(_edges, chart.axes, chart.logarithmic)
    ranges = {"x_range": Range1d(across[0], across[-1]), "y_range": Range1d(up[0], up[-1])}
    plot = _figure(
        chart.labels[0], chart.labels[1], chart.logarithmic[0], chart.logarithmic[1], **ranges
    )
    i, j = (index.ravel() for index in np.indices(chart.values.shape))
    cells = {"left": across[i], "right": across[i + 1], "bottom": up[j], "top": up[j + 1]}
    data = {**cells, "x": chart.axes[0][i], "y": chart.axes[1][j], "value": chart.values.ravel()}
    colours = LinearColorMapper(
        palette=Viridis256, low=np.nanmin(chart.values), high=np.nanmax(chart.values)
    )
    plot.quad(
        **{side: side for side in cells},
        source=data,
        color={"field": "value", "transform": colours},
    )
    plot.add_tools(HoverTool(tooltips="@x, @y: @value"))
    bar = ColorBar(
        color_mapper=colours, background_fill_color=None, **_text("major_label", MUTED, 12)
    )
    plot.add_layout(bar, "right")
    return plot
