"""A run, cut into frames as the player asks for them."""

import time
from collections import deque
from collections.abc import Collection

import numpy as np

from sweeplab import InputError, Scenario
from sweeplab.cost import Cost
from sweeplab.formula import Formula
from sweeplab.recording import Recording
from sweeplab_app.protocol.limits import CHECKPOINTS_WITH_HISTORY
from sweeplab_app.protocol.replies import Packet, Steps
from sweeplab_app.visit.frames import (
    MOST_FRAMES,
    frames_of,
    is_frame,
    packet_of,
    shared_columns,
    stride_for,
)

SECONDS_A_REPLY, SECONDS_A_REWIND = 0.08, 3
STEPS_AROUND = 60
ENOUGH_AHEAD = 0.75


class Stream:
    """`plotted` is a formula of the table's columns, sent as one more column."""

    def __init__(self, scenario: Scenario, plotted: Formula | None) -> None:
        self.plotted = plotted
        self._run = Recording(scenario)
        self._checkpoints: deque[Recording] = deque(maxlen=_checkpoints_for(scenario))
        self._sent = 0

    @property
    def scenario(self) -> Scenario:
        return self._run.scenario

    def frames(self, until: float) -> Packet:
        """The next frames, to beyond time `until` or for as long as one reply may take."""
        if self.scenario.endless:
            self._checkpoints.append(self._run.copy())
        return self._frames_before(self._step_after(until) + 2 * stride_for(self.scenario))

    def first_frames(self, until: float, n: int, before: "Stream | None") -> Packet:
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

    def follow(self, scenario: Scenario, until: float) -> Packet:
        """Take the steps up to time `until`, and no later ones, in a set that is being dragged."""
        self._run.carry_on(scenario)
        return self._frames_before(self._step_after(until))

    def _step_after(self, t: float) -> int:
        most = MOST_FRAMES * stride_for(self.scenario) + 1
        return self._run.n + min(self._run.steps_until(t), most)

    def _frames_before(self, end: int, known: Collection[str] = ()) -> Packet:
        run, stride = self._run, stride_for(self.scenario)
        first, size = run.n, _first_chunk(self.scenario)
        pieces: list[Steps] = []
        deadline = time.perf_counter() + SECONDS_A_REPLY
        while not pieces or not (run.n >= end or run.over or time.perf_counter() > deadline):
            chunk = run.advance(min(size, end - run.n))
            kept = is_frame(chunk, stride, run.over)
            kept[:1] |= chunk.first == first
            pieces.append(frames_of(chunk, kept, self.plotted, known))
            size = 1 if self.scenario.cells else min(4 * size, 2**14)
        self._sent = run.n
        return packet_of(pieces, first, run)

    def around(self, n: int) -> Steps:
        """Every step near step n, for a visitor who steps through a run with a stride."""
        if self.scenario.cells:
            raise InputError("the steps of cells are too costly to compute twice")
        run = self._rewound(max(n - STEPS_AROUND, 0))
        end = min(n + stride_for(self.scenario) + STEPS_AROUND, self._run.n)
        chunk = run.advance(max(end - run.n, 0))
        return frames_of(chunk, np.ones(len(chunk), bool), self.plotted)

    def carry_on(self, scenario: Scenario, n: int) -> None:
        """Change an endless run from step n on: the step on screen, and not the last one sent."""
        run = self._rewound(n)
        run.carry_on(scenario)
        run.forget_unconverged()
        self._run, self._checkpoints = run, deque(maxlen=_checkpoints_for(scenario))

    def _rewound(self, n: int) -> Recording:
        """The run at step n, or as near to it as the checkpoints of an endless run allow."""
        if self._checkpoints:
            earlier = [checkpoint for checkpoint in self._checkpoints if checkpoint.n <= n]
            run = (earlier[-1] if earlier else self._checkpoints[0]).copy()
        else:
            run = Recording(self.scenario)
        deadline = time.perf_counter() + SECONDS_A_REWIND
        while (remaining := min(n, self._run.n) - run.n) > 0 and not run.over:
            if time.perf_counter() > deadline:
                raise InputError("these steps are too costly to compute twice")
            run.advance(min(remaining, 2**11))
        return run


def _first_chunk(scenario: Scenario) -> int:
    """A chunk costs as much as a thousand cheap steps, but other steps may cost any amount."""
    if scenario.cells:
        return 1
    return 4096 if Cost(scenario).has_cheap_steps else 256


def _checkpoints_for(scenario: Scenario) -> int:
    """About one is made a second."""
    if Cost(scenario).keeps_history:
        return CHECKPOINTS_WITH_HISTORY
    return 8 if scenario.cells else 64
