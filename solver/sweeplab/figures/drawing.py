"""Draw a chart with matplotlib, and save any figure with a record of what it shows."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import LogLocator

from sweeplab.figures.charts import Chart, HeatMap
from sweeplab.figures.palette import GRID, INK, MUTED, PAPER
from sweeplab.files.tables import record_of
from sweeplab.scenario import Scenario
from sweeplab.version import __version__

MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D", "": ""}


def _axes(figure: Figure | SubFigure, x_label: str, y_label: str) -> Axes:
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label, axisbelow=True)
    axes.grid(color=GRID, linewidth=0.7)
    axes.tick_params(colors=MUTED, labelcolor=INK)
    for spine in axes.spines.values():
        spine.set_color(MUTED)
    return axes


def blank_figure(size: tuple[float, float], x_label: str, y_label: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=size, layout="constrained", facecolor=PAPER)
    return figure, _axes(figure, x_label, y_label)


def chart_figure(*charts: Chart | HeatMap) -> Figure:
    """The charts in rows of two."""
    columns, rows = min(len(charts), 2), math.ceil(len(charts) / 2)
    figure = Figure(figsize=(5.2 * columns, 4.4 * rows), layout="constrained", facecolor=PAPER)
    for chart, panel in zip(charts, figure.subfigures(rows, columns, False).flat, strict=False):
        axes = _axes(panel, chart.x_label, chart.y_label)
        axes.set_title(chart.title)
        axes.set_xscale("log" if chart.log_x else "linear")
        axes.set_yscale("log" if chart.log_y else "linear")
        if isinstance(chart, HeatMap):
            panel.colorbar(axes.pcolormesh(*chart.edges, chart.values.T))
        else:
            _draw_lines(panel, axes, chart)
    return figure


def _draw_lines(panel: SubFigure, axes: Axes, chart: Chart) -> None:
    for series in chart.series:
        style: dict[str, Any] = {"linestyle": (0, series.dash), "marker": MARKERS[series.marker]}
        axes.plot(*chart.drawable(series), color=series.colour, label=series.label, **style)
    if chart.log_y and (limits := axes.get_ylim())[1] < 100 * limits[0]:
        # Over so short a range, matplotlib would write 19 as 1.9 × 10¹.
        axes.yaxis.set_minor_locator(LogLocator(subs=(2, 3, 5)))
        axes.yaxis.set(major_formatter="{x:g}", minor_formatter="{x:g}")
    if chart.equal_axes:
        axes.set_aspect("equal", adjustable="datalim")
    if any(series.label for series in chart.series):
        panel.legend(loc="outside lower center", ncols=2, frameon=False)


@contextmanager
def any_script() -> Iterator[None]:
    """A name in a script that the font lacks is drawn as boxes, and is whole in the metadata."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def save_figure(figure: Figure, file: BinaryIO, suffix: str, scenario: Scenario) -> None:
    record, creator = record_of(scenario), f"Sweeplab {__version__}"
    metadata: dict[str, dict[str, Any]] = {
        ".png": {"Software": creator, "Description": record},
        ".svg": {"Creator": creator, "Description": record, "Date": None},
        ".pdf": {"Creator": creator, "Subject": record, "CreationDate": None},
    }
    # Journals refuse the Type 3 fonts that matplotlib embeds by default.
    with matplotlib.rc_context({"pdf.fonttype": 42}), any_script():
        figure.savefig(file, format=suffix[1:], dpi=240, metadata=metadata[suffix])
