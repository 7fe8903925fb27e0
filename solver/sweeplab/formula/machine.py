"""Evaluate a formula, held as rows of numbers, together with its exact gradient.

A program is one flat array. Each row is an operation, two operands (the offsets of earlier
rows) and room for the row's value and two derivatives. The first rows are the variables, and
the last row is the result.
"""

import math
from enum import IntEnum

import numpy as np

from sweeplab.numeric import Array, compiled, compiled_allocating, inlined

Op = IntEnum(
    "Op",
    "NUMBER ADD SUBTRACT MULTIPLY DIVIDE POWER MIN MAX HYPOT ATAN2 MOD LESS AT_MOST EQUAL "
    "AND OR WHEN UNLESS NEGATE SQUARE SQRT ABS EXP LOG SIN COS TAN ASIN ACOS ATAN SINH COSH TANH "
    "ASINH ACOSH ATANH EXPM1 LOG1P CBRT ERF SIGN FLOOR CEIL",
)
OPERATION, LEFT, RIGHT, VALUE, BY_X, BY_Y, ROW = range(7)


@inlined
def _binary(op: int, a: float, b: float) -> tuple[float, float, float]:
    """The value, and its derivatives by `a` and by `b`."""
    if op == Op.ADD:
        return a + b, 1.0, 1.0
    if op == Op.SUBTRACT:
        return a - b, 1.0, -1.0
    if op == Op.MULTIPLY:
        return a * b, b, a
    if op == Op.DIVIDE:
        return a / b, 1 / b, -a / (b * b)
    # A conditional is the sum of these two, so a NaN in the branch not taken does no harm.
    if op == Op.WHEN and a == a:
        return (b, 0.0, 1.0) if a != 0 else (0.0, 0.0, 0.0)
    if op == Op.UNLESS and a == a:
        return (b, 0.0, 1.0) if a == 0 else (0.0, 0.0, 0.0)
    if op == Op.AND and a == 0:
        return 0.0, 0.0, 0.0
    if op == Op.OR and abs(a) > 0:
        return 1.0, 0.0, 0.0
    if a != a or b != b:
        return math.nan, 0.0, 0.0
    if op == Op.POWER:
        value = a**b
        by_base = b * value / a if a != 0 else b * a ** (b - 1)
        return value, by_base, value * math.log(a) if a > 0 else 0.0
    if op == Op.MIN:
        return (a, 1.0, 0.0) if a <= b else (b, 0.0, 1.0)
    if op == Op.MAX:
        return (a, 1.0, 0.0) if a >= b else (b, 0.0, 1.0)
    if op == Op.HYPOT:
        value = math.hypot(a, b)
        return (value, a / value, b / value) if value > 0 else (0.0, 0.0, 0.0)
    if op == Op.ATAN2:
        return math.atan2(a, b), b / (a * a + b * b), -a / (a * a + b * b)
    if op == Op.MOD:
        return (a % b, 1.0, -np.floor(a / b)) if b != 0 else (a, 1.0, 0.0)
    if op == Op.LESS:
        return 1.0 * (a < b), 0.0, 0.0
    if op == Op.AT_MOST:
        return 1.0 * (a <= b), 0.0, 0.0
    if op == Op.EQUAL:
        return 1.0 * (a == b), 0.0, 0.0
    return 1.0 * (b != 0), 0.0, 0.0  # AND and OR, where `a` did not decide


@inlined
def _unary(op: int, a: float) -> tuple[float, float]:
    """The value and its derivative."""
    if op == Op.NEGATE:
        return -a, -1.0
    if op == Op.SQUARE:
        return a * a, 2 * a
    if op == Op.SQRT:
        return math.sqrt(a), 0.5 / math.sqrt(a)
    if op == Op.ABS:
        return abs(a), math.copysign(1.0, a)
    if op == Op.EXP:
        return math.exp(a), math.exp(a)
    if op == Op.LOG:
        return math.log(a), 1 / a
    if op == Op.SIN:
        return math.sin(a), math.cos(a)
    if op == Op.COS:
        return math.cos(a), -math.sin(a)
    if op == Op.TAN:
        return math.tan(a), 1 + math.tan(a) ** 2
    if op == Op.ASIN:
        return math.asin(a), 1 / math.sqrt(1 - a * a)
    if op == Op.ACOS:
        return math.acos(a), -1 / math.sqrt(1 - a * a)
    if op == Op.ATAN:
        return math.atan(a), 1 / (1 + a * a)
    if op == Op.SINH:
        return math.sinh(a), math.cosh(a)
    if op == Op.COSH:
        return math.cosh(a), math.sinh(a)
    if op == Op.TANH:
        return math.tanh(a), 1 / math.cosh(a) ** 2
    if op == Op.ASINH:
        return math.asinh(a), 1 / math.sqrt(a * a + 1)
    if op == Op.ACOSH:
        return math.acosh(a), 1 / math.sqrt(a * a - 1)
    if op == Op.ATANH:
        return math.atanh(a), 1 / (1 - a * a)
    if op == Op.EXPM1:
        return math.expm1(a), math.exp(a)
    if op == Op.LOG1P:
        return math.log1p(a), 1 / (1 + a)
    if op == Op.CBRT:
        return np.cbrt(a), 1 / (3 * np.cbrt(a) ** 2)
    if op == Op.ERF:
        return math.erf(a), 2 / math.sqrt(math.pi) * math.exp(-a * a)
    if op == Op.SIGN:
        return np.sign(a), 0.0
    if op == Op.FLOOR:
        return np.floor(a), 0.0
    return np.ceil(a), 0.0


@inlined
def _chain(outer: float, inner: float) -> float:
    # 0 · ∞ counts as 0, or sqrt(max(x, 0)) would have no gradient where it is flat.
    return outer * inner if outer != 0 and inner != 0 else 0.0


@compiled
def _run(program: Array) -> None:
    """Fill in every row from the values that the variables' rows hold."""
    for row in range(0, len(program), ROW):
        op = int(program[row + OPERATION])
        if op == Op.NUMBER:
            continue
        left, right = int(program[row + LEFT]), int(program[row + RIGHT])
        if op < Op.NEGATE:
            value, by_left, by_right = _binary(op, program[left + VALUE], program[right + VALUE])
        else:
            value, by_left = _unary(op, program[left + VALUE])
            by_right = 0.0
        program[row + VALUE] = value
        for by in (BY_X, BY_Y):
            through_left = _chain(by_left, program[left + by])
            program[row + by] = through_left + _chain(by_right, program[right + by])


@compiled
def evaluate(program: Array, x: float, y: float) -> tuple[float, float, float]:
    """A formula of two variables at (x, y): its value and its derivatives by x and by y."""
    program[VALUE], program[ROW + VALUE] = x, y
    _run(program)
    last = len(program) - ROW
    return program[last + VALUE], program[last + BY_X], program[last + BY_Y]


@compiled_allocating
def evaluate_many(program: Array, inputs: Array) -> Array:
    """The value for each column of `inputs`, which has one row a variable."""
    values = np.empty(inputs.shape[1])
    for point in range(len(values)):
        for variable in range(len(inputs)):
            program[variable * ROW + VALUE] = inputs[variable, point]
        _run(program)
        values[point] = program[len(program) - ROW + VALUE]
    return values
