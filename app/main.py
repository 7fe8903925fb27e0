"""Run once for each visitor by `panel serve app`."""

from sweeplab_app.component.page import page_simulator

page_simulator().servable(location=False)
