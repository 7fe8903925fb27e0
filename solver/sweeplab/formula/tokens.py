"""Split a formula into numbers, names and signs, and accept the spellings that people type."""

import re
import unicodedata
from typing import NamedTuple

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
NAME = re.compile(rf"[^\W\dπ{SUPERSCRIPTS}][^\Wπ{SUPERSCRIPTS}]*")
SPELLINGS = {
    "**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "∗": "*", "÷": "/", "%": "mod",
    "≤": "<=", "≥": ">=", "≠": "!=", "&&": "and", "[": "(", "]": ")",
}  # fmt: skip
WORD_SIGNS = ("and", "or", "not", "mod")
PATTERN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    rf"|(?P<exponent>[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)|(?P<name>π|{NAME.pattern})"
    r"|(?P<sign>\*\*|&&|[<>=!]=|[-+*/^%()\[\],?:<>|√−–×·⋅∗÷≤≥≠])|(?P<space>\s+)"
)
ADVICE = {
    "=": 'write only the right-hand side, or compare with "=="',
    **dict.fromkeys("\"'“”‘’", "a formula holds no quotes"),
}


class Mistake(Exception):
    """A fault at one place in a formula. `name` is set where the fault is an unknown name."""

    def __init__(self, problem: str, position: int, name: str = "") -> None:
        super().__init__(problem)
        self.position = position
        self.name = name


class Token(NamedTuple):
    kind: str
    text: str
    position: int


def tokenize(text: str) -> list[Token]:
    """The tokens of `text`, closed by one of kind ``end``."""
    tokens = []
    position = 0
    while position < len(text):
        match = PATTERN.match(text, position)
        if match is None:
            character = text[position]
            advice = f": {ADVICE[character]}" if character in ADVICE else ""
            raise Mistake(f"{character!r} is not part of a formula{advice}.", position)
        if match.lastgroup != "space":
            tokens.append(_token(str(match.lastgroup), match.group(), position))
        position = match.end()
    return [*tokens, Token("end", "", len(text))]


def _token(kind: str, text: str, position: int) -> Token:
    if kind in ("number", "exponent"):
        return Token(kind, unicodedata.normalize("NFKC", text).replace("−", "-"), position)
    return Token("sign" if text in WORD_SIGNS else kind, SPELLINGS.get(text, text), position)
