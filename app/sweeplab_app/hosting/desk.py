"""Where a visitor's requests are worked on: never on the event loop."""

import asyncio
import signal
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import cache

from sweeplab import RunError
from sweeplab_app.hosting.workers import PROCESSES, leave_the_page_first
from sweeplab_app.jobs import Jobs
from sweeplab_app.limits import LIMITS
from sweeplab_app.visit import NeedsProcess, Reply, Request, Visit

COSTLY_SECONDS = 0.06


# A visitor whose last request was costly queues with others like them, and not with the class.
_quick_threads = ThreadPoolExecutor(4, "quick")
_slow_threads = ThreadPoolExecutor(2, "slow")


@cache
def _cell_processes() -> ProcessPoolExecutor:
    """PIQP holds the GIL while it solves, so cells get processes."""
    return ProcessPoolExecutor(2, PROCESSES, leave_the_page_first)


class Desk:
    """One visitor's requests. Those about the run are taken one at a time, in order."""

    def __init__(self) -> None:
        self._visit = Visit()
        self._jobs = Jobs(lambda: self._visit.scenario)
        self._turn = asyncio.Lock()
        self._costly = False

    async def answer(self, request: Request) -> Reply:
        if handler := self._jobs.handlers.get(str(request.get("action"))):
            return await handler(request)
        async with self._turn:
            threads = _slow_threads if self._costly else _quick_threads
            return await asyncio.wrap_future(
                threads.submit(self._in_thread, request)
            ) or await self._in_process(request)

    def _in_thread(self, request: Request) -> Reply | None:
        started = time.thread_time()
        try:
            return self._visit.answer(request)
        except NeedsProcess:
            return None
        finally:
            self._costly = time.thread_time() - started > COSTLY_SECONDS

    async def _in_process(self, request: Request) -> Reply:
        try:
            # Starting a process can take seconds, so even handing over is left to a thread.
            pending = await asyncio.to_thread(
                _cell_processes().submit, _answer, self._visit, request
            )
            self._visit, reply = await asyncio.wrap_future(pending)
        except BrokenProcessPool:
            _cell_processes.cache_clear()
            raise RunError("the cells' solver was interrupted: change a setting to go on") from None
        return reply


def _answer(visit: Visit, request: Request) -> tuple[Visit, Reply]:
    def give_up(*_: object) -> None:
        raise RunError(
            f"this page gives one step of cells {LIMITS.step_seconds} s: use fewer cells"
        )

    if sys.platform != "win32":
        signal.signal(signal.SIGALRM, give_up)
        signal.alarm(LIMITS.step_seconds)
    try:
        return visit, visit.answer(request, may_block=True)
    finally:
        if sys.platform != "win32":
            signal.alarm(0)
