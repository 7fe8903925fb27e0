"""Imported once by the process that workers are forked from, so that each starts at once."""

import contextlib

import sweeplab_app.desk.routes
import sweeplab_app.plots.charts
import sweeplab_app.recorded.page  # noqa: F401
from sweeplab_app.desk.warm import warm_up

with contextlib.suppress(KeyboardInterrupt):
    warm_up()
