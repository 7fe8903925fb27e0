"""Run once for each visitor by `panel serve app`."""

from bokeh.io import curdoc

from sweeplab_app.page import build_page

build_page(curdoc())
