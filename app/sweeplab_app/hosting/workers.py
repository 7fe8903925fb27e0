"""Long work, in a process of its own.

A thread could neither be stopped nor kept from holding the GIL against the event loop.
"""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from multiprocessing.connection import Connection
from typing import Any, TypeAlias

from sweeplab import InputError, RunError
from sweeplab.studies.base import Progress
from sweeplab_app.limits import LIMITS

Work: TypeAlias = Callable[[Progress], Any]

RUNNING_AT_ONCE = 4
ABANDONED_AFTER = 5.0

# Idle BLAS threads spin, and no matrix here is large enough to need them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

if sys.platform == "win32":
    PROCESSES = multiprocessing.get_context("spawn")
else:
    # Each process is forked from one that has imported everything, the launching script included.
    PROCESSES = multiprocessing.get_context("forkserver")
    _launchers = [name for name in ("panel.command", "sweeplab.cli") if name in sys.modules]
    PROCESSES.set_forkserver_preload(["sweeplab_app.hosting.preload", *_launchers])

_supervisors = ThreadPoolExecutor(RUNNING_AT_ONCE, "job")
_places = threading.Semaphore(LIMITS.studies)


class Job:
    """Work that ends when it is done, cancelled, out of time, or no longer asked about."""

    def __init__(self, work: Work) -> None:
        if not _places.acquire(blocking=False):
            busy = f"the server already has {LIMITS.studies} studies and exports in hand"
            raise InputError(f"{busy}, which is its limit: try again in a moment")
        self.share = 0.0
        self._wanted_until = time.monotonic() + ABANDONED_AFTER
        self.result: Future[Any] = _supervisors.submit(self._supervise, work)
        self.result.add_done_callback(lambda _: _places.release())

    def still_wanted(self) -> None:
        self._wanted_until = time.monotonic() + ABANDONED_AFTER

    def cancel(self) -> None:
        self._wanted_until = 0
        self.result.cancel()

    def _supervise(self, work: Work) -> Any:
        receiving, sending = PROCESSES.Pipe(duplex=False)
        process = PROCESSES.Process(target=_do, args=(work, sending), daemon=True)
        with receiving:
            with sending:
                process.start()
            try:
                return self._follow(receiving)
            finally:
                process.kill()
                process.join()
                process.close()

    def _follow(self, receiving: Connection) -> Any:
        deadline = time.monotonic() + LIMITS.study_seconds
        while time.monotonic() < self._wanted_until:
            if time.monotonic() > deadline:
                limit = f"this page gives a study or an export {LIMITS.study_seconds} s"
                raise RunError(f"{limit}: ask for less, or use the library")
            if receiving.poll(0.05):
                kind, value = receiving.recv()
                if kind == "error":
                    raise value
                if kind == "result":
                    return value
                self.share = value
        raise RunError("cancelled")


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


def _do(work: Work, sending: Connection) -> None:
    leave_the_page_first()
    try:
        sending.send(("result", work(lambda share: sending.send(("progress", share)))))
    except (InputError, RunError) as error:
        sending.send(("error", InputError(str(error), getattr(error, "key", ""))))
    except Exception:
        logging.getLogger("sweeplab").exception("A job failed")
        sending.send(("error", RunError("the server could not do that; its log has the details")))
