"""A metric of the run, over a grid of one or two settings."""

import dataclasses
import itertools
import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sweeplab.errors import InputError, RunError, not_among, refusal
from sweeplab.files.editing import SHORT_KEYS
from sweeplab.numeric import Array
from sweeplab.parts import settings_of
from sweeplab.paths import axis_names
from sweeplab.scenario import Scenario, checked_scenario
from sweeplab.settings import Expression, Number, Numbers, PerAxis, Setting, Whole
from sweeplab.stepper import solve
from sweeplab.studies.base import Progress, unwatched
from sweeplab.studies.ensemble import GROUP, PYTHON_TURN, Ensemble, is_short
from sweeplab.studies.limit import classical_distance
from sweeplab.studies.refinement import h1_norm
from sweeplab.trajectory import Trajectory

Metric: TypeAlias = Callable[[Trajectory], Any]

METRICS: dict[str, Metric] = {
    "max_lag": lambda run: run.lag.max(),
    "mean_lag": lambda run: run.lag.mean(),
    "final_energy": lambda run: run.energy[-1],
    "max_energy": lambda run: run.energy.max(),
    "total_dissipation": lambda run: run.dissipation[:-1].sum(),
    "h1_norm": h1_norm,
    "path_length": lambda run: run.speed.sum() * run.scenario.h,
    "classical_distance": classical_distance,
}
MOST_TASKS = 64


@dataclass(frozen=True, eq=False)
class Sweep:
    """`values` has one axis for each setting. Where a point failed it is NaN, and `failures`
    has the reason under its index."""

    metric: str
    axes: dict[str, Array]
    values: Array
    failures: dict[tuple[int, ...], str]

    def table(self) -> dict[str, NDArray[Any]]:
        grids = np.meshgrid(*self.axes.values(), indexing="ij")
        reasons = [self.failures.get(index, "") for index in np.ndindex(self.values.shape)]
        settings = {key: grid.ravel() for key, grid in zip(self.axes, grids, strict=True)}
        return {**settings, self.metric: self.values.ravel(), "failure": np.array(reasons)}


def sweep(
    scenario: Scenario,
    over: Mapping[str, Sequence[float]],
    metric: str | Metric = "max_lag",
    *,
    executor: Executor | None = None,
    progress: Progress = unwatched,
) -> Sweep:
    """`over` gives the values of each setting, by a key such as ``epsilon``, ``shape.R``,
    ``motion.frequency.y`` or ``parameters.k``. `metric` is a name or a function of the run.

    The points are shared among threads, unless another `executor` is given.
    """
    if not callable(metric) and metric not in METRICS:
        raise not_among("metric", metric, METRICS)
    known = sweepable(checked_scenario(scenario))
    keys = [SHORT_KEYS.get(key, key) for key in over]
    if not 1 <= len(set(keys)) == len(keys) <= 2:
        raise refusal("over", list(over), "must name one setting, or two different ones")
    for key in (key for key in keys if key not in known):
        raise not_among("setting", key, known)
    axes = {key: np.array(Numbers().check(key, _listed(values))) for key, values in over.items()}
    grid = itertools.product(*(values.tolist() for values in axes.values()))
    points = [dict(zip(keys, point, strict=True)) for point in grid]
    size = -(-len(points) // MOST_TASKS)

    outcomes: list[float | str] = []
    with nullcontext(executor) if executor else ThreadPoolExecutor(_cores()) as pool:
        batches = (points[start : start + size] for start in range(0, len(points), size))
        tasks = [pool.submit(_measure, scenario, batch, metric) for batch in batches]
        try:
            for task in tasks:
                outcomes += task.result()
                progress(len(outcomes) / len(points))
        finally:
            for task in tasks:
                task.cancel()

    shape = tuple(map(len, axes.values()))
    indexed = zip(np.ndindex(shape), outcomes, strict=True)
    failures = {index: outcome for index, outcome in indexed if isinstance(outcome, str)}
    values = np.reshape([np.nan if isinstance(o, str) else o for o in outcomes], shape)
    name = metric if isinstance(metric, str) else getattr(metric, "__name__", "metric")
    return Sweep(name, axes, values, failures)


def sweepable(scenario: Scenario) -> dict[str, Setting]:
    """The settings of a scenario that take a number, by key."""
    found: dict[str, Setting] = {}
    axes = axis_names(scenario.dimension)
    owners = {name: getattr(scenario, name) for name in ("kernel", "shape", "motion", "cells")}
    for section, owner in {**owners, "time": scenario}.items():
        for name, kind in settings_of(type(owner)).items() if owner else ():
            if isinstance(kind, Number | Whole):
                found[f"{section}.{name}"] = kind
            elif isinstance(kind, PerAxis):
                for axis in axes:
                    each = dataclasses.replace(kind.each, label=f"{kind.label} {axis}")
                    found[f"{section}.{name}.{axis}"] = each
    for section, axis in itertools.product(("past", "force"), axes):
        if not callable(getattr(scenario, section)):
            found[f"{section}.{axis}"] = Expression(
                f"{section.capitalize()} {axis}", slider=(-3, 3)
            )
    return found | {f"parameters.{name}": Number(name) for name in scenario.parameters}


def with_settings(scenario: Scenario, values: Mapping[str, float]) -> Scenario:
    """A copy with the settings under some of `sweepable`'s keys changed."""

    def along(vector: Sequence[Any], axis: str, value: float) -> list[Any]:
        return [
            value if name == axis else old
            for name, old in zip(axis_names(len(vector)), vector, strict=True)
        ]

    changes: dict[str, Any] = {}
    for key, value in values.items():
        section, name, *axis = key.split(".")
        if section == "time":
            changes[name] = value
            continue
        owner = changes.get(section, getattr(scenario, section))
        if section == "parameters":
            changes[section] = {**owner, name: value}
        elif section in ("past", "force"):
            changes[section] = along(owner, name, value)
        else:
            new: Any = along(getattr(owner, name), axis[0], value) if axis else value
            changes[section] = dataclasses.replace(owner, **{name: new})
    return scenario.replace(**changes)


def _measure(
    scenario: Scenario, points: list[dict[str, float]], metric: str | Metric
) -> list[float | str]:
    """The metric at each point, or why there is none."""
    outcomes: dict[int, float | str] = {}
    if isinstance(metric, str) and is_short(scenario):
        for start in range(0, len(points), GROUP):
            group = dict(enumerate(points[start : start + GROUP], start))
            outcomes |= _measure_together(scenario, group, METRICS[metric])
    measure = METRICS[metric] if isinstance(metric, str) else metric
    for index in (index for index in range(len(points)) if index not in outcomes):
        try:
            outcomes[index] = float(measure(solve(with_settings(scenario, points[index]))))
        except (InputError, RunError) as error:
            outcomes[index] = str(error)
        except Exception as error:  # from a user's function: it must not cost the other points
            outcomes[index] = f"{type(error).__name__}: {error}"
    return [outcomes[index] for index in range(len(points))]


def _measure_together(
    scenario: Scenario, points: dict[int, dict[str, float]], measure: Metric
) -> dict[int, float]:
    """The metric at those points whose runs are short and succeed. The caller does the rest."""
    ensemble, indices = Ensemble(), []
    with PYTHON_TURN:
        for index, point in points.items():
            with suppress(Exception):
                if is_short(changed := with_settings(scenario, point)):
                    ensemble.add(changed)
                    indices.append(index)
    runs = zip(indices, ensemble.run(), strict=True)
    with PYTHON_TURN:
        return {index: float(measure(run)) for index, run in runs if run is not None}


def _listed(values: Any) -> Any:
    return list(values) if isinstance(values, range) else values


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
