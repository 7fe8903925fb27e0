"""The scene: the moving set, the particle, its average and the classical process."""

from typing import Any

from bokeh.models import Line, MultiLine, PanTool, Patch, Plot, Scatter, Segment, WheelZoomTool

from sweeplab.figures.palette import AVERAGE, CLASSICAL, MUTED, PAPER, PARTICLE, SET, VIOLET
from sweeplab_app.views.plots import add_layer, blank_plot


def _line(colour: str, width: float, dash: Any = (), alpha: float = 1) -> Line:
    return Line(
        line_color=colour,
        line_width=width,
        line_dash=list(dash),
        line_alpha=alpha,
        line_join="bevel",
    )


def _marker(colour: str, marker: Any, size: float) -> Scatter:
    return Scatter(marker=marker, size=size, fill_color=colour, line_color=PAPER, line_width=1.5)


def scene_plot() -> Plot:
    plot = blank_plot("scene", ticks=8)
    zoom = WheelZoomTool(zoom_on_axis=False)
    plot.add_tools(PanTool(), zoom)
    plot.toolbar.active_scroll = zoom
    add_layer(plot, "centre_path", _line(MUTED, 1, alpha=0.4))
    add_layer(plot, "earlier_sets", MultiLine(line_color=SET, line_alpha="alpha"), "xs ys alpha")
    add_layer(
        plot, "outline", Patch(fill_color=SET, fill_alpha=0.13, line_color=SET, line_width=2.5)
    )
    add_layer(plot, "pinned", _line(MUTED, 5, alpha=0.35))
    add_layer(plot, "past", _line(PARTICLE, 1.5, alpha=0.3))
    bonds = Segment(line_color=VIOLET, line_alpha="alpha", line_width=2)
    add_layer(plot, "bonds", bonds, "x0 y0 x1 y1 alpha")
    add_layer(plot, "classical_trail", _line(CLASSICAL, 2, (3, 4)))
    add_layer(plot, "average_trail", _line(AVERAGE, 2.5, (10, 5)))
    add_layer(plot, "trail", _line(PARTICLE, 2.5))
    add_layer(plot, "classical_steps", _marker(CLASSICAL, "square", 8))
    add_layer(plot, "average_steps", _marker(AVERAGE, "diamond", 12))
    add_layer(plot, "steps", _marker(PARTICLE, "circle", 9))
    add_layer(plot, "arrow", _line(PARTICLE, 4))
    add_layer(plot, "classical", _marker(CLASSICAL, "square", 13))
    add_layer(plot, "average", _marker(AVERAGE, "diamond", 23))
    add_layer(plot, "arrowhead", Patch(fill_color=PARTICLE, line_color=PAPER, line_width=1))
    add_layer(plot, "position", _marker(PARTICLE, "circle", 17))
    return plot
