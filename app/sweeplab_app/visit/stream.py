"""A run, cut into frames as the player asks for them."""

import copy
import time
from collections import deque
from collections.abc import Collection

import numpy as np

from sweeplab import InputError, Scenario, Stepper, Trajectory
from sweeplab.formula import Formula
from sweeplab.notices import about_unconverged
from sweeplab.parts import FormulaPart
from sweeplab.scenario import whole_steps
from sweeplab.stepper import advance_or_stop
from sweeplab_app.protocol.replies import Steps, Stretch
from sweeplab_app.visit.frames import (
    MOST_FRAMES,
    frames_of,
    merged,
    shared_columns,
    signals_of,
    stride_for,
)

SECONDS_A_REPLY, SECONDS_A_REWIND = 0.08, 3
STEPS_AROUND = 60
ENOUGH_AHEAD = 0.75


class Stream:
    """`plotted` is a formula of the table's columns, sent as one more column."""

    def __init__(self, scenario: Scenario, plotted: Formula | None) -> None:
        self.plotted = plotted
        self._stepper = Stepper(scenario, signals_of(scenario))
        self._checkpoints: deque[Stepper] = deque(maxlen=_checkpoints_for(scenario))
        self._unconverged: list[int] = []
        self._failure = ""
        self._sent = 0

    @property
    def scenario(self) -> Scenario:
        return self._stepper.scenario

    def frames(self, until: float) -> Stretch:
        """The next frames, to beyond time `until` or for as long as one reply may take."""
        if self.scenario.endless:
            self._checkpoints.append(_copy(self._stepper))
        return self._frames_before(self._step_after(until) + 2 * stride_for(self.scenario))

    def first_frames(self, until: float, n: int, before: "Stream | None") -> Stretch:
        """As `frames`, without the columns that the browser has of the run `before`.

        Such a reply ends where the browser's frames do. So it is given only while those reach well
        beyond n, the step on screen, or a held slider would bring playback to a halt.
        """
        wanted = min(self._step_after(until), self.scenario.steps + 1)
        reach = min(wanted, before._sent) if before else 0
        known = shared_columns(before.scenario, self.scenario) if before else ()
        if known and reach > 0 and reach >= n + ENOUGH_AHEAD * (wanted - n):
            return self._frames_before(reach, known)
        return self.frames(until)

    def follow(self, scenario: Scenario, until: float) -> Stretch:
        """Take the steps up to time `until`, and no later ones, in a set that is being dragged."""
        self._stepper.carry_on(scenario)
        self._failure = ""
        return self._frames_before(self._step_after(until))

    def _step_after(self, t: float) -> int:
        stepper, h = self._stepper, self.scenario.h
        ahead = min(t - stepper.time_of(stepper.n), MOST_FRAMES * stride_for(self.scenario) * h)
        return stepper.n + (whole_steps(ahead, h) + 1 if ahead >= 0 else 0)

    def _frames_before(self, end: int, known: Collection[str] = ()) -> Stretch:
        stepper, stride = self._stepper, stride_for(self.scenario)
        first, size = stepper.n, _first_chunk(self.scenario)
        pieces: list[Steps] = []
        deadline = time.perf_counter() + SECONDS_A_REPLY
        while not pieces or not (stepper.n >= end or self._over or time.perf_counter() > deadline):
            chunk = self._advance(min(size, end - stepper.n))
            n = chunk.first + np.arange(len(chunk))
            kept = (n % stride == 0) | (n == first) | ((n == stepper.n - 1) & self._over)
            pieces.append(frames_of(chunk, kept, self.plotted, known))
            size = 1 if self.scenario.cells else min(4 * size, 2**14)
        self._sent = stepper.n
        return {
            **merged(pieces),
            "first": first,
            "over": self._over,
            "failure": self._failure,
            "notices": stepper.notices + about_unconverged(self._unconverged),
        }

    def around(self, n: int) -> Steps:
        """Every step near step n, for a visitor who steps through a run with a stride."""
        if self.scenario.cells:
            raise InputError("the steps of cells are too costly to compute twice")
        stepper = self._rewound(max(n - STEPS_AROUND, 0))
        end = min(n + stride_for(self.scenario) + STEPS_AROUND, self._stepper.n)
        chunk = stepper.advance(max(end - stepper.n, 0))
        return frames_of(chunk, np.ones(len(chunk), bool), self.plotted)

    def carry_on(self, scenario: Scenario, n: int) -> None:
        """Change an endless run from step n on: the step on screen, and not the last one sent."""
        stepper = self._rewound(n)
        stepper.carry_on(scenario)
        self._stepper, self._failure, self._unconverged = stepper, "", []
        self._checkpoints = deque(maxlen=_checkpoints_for(scenario))

    @property
    def _over(self) -> bool:
        return self._stepper.finished or bool(self._failure)

    def _rewound(self, n: int) -> Stepper:
        """A stepper at step n, or as near to it as the checkpoints of an endless run allow."""
        if self._checkpoints:
            earlier = [checkpoint for checkpoint in self._checkpoints if checkpoint.n <= n]
            stepper = _copy(earlier[-1] if earlier else self._checkpoints[0])
        else:
            stepper = Stepper(self.scenario, signals_of(self.scenario))
        deadline = time.perf_counter() + SECONDS_A_REWIND
        while (remaining := min(n, self._stepper.n) - stepper.n) > 0:
            if time.perf_counter() > deadline:
                raise InputError("these steps are too costly to compute twice")
            stepper.advance(min(remaining, 2**11))
        return stepper

    def _advance(self, steps: int) -> Trajectory:
        chunk, self._failure = advance_or_stop(self._stepper, steps)
        if not self.scenario.endless or len(self._unconverged) < 100_000:
            self._unconverged += chunk.unconverged
        return chunk


def _first_chunk(scenario: Scenario) -> int:
    """A chunk costs as much as a thousand built-in steps, but a formula's may cost any amount."""
    if scenario.cells:
        return 1
    parts = scenario.shape, scenario.motion, scenario.kernel
    built_in = all(part.kind and not isinstance(part, FormulaPart) for part in parts)
    return 4096 if built_in and scenario.force_path.constant is not None else 256


def _checkpoints_for(scenario: Scenario) -> int:
    """About one is made a second. A formula kernel's hold its whole window."""
    if scenario.kernel.modes(scenario.h) is None:
        return 3
    return 8 if scenario.cells else 64


def _copy(stepper: Stepper) -> Stepper:
    return copy.deepcopy(stepper, {id(stepper.scenario): stepper.scenario})
