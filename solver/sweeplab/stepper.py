"""Run a scenario, at once or a chunk at a time."""

import itertools
import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sweeplab.errors import RunError, not_among
from sweeplab.loop import STRETCH, Stretch
from sweeplab.memory import RestingPast, memory_of
from sweeplab.movers import mover_of
from sweeplab.notices import about_unconverged, notices_about, notices_at_start
from sweeplab.numeric import Array
from sweeplab.progress import Progress, announced, growing_sizes, part_of, quietly, unwatched
from sweeplab.scenario import Scenario, checked_scenario
from sweeplab.settings import Whole
from sweeplab.shapes.base import UNCONVERGED
from sweeplab.signals import SIGNALS, Chunk, Energy, meters_for, readings
from sweeplab.stopping import stop_if_asked
from sweeplab.surroundings import Surroundings
from sweeplab.trajectory import Trajectory


class Stepper:
    """A run in progress. However its steps are chunked, they are the same bit for bit.

    `signals` names what the chunks should carry besides positions and averages, out of
    ``classical, energy, dissipation, multiplier, speed, product``.
    """

    def __init__(self, scenario: Scenario, signals: Collection[str] = ()) -> None:
        signals = [signals] if isinstance(signals, str) else signals
        for name in signals:
            if name not in SIGNALS:
                raise not_among("signals", name, SIGNALS)
        self.scenario = checked_scenario(scenario)
        self.n = 0
        """The next step to compute."""
        self._origin = 0, 0.0  # a step and its time, from which later steps are h apart
        self._notices = notices_at_start(scenario)
        self._surroundings, self._mover = Surroundings(), mover_of(scenario)
        self._memory = memory_of(scenario, self._mover.past)
        self._meters = meters_for(signals, scenario, self._memory)
        self._present: RestingPast | None = None
        self._failure = ""

    @property
    def finished(self) -> bool:
        return not self.scenario.endless and self.n > self.scenario.steps

    @property
    def notices(self) -> list[str]:
        return self._notices + self._memory.horizon.notices

    def time_of(self, n: int) -> float:
        return self._origin[1] + (n - self._origin[0]) * self.scenario.h

    def advance(self, steps: int) -> Trajectory:
        """The next `steps` steps, or as many as remain before T.

        Raises `RunError` if the run cannot go on. Its `partial` is this chunk up to that point.
        """
        return self._advance(Whole(at_most=2**40).check("steps", steps), unwatched)

    def _advance(self, steps: int, progress: Progress) -> Trajectory:
        scenario, first = self.scenario, self.n
        if not scenario.endless:
            steps = max(min(steps, scenario.steps + 1 - first), 0)
        t = np.arange(first - self._origin[0], first - self._origin[0] + steps, dtype=float)
        t *= scenario.h
        t += self._origin[1]
        shape = (scenario.cells.count, 2) if scenario.cells else (scenario.dimension,)
        position, average = (np.empty((steps, math.prod(shape))) for _ in range(2))
        status = np.zeros(steps, np.int8)
        sizes = itertools.repeat(STRETCH) if progress is unwatched else growing_sizes(STRETCH)
        while self.n < first + steps and not self._failure:
            stop_if_asked()
            rows = slice(self.n - first, self.n - first + next(sizes))
            self._take(t[rows], position[rows], average[rows], status[rows])
            progress((self.n - first) / steps)

        done = self.n - first
        unconverged = (first + np.flatnonzero(status == UNCONVERGED)).tolist()
        notices = self.notices + about_unconverged(unconverged, len(unconverged))
        flat = Chunk(scenario, t[:done], position[:done], average[:done])
        signals = self._mover.readings()
        for meter in self._meters:
            signals |= readings(meter, flat)
        chunk = Trajectory(
            scenario,
            first,
            flat.t,
            flat.position.reshape(done, *shape),
            flat.average.reshape(done, *shape),
            notices=tuple(notices),
            unconverged=tuple(unconverged),
            signals=signals,
        )
        if done and scenario.endless:
            self._present = _present_state(chunk.side_by_side())
        if done < steps:
            raise RunError(self._failure, chunk)
        return chunk

    def _take(self, t: Array, position: Array, average: Array, status: NDArray[np.int8]) -> None:
        """Take the steps at the times `t`, or record why not all of them can be taken."""
        given, self._failure = self._surroundings.at(self.scenario, t)
        done = 0
        while done < len(given.t):
            count, recall = self._memory.recall(len(given.t) - done)
            rows = slice(done, done + count)
            stretch = Stretch(*given.at(rows), recall, position[rows], average[rows], status[rows])
            taken = self._mover.move(self.scenario, stretch)
            done += taken
            self.n += taken
            if taken:
                self._memory.commit(position[done - taken : done])
            if taken < count:
                self._failure = self._mover.explain(self.scenario, t[done])
                return

    def carry_on(self, scenario: Scenario) -> None:
        """Go on from the present state of an endless run, under another endless scenario.

        With another kernel, step or scheme, the memory starts again from the present average.
        For exponential kernels that loses nothing.
        """
        before = self.scenario
        alike = (before.dimension, before.cells) == (scenario.dimension, scenario.cells)
        if not (before.endless and scenario.endless and alike):
            raise ValueError("both scenarios must be endless, with the same dimension and cells")
        notices = notices_about(scenario)
        same_weights = before.kernel == scenario.kernel and before.h == scenario.h
        if not (same_weights and before.scheme == scenario.scheme):
            self._memory = memory_of(scenario, self._present or self._mover.past)
            self._meters = [Energy(self._memory) if type(m) is Energy else m for m in self._meters]
        if before.h != scenario.h and self.n:
            self._origin = self.n - 1, self.time_of(self.n - 1)
        self.scenario, self._notices, self._failure = scenario, notices, ""


def _present_state(chunk: Trajectory) -> RestingPast:
    """A past with the mean and the variance that the next step would recall."""
    scenario, offset = chunk.scenario, chunk.position[-1] - chunk.average[-1]
    free = float(scenario.kernel.tail(scenario.h))
    # The trapezoidal average already holds the share of the last position.
    own_share = 1 - free if scenario.scheme == "rectangular" else 0.0
    mean = chunk.average[-1] + own_share * offset
    if "energy" not in chunk.signals:
        return RestingPast(mean)
    return RestingPast(mean, max(2 * chunk.energy[-1] - free**2 * float(offset @ offset), 0.0))


@announced
def simulate(scenario: Scenario, *, progress: Progress | bool = False) -> Trajectory:
    """The steps n = 0..N of a scenario. An endless one stops at T too.

    ``progress=True`` shows a bar. A function in its place is called with the share that is done.
    Each of the result's `notices` is also issued as a `Notice` warning.
    """
    finite = replace(scenario, endless=False) if checked_scenario(scenario).endless else scenario
    return Stepper(finite)._advance(scenario.steps + 1, part_of(progress, 0, 1))


simulate_quietly = quietly(simulate)
