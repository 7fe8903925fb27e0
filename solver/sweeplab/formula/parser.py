"""A closed grammar with math.js's precedence, read by recursive descent. Loosest first:

c ? a : b,  or,  and,  comparisons,  + -,  * / mod,  side by side (2t),  signs,  ^
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Literal, TypeAlias

from sweeplab.formula.functions import CONSTANTS, FUNCTIONS, RESERVED_FUNCTIONS
from sweeplab.formula.hints import unknown_name
from sweeplab.formula.machine import Op
from sweeplab.formula.program import Program
from sweeplab.formula.tokens import Mistake, Token, tokenize

Role: TypeAlias = Literal["value", "set", "density"]
"""A set's inequalities become a value that is ≥ 0 within it. A density is 0 outside its cases."""

DEEPEST_NESTING = 40
VARIABLES = ("x", "y", "t", "a")
COMPARISONS = {"<": Op.LESS, "<=": Op.AT_MOST, "==": Op.EQUAL, "!=": Op.EQUAL}
PRODUCTS = {"*": Op.MULTIPLY, "/": Op.DIVIDE, "//": Op.DIVIDE, "mod": Op.MOD}
MIRRORED = {">": "<", ">=": "<="}
WORDS = ("name", "symbol", "constant", "function")
OPENERS = ("(", "{", r"\{", "√", r"\sqrt", r"\frac")


@lru_cache(maxsize=256)
def parse(
    text: str, variables: Sequence[str], hidden: frozenset[str] = frozenset(), role: Role = "value"
) -> Program:
    """The program for `text`. Every other name in it is taken for a parameter.

    `hidden` names the functions that give way to parameters.
    """
    tokens = tokenize(text)
    if "|" in text:
        # A bar means "or" if it can be read as standing between conditions.
        with suppress(Mistake):
            return _Parser(tokens, Program(variables), hidden, role, bars_join=True).whole()
    return _Parser(tokens, Program(variables), hidden, role, bars_join=False).whole()


class _Parser:
    def __init__(
        self,
        tokens: list[Token],
        program: Program,
        hidden: frozenset[str],
        role: Role,
        bars_join: bool,
    ) -> None:
        self.tokens = tokens
        self.program = program
        self.hidden = hidden
        self.role = role
        self.bars_join = bars_join
        self.index = 0
        self.depth = 0
        self.between_bars = False

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[min(self.index + ahead, len(self.tokens) - 1)]

    def take(self) -> Token:
        self.index += 1
        return self.peek(-1)

    def accept(self, *signs: str) -> str:
        return self.take().text if self.peek().kind == "sign" and self.peek().text in signs else ""

    def unexpected(self, wanted: str) -> Mistake:
        token = self.peek()
        if token.text == "," and self.peek(-1).kind == self.peek(1).kind == "number":
            return Mistake("this looks like a decimal comma: write a point.", token.position)
        found = "the formula ends" if token.kind == "end" else f'found "{token.text}"'
        return Mistake(f"expected {wanted}, but {found}.", token.position)

    def expect(self, sign: str) -> None:
        if not self.accept(sign):
            raise self.unexpected(f'"{sign}"')

    def nested(self, rule: Callable[[], int]) -> int:
        self.depth += 1
        self.program.depth = max(self.program.depth, self.depth)
        if self.depth > DEEPEST_NESTING:
            problem = f"a formula may be nested at most {DEEPEST_NESTING} deep."
            raise Mistake(problem, self.peek().position)
        row = rule()
        self.depth -= 1
        return row

    def chain(self, operand: Callable[[], int], operations: dict[str, Op]) -> int:
        row = operand()
        while sign := self.accept(*operations):
            row = self.program.apply(operations[sign], row, operand())
        return row

    def whole(self) -> Program:
        result = self.conditional()
        if self.peek().kind != "end":
            raise self.unexpected("an operator")
        if self.role == "set" and result in self.program.conditions:
            margin = self.program.margin(result)
            if margin is None:
                advice = 'write "<=" or ">=", and brackets around what follows "not"'
                raise Mistake(f"a set needs inequalities between numbers: {advice}.", 0)
            result = margin
        self.program.finish(result)
        return self.program

    def conditional(self) -> int:
        row = self.alternatives()
        if not self.accept("?"):
            return row
        then = self.nested(self.conditional)
        self.expect(":")
        return self.program.choose(row, then, self.nested(self.conditional))

    def alternatives(self) -> int:
        signs = ("or", "|") if self.bars_join and not self.between_bars else ("or",)
        row = self.chain(self.comparison, {"and": Op.AND})
        while sign := self.accept(*signs):
            if sign == "|" and self.peek().position == self.peek(-1).position + 1:
                self.accept("|")
            other = self.chain(self.comparison, {"and": Op.AND})
            if sign == "|" and not {row, other} <= self.program.conditions:
                raise self.unexpected("a condition")
            row = self.program.apply(Op.OR, row, other)
        return row

    def comparison(self) -> int:
        """`a < b < c` means `a < b and b < c`."""
        left, verdict = self.sum(), None
        while sign := self.accept(*COMPARISONS, *MIRRORED):
            right = self.sum()
            operands = (right, left) if sign in MIRRORED else (left, right)
            holds = self.program.apply(COMPARISONS[MIRRORED.get(sign, sign)], *operands)
            if sign == "!=":
                holds = self.program.negation(holds)
            verdict = holds if verdict is None else self.program.apply(Op.AND, verdict, holds)
            left = right
        return left if verdict is None else verdict

    def sum(self) -> int:
        return self.chain(self.product, {"+": Op.ADD, "-": Op.SUBTRACT})

    def product(self) -> int:
        row = self.side_by_side()
        while sign := self.accept(*PRODUCTS):
            row = self.program.apply(PRODUCTS[sign], row, self.side_by_side())
            if sign == "//":
                row = self.program.apply(Op.FLOOR, row)
        return row

    def side_by_side(self) -> int:
        """As in math.js, `x/2y` is `x/(2y)`, but `1/2y` is `(1/2)y`."""
        start = self.index
        row = self.signed()
        kinds = [token.kind for token in self.tokens[start : self.index] if token.kind != "sign"]
        plain_number = kinds == ["number"] and self.peek(-1).kind == "number"
        fraction = plain_number and self.peek().text == "/" and self.peek(1).kind == "number"
        if fraction and self.starts_factor(2):
            self.take()
            row = self.program.apply(Op.DIVIDE, row, self.atom())
        while self.starts_factor():
            row = self.program.apply(Op.MULTIPLY, row, self.power())
        return row

    def starts_factor(self, ahead: int = 0) -> bool:
        token = self.peek(ahead)
        if token.kind == "number":
            return self.peek(ahead - 1).kind != "number"
        opens_bars = token.text == "|" and not (self.between_bars or self.bars_join)
        return token.kind in WORDS or token.text in OPENERS or opens_bars

    def signed(self) -> int:
        sign = self.accept("-", "+", "not")
        if not sign:
            return self.power()
        row = self.nested(self.signed)
        if sign == "not":
            return self.program.negation(row)
        return self.program.apply(Op.NEGATE, row) if sign == "-" else row

    def power(self) -> int:
        row = self.atom()
        if self.peek().kind == "exponent":
            row = self.program.apply(Op.POWER, row, self.program.number(float(self.take().text)))
        if self.accept("^"):
            row = self.program.apply(Op.POWER, row, self.nested(self.signed))
        return row

    def atom(self) -> int:
        if self.accept("("):
            row = self.enclosed(between_bars=False)
            self.expect(")")
            return row
        if self.accept("|"):
            row = self.enclosed(between_bars=True)
            self.expect("|")
            return self.program.apply(Op.ABS, row)
        if self.accept("√"):
            return self.program.apply(Op.SQRT, self.nested(self.atom))
        if brace := self.accept("{", r"\{"):
            return self.braces(grouping=brace == "{")
        if self.accept(r"\frac"):
            return self.program.apply(Op.DIVIDE, self.group(), self.group())
        if self.accept(r"\sqrt"):
            return self.radical()
        if self.peek().kind in ("number", "constant"):
            return self.program.number(float(self.take().text))
        if self.is_call():
            return self.call(self.take())
        if self.peek().kind in WORDS:
            return self.name(self.take())
        raise self.unexpected('a number, a name or "("')

    def enclosed(self, between_bars: bool) -> int:
        outside, self.between_bars = self.between_bars, between_bars
        row = self.nested(self.conditional)
        self.between_bars = outside
        return row

    def group(self) -> int:
        self.expect("{")
        row = self.enclosed(between_bars=False)
        self.expect("}")
        return row

    def braces(self, grouping: bool) -> int:
        """LaTeX's {x}, Desmos's cases {c: x, d: y, z}, or its restriction {c, d} to c or d."""
        program, row = self.program, self.enclosed(between_bars=False)
        is_case = bool(self.accept(":"))
        if is_case or (row in program.conditions and not grouping):
            then = self.enclosed(between_bars=False) if is_case else program.number(1)
            if self.accept(","):
                return program.choose(row, then, self.nested(lambda: self.braces(False)))
            nothing = program.number(0 if self.role == "density" else math.nan)
            row = program.choose(row, then, nothing)
        self.expect("}")
        return row

    def radical(self) -> int:
        """\\sqrt{x}, or \\sqrt[n]{x}."""
        row = self.nested(self.atom)
        if self.peek(-1).text == ")" and self.peek().text == "{":
            return FUNCTIONS["nthRoot"].build(self.program, self.group(), row)
        return self.program.apply(Op.SQRT, row)

    def name(self, token: Token) -> int:
        if token.text in CONSTANTS:
            return self.program.number(CONSTANTS[token.text])
        if self.has_several_arguments():
            mistake = unknown_name(f"{token.text}(", token.text, 0, (), declarable=False)
            raise Mistake(str(mistake), token.position)
        return self.program.name(token.text, token.position)

    def has_several_arguments(self, ahead: int = 0) -> bool:
        depth = 0
        for index in range(self.index + ahead, len(self.tokens)):
            text = self.tokens[index].text
            if text in ("(", "{", r"\{"):
                depth += 1
            elif text in (")", "}"):
                depth -= 1
            if depth <= 0 or (depth == 1 and text == ","):
                return depth == 1 and self.peek(ahead).text == "("
        return False

    def is_call(self) -> bool:
        token = self.peek()
        if token.kind == "function" or token.text in RESERVED_FUNCTIONS:
            return True
        if token.kind != "name" or token.text not in FUNCTIONS or self.peek(1).text != "(":
            return False
        may_be_product = token.text in self.hidden or FUNCTIONS[token.text].fewest > 1
        return not may_be_product or self.has_several_arguments(1)

    def call(self, token: Token) -> int:
        name, function = token.text, FUNCTIONS[token.text]
        exponent = self.exponent_of(token)
        rows = self.arguments(token)
        if not function.fewest <= len(rows) <= function.most:
            allowed = " or ".join(map(str, sorted({function.fewest, function.most})))
            noun = "arguments" if function.most > 1 else "argument"
            raise Mistake(f"{name} takes {allowed} {noun}, not {len(rows)}.", token.position)
        row = function.build(self.program, *rows)
        return row if exponent is None else self.program.apply(Op.POWER, row, exponent)

    def exponent_of(self, function: Token) -> int | None:
        """The 2 of sin^2(t)."""
        if self.peek().kind == "exponent":
            row = self.program.number(float(self.take().text))
        elif self.accept("^"):
            digits = len(self.peek().text) if self.peek().kind == "number" else 0
            if digits > 1 and self.peek(1).text != "(":
                raise self.needs_brackets(function)  # LaTeX reads \sin^22t as sin²(2t)
            row = self.nested(self.signed if self.peek().text == "-" else self.atom)
        else:
            return None
        if not self.program.literal(row) > 0:
            name = function.text
            inverse = f", or a{name}(…) for the inverse" if f"a{name}" in FUNCTIONS else ""
            raise Mistake(f"write {name}(…)^n for a power{inverse}.", function.position)
        return row

    def arguments(self, function: Token) -> list[int]:
        if opener := self.accept("(", "{", r"\{"):
            rows = [self.enclosed(between_bars=False)]
            while self.accept(","):
                rows.append(self.enclosed(between_bars=False))
            self.expect(")" if opener == "(" else "}")
            return rows
        if function.kind != "function" or self.peek().text == "-":
            raise self.needs_brackets(function)
        return [self.bare_argument(function)]

    def bare_argument(self, function: Token) -> int:
        """The 2πt of LaTeX's \\sin 2\\pi t. It is read only if it is clear that it ends there."""
        ended = self.is_call() or self.peek().text in VARIABLES
        row = self.nested(self.power)
        while not ended and self.peek().kind in WORDS and not self.is_call():
            ended = self.peek().text in VARIABLES
            row = self.program.apply(Op.MULTIPLY, row, self.nested(self.power))
        following = self.peek().text
        goes_on = self.starts_factor() and not (self.is_call() or following == r"\{")
        if goes_on or following == "/" or (following == "*" and not ended):
            raise self.needs_brackets(function)
        return row

    def needs_brackets(self, function: Token) -> Mistake:
        name = function.text
        return Mistake(f'"{name}" is a function: write {name}(…).', function.position)
