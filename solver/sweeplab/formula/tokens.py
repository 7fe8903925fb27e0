"""Split a formula into numbers, names and signs, and accept the spellings that people paste."""

import math
import re
import unicodedata
from typing import NamedTuple

from sweeplab.formula.functions import CONSTANTS, FUNCTIONS, YIELDING_CONSTANTS

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
NAME = re.compile(rf"[^\W\dπ{SUPERSCRIPTS}][^\Wπ{SUPERSCRIPTS}]*")
SPELLINGS = {
    "**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "∗": "*", "÷": "/", "%": "mod",
    "≤": "<=", "≥": ">=", "≠": "!=", "&&": "and", "&": "and", "~": "not", "[": "(", "]": ")",
    r"\cdot": "*", r"\times": "*", r"\ast": "*", r"\div": "/", r"\bmod": "mod", r"\lt": "<",
    r"\gt": ">", r"\le": "<=", r"\leq": "<=", r"\leqslant": "<=", r"\ge": ">=", r"\geq": ">=",
    r"\geqslant": ">=", r"\ne": "!=", r"\neq": "!=", r"\land": "and", r"\wedge": "and",
    r"\lor": "or", r"\vee": "or", r"\neg": "not", r"\lnot": "not", r"\vert": "|", r"\}": "}",
    r"\dfrac": r"\frac", r"\tfrac": r"\frac", r"\frac": r"\frac", r"\sqrt": r"\sqrt", r"\{": r"\{",
    r"\right|": ")", r"\rvert": ")", r"\rfloor": ")", r"\rceil": ")",
}  # fmt: skip
OPENING = {r"\left|": "abs", r"\lvert": "abs", r"\lfloor": "floor", r"\lceil": "ceil"}
WORD_SIGNS = ("and", "or", "not", "mod")
GREEK = re.compile(
    r"\\(?:var)?((?i:alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi"
    r"|rho|sigma|tau|upsilon|phi|chi|psi|omega))"
)
SUBSCRIPT = r"(?:_\{\w+\}|_[^\W_])"
PATTERN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    r"|(?P<exponent>[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
    r"|(?:np|numpy|math|Math|(?:scipy\.|sp\.)?special)\.(?P<library>[A-Za-z]\w*)"
    r"|\\(?:operatorname|mathrm|text)\{\s*(?P<upright>[A-Za-z]\w*)\s*\}"
    rf"|(?P<name>π|[^\W\d_]+_\{{\w+\}}|{NAME.pattern})"
    r"|(?P<sign>\*\*|//|&&|[<>=!]=|[-+*/^%&~()\[\]{},?:<>|√−–×·⋅∗÷≤≥≠]|\\[{}]|\\left\||\\right\|)"
    r"|(?P<space>[\s$]+|\\[,;:! ]|\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle)(?![A-Za-z]))"
    r"|\\[dt]?frac\s*(?P<digits>[0-9]{2})"
    rf"|(?P<command>\\[A-Za-z]+{SUBSCRIPT}?)"
)
# What is left of a LaTeX command in a string whose backslashes are escapes.
ESCAPED = re.compile("(\frac|\t(anh?|au|heta|imes|ext)|\r(ight|ho)|\beta|\alpha)(?![A-Za-z])")
ADVICE = {
    "=": 'write only the right-hand side of a definition, give a set with "<=" or ">=", '
    'or compare with "=="',
    **dict.fromkeys("\"'“”‘’", "a formula holds no quotes"),
}


class Mistake(Exception):
    """A fault at one place in a formula. `name` is set where the fault is an unknown name."""

    def __init__(self, problem: str, position: int, name: str = "") -> None:
        super().__init__(problem)
        self.position = position
        self.name = name


class Token(NamedTuple):
    """A `name` may be a parameter or a function. A `symbol` and a `function` are only the one."""

    kind: str
    text: str
    position: int


def tokenize(text: str) -> list[Token]:
    """The tokens of `text`, closed by one of kind ``end``."""
    if escaped := ESCAPED.search(text):
        advice = "put LaTeX in 'single quotes' in a file, and in a raw string in Python"
        raise Mistake(f"a backslash was read as an escape: {advice}.", escaped.start())
    tokens = []
    position = 0
    while position < len(text):
        match = PATTERN.match(text, position)
        if match is None:
            character = text[position]
            advice = f": {ADVICE[character]}" if character in ADVICE else ""
            raise Mistake(f"{character!r} is not part of a formula{advice}.", position)
        kind = str(match.lastgroup)
        tokens += [Token(*pair, position) for pair in _meaning(kind, match[kind], position)]
        position = match.end()
    return [*tokens, Token("end", "", len(text))]


def _meaning(kind: str, text: str, position: int) -> list[tuple[str, str]]:
    """The kinds and texts of the tokens that one match stands for."""
    if kind == "space":
        return []
    if kind in ("number", "exponent"):
        return [(kind, unicodedata.normalize("NFKC", text).replace("−", "-"))]
    if kind == "digits":
        return [("constant", repr(int(text[0]) / int(text[1]) if int(text[1]) else math.nan))]
    if text in OPENING:
        return [("function", OPENING[text]), ("sign", "(")]
    if kind == "sign" or text in SPELLINGS or (text in WORD_SIGNS and kind != "library"):
        return [("sign", SPELLINGS.get(text, text))]
    if kind == "library":
        return [_from_library(text, position)]
    plain = text.replace("{", "").replace("}", "")
    if kind == "command":
        return [_from_latex(plain, position)]
    return [("function" if kind == "upright" and text in FUNCTIONS else "name", plain)]


def _from_library(name: str, position: int) -> tuple[str, str]:
    if name in FUNCTIONS:
        return "function", name
    constants = {**CONSTANTS, **YIELDING_CONSTANTS, "inf": math.inf}
    if name not in constants:
        raise Mistake(f'there is no function or constant "{name[:40]}" here.', position)
    return "constant", repr(constants[name])


def _from_latex(text: str, position: int) -> tuple[str, str]:
    command, underscore, subscript = text.partition("_")
    if command == r"\Gamma" and not subscript:
        return "function", "gamma"
    if letter := GREEK.fullmatch(command):
        return "symbol", letter[1] + underscore + subscript
    if command == r"\log":
        if subscript not in ("2", "10", "e"):
            advice = r"write \ln, \log_{10}, \log_2 or log(x, base)"
            raise Mistake(rf"\log is natural in papers but not in Desmos: {advice}.", position)
        return "function", "log" + subscript.removeprefix("e")
    if text[1:] not in FUNCTIONS:
        raise Mistake(f'"{text[:40]}" is not among the LaTeX commands known here.', position)
    return "function", text[1:]
