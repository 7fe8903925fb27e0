"""Run a scenario straight into a file."""

import time
from collections.abc import Callable, Iterator
from typing import BinaryIO

from sweeplab.errors import RunError
from sweeplab.files.tables import TABLE_WRITERS
from sweeplab.notices import about_unconverged
from sweeplab.scenario import Scenario
from sweeplab.stepper import Stepper
from sweeplab.trajectory import SIGNALS, Trajectory

RUN_FORMATS = (*TABLE_WRITERS,)
MOST_VALUES_A_CHUNK = 2**16


class Recording:
    """A run's chunks in turn. If it stops early, `failure` says why and the chunks just end."""

    def __init__(self, scenario: Scenario, progress: Callable[[float], object]) -> None:
        self.scenario = scenario.replace(endless=False)
        self._stepper = Stepper(self.scenario, SIGNALS)
        self._progress = progress
        self._notices: tuple[str, ...] = ()
        self._unconverged: list[int] = []
        self.failure = ""

    @property
    def steps_done(self) -> int:
        return self._stepper.n

    @property
    def notices(self) -> list[str]:
        newton = [about_unconverged(self._unconverged)] if self._unconverged else []
        return [*self._notices, *newton]

    def __iter__(self) -> Iterator[Trajectory]:
        steps = 1
        while not (self._stepper.finished or self.failure):
            started = time.perf_counter()
            try:
                chunk = self._stepper.advance(steps)
            except RunError as error:
                assert error.partial is not None
                chunk, self.failure = error.partial, str(error)
            self._notices = tuple(self._stepper.notices)
            self._unconverged += chunk.unconverged
            quick = time.perf_counter() - started < 0.1
            steps *= 2 if quick and chunk.position.size < MOST_VALUES_A_CHUNK else 1
            yield chunk
            self._progress(self._stepper.n / (self.scenario.steps + 1))


def write_run(recording: Recording, file: BinaryIO, suffix: str) -> None:
    TABLE_WRITERS[suffix](file, (chunk.table() for chunk in recording), recording.scenario)
