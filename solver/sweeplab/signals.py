"""Quantities that follow a run without changing it. Each meter carries its state across chunks."""

from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple, Protocol

import numpy as np

from sweeplab.cells.disks import HasNoSide
from sweeplab.errors import refusal
from sweeplab.loop import STRETCH, Recall, Stretch
from sweeplab.memory import Memory, memory_of
from sweeplab.movers import mover_of
from sweeplab.numeric import Array, dots, joined, lengths
from sweeplab.particle import Particle
from sweeplab.scenario import Scenario
from sweeplab.stopping import stop_if_asked
from sweeplab.surroundings import Surroundings

SIGNALS = ("classical", "energy", "dissipation", "multiplier", "speed", "product")


def every_signal(scenario: Scenario) -> tuple[str, ...]:
    return tuple(name for name in SIGNALS if name != "classical" or not scenario.cells)


class Chunk(NamedTuple):
    """The steps that a meter reads, with all the cells' coordinates side by side in one row."""

    scenario: Scenario
    t: Array
    position: Array
    average: Array


class Meter(Protocol):
    def read(self, chunk: Chunk) -> dict[str, Array]: ...


class Classical:
    """Xⁿ = P(Xⁿ⁻¹ + h f/μ₁): the same loop, with a memory of one step."""

    def __init__(self, scenario: Scenario) -> None:
        last = scenario.past_path(np.zeros(1)).T.copy()
        self._recall = Recall(last, weights=np.ones(1), uptake=np.ones(1))
        self._surroundings, self._particle = Surroundings(), Particle(scenario)
        self._stopped_in: Scenario | None = None

    def read(self, chunk: Chunk) -> dict[str, Array]:
        """Once it has no step, as when an obstacle crushes it, it has no value."""
        scenario, position = chunk.scenario, np.full_like(chunk.position, np.nan)
        if scenario != self._stopped_in:
            (t, poses, forms, force), _ = self._surroundings.at(scenario, chunk.t)
            if scenario.forced:
                force = force * (scenario.h / scenario.kernel.moments[1])
            results = position[: len(t)], np.empty_like(position), np.empty(len(t), np.int8)
            stretch, taken = Stretch(t, poses, forms, force, self._recall, *results), 0
            with suppress(HasNoSide):
                taken = self._particle.move(scenario, stretch)
            self._stopped_in = scenario if taken < len(position) else None
        return {"classical": position}


class Energy:
    NAMES = ("energy", "dissipation")

    def __init__(self, memory: Memory) -> None:
        self._infinite = memory.horizon.infinite
        self._spread = None if len(self._infinite) == len(self.NAMES) else memory.spread()

    def read(self, chunk: Chunk) -> dict[str, Array]:
        infinite = {name: np.full(len(chunk.t), np.inf) for name in self._infinite}
        if self._spread is None:
            return infinite
        return dict(zip(self.NAMES, self._spread.measure(chunk.position), strict=True)) | infinite


class Multiplier:
    """|Σ w_j (Xⁿ − Xⁿ⁻ʲ) − f|. The trapezoidal average already holds the share of Xⁿ."""

    def read(self, chunk: Chunk) -> dict[str, Array]:
        scenario = chunk.scenario
        free = scenario.kernel.tail(scenario.h) if scenario.scheme == "rectangular" else 1.0
        pull = free * (chunk.position - chunk.average)
        return {"multiplier": lengths(pull - scenario.forces(chunk.t) if scenario.forced else pull)}


class Increments:
    def __init__(self) -> None:
        self._last: Array | None = None

    def read(self, chunk: Chunk) -> dict[str, Array]:
        both = np.stack([chunk.position, chunk.average - chunk.position])
        both = np.concatenate([both[:, :1] if self._last is None else self._last, both], axis=1)
        self._last = both[:, -1:].copy() if both.size else None
        step, change = np.diff(both, axis=1)
        return {"speed": lengths(step) / chunk.scenario.h, "product": dots(change, step)}


def meters_for(names: Collection[str], scenario: Scenario, memory: Memory) -> list[Meter]:
    meters: list[Meter] = []
    if "classical" in names:
        if scenario.cells:
            raise refusal("signals", "classical", "cells have no classical process")
        meters.append(Classical(scenario))
    if "energy" in names or "dissipation" in names:
        meters.append(Energy(memory))
    if "multiplier" in names:
        meters.append(Multiplier())
    if "speed" in names or "product" in names:
        meters.append(Increments())
    return meters


def measured_afterwards(run: Chunk, name: str) -> dict[str, Array]:
    """A signal of a run that starts at step 0."""
    memory = memory_of(run.scenario, mover_of(run.scenario).past)
    (meter,) = meters_for([name], run.scenario, memory)
    return readings(meter, run)


def readings(meter: Meter, chunk: Chunk) -> dict[str, Array]:
    """What a meter reads from a chunk, a stretch at a time so that it can be interrupted."""
    if len(chunk.t) <= STRETCH:
        return meter.read(chunk)
    pieces = []
    for start in range(0, len(chunk.t), STRETCH):
        stop_if_asked()
        rows = slice(start, start + STRETCH)
        piece = Chunk(chunk.scenario, chunk.t[rows], chunk.position[rows], chunk.average[rows])
        pieces.append(meter.read(piece))
    return joined(pieces)
