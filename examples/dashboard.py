"""Two memories in one moving set, and their lags: panel serve examples/dashboard.py"""

import panel as pn
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

from sweeplab_app import Simulator

pn.extension(sizing_mode="stretch_width")

# A reference: both simulators follow this slider.
radius = pn.widgets.FloatSlider(name="Radius R", start=0.1, end=2, step=0.05, value=0.5)
simulators = {
    "Long memory": Simulator(epsilon=0.75, R=radius, controls=False, height=440),
    "Short memory": Simulator(epsilon=5, R=radius, controls=False, height=440),
}

lags = figure(height=240, sizing_mode="stretch_width", x_axis_label="time t", y_axis_label="lag")


def column_for(title, simulator, colour):
    """A simulator under a slider of its own, with a curve of its lag that follows its scenario."""
    source = ColumnDataSource(name=title)

    def draw_lag(*_):
        source.data = {"x": simulator.run.t, "y": simulator.run.lag}

    draw_lag()
    simulator.param.watch(draw_lag, "scenario")
    lags.line(source=source, color=colour, line_width=2, legend_label=title)
    decay = pn.widgets.FloatSlider.from_param(simulator.param.epsilon, end=10)
    return pn.Column(f"### {title}", decay, simulator, margin=5)


columns = map(column_for, simulators, simulators.values(), ("#d21f3c", "#1d6fdc"))
pn.Column(radius, pn.Row(*columns), lags).servable("Two memories")
