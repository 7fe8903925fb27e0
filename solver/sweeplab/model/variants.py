"""Variants of a scenario: which settings can be varied, and copies in which they are changed.

A setting is named by its key, such as ``"kernel.epsilon"``, ``"motion.frequency.y"``, ``"past.x"``,
``"obstacle.2.radius"`` or ``"parameters.k"``.
"""

import dataclasses
import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sweeplab.core.arrays import Array, lengths
from sweeplab.core.errors import not_among, refusal
from sweeplab.model.motions import Poses
from sweeplab.model.parts import settings_of
from sweeplab.model.paths import axis_names
from sweeplab.model.scenario import SHORT_KEYS, Scenario
from sweeplab.model.settings import Expression, Number, Numbers, PerAxis, Setting, Whole, is_list
from sweeplab.model.shapes import Everywhere
from sweeplab.model.shapes.base import Shape, circle


def sweepable(scenario: Scenario) -> dict[str, Setting]:
    """Return the settings of a scenario that take a single number, by key."""
    found: dict[str, Setting] = {}
    axes = axis_names(scenario.dimension)
    owners = {name: getattr(scenario, name) for name in ("kernel", "shape", "motion", "cells")}
    for section, owner in {**owners, "time": scenario}.items():
        settings = settings_of(type(owner)) if owner else {}
        for name, setting in settings.items():
            if isinstance(setting, Number | Whole):
                found[f"{section}.{name}"] = setting
            elif isinstance(setting, PerAxis):
                for axis in axes:
                    each = dataclasses.replace(setting.each, label=f"{setting.label} {axis}")
                    found[f"{section}.{name}.{axis}"] = each
    if scenario.cells and (scenario.cells.start or scenario.cells.radii):
        del found["cells.count"]  # The lists decide the count.
    for section, axis in itertools.product(("past", "force"), axes):
        if not callable(getattr(scenario, section)):
            found[f"{section}.{axis}"] = Expression(
                f"{section.capitalize()} {axis}", slider=(-3, 3)
            )
    for obstacle in scenario.obstacles:
        for name, setting in settings_of(type(obstacle)).items():
            label = f"Obstacle {obstacle.number} {name}"
            found[obstacle.key(name)] = dataclasses.replace(setting, label=label)
    return found | {f"parameters.{name}": Number(name) for name in scenario.parameters}


def checked_axes(
    scenario: Scenario, name: str, axes: Mapping[str, Sequence[float]], max_points: float = math.inf
) -> dict[str, Array]:
    """Return the axes of a grid: the values of one or two settings, under their keys as given.

    Raises:
        InputError: A key or a value is not valid, or the grid has more than `max_points` points.
            The message calls the whole argument `name`.
    """
    if not hasattr(axes, "items"):
        raise refusal(name, axes, 'must give values by setting, such as {"epsilon": [1, 2]}')
    known = sweepable(scenario)
    keys = [SHORT_KEYS.get(key, key) for key, _ in axes.items()]
    if len(keys) not in (1, 2) or len(set(keys)) < len(keys):
        raise refusal(name, list(axes), "must name one setting, or two different ones")
    for key in keys:
        if key not in known:
            raise not_among("setting", key, known)
    counts = [len(values) for _, values in axes.items() if is_list(values)]
    if math.prod(counts) > max_points:
        size = " × ".join(f"{count:,}" for count in counts)
        rule = f"that is {size} points, and a sweep takes at most {max_points:,}: use fewer values"
        raise refusal(name, list(axes), rule)
    return {key: np.array(Numbers().check(key, values)) for key, values in axes.items()}


def current_value(scenario: Scenario, key: str) -> float | None:
    """Return the number under a key from `sweepable`, or None if that setting is not a number."""
    section, name, *axis = key.split(".")
    owner: Any
    if section == "obstacle":
        owner, name, axis = scenario.obstacles[int(name) - 1], axis[0], []
    else:
        owner = scenario if section == "time" else getattr(scenario, section)
    axes = axis_names(scenario.dimension)
    if section == "parameters":
        value = owner[name]
    elif section in ("past", "force"):
        value = owner[axes.index(name)]
    else:
        value = getattr(owner, name)[axes.index(axis[0])] if axis else getattr(owner, name)
    return value if isinstance(value, float | int) else None


def with_settings(scenario: Scenario, values: Mapping[str, float]) -> Scenario:
    """Return the scenario with new `values` under keys from `sweepable`, or their short forms.

    A change of ``cells.radius`` scales any `radii` that the cells have by the same factor.
    """

    def with_coordinate(vector: Sequence[Any], axis: str, value: float) -> list[Any]:
        return [
            value if name == axis else old
            for name, old in zip(axis_names(len(vector)), vector, strict=True)
        ]

    changes: dict[str, Any] = {}
    for key, value in values.items():
        section, name, *axis = SHORT_KEYS.get(key, key).split(".")
        if section == "time":
            changes[name] = value
            continue
        if section == "obstacle":
            # An obstacle's key has its number in the second place and its field in the third.
            obstacles = changes.setdefault("obstacles", list(scenario.obstacles))
            index = int(name) - 1
            changed: dict[str, Any] = {axis[0]: value}
            obstacles[index] = dataclasses.replace(obstacles[index], **changed)
            continue
        owner = changes.get(section, getattr(scenario, section))
        if section == "parameters":
            changes[section] = {**owner, name: value}
        elif section in ("past", "force"):
            changes[section] = with_coordinate(owner, name, value)
        else:
            new: Any = with_coordinate(getattr(owner, name), axis[0], value) if axis else value
            fields = {name: new}
            if (section, name) == ("cells", "radius") and owner.radii:
                fields["radii"] = owner.sizes * (Number(above=0).check(key, value) / owner.radius)
            changes[section] = dataclasses.replace(owner, **fields)
    return scenario.replace(**changes) if changes else scenario


def both_pasts(scenario: Scenario) -> dict[str, Scenario]:
    """Return a planar scenario with a "compatible" past and with an "incompatible" one.

    A past is compatible if it ends in the set at t = 0. One of the two results is the scenario
    itself, and the other has a past at rest. Without a set, no past is incompatible.
    """
    if isinstance(scenario.shape, Everywhere):
        return {"compatible": scenario}
    past_end, pose = scenario.past_path(np.zeros(1)), scenario.motion.poses(np.zeros(1))
    nearest = pose.to_world(scenario.shape.project(pose.to_body(past_end)))[0, 0]
    if lengths(nearest - past_end[0]) > 1e-12 * (1 + lengths(nearest)):
        return {"compatible": scenario.replace(past=tuple(nearest)), "incompatible": scenario}
    outside = scenario.replace(past=tuple(_point_outside(scenario.shape, pose)))
    return {"compatible": scenario, "incompatible": outside}


def _point_outside(shape: Shape, pose: Poses) -> Array:
    """Return a point, in the world frame, that lies well outside the set in the given pose."""
    outline = np.asarray(shape.outline(), float)
    if shape.is_bounded(outline):
        return pose.centre[0] + [max(2.0, 2 * pose.scale[0] * lengths(outline).max()), 0]
    # The set is unbounded, so search circles of doubling radius for a point at a distance above 1.
    rings = 2.0 ** np.arange(1, 21)[:, None, None] * circle(16)
    distances = lengths(rings - shape.project(rings))
    ring = (distances.max(axis=1) > 1).argmax()
    return pose.to_world(rings[ring, [distances[ring].argmax()]])[0, 0]
