"""Fit the sliders and the speed of playback to a user's data, which may be in microns or hours.

The sliders' own ranges suit lengths and times of about 1 to 10, as in the paper.
"""

import math
from typing import NamedTuple

import numpy as np

from sweeplab import Samples, Scenario
from sweeplab.core.arrays import Array
from sweeplab.model.settings import MIN_MAGNITUDE

# Data whose size or duration lies between these bounds needs no other unit than 1.
USUAL_SIZES, USUAL_DURATIONS = (0.5, 20), (1, 60)
# Other data gets the power of ten in which it measures from this number to ten times as much.
MIN_SIZE_IN_UNITS, MIN_DURATION_IN_UNITS = 2, 6
# Each setting of a set or a force is a length. So are the settings with these names.
LENGTHS = ("amplitude", "radius", "length")
TIMES, RATES = ("T", "h", "tau"), ("epsilon", "frequency", "spin")
GIVEN_CELLS_RADII = (0.01, 10)  # This is the range of their radius, in units of length.


class Slider(NamedTuple):
    """The two ends of a slider, and whether its scale is logarithmic."""

    ends: tuple[float, float]
    logarithmic: bool


class Scales(NamedTuple):
    """The units of length and time that suit a scenario's samples and starting places.

    `extents` has the lowest and highest x, and likewise y, of those points, if there are any.
    """

    length: float = 1.0
    time: float = 1.0
    extents: tuple[tuple[float, float], ...] = ()
    has_given_cells: bool = False

    def fitted(self, key: str, slider: Slider) -> Slider:
        """Return the slider for the setting with this key, given its own `slider`."""
        section, *names = key.split(".")
        if section == "parameters":
            return slider
        if section in ("past", "obstacle") and names[-1] in ("x", "y") and self.extents:
            return self._around(self.extents["xy".index(names[-1])], slider)
        if key == "cells.radius" and self.has_given_cells:
            return _stretched(Slider(GIVEN_CELLS_RADII, logarithmic=True), self.length)
        if section in ("shape", "force") or set(names) & set(LENGTHS):
            return _stretched(slider, self.length)
        if set(names) & set(TIMES):
            return _stretched(slider, self.time)
        return _stretched(slider, 1 / self.time) if set(names) & set(RATES) else slider

    def _around(self, extent: tuple[float, float], slider: Slider) -> Slider:
        """Return a coordinate's slider, centred on a round place and holding all the data."""
        low, high = (end / self.length for end in extent)
        centre = round((low + high) / 2, -1)
        ends = (
            min(centre + slider.ends[0], math.floor(low)),
            max(centre + slider.ends[1], math.ceil(high)),
        )
        return Slider(_times(ends, (self.length, self.length)), logarithmic=False)


def scales_of(scenario: Scenario) -> Scales:
    """Return the scales of a scenario's data. Without samples or starting places, both are 1."""
    points: list[Array] = []
    motion, time = scenario.motion, 1.0
    if isinstance(motion, Samples):
        points.append(np.column_stack([motion.x, motion.y]))
        time = _unit(motion.t[-1] - motion.t[0], USUAL_DURATIONS, MIN_DURATION_IN_UNITS)
    if start := scenario.cells and scenario.cells.start:
        points.append(np.array(start))
    if not points:
        return Scales()
    every_point = np.vstack(points)
    length = _unit(np.ptp(every_point, axis=0).max(), USUAL_SIZES, MIN_SIZE_IN_UNITS)
    extents = tuple((float(axis.min()), float(axis.max())) for axis in every_point.T)
    return Scales(length, time, extents, bool(start))


def _unit(size: float, usual: tuple[float, float], min_in_units: float) -> float:
    if size < MIN_MAGNITUDE or usual[0] <= size <= usual[1]:
        return 1.0
    return 10.0 ** math.floor(math.log10(size / min_in_units))


def _stretched(slider: Slider, unit: float) -> Slider:
    """Return a slider in another unit. A positive setting keeps its own range too."""
    if unit == 1:
        return slider
    if slider.ends[0] > 0:
        return Slider(_times(slider.ends, (min(unit, 1), max(unit, 1))), logarithmic=True)
    return Slider(_times(slider.ends, (unit, unit)), logarithmic=False)


def _times(ends: tuple[float, float], factors: tuple[float, float]) -> tuple[float, float]:
    low, high = (float(f"{end * factor:.15g}") for end, factor in zip(ends, factors, strict=True))
    return low, high
