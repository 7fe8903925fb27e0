"""One visitor's studies and exports: started by one request, and followed by others."""

import asyncio
import io
from collections.abc import Callable
from functools import partial
from typing import Any

from sweeplab import InputError, Scenario
from sweeplab.files.runs import RUN_FORMATS, Recording, write_run
from sweeplab.files.tables import TABLE_WRITERS, Table
from sweeplab.settings import Choice, Expression, Number
from sweeplab.studies.base import Progress
from sweeplab_app.form import control
from sweeplab_app.hosting.workers import Job, Work
from sweeplab_app.limits import LIMITS, check_formula
from sweeplab_app.tabs import TABS
from sweeplab_app.tabs.base import Values
from sweeplab_app.visit import Reply, Request

SECONDS_A_POLL = 0.25
LANES = Choice(options=("study", "export"))


class Jobs:
    """A visitor has at most one study and one export under way. A new one cancels the last."""

    def __init__(self, scenario: Callable[[], Scenario]) -> None:
        self._scenario = scenario
        self._jobs: dict[str, Job] = {}
        self._table: Table = {}
        self.handlers = {
            "options": self._options,
            "study": self._study,
            "table": self._study_table,
            "export": self._export,
            "poll": self._poll,
            "cancel": self._cancel,
        }

    async def _options(self, request: Request) -> Reply:
        name, chosen = _tab_and_choices(request)
        options = TABS[name].options(self._scenario(), chosen)
        return {
            "controls": [
                control(key, kind, _chosen(chosen, key, kind)) for key, kind in options.items()
            ]
        }

    async def _study(self, request: Request) -> Reply:
        name, chosen = _tab_and_choices(request)
        values = {}
        for key, kind in TABS[name].options(self._scenario(), chosen).items():
            value = _chosen(chosen, key, kind)
            if isinstance(kind, Expression) and isinstance(value, str):
                check_formula(key, value)
            values[key] = kind.check(key, value)
        return self._start("study", partial(_report, name, self._scenario(), values))

    async def _study_table(self, request: Request) -> Reply:
        if not self._table:
            raise InputError(
                f"there is no table of at most {LIMITS.export_rows:,} rows to download"
            )
        return self._start("export", partial(_csv, self._table, self._scenario()))

    async def _export(self, request: Request) -> Reply:
        scenario = self._scenario()
        suffix = Choice(options=RUN_FORMATS).check("format", request.get("format"))
        if suffix in TABLE_WRITERS:
            LIMITS.require(
                "export_rows",
                (scenario.steps + 1) * (scenario.cells.count if scenario.cells else 1),
                "the table",
                "rows",
            )
        return self._start(
            "export", partial(_exported, scenario, suffix, Number().check("t", request.get("t")))
        )

    async def _poll(self, request: Request) -> Reply:
        lane = LANES.check("lane", request.get("lane"))
        if (job := self._jobs.get(lane)) is None:
            return {"cancelled": True}
        job.still_wanted()
        for _ in range(10):
            if not job.result.done():
                await asyncio.sleep(SECONDS_A_POLL / 10)
        if self._jobs.get(lane) is not job:
            return {"cancelled": True}
        if not job.result.done():
            return {"progress": job.share}
        result = self._jobs.pop(lane).result.result()
        self._table = result.pop("table", self._table)
        return result

    async def _cancel(self, request: Request) -> Reply:
        self._stop(LANES.check("lane", request.get("lane")))
        return {"cancelled": True}

    def _start(self, lane: str, work: Work) -> Reply:
        self._stop(lane)
        self._jobs[lane] = Job(work)
        return {"progress": 0.0}

    def _stop(self, lane: str) -> None:
        if lane in self._jobs:
            self._jobs.pop(lane).cancel()


def _tab_and_choices(request: Request) -> tuple[str, Values]:
    chosen = request.get("chosen", {})
    if not isinstance(chosen, dict) or not all(
        isinstance(v, str | float | int) for v in chosen.values()
    ):
        raise InputError("a study's options must be numbers or text")
    return Choice(options=tuple(TABS)).check("tab", request.get("tab")), chosen


def _chosen(chosen: Values, key: str, kind: Any) -> Any:
    """A choice from a list that the scenario no longer offers gives way to the first on offer."""
    value = chosen.get(key, kind.example)
    return kind.example if isinstance(kind, Choice) and value not in kind.options else value


def _report(name: str, scenario: Scenario, values: Values, progress: Progress) -> Reply:
    from sweeplab_app.views.charts import embeddable

    report = TABS[name].report(scenario, values, progress)
    rows = max(map(len, report.table.values()), default=0)
    return {
        **vars(report),
        "charts": [{"title": chart.title, "item": embeddable(chart)} for chart in report.charts],
        "table": report.table if rows <= LIMITS.export_rows else {},
        "rows": rows,
    }


def _csv(table: Table, scenario: Scenario, progress: Progress) -> Reply:
    file = io.BytesIO()
    TABLE_WRITERS[".csv"](file, [table], scenario)
    return {"file": file.getvalue()}


def _exported(scenario: Scenario, suffix: str, t: float, progress: Progress) -> Reply:
    file, recording = io.BytesIO(), Recording(scenario, progress)
    write_run(recording, file, suffix, t, LIMITS.export_frames)
    if not recording.steps_done:
        raise InputError(f"there is nothing to export: {recording.failure}")
    return {"file": file.getvalue(), "failure": recording.failure}
