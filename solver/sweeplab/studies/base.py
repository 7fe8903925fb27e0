"""What the studies share."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from sweeplab.errors import refusal
from sweeplab.numeric import Array
from sweeplab.scenario import Scenario, checked_scenario

Progress: TypeAlias = Callable[[float], object]
"""Takes the share of the work that is done. It may raise to cancel the study."""

ROUNDING = 1e-11


def unwatched(share: float) -> None:
    """The progress of a study that nobody follows."""


def require_one_particle(scenario: Scenario, reason: str) -> None:
    if cells := checked_scenario(scenario).cells:
        raise refusal("cells.count", cells.count, f"this study is of one particle: {reason}")


def fitted_order(x: Array, errors: Array, scale: float) -> float | None:
    """The slope of log(errors) against log(x), or None where the errors are only rounding."""
    real = errors > ROUNDING * scale
    if len(set(x[real])) < 2:
        return None
    return float(np.polyfit(np.log(x[real]), np.log(errors[real]), 1)[0])
