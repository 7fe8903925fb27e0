"""Long work, which ends when it is done, cancelled, out of time, or no longer asked about."""

import logging
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from multiprocessing.connection import Connection
from typing import Any, TypeAlias

from sweeplab import InputError, RunError
from sweeplab.progress import Progress
from sweeplab_app.desk import workers
from sweeplab_app.protocol.limits import limits

Work: TypeAlias = Callable[[Progress], Any]

RUNNING_AT_ONCE = 4
ABANDONED_AFTER = 5.0

_supervisors = ThreadPoolExecutor(RUNNING_AT_ONCE, "job")


@cache
def _places() -> threading.Semaphore:
    return threading.Semaphore(limits().studies)


class Job:
    """In a process of its own it ends at once. In a thread it ends when it next reports."""

    def __init__(self, work: Work, in_process: bool) -> None:
        if not _places().acquire(blocking=False):
            busy = f"the server already has {limits().studies} studies and exports in hand"
            raise InputError(f"{busy}, which is its limit: try again in a moment")
        self.share = 0.0
        self._wanted_until = time.monotonic() + ABANDONED_AFTER
        self._deadline = math.inf
        supervise = self._in_process if in_process else self._in_thread
        self.result: Future[Any] = _supervisors.submit(supervise, work)
        self.result.add_done_callback(lambda _: _places().release())

    def still_wanted(self) -> None:
        self._wanted_until = time.monotonic() + ABANDONED_AFTER

    def cancel(self) -> None:
        self._wanted_until = 0
        self.result.cancel()

    def _report(self, share: float) -> None:
        """Take note of progress. Raises `RunError` if the work should end."""
        self.share = share
        if time.monotonic() > self._wanted_until:
            raise RunError("cancelled")
        if time.monotonic() > self._deadline:
            limit = f"this page gives a study or an export {limits().study_seconds} s"
            raise RunError(f"{limit}: ask for less, or use the library")

    def _in_thread(self, work: Work) -> Any:
        self._deadline = time.monotonic() + limits().study_seconds
        return work(self._report)

    def _in_process(self, work: Work) -> Any:
        receiving, sending = workers.processes().Pipe(duplex=False)
        process = workers.processes().Process(target=_do, args=(work, sending), daemon=True)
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
        self._deadline = time.monotonic() + limits().study_seconds
        while True:
            news: tuple[str, Any] = "progress", self.share
            kind, value = receiving.recv() if receiving.poll(0.05) else news
            if kind == "error":
                raise value
            if kind == "result":
                return value
            self._report(value)


def _do(work: Work, sending: Connection) -> None:
    workers.leave_the_page_first()
    try:
        sending.send(("result", work(lambda share: sending.send(("progress", share)))))
    except (InputError, RunError) as error:
        sending.send(("error", InputError(str(error), getattr(error, "key", ""))))
    except Exception:
        logging.getLogger("sweeplab").exception("A job failed")
        sending.send(("error", RunError("the server could not do that; its log has the details")))
