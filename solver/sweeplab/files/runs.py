"""Run a scenario straight into a file."""

import math
import time
from collections.abc import Callable, Iterator
from typing import BinaryIO

import numpy as np

from sweeplab.figures.view import View
from sweeplab.files.tables import TABLE_WRITERS
from sweeplab.notices import about_unconverged
from sweeplab.scenario import Scenario
from sweeplab.stepper import Stepper, advance_or_stop
from sweeplab.trajectory import SIGNALS, Trajectory, joined

FIGURE_FORMATS = (".svg", ".pdf", ".png")
RUN_FORMATS = (*TABLE_WRITERS, *FIGURE_FORMATS, ".gif")
MOST_DRAWN_STEPS, MOST_DRAWN_STEPS_OF_CELLS = 20_000, 1_000
ANIMATION_FRAMES = 300
MOST_VALUES_A_CHUNK = 2**16


class Recording:
    """A run's chunks in turn. If it stops early, `failure` says why and the chunks just end."""

    def __init__(self, scenario: Scenario, progress: Callable[[float], object]) -> None:
        self.scenario = scenario.replace(endless=False)
        self._stepper = Stepper(self.scenario, () if scenario.cells else SIGNALS)
        self.progress = progress
        self._unconverged: list[int] = []
        self.failure = ""

    @property
    def steps_done(self) -> int:
        return self._stepper.n

    @property
    def notices(self) -> list[str]:
        return self._stepper.notices + about_unconverged(self._unconverged)

    def __iter__(self) -> Iterator[Trajectory]:
        steps = 1
        while not (self._stepper.finished or self.failure):
            started = time.perf_counter()
            chunk, self.failure = advance_or_stop(self._stepper, steps)
            self._unconverged += chunk.unconverged
            quick = time.perf_counter() - started < 0.1
            steps *= 2 if quick and chunk.position.size < MOST_VALUES_A_CHUNK else 1
            yield chunk
            self.progress(self._stepper.n / (self.scenario.steps + 1))


def write_run(
    recording: Recording,
    file: BinaryIO,
    suffix: str,
    until: float = math.inf,
    frames: int = ANIMATION_FRAMES,
    view: View | None = None,
) -> None:
    """A still figure shows the run up to time `until`. An animation has at most `frames`."""
    if suffix in TABLE_WRITERS:
        TABLE_WRITERS[suffix](file, (chunk.table() for chunk in recording), recording.scenario)
        return
    from sweeplab.figures import scene

    run = drawable_run(recording, until)
    if len(run) and suffix == ".gif":
        scene.write_animation(run, file, frames, recording.progress, view)
    elif len(run):
        scene.write_still(run, file, suffix, until, view)


def drawable_run(recording: Recording, until: float) -> Trajectory:
    """No more steps than a figure can show, with the one at `until` and the last among them."""
    scenario, pieces = recording.scenario, []
    stride = (
        scenario.steps // (MOST_DRAWN_STEPS_OF_CELLS if scenario.cells else MOST_DRAWN_STEPS) + 1
    )
    for chunk in recording:
        n = chunk.first + np.arange(len(chunk))
        kept = (n % stride == 0) | (n == scenario.steps) | (np.abs(chunk.t - until) < scenario.h)
        arrays = {
            "t": chunk.t,
            "position": chunk.position,
            "average": chunk.average,
            **chunk.signals,
        }
        pieces.append({name: array[kept] for name, array in arrays.items()})
    signals = joined(pieces)
    t, position, average = (signals.pop(name) for name in ("t", "position", "average"))
    return Trajectory(scenario, 0, t, position, average, signals=signals)
