"""Worker processes of low priority, for the page that a whole class shares.

A thread could neither be stopped nor kept from holding the GIL against the event loop. A simulator
in a notebook or a script does without workers: they would run the user's script again, and could
not be sent its functions.
"""

import asyncio
import faulthandler
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import cache
from typing import Any, TypeVar

from sweeplab import RunError
from sweeplab_app.protocol.limits import limits

Result = TypeVar("Result")

SECONDS_OF_GRACE = 20


class _OutOfTime(BaseException):
    """It may be raised anywhere in the solver, so it must be none of what the solver catches."""


@cache
def processes() -> Any:
    """The multiprocessing context of all workers."""
    # Idle BLAS threads spin, and no matrix here is large enough to need them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if sys.platform == "win32":
        return multiprocessing.get_context("spawn")
    # Each process is forked from one that has imported everything, the launching script included.
    context = multiprocessing.get_context("forkserver")
    launcher = "sweeplab.cli" if "sweeplab.cli" in sys.modules else "panel.command"
    context.set_forkserver_preload(["sweeplab_app.desk.preload", launcher])
    return context


@cache
def _pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(3, processes(), leave_the_page_first)


def started() -> bool:
    return _pool.cache_info().currsize > 0


def start() -> None:
    _pool().submit(int).result()


def stop() -> None:
    if started():
        _pool().shutdown(wait=False, cancel_futures=True)


async def do(work: Callable[[], Result]) -> Result:
    """One request's work, in a worker and within the time limit."""
    pool = _pool()
    try:
        # Starting a process can take seconds, so even handing over is left to a thread.
        pending = await asyncio.to_thread(pool.submit, _within, limits().request_seconds, work)
        return await asyncio.wrap_future(pending)
    except BrokenProcessPool:
        if pool is _pool():
            _pool.cache_clear()
            _pool()
        raise RunError("the solver was interrupted: change a setting to go on") from None


def _within(seconds: int, work: Callable[[], Result]) -> Result:
    def give_up(*_: object) -> None:
        raise _OutOfTime

    # A signal cannot interrupt compiled code, so a worker that is stuck there logs it and exits.
    faulthandler.dump_traceback_later(seconds + SECONDS_OF_GRACE, exit=True)
    if sys.platform != "win32":
        signal.signal(signal.SIGALRM, give_up)
        signal.alarm(seconds)
    try:
        return work()
    except _OutOfTime:
        raise RunError(f"this page gives one request {seconds} s: ask for less") from None
    finally:
        if sys.platform != "win32":
            signal.alarm(0)
        faulthandler.cancel_dump_traceback_later()


def leave_the_page_first() -> None:
    """In a worker: run only on what the page leaves of the processors, and end with it."""
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        os.nice(15)


def _end_with_the_server() -> None:
    """A server that is killed cannot stop its workers itself."""
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)
