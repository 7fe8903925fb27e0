"""The files that Export makes. Each function is a job."""

import dataclasses
import io
from collections.abc import Sequence

from sweeplab import InputError, Scenario
from sweeplab.figures.charts import Chart, HeatMap
from sweeplab.figures.view import View
from sweeplab.files.runs import Recording, drawable_run, write_run
from sweeplab.files.tables import TABLE_WRITERS, Table
from sweeplab.studies.base import Progress
from sweeplab_app.protocol import replies, requests
from sweeplab_app.protocol.limits import limits


def run_file(
    scenario: Scenario, pinned: Scenario | None, request: requests.Export, progress: Progress
) -> replies.File:
    view, done = View(request.layers, request.zoom), 0.0
    if pinned:
        done = 0.3
        run = drawable_run(Recording(pinned, lambda share: progress(done * share)), request.t)
        view = dataclasses.replace(view, pinned=run or None, pinned_label=request.pinned)
    file = io.BytesIO()
    recording = Recording(scenario, lambda share: progress(done + (1 - done) * share))
    write_run(recording, file, request.format, request.t, limits().export_frames, view)
    if not recording.steps_done:
        raise InputError(f"there is nothing to export: {recording.failure}")
    return {"file": file.getvalue(), "failure": recording.failure}


def table_file(table: Table, scenario: Scenario, suffix: str, progress: Progress) -> replies.File:
    file = io.BytesIO()
    TABLE_WRITERS[suffix](file, [table], scenario)
    return {"file": file.getvalue()}


def charts_file(
    charts: Sequence[Chart | HeatMap], scenario: Scenario, suffix: str, progress: Progress
) -> replies.File:
    from sweeplab.figures.drawing import chart_figure, save_figure  # matplotlib is slow to import

    file = io.BytesIO()
    save_figure(chart_figure(*charts), file, suffix, scenario)
    return {"file": file.getvalue()}
