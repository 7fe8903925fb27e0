"""What the studies share."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np

from sweeplab.errors import refusal, warn_of
from sweeplab.numeric import Array
from sweeplab.scenario import Scenario, checked_scenario
from sweeplab.user_functions import check_arguments

Progress: TypeAlias = Callable[[float], object]
"""Takes the share of the work that is done. It may raise to cancel the study."""

Study = TypeVar("Study", bound=Callable[..., Any])

ROUNDING = 1e-11


def unwatched(share: float) -> None:
    """The progress of a study that nobody follows."""


def announced(study: Study) -> Study:
    """Have a study issue its result's `notices` as warnings, as `simulate` does."""

    @wraps(study)
    def announcing(*arguments: Any, **options: Any) -> Any:
        if "progress" in options:
            check_arguments("progress", options["progress"], "share")
        result = study(*arguments, **options)
        warn_of(result.notices)
        return result

    return cast(Study, announcing)


def quietly(study: Study) -> Study:
    """A study with its notices left in the result, for the caller to show."""
    return cast(Study, inspect.unwrap(study))


def require_one_particle(scenario: Scenario, reason: str) -> None:
    if cells := checked_scenario(scenario).cells:
        raise refusal("cells.count", cells.count, f"this study is of one particle: {reason}")


def fitted_order(x: Array, errors: Array, scale: float) -> float | None:
    """The slope of log(errors) against log(x), or None where the errors are only rounding."""
    real = errors > ROUNDING * scale
    if len(set(x[real])) < 2:
        return None
    return float(np.polyfit(np.log(x[real]), np.log(errors[real]), 1)[0])
