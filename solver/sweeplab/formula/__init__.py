"""A user's formula: parsed against a closed grammar, and evaluated as data."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from sweeplab.errors import InputError, quoted, refusal, suggestion
from sweeplab.formula.machine import evaluate_many
from sweeplab.formula.parser import parse
from sweeplab.formula.program import CONSTANTS, FALLBACK_CONSTANTS, FUNCTIONS, Program
from sweeplab.formula.tokens import NAME, WORD_SIGNS, Mistake
from sweeplab.numeric import Array

Source: TypeAlias = float | str | Callable[..., Any]
"""What may stand where a formula is allowed: a number, its text, or a Python function."""

RESERVED = {*FUNCTIONS, *CONSTANTS, *WORD_SIGNS, "x", "y", "t"}


class FormulaError(InputError):
    """A fault at `position` in a formula. `unknown` is a name that a parameter could supply."""

    def __init__(self, message: str, key: str = "", position: int = 0, unknown: str = "") -> None:
        super().__init__(message, key)
        self.position = position
        self.unknown = unknown


class Formula:
    """A function of `variables`, ready to evaluate on arrays."""

    def __init__(
        self, key: str, source: Source, variables: tuple[str, ...], parameters: Mapping[str, float]
    ) -> None:
        self.key = key
        self.source = source
        self.constant = False
        if not callable(source):
            text = source if isinstance(source, str) else repr(float(source))
            parsed = parsed_or_refused(key, text, variables)
            values = {**FALLBACK_CONSTANTS, **parameters}
            for name in (name for name in parsed.parameters if name not in values):
                raise _located(key, text, _unknown(name, parsed, [*variables, *parameters]))
            self.program = parsed.array(values)
            self.constant = not parsed.first_use.keys() & set(variables)

    def __str__(self) -> str:
        return f"{self.key} = {quoted(self.source)}"

    def __call__(self, *arguments: ArrayLike) -> Array:
        inputs = np.array(np.broadcast_arrays(*arguments), dtype=float)
        flat = inputs.reshape(len(arguments), -1)
        if callable(self.source):
            values = call_at_each(self.key, self.source, flat, size=1)
        elif self.constant:
            values = np.full(flat.shape[1], evaluate_many(self.program.copy(), np.zeros((0, 1)))[0])
        else:
            values = evaluate_many(self.program.copy(), flat)
        return values.reshape(inputs.shape[1:])


def call_at_each(key: str, function: Callable[..., Any], inputs: Array, size: int) -> Array:
    """Call a user's Python function on each column of `inputs`; each must give `size` numbers."""
    values = np.empty((inputs.shape[1], size))
    with np.errstate(all="ignore"):
        for row, arguments in enumerate(inputs.T.tolist()):
            try:
                result = function(*arguments)
            except ArithmeticError:
                # Where a formula gives NaN or inf Python raises; callers treat the two alike.
                result = np.full(size, np.nan)
            if result is None or np.size(result) != size:
                raise refusal(key, function, f"must return {size} number(s), not {quoted(result)}")
            values[row] = np.ravel(result)
    return values


def parsed_or_refused(key: str, text: str, variables: tuple[str, ...]) -> Program:
    try:
        return parse(text, variables)
    except Mistake as mistake:
        raise _located(key, text, mistake) from None


def is_parameter_name(name: object) -> bool:
    return isinstance(name, str) and bool(NAME.fullmatch(name)) and name not in RESERVED


def _unknown(name: str, parsed: Program, known: Iterable[str]) -> Mistake:
    known = list(known)
    hint = suggestion(name, [*known, *FUNCTIONS, "pi"])
    if len(name) > 1 and set(name) <= set(known):
        hint = f' Did you mean "{"*".join(name)}"?'
    problem = f'"{name}" is unknown.{hint} The names here are {", ".join(known)}.'
    return Mistake(problem, parsed.first_use[name], name if is_parameter_name(name) else "")


def _located(key: str, text: str, mistake: Mistake) -> FormulaError:
    message = str(refusal(key, text, f"at position {mistake.position + 1}, {mistake}"))
    return FormulaError(message, key, mistake.position, mistake.name)
