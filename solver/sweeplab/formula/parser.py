"""A closed grammar with math.js's precedence, read by recursive descent. Loosest first:

c ? a : b,  or,  and,  comparisons,  + -,  * / mod,  side by side (2t),  signs,  ^
"""

from collections.abc import Callable, Sequence
from functools import lru_cache

from sweeplab.errors import suggestion
from sweeplab.formula.machine import Op
from sweeplab.formula.program import CONSTANTS, FUNCTIONS, Program
from sweeplab.formula.tokens import Mistake, Token, tokenize

DEEPEST_NESTING = 40
COMPARISONS = {"<": Op.LESS, "<=": Op.AT_MOST, "==": Op.EQUAL, "!=": Op.EQUAL}
MIRRORED = {">": "<", ">=": "<="}


@lru_cache(maxsize=256)
def parse(text: str, variables: Sequence[str]) -> Program:
    """The program for `text`. Every other name in it is taken for a parameter."""
    return _Parser(tokenize(text), Program(variables)).whole()


class _Parser:
    def __init__(self, tokens: list[Token], program: Program) -> None:
        self.tokens = tokens
        self.program = program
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
        self.program.finish(result)
        return self.program

    def conditional(self) -> int:
        row = self.chain(lambda: self.chain(self.comparison, {"and": Op.AND}), {"or": Op.OR})
        if not self.accept("?"):
            return row
        then = self.nested(self.conditional)
        self.expect(":")
        return self.program.choose(row, then, self.nested(self.conditional))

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
        products = {"*": Op.MULTIPLY, "/": Op.DIVIDE, "mod": Op.MOD}
        sums = {"+": Op.ADD, "-": Op.SUBTRACT}
        return self.chain(lambda: self.chain(self.side_by_side, products), sums)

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
        opens_bars = token.text == "|" and not self.between_bars
        return token.kind == "name" or token.text in ("(", "√") or opens_bars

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
        if self.peek().kind == "number":
            return self.program.number(float(self.take().text))
        if self.peek().text in FUNCTIONS:
            return self.call(self.take())
        if self.peek().kind == "name":
            return self.name(self.take())
        raise self.unexpected('a number, a name or "("')

    def enclosed(self, between_bars: bool) -> int:
        outside, self.between_bars = self.between_bars, between_bars
        row = self.nested(self.conditional)
        self.between_bars = outside
        return row

    def name(self, token: Token) -> int:
        if token.text in CONSTANTS:
            return self.program.number(CONSTANTS[token.text])
        if self.peek().text == "(" and self.has_several_arguments():
            hint = suggestion(token.text, FUNCTIONS)
            raise Mistake(f'there is no function "{token.text}".{hint}', token.position)
        return self.program.name(token.text, token.position)

    def has_several_arguments(self) -> bool:
        depth = 0
        for token in self.tokens[self.index :]:
            depth += (token.text == "(") - (token.text == ")")
            if depth == 0 or (depth == 1 and token.text == ","):
                return depth == 1
        return False

    def call(self, token: Token) -> int:
        name, function = token.text, FUNCTIONS[token.text]
        if not self.accept("("):
            raise Mistake(f'"{name}" is a function: write {name}(…).', token.position)
        rows = [self.enclosed(between_bars=False)]
        while self.accept(","):
            rows.append(self.enclosed(between_bars=False))
        self.expect(")")
        if not function.fewest <= len(rows) <= function.most:
            allowed = " or ".join(map(str, sorted({function.fewest, function.most})))
            problem = (
                f"{name} takes {allowed} argument{'s' * (function.most > 1)}, not {len(rows)}."
            )
            raise Mistake(problem, token.position)
        return function.build(self.program, *rows)
