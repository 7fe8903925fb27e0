"""One view's studies and exports: started by one request, and followed by others."""

import asyncio
import io
import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from sweeplab import InputError, Scenario
from sweeplab.files.runs import Recording, write_run
from sweeplab.files.tables import TABLE_WRITERS, Table
from sweeplab.settings import Choice, Expression, Number, Whole, as_number
from sweeplab.studies.base import Progress
from sweeplab_app.desk.job import Job, Work
from sweeplab_app.protocol import replies, requests
from sweeplab_app.protocol.limits import check_formula, limits
from sweeplab_app.tabs import TABS
from sweeplab_app.tabs.base import Options, Values
from sweeplab_app.visit.edits import require_plain
from sweeplab_app.visit.form import control

SECONDS_A_POLL = 0.25


class Studied(NamedTuple):
    """The table stays here until it is downloaded."""

    report: replies.Report
    table: Table


class Jobs:
    """A view has at most one study and one export under way. A new one cancels the last."""

    def __init__(self, scenario: Callable[[], Scenario], with_workers: bool) -> None:
        self._scenario, self._with_workers = scenario, with_workers
        self._jobs: dict[str, Job] = {}
        self._table: Table = {}

    async def options(self, request: requests.Study) -> replies.Options:
        options, chosen = self._options(request).items(), request.chosen
        return {"controls": [control(k, kind, _chosen(chosen, k, kind)) for k, kind in options]}

    async def study(self, request: requests.Study) -> replies.Progress:
        values = {}
        for key, kind in self._options(request).items():
            value = _chosen(request.chosen, key, kind)
            if isinstance(kind, Expression) and isinstance(value, str):
                check_formula(key, value)
            values[key] = kind.check(key, value)
        return self._start("study", partial(_studied, _tab(request), self._scenario(), values))

    async def table(self, request: requests.Request) -> replies.Progress:
        if not self._table:
            most = limits().export_rows
            raise InputError(f"there is no table of at most {most:,} rows to download")
        return self._start("export", partial(_csv, self._table, self._scenario()))

    async def export(self, request: requests.Export) -> replies.Progress:
        scenario = self._scenario()
        if request.format not in (".csv", ".tsv"):
            require_plain(scenario, "this format records its scenario, and")
        if request.format in TABLE_WRITERS:
            rows = (scenario.steps + 1) * (scenario.cells.count if scenario.cells else 1)
            limits().require("export_rows", rows, "the table", "rows")
        return self._start("export", partial(_exported, scenario, request.format, request.t))

    async def poll(self, request: requests.Lane) -> replies.Polled:
        if (job := self._jobs.get(request.lane)) is None:
            return replies.Cancelled(cancelled=True)
        job.still_wanted()
        for _ in range(10):
            if not job.result.done():
                await asyncio.sleep(SECONDS_A_POLL / 10)
        if self._jobs.get(request.lane) is not job:
            return replies.Cancelled(cancelled=True)
        if not job.result.done():
            return replies.Progress(progress=job.share)
        result: Studied | replies.File = self._jobs.pop(request.lane).result.result()
        if isinstance(result, Studied):
            self._table = result.table
            return result.report
        return result

    async def cancel(self, request: requests.Lane) -> replies.Cancelled:
        self._stop(request.lane)
        return {"cancelled": True}

    async def ping(self, request: requests.Request) -> replies.Alive:
        """Lets a browser tell slow work from a lost connection."""
        return {}

    def stop_all(self) -> None:
        for lane in list(self._jobs):
            self._stop(lane)

    def _options(self, request: requests.Study) -> Options:
        return TABS[_tab(request)].options(self._scenario(), request.chosen)

    def _start(self, lane: str, work: Work) -> replies.Progress:
        self._stop(lane)
        self._jobs[lane] = Job(work, self._with_workers)
        return {"progress": 0.0}

    def _stop(self, lane: str) -> None:
        if lane in self._jobs:
            self._jobs.pop(lane).cancel()


def _tab(request: requests.Study) -> str:
    return Choice(options=tuple(TABS)).check("tab", request.tab)


def _chosen(chosen: Values, key: str, kind: Any) -> Any:
    """A choice from a list that the scenario no longer offers gives way to the first on offer."""
    value = chosen.get(key, kind.example)
    if isinstance(kind, Number | Whole) and math.isfinite(number := as_number(value)):
        return number
    return kind.example if isinstance(kind, Choice) and value not in kind.options else value


def _studied(name: str, scenario: Scenario, values: Values, progress: Progress) -> Studied:
    from sweeplab_app.plots.charts import embeddable  # bokeh.plotting is slow to import

    report = TABS[name].report(scenario, values, progress)
    rows = max(map(len, report.table.values()), default=0)
    reply: replies.Report = {
        "findings": report.findings,
        "caveats": report.caveats,
        "charts": [{"title": chart.title, "item": embeddable(chart)} for chart in report.charts],
        "rows": rows,
        "click": report.click,
        "offer": report.offer,
    }
    return Studied(reply, report.table if rows <= limits().export_rows else {})


def _csv(table: Table, scenario: Scenario, progress: Progress) -> replies.File:
    file = io.BytesIO()
    TABLE_WRITERS[".csv"](file, [table], scenario)
    return {"file": file.getvalue()}


def _exported(scenario: Scenario, suffix: str, t: float, progress: Progress) -> replies.File:
    file, recording = io.BytesIO(), Recording(scenario, progress)
    write_run(recording, file, suffix, t, limits().export_frames)
    if not recording.steps_done:
        raise InputError(f"there is nothing to export: {recording.failure}")
    return {"file": file.getvalue(), "failure": recording.failure}
