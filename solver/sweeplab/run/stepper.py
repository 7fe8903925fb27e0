"""Run a scenario, at once or a chunk of steps at a time.

`Stepper` is the only driver of the engine. For each block of steps it samples the inputs, asks the
memory how to average, and has the body move. Within the block, the compiled loop updates the
running averages itself. Afterwards `commit` lets the memory prepare the averages of later blocks.
"""

import itertools
import math
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from sweeplab.core.arrays import Array
from sweeplab.core.equality import equal
from sweeplab.core.errors import InputError, Message, RunError, not_among
from sweeplab.core.progress import (
    Progress,
    growing_sizes,
    ignore_progress,
    progress_between,
    quietly,
    warns_and_shows_progress,
)
from sweeplab.core.stopping import stop_if_asked
from sweeplab.engine.bodies import body_of
from sweeplab.engine.inputs import InputSampler, StepInputs, inputs_may_be_random
from sweeplab.engine.loop import MAX_BLOCK_STEPS, StepBlock
from sweeplab.engine.memory import memory_of
from sweeplab.engine.memory.resuming import LastStep, resumed, tails_of
from sweeplab.model.scenario import (
    Scenario,
    checked_scenario,
    ending_at_T,
    with_kernel_copied,
    with_user_objects_copied,
)
from sweeplab.model.settings import Whole
from sweeplab.model.shapes.base import UNCONVERGED
from sweeplab.run.notices import about_unconverged, notices_about, notices_at_start
from sweeplab.run.signals import SIGNALS, Energy, FlatSteps, meters_for, read_in_blocks
from sweeplab.run.trajectory import Trajectory


class Stepper:
    """A run in progress, which is advanced a chunk of steps at a time.

    However the steps are divided into chunks, they are the same bit for bit.

    Args:
        scenario: What to run. If it is endless, the run goes on beyond T.
        signals: The quantities that each chunk should carry besides positions and averages, out
            of ``classical``, ``energy``, ``dissipation``, ``multiplier``, ``speed`` and
            ``product``. `Trajectory` defines them. Cells have no ``classical``.

    Attributes:
        scenario: The scenario that the run follows at present.
        scenario_as_run: The same scenario, with a copy of a user's kernel as it was when the run
            was started or last carried on.
        n: The number of the next step to compute, from 0.

    Raises:
        InputError: A signal is unknown, or the run cannot start. For example, the cells may not
            fit in the set, or the past may have no average.
    """

    def __init__(self, scenario: Scenario, signals: Collection[str] = ()) -> None:
        signals = [signals] if isinstance(signals, str) else signals
        for name in signals:
            if name not in SIGNALS:
                raise not_among("signals", name, SIGNALS)
        self.scenario = checked_scenario(scenario)
        self.scenario_as_run = scenario = with_kernel_copied(scenario)
        self.n = 0
        self._signals = tuple(signals)
        # Times are counted from this step and its time, which move when `carry_on` changes h.
        self._origin = 0, 0.0
        self._notices = notices_at_start(scenario)
        self._sampler, self._body = InputSampler(), body_of(scenario)
        self._memory = memory_of(scenario, self._body.start(scenario, self._sampler))
        self._meters = meters_for(signals, scenario, self._memory)
        self._tails = _tails_of_user_kernel(scenario)
        self._last: LastStep | None = None
        self._failure: InputError | RunError | None = None

    @property
    def finished(self) -> bool:
        """Whether every step up to T has been taken. An endless run is never finished."""
        return not self.scenario.endless and self.n > self.scenario.steps

    @property
    def notices(self) -> list[Message]:
        """Sentences about the scenario that a user should read, each with a `kind` and a `key`."""
        return [*self._notices, *self._body.notices, *self._memory.horizon.notices]

    def time_of(self, n: int) -> float:
        """Find the time of a step.

        Args:
            n: The number of a step that was or will be taken with the present step size h.

        Returns:
            The time of that step, which is n·h unless `carry_on` has changed h.
        """
        return self._origin[1] + (n - self._origin[0]) * self.scenario.h

    def advance(self, steps: int) -> Trajectory:
        """Take the next steps.

        Args:
            steps: How many steps to take, 0 or more. Fewer are taken if fewer remain before T.

        Returns:
            Those steps, with the signals that the stepper was asked for.

        Raises:
            InputError: `steps` is not a whole number of at least 0.
            RunError: The run cannot go on. The error's `partial` has this chunk up to that point.
        """
        return self._advance(Whole(at_most=2**40).check("steps", steps), ignore_progress)

    def _advance(self, steps: int, progress: Progress) -> Trajectory:
        scenario, first, shape = self.scenario_as_run, self.n, self._body.position_shape
        if not scenario.endless:
            steps = max(min(steps, scenario.steps + 1 - first), 0)
        t = np.arange(first - self._origin[0], first - self._origin[0] + steps, dtype=float)
        t *= scenario.h
        t += self._origin[1]
        position, average = (np.empty((steps, math.prod(shape))) for _ in range(2))
        status = np.zeros(steps, np.int8)
        reports_progress = progress is not ignore_progress
        sizes = (
            growing_sizes(MAX_BLOCK_STEPS)
            if reports_progress
            else itertools.repeat(MAX_BLOCK_STEPS)
        )
        pieces: list[StepInputs] = []
        while self.n < first + steps and not self._failure:
            stop_if_asked()
            rows = slice(self.n - first, self.n - first + next(sizes))
            inputs = self._take_blocks(t[rows], position[rows], average[rows], status[rows])
            # A user's function may not give the same values twice, so its values are kept.
            if inputs_may_be_random(scenario):
                pieces.append(inputs)
            progress((self.n - first) / steps)

        done = self.n - first
        unconverged = (first + np.flatnonzero(status == UNCONVERGED)).tolist()
        notices = self.notices + about_unconverged(unconverged, len(unconverged))
        recorded_inputs = StepInputs.joined(pieces).at(slice(done)) if pieces and done else None
        flat = FlatSteps(scenario, t[:done], position[:done], average[:done], recorded_inputs)
        signals = self._body.take_contact_signals()
        for meter in self._meters:
            signals |= read_in_blocks(meter, flat)
        chunk = Trajectory(
            self.scenario,
            first,
            flat.t,
            flat.position.reshape(done, *shape),
            flat.average.reshape(done, *shape),
            notices=tuple(notices),
            unconverged=tuple(unconverged),
            signals=signals,
            recorded_inputs=recorded_inputs,
            # A chunk that starts at step 0 computes its signals when they are read. By then the
            # user may have changed a shape, a past or a force of their own, so it keeps copies.
            snapshot=scenario if first else with_user_objects_copied(scenario),
        )
        if done and self._last and "energy" in signals:
            self._last = self._last._replace(energy=signals["energy"][-1])
        if done < steps and (failure := self._failure):
            raise RunError(str(failure), chunk, key=failure.key, kind=failure.kind)
        return chunk

    def _take_blocks(
        self, t: Array, position: Array, average: Array, status: NDArray[np.int8]
    ) -> StepInputs:
        """Return the inputs at the times `t`, after taking those steps into the other arrays.

        If not all the steps can be taken, `_failure` is set to the reason.
        """
        scenario, done = self.scenario_as_run, 0
        inputs, deformation, self._failure = self._sampler.sample(scenario, t)
        while done < len(inputs.t):
            count, memory = self._memory.next_block(len(inputs.t) - done)
            rows = slice(done, done + count)
            results = position[rows], average[rows], status[rows]
            block = StepBlock(inputs.at(rows), deformation[rows], memory, *results)
            taken = self._body.move(scenario, block)
            done += taken
            self.n += taken
            if taken:
                self._memory.commit(position[done - taken : done])
            if taken < count:
                self._failure = self._body.failure(scenario, t[done])
                break
        if done and scenario.endless:
            self._last = LastStep(scenario, position[done - 1].copy(), average[done - 1].copy())
        return inputs

    def carry_on(self, scenario: Scenario) -> None:
        """Go on from the present state of an endless run, under another scenario.

        The average does not jump. The memory keeps what it holds, unless the kernel changes much.
        In that case it starts again from the present average, which loses nothing if the kernel is
        exponential. Before step 0, the run simply becomes a run of the new scenario.

        Args:
            scenario: An endless scenario with the same dimension and cells as the present one.

        Raises:
            InputError: The scenario is refused. The run is then left as it was.
        """
        before, after = self.scenario_as_run, with_kernel_copied(checked_scenario(scenario))
        alike = (before.dimension, before.cells) == (after.dimension, after.cells)
        if not (before.endless and after.endless and alike):
            rule = "both scenarios must be endless, with the same dimension and cells"
            raise InputError(rule, "scenario")
        if self._last is None:
            vars(self).update(vars(Stepper(scenario, self._signals)))
            return
        notices, tails = notices_about(after), _tails_of_user_kernel(after)
        weights = [(each.kernel, each.h, each.scheme) for each in (before, after)]
        if not (equal(*weights) and equal(tails, self._tails)):
            self._resume_memory(self._last, after)
        if before.h != after.h:
            self._origin = self.n - 1, self.time_of(self.n - 1)
        self.scenario, self.scenario_as_run = scenario, after
        self._notices, self._tails, self._failure = notices, tails, None

    def _resume_memory(self, last: LastStep, after: Scenario) -> None:
        energy = next((each.meter for each in self._meters if isinstance(each, Energy)), None)
        memory, energy = resumed(self._memory, energy, last, self.scenario_as_run, after)
        meters = [Energy(memory, energy) if isinstance(m, Energy) else m for m in self._meters]
        self._memory, self._meters = memory, meters


def _tails_of_user_kernel(scenario: Scenario) -> Array | None:
    """Return samples of a user's kernel, by which `carry_on` can tell that it has changed.

    Comparing the objects is not enough, because a kernel may read a variable from outside.
    """
    return tails_of(scenario) if scenario.endless and scenario.kernel.has_user_code else None


@warns_and_shows_progress
def simulate(scenario: Scenario, *, progress: Progress | bool = False) -> Trajectory:
    """Run a delayed sweeping process from t = 0 to t = T.

    Each step is Xⁿ = P(X̄ⁿ + fⁿ/m). Here X̄ⁿ is the kernel-weighted average of the earlier positions,
    m is the kernel's mass on those positions, fⁿ is the force, and P is the projection onto the
    set at the time nh. A force that depends on the position is taken at Xⁿ itself.

    Args:
        scenario: What to run. `Scenario()` is the paper's example of a disk on a Lissajous curve,
            and `load` opens a file or a preset. The run stops at T even if `endless` is set.
        progress: True shows a bar. A function in its place is called with the fraction of the work
            that is done, from 0 to 1, and may raise to cancel the run.

    Returns:
        A `Trajectory` of the steps n = 0, …, N, where N is ⌊T/h⌋ with an allowance for rounding.
        Its `t` has the shape (N + 1,). Its `position` and `average` have the shape
        (N + 1, dimension), or (N + 1, cells, 2) for a crowd. It also has the `lag` |Xⁿ − X̄ⁿ|, the
        `energy`, and more that `help(Trajectory)` lists. A particle's run has Moreau's process as
        `classical`, and a crowd's has `pressure` and `contacts`. Each of the run's `notices` is
        also issued as a `Notice` warning.

    Raises:
        InputError: The run cannot start. For example, the cells may not fit in the set, or the
            past may have no average.
        RunError: The run stopped before T. The error's `partial` has the steps until then.

    Examples:
        >>> run = simulate(Scenario(T=2, h=0.01))
        >>> run.position.shape
        (201, 2)
    """
    stepper = Stepper(ending_at_T(checked_scenario(scenario)))
    return stepper._advance(scenario.steps + 1, progress_between(progress, 0, 1))


simulate_quietly = quietly(simulate)
