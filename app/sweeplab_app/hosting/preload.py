"""Imported once by the process that workers are forked from, so that each starts at once."""

import contextlib

import sweeplab_app.jobs
import sweeplab_app.views.charts  # noqa: F401
from sweeplab_app.hosting.warm import warm_up

with contextlib.suppress(KeyboardInterrupt):
    warm_up()
