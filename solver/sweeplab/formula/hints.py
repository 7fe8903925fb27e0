"""What to say about an unknown name.

A name that is merely near another is no clue: `lg` is near `log`, `T` is near `t`, and both would
run. So a name is offered only if it is the same word, spelt or spaced in another way.
"""

import re
from collections.abc import Collection

from sweeplab.formula.functions import FUNCTIONS
from sweeplab.formula.tokens import NAME, SUPERSCRIPTS, Mistake

OTHER_WORDS = {
    "lg": "log10", "lb": "log2", "ld": "log2", "tg": "tan", "ctg": "cot", "cotan": "cot",
    "cosec": "csc", "arctg": "atan", "sh": "sinh", "ch": "cosh", "th": "tanh", "arsinh": "asinh",
    "arcosh": "acosh", "artanh": "atanh", "sine": "sin", "cosine": "cos", "tangent": "tan",
    "signum": "sign", "ceiling": "ceil",
}  # fmt: skip
LONGEST_NAME = 40
# After these a product needs brackets: e^-pit is not e^-pi*t.
BINDS_TIGHTLY = re.compile(r"([/÷^]|\*\*)\s*[-+−]?[\w\s.]*$")


def unknown_name(
    text: str, name: str, position: int, known: Collection[str], declarable: bool
) -> Mistake:
    """`name` stands at `position` of `text`. It is `declarable` if a parameter could supply it."""
    before, after = text[:position].rstrip(), text[position + len(name) :].lstrip()
    called = after.startswith(("(", r"\left("))
    listing = f" The names here are {', '.join(known)}." if known else ""
    meant = _meant(name[:LONGEST_NAME], text, known, called)
    if "*" in meant and BINDS_TIGHTLY.search(before[-LONGEST_NAME:]):
        meant = f"({meant})"
    # A power after brackets would take in more than was written: sint^2 need not be sin(t)^2.
    if meant and not (meant.endswith(")") and after.startswith(("^", "**", *SUPERSCRIPTS))):
        return Mistake(f'"{name}" is unknown. Did you mean "{meant}"?{listing}', position)
    if called:
        product = f" For a product, write {name}*(…) and declare {name} under [parameters]."
        advice = product if declarable else ""
        return Mistake(f'there is no function "{name}".{advice}{listing}', position)
    if declarable:
        advice = f"To give it a value, declare {name} under [parameters]."
        return Mistake(f'"{name}" is unknown. {advice}{listing}', position, name)
    return Mistake(f'"{name}" is unknown.{listing}', position)


def _meant(name: str, text: str, known: Collection[str], called: bool) -> str:
    """The one reading of an unknown name, or nothing where there are none or several."""
    if called and name.lower() in OTHER_WORDS:
        return OTHER_WORDS[name.lower()]
    if name in ("X", "Y") and name.lower() in known and name.lower() not in NAME.findall(text):
        return name.lower()
    readings = {word for word in (FUNCTIONS if called else known) if _is_slip_for(name, word)}
    if name.lower() == "pi":
        readings.add("pi")
    if not called:
        if len(factors := _factors(name, known)) > 1:
            readings.add("*".join(factors))
        for function in FUNCTIONS:
            if not name.startswith(function):
                continue
            argument = name.removeprefix(function)
            letters = argument.lstrip("0123456789")
            if factors := _factors(letters, known):
                number = argument.removesuffix(letters)
                readings.add(f"{function}({number}{' '.join(factors)})")
    return readings.pop() if len(readings) == 1 else ""


def _is_slip_for(name: str, word: str) -> bool:
    """Whether `name` is `word` with a letter doubled, two swapped, or a function's case changed."""
    if word in FUNCTIONS and name.lower() == word.lower():
        return name != word
    doubled = [word[:k] + word[k - 1 :] for k in range(1, len(word) + 1)]
    swapped = [word[:k] + word[k + 1] + word[k] + word[k + 2 :] for k in range(len(word) - 1)]
    return len(word) > 2 and word.isalpha() and name in doubled + swapped


def _factors(name: str, known: Collection[str]) -> list[str]:
    """Known names that make up `name` when written without spaces."""
    words = sorted([*known, "pi"], key=len, reverse=True)
    factors = re.findall("|".join(map(re.escape, words)), name)
    return factors if "".join(factors) == name and len(set(factors)) == len(factors) else []
