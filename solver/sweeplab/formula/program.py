"""Assemble a program for the machine, and say which functions and constants exist."""

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from sweeplab.formula.machine import BY_X, BY_Y, OPERATION, ROW, VALUE, Op
from sweeplab.numeric import Array


class Program:
    """Rows under construction. A row is known by its index, and parameters are filled in last."""

    def __init__(self, variables: Sequence[str]) -> None:
        self.rows: list[list[float]] = []
        self.variables = {name: self.number(math.nan) for name in variables}
        self.parameters: dict[str, int] = {}
        self.first_use: dict[str, int] = {}
        self.depth = 0
        for row, by in zip(self.rows, (BY_X, BY_Y), strict=False):
            row[by] = 1.0

    def number(self, value: float) -> int:
        self.rows.append([Op.NUMBER, 0, 0, value, 0, 0])
        return len(self.rows) - 1

    def name(self, name: str, position: int) -> int:
        self.first_use.setdefault(name, position)
        if name not in self.variables and name not in self.parameters:
            self.parameters[name] = self.number(math.nan)
        return self.variables[name] if name in self.variables else self.parameters[name]

    def apply(self, op: Op, left: int, right: int = 0) -> int:
        if op == Op.POWER and self.rows[right][OPERATION::VALUE] == [Op.NUMBER, 2]:
            op = Op.SQUARE
        self.rows.append([op, left * ROW, right * ROW, 0, 0, 0])
        return len(self.rows) - 1

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        taken = self.apply(Op.WHEN, condition, then)
        return self.apply(Op.ADD, taken, self.apply(Op.UNLESS, condition, otherwise))

    def negation(self, operand: int) -> int:
        return self.apply(Op.EQUAL, operand, self.number(0))

    def finish(self, result: int) -> None:
        """Make `result` the last row, where the machine looks for it."""
        if result != len(self.rows) - 1:
            self.apply(Op.ADD, result, self.number(0))

    def array(self, values: dict[str, float]) -> Array:
        rows = np.array(self.rows, dtype=float)
        for name, row in self.parameters.items():
            rows[row, VALUE] = values[name]
        return rows.ravel()


class Function(NamedTuple):
    fewest: int
    most: float
    build: Callable[..., int]


def _direct(op: Op, arguments: int = 1) -> Function:
    return Function(arguments, arguments, lambda program, *rows: program.apply(op, *rows))


def _folded(op: Op) -> Function:
    return Function(1, math.inf, lambda program, *rows: reduce(partial(program.apply, op), rows))


def _reciprocal(op: Op) -> Function:
    return Function(1, 1, lambda p, row: p.apply(Op.DIVIDE, p.number(1), p.apply(op, row)))


def _log(program: Program, row: int, base: int | None = None) -> int:
    natural = program.apply(Op.LOG, row)
    if base is None:
        return natural
    return program.apply(Op.DIVIDE, natural, program.apply(Op.LOG, base))


def _hypot(program: Program, *rows: int) -> int:
    return reduce(partial(program.apply, Op.HYPOT), rows, program.number(0))


def _round(program: Program, row: int) -> int:
    raised = program.apply(Op.ADD, program.apply(Op.ABS, row), program.number(0.5))
    return program.apply(Op.MULTIPLY, program.apply(Op.SIGN, row), program.apply(Op.FLOOR, raised))


FUNCTIONS: dict[str, Function] = {
    **{op.name.lower(): _direct(op) for op in Op if op >= Op.SQUARE},
    **{f"arc{name}": _direct(Op[f"A{name.upper()}"]) for name in ("sin", "cos", "tan")},
    "ln": _direct(Op.LOG),
    "log": Function(1, 2, _log),
    "log2": Function(1, 1, lambda program, row: _log(program, row, program.number(2))),
    "log10": Function(1, 1, lambda program, row: _log(program, row, program.number(10))),
    "sec": _reciprocal(Op.COS),
    "csc": _reciprocal(Op.SIN),
    "cot": _reciprocal(Op.TAN),
    "sech": _reciprocal(Op.COSH),
    "csch": _reciprocal(Op.SINH),
    "coth": _reciprocal(Op.TANH),
    "cube": Function(1, 1, lambda program, row: program.apply(Op.POWER, row, program.number(3))),
    "round": Function(1, 1, _round),
    "pow": _direct(Op.POWER, 2),
    "atan2": _direct(Op.ATAN2, 2),
    "mod": _direct(Op.MOD, 2),
    "min": _folded(Op.MIN),
    "max": _folded(Op.MAX),
    "hypot": Function(1, math.inf, _hypot),
    "if": Function(3, 3, Program.choose),
}
CONSTANTS = {"pi": math.pi, "PI": math.pi, "π": math.pi, "e": math.e, "true": 1.0, "false": 0.0}
# math.js knows these too, but they make natural names for parameters, which then come first.
FALLBACK_CONSTANTS = {"tau": math.tau, "E": math.e}
