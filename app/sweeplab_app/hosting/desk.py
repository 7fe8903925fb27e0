"""Where a visitor's requests are worked on: never on the event loop.

Most take a millisecond, in a thread. Cells, whose solver holds the GIL, and visitors who have
just been costly go to worker processes of low priority, where they cannot slow the class.
"""

import asyncio
import faulthandler
import signal
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import cache

from sweeplab import RunError
from sweeplab_app.hosting.workers import PROCESSES, leave_the_page_first
from sweeplab_app.jobs import Jobs
from sweeplab_app.limits import LIMITS
from sweeplab_app.visit import NeedsProcess, Reply, Request, Visit

QUICK_SECONDS, COSTLY_SECONDS, COSTLY_FOR = 0.02, 0.06, 30

# Quick requests only fight over the GIL if they run side by side, so they take turns. The other
# threads are for those that turn out to be costly.
_threads = ThreadPoolExecutor(32, "visit")
_quick_turn = asyncio.Lock()


@cache
def _processes() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(3, PROCESSES, leave_the_page_first)


def _workers_started() -> bool:
    return _processes.cache_info().currsize > 0


def start_workers() -> None:
    _processes().submit(int).result()


def stop_workers() -> None:
    if _workers_started():
        _processes().shutdown(wait=False, cancel_futures=True)


class Desk:
    """One visitor's requests. Those about the run are taken one at a time, in order."""

    def __init__(self) -> None:
        self._visit = Visit()
        self._jobs = Jobs(lambda: self._visit.scenario)
        self._turn = asyncio.Lock()
        self._costly_until = 0.0

    async def answer(self, request: Request) -> Reply:
        if handler := self._jobs.handlers.get(str(request.get("action"))):
            return await handler(request)
        async with self._turn:
            reply = None
            if time.monotonic() > self._costly_until or not _workers_started():
                async with _quick_turn:
                    pending = asyncio.wrap_future(_threads.submit(self._in_thread, request))
                    await asyncio.wait([pending], timeout=QUICK_SECONDS)
                reply = await pending
            return reply or await self._in_process(request)

    def _in_thread(self, request: Request) -> Reply | None:
        started = time.thread_time()
        try:
            return self._visit.answer(request)
        except NeedsProcess:
            return None
        finally:
            self._charge(time.thread_time() - started)

    def _charge(self, seconds: float) -> None:
        if seconds > COSTLY_SECONDS:
            self._costly_until = time.monotonic() + COSTLY_FOR

    async def _in_process(self, request: Request) -> Reply:
        pool, started = _processes(), time.monotonic()
        try:
            # Starting a process can take seconds, so even handing over is left to a thread.
            pending = await asyncio.to_thread(pool.submit, _answer, self._visit, request)
            self._visit, reply = await asyncio.wrap_future(pending)
        except BrokenProcessPool:
            if pool is _processes():
                _processes.cache_clear()
                _processes()
            raise RunError("the solver was interrupted: change a setting to go on") from None
        finally:
            self._charge(time.monotonic() - started)
        return reply


def _answer(visit: Visit, request: Request) -> tuple[Visit, Reply]:
    with _time_limit(LIMITS.request_seconds):
        return visit, visit.answer(request, may_block=True)


@contextmanager
def _time_limit(seconds: int) -> Iterator[None]:
    def give_up(*_: object) -> None:
        raise RunError(f"this page gives one request {seconds} s: ask for less")

    # A signal cannot interrupt compiled code, so a worker that is stuck there logs it and exits.
    faulthandler.dump_traceback_later(2 * seconds, exit=True)
    if sys.platform != "win32":
        signal.signal(signal.SIGALRM, give_up)
        signal.alarm(seconds)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()
        if sys.platform != "win32":
            signal.alarm(0)
