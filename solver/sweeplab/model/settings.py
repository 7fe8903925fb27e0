"""The kinds of value that a setting can hold.

A setting is a field of a scenario or of one of its parts, and has a key such as ``"shape.R"``. One
object says what the setting accepts, what the page calls it and where its slider runs. So files,
links, Python and the page all check their input with the same code.
"""

import math
import numbers
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np

from sweeplab.core.errors import InputError, not_among, refusal
from sweeplab.core.user_functions import check_arguments
from sweeplab.formula import Role, Source, constant_value, parse_setting

# These bound the size of a number, so that products of many lengths neither overflow nor underflow.
MAX_MAGNITUDE, MIN_MAGNITUDE = 1e30, 1e-30
NUMERAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
MAX_NUMERAL_LENGTH = 400  # Text with this many characters or more is never read as a number.
DECIMAL_COMMA = re.compile(r"\s*[-+−]?[0-9]+,[0-9]+\s*")


def is_numeral(text: str) -> bool:
    """Return whether the text is a plain number, such as "-1.5e3"."""
    return len(text) < MAX_NUMERAL_LENGTH and bool(
        NUMERAL.fullmatch(text.strip().replace("−", "-"))
    )


def is_formula_text(value: object) -> bool:
    """Return whether `value` is text other than a plain number, and so is read as a formula."""
    return isinstance(value, str) and not is_numeral(value)


def as_number(value: Any) -> float:
    """Return a number, a numeral or a constant formula as a float, and anything else as NaN."""
    if isinstance(value, str):
        if is_numeral(value):
            return float(value.replace("−", "-"))
        return constant_value(value.strip()) if len(value) < MAX_NUMERAL_LENGTH else math.nan
    if not isinstance(value, float | int | np.generic) and hasattr(value, "__array__"):
        value = np.asanyarray(value)[()]
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real | Decimal):
        return math.nan
    try:
        return float(value) + 0.0  # Adding zero turns −0.0 into 0.0.
    except OverflowError:
        return math.inf


def as_list(value: Any) -> Any:
    """Return the items of a sequence, an array or a pandas table, and None for anything else."""
    if isinstance(value, list | tuple):
        return value
    if hasattr(value, "__array__") and not isinstance(value, type):
        array = value if np.ma.isMaskedArray(value) else np.asarray(value)
        return array if array.ndim else None
    return value if isinstance(value, Sequence) and not isinstance(value, str | bytes) else None


def is_list(value: object) -> bool:
    """Return whether `value` may stand for a list."""
    return as_list(value) is not None


@dataclass(frozen=True)
class Setting:
    """The base class of the kinds of setting.

    Args:
        label: The name of the setting's control on the page.
        help: A sentence that the page shows as a hint.
        example: The value with which the page starts if the setting has no default.
    """

    label: str = ""
    help: str = ""
    _: KW_ONLY
    example: Any = None

    def check(self, key: str, value: Any) -> Any:
        """Return `value` in the form in which it is stored, or raise `InputError` about `key`."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Number(Setting):
    """A kind of `setting` that holds one finite real number.

    For example, ``R: float = setting(Number("Radius", above=0, slider=(0.1, 3)), 1.0)`` declares a
    positive field. Every argument after `help` is a keyword.

    Args:
        label: The name of the slider on the page. The default is the name of the field.
        help: A sentence that the page shows as a hint. By default there is none.
        example: The value with which the page starts if the field has no default.
        above: The value must be greater than this. Whatever the bound, the value is at least −10³⁰,
            and with a bound of 0 it is at least 10⁻³⁰. By default there is no other lower bound.
        at_most: The largest value that is allowed. The default is 10³⁰.
        slider: The two ends of the slider, by default (−5, 5). They do not limit the value. The
            slider moves in round steps from its lower end, so other values must be typed.
        logarithmic: Whether the slider has a logarithmic scale, for which both of its ends must be
            above 0. The default is False.
    """

    above: float = -math.inf
    at_most: float = MAX_MAGNITUDE
    slider: tuple[float, float] = (-5, 5)
    logarithmic: bool = False

    def check(self, key: str, value: Any) -> float:
        """Check a value for this setting.

        Args:
            key: The name by which an error refers to the setting, such as ``"shape.R"``.
            value: A real number, or text such as ``"0.5"`` or ``"pi/2"``.

        Returns:
            The value as a float.

        Raises:
            InputError: The value is not a finite number within the bounds.
        """
        # A sweep checks thousands of plain floats, so they take a short cut.
        if (
            type(value) is float
            and self.above + MIN_MAGNITUDE < value
            and abs(value) <= self.at_most
        ):
            return value + 0.0
        number = as_number(value)
        if isinstance(value, str) and DECIMAL_COMMA.fullmatch(value):
            raise refusal(key, value, "this has a decimal comma: write a point")
        if not (math.isfinite(number) and number > self.above):
            bound = f" above {self.above:g}" if math.isfinite(self.above) else ""
            formula = ", or a constant formula such as pi/2" if is_formula_text(value) else ""
            raise refusal(key, value, f"must be a finite number{bound}{formula}")
        minimum = MIN_MAGNITUDE if self.above == 0 else max(self.above, -MAX_MAGNITUDE)
        if not minimum <= number <= self.at_most:
            raise refusal(key, value, f"must lie between {minimum:g} and {self.at_most:.16g}")
        return number


@dataclass(frozen=True, kw_only=True)
class Whole(Setting):
    """A kind of `setting` that holds one whole number.

    For example, ``sides: int = setting(Whole("Sides", at_least=3, slider=(3, 12)), 5)`` declares a
    field of at least 3. Every argument after `help` is a keyword.

    Args:
        label: The name of the slider on the page. The default is the name of the field.
        help: A sentence that the page shows as a hint. By default there is none.
        example: The value with which the page starts if the field has no default.
        at_least: The smallest value that is allowed. The default is 0.
        at_most: The largest value that is allowed. The default is 2³² − 1.
        slider: The two ends of the slider, by default (0, 100). They do not limit the value.
        logarithmic: Whether the slider has a logarithmic scale, for which both of its ends must be
            above 0. The default is False.
    """

    at_least: int = 0
    at_most: int = 2**32 - 1
    slider: tuple[float, float] = (0, 100)
    logarithmic: bool = False

    def check(self, key: str, value: Any) -> int:
        """Check a value for this setting.

        Args:
            key: The name by which an error refers to the setting, such as ``"cells.count"``.
            value: A number with no fractional part, or text such as ``"8"`` or ``"2^3"``.

        Returns:
            The value as an int.

        Raises:
            InputError: The value is not a whole number within the bounds.
        """
        number = as_number(value)
        if not (number.is_integer() and self.at_least <= number <= self.at_most):
            rule = f"must be a whole number from {self.at_least} to {self.at_most}"
            raise refusal(key, value, rule)
        return int(number)


@dataclass(frozen=True, kw_only=True)
class Numbers(Setting):
    """A setting that holds a list of one or more numbers, each of which `each` checks."""

    each: Number = Number()

    def check(self, key: str, value: Any) -> tuple[float, ...]:
        """Return the numbers as a tuple of floats, or raise `InputError`."""
        items = as_list(value)
        if items is None or len(items) == 0:
            raise refusal(key, value, "must be a list of numbers, such as [1, 2]")
        # A track may have a million numbers. If its extremes pass, so does every number.
        if type(items) is np.ndarray and items.dtype == float and items.ndim == 1:
            with suppress(InputError):
                for extreme in items.min(), items.max():
                    self.each.check(key, extreme)
                return tuple((items + 0.0).tolist())
        return tuple(self.each.check(f"{key}[{k}]", item) for k, item in enumerate(items))


@dataclass(frozen=True, kw_only=True)
class PerAxis(Numbers):
    """A setting that holds one number for each axis. The page gives each number a slider."""


@dataclass(frozen=True)
class Points(Setting):
    """A setting that holds a list of points in the plane."""

    def check(self, key: str, value: Any) -> tuple[tuple[float, ...], ...]:
        """Return the points as a tuple of pairs of floats, or raise `InputError`."""
        points = as_list(value)
        if points is None or not all(is_list(point) and len(point) == 2 for point in points):
            raise refusal(key, value, "must be a list of points, such as [[0, 0], [1, 0], [0, 1]]")
        return tuple(Numbers().check(f"{key}[{k}]", point) for k, point in enumerate(points))


@dataclass(frozen=True, kw_only=True)
class Expression(Setting):
    """A setting that holds a number, a formula or a Python function.

    Args:
        variables: The variables of a formula, which are also the arguments of a function.
        slider: The ends of a slider that the page offers while the value is a number, or None.
        role: Whether the formula gives a "value", a "set" or a "density". The parser reads some
            conditions differently in each role.
    """

    variables: tuple[str, ...] = ("t",)
    slider: tuple[float, float] | None = None
    role: Role = "value"

    def check(self, key: str, value: Any) -> Source:
        """Return a float, the text of a formula or a function, or raise `InputError`.

        Only a formula's syntax is checked here, because its parameters are not known yet.
        """
        if callable(value):
            check_arguments(key, value, *self.variables)
            # Parts are keys of caches, so a callable that has no hash is wrapped in one that has.
            return value if type(value).__hash__ is not None else partial(value)
        if type(value) is float and abs(value) <= MAX_MAGNITUDE:
            return value + 0.0
        if is_formula_text(value):
            parse_setting(key, value, self.variables)
            return value
        if not math.isfinite(as_number(value)):
            names = ", ".join(self.variables).replace(", t", " and t")
            rule = f"must be a finite number or a formula in {names}"
            raise refusal(key, value, rule)
        return Number().check(key, value)


@dataclass(frozen=True, kw_only=True)
class Choice(Setting):
    """A setting that holds one of the words in `options`.

    `titles` has the text that the page shows for an option in place of that word.
    """

    options: Sequence[str]
    titles: Mapping[str, str] | None = None

    def check(self, key: str, value: Any) -> str:
        """Return the option that matches `value`, ignoring case, or raise `InputError`."""
        for option in self.options:
            if isinstance(value, str) and value.strip().lower() == option.lower():
                return option
        raise not_among(key, value, self.options)


@dataclass(frozen=True)
class Flag(Setting):
    """A setting that is true or false."""

    def check(self, key: str, value: Any) -> bool:
        """Return a boolean or the word "true" or "false" as a bool, or raise `InputError`."""
        may_be_boolean = isinstance(value, bool | np.bool_ | np.ndarray | str)
        word = str(value).strip().lower() if may_be_boolean else ""
        if word not in ("true", "false"):
            raise refusal(key, value, "must be true or false")
        return word == "true"


@dataclass(frozen=True, kw_only=True)
class Text(Setting):
    """A setting that holds one line of text, with at most `max_length` characters."""

    max_length: int = 200

    def check(self, key: str, value: Any) -> str:
        """Return the text as it is, or raise `InputError`."""
        # The pattern finds control characters except the tab, and surrogates, which UTF-8 lacks.
        one_line = isinstance(value, str) and not re.search("[\0-\b\n-\x1f\ud800-\udfff]", value)
        if not one_line or len(value) > self.max_length:
            raise refusal(key, value, f"must be one line of at most {self.max_length} characters")
        return value
