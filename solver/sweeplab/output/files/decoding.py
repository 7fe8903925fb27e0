"""Parse a TOML file, whatever its encoding, and explain its syntax errors."""

import re
import tomllib
from typing import Any

from sweeplab.core.encodings import decoded
from sweeplab.core.errors import InputError, quoted

# A line that is not valid TOML gets the hint of the first pattern that it matches.
SYNTAX_HINTS = {
    r'"[^"]*\\[A-Za-z{}]': "a text with backslashes, as in LaTeX, needs 'single quotes'",
    "[“”„‘’«»]": 'it has curly quotes: write straight ones, "',
    r"=\s*[-+]?\d+,\d+": "it has a decimal comma: write a point",
    "[−–]": "it has a typographic minus outside quotes: write -",
    "[\u00a0\u2009\u200b\u202f\u3000]": "it has a no-break or invisible space: write a plain one",
    r"=\s*[-+]?(\.\d|\d+\.(?!\d))": "a number needs a digit on both sides of its point",
    r"^[^=\[]*:": "a setting is written key = value",
    r"=[^\"']*(\bpi\b|[\d)]\s*[*/^])": 'a formula needs quotes, as in "pi/2"',
    r"=\s*[^\s\"'\[]*[^\W\deE]": 'text needs "quotes", and true and false are lower case',
}


def parse_toml(data: bytes) -> dict[str, Any]:
    """Parse the bytes of a TOML file. An `InputError` names the line at fault."""
    text = re.sub("\r+\n?", "\n", decoded(data))
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text.split("\n"))) from None
    except (RecursionError, ValueError):
        raise InputError("the file has brackets too deep or a number too long to read") from None


def may_begin_toml(start: bytes) -> bool:
    """Return False only if the first statement of a file's `start` cannot be TOML."""
    lines = map(str.strip, re.split("[\r\n]", decoded(start, strict=False)))
    first = next((line for line in lines if line and not line.startswith("#")), "[")
    return first.startswith("[") or "=" in first


def _explain(message: str, lines: list[str]) -> str:
    """Reword an error `message` of tomllib, so that it quotes the line and gives a likely cause."""
    location = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", message)
    number = (
        int(location[1]) if location and location[1] else len("\n".join(lines).rstrip().split("\n"))
    )
    line = lines[number - 1]
    cause = message[: location.start() if location else None]
    if cause.startswith(("Cannot overwrite", "Cannot declare")):
        cause = "it is given twice"
    else:
        code = line.partition("#")[0]
        cause = next(
            (SYNTAX_HINTS[pattern] for pattern in SYNTAX_HINTS if re.search(pattern, code[:500])),
            cause,
        )
    return f"line {number}, {quoted(line.strip())}, is not valid TOML: {cause}"
