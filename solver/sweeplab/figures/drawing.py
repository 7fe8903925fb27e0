"""Draw a chart with matplotlib, and save any figure with a record of what it shows."""

from typing import Any, BinaryIO

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sweeplab.figures.charts import Chart
from sweeplab.figures.palette import GRID, INK, MUTED, PAPER
from sweeplab.files.tables import record_of
from sweeplab.scenario import Scenario
from sweeplab.version import __version__

MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D", "": ""}


def blank_figure(size: tuple[float, float], x_label: str, y_label: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=size, layout="constrained", facecolor=PAPER)
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label, axisbelow=True)
    axes.grid(color=GRID, linewidth=0.7)
    axes.tick_params(colors=MUTED, labelcolor=INK)
    for spine in axes.spines.values():
        spine.set_color(MUTED)
    return figure, axes


def chart_figure(chart: Chart) -> Figure:
    figure, axes = blank_figure((5.2, 4.4), chart.x_label, chart.y_label)
    for series in chart.series:
        style: dict[str, Any] = {"linestyle": (0, series.dash), "marker": MARKERS[series.marker]}
        axes.plot(*chart.drawable(series), color=series.colour, label=series.label, **style)
    axes.set(xscale="log" if chart.log_x else "linear", yscale="log" if chart.log_y else "linear")
    axes.set_title(chart.title)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def save_figure(figure: Figure, file: BinaryIO, suffix: str, scenario: Scenario) -> None:
    record, creator = record_of(scenario), f"Sweeplab {__version__}"
    metadata: dict[str, dict[str, Any]] = {
        ".png": {"Software": creator, "Description": record},
        ".svg": {"Creator": creator, "Description": record, "Date": None},
        ".pdf": {"Creator": creator, "Subject": record, "CreationDate": None},
    }
    # Journals refuse the Type 3 fonts that matplotlib embeds by default.
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.savefig(file, format=suffix[1:], dpi=240, metadata=metadata[suffix])
