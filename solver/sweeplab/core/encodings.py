"""Turn the bytes of a text file into text, whatever its encoding."""

import codecs
import re
from contextlib import suppress

from sweeplab.core.errors import InputError, Message, quoted

# UTF-32 comes first, because its little-endian mark begins with the mark of UTF-16.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
NOT_ASCII = "[^\x00-\x7f]"


def _expected_encoding(data: bytes) -> str:
    """Return the encoding that a byte order mark or a zero byte suggests, or else UTF-8."""
    for mark, name in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return name
    if 0 in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def decoded(data: bytes, strict: bool = True) -> str:
    """Return the text of a file, or raise `InputError` if it is in no encoding that we know.

    If `strict` is false, nothing is raised: the data may be cut short, or may not be text at all.
    """
    if strict:
        return decoded_with_notice(data)[0]
    return data.decode(_expected_encoding(data), "replace").lstrip("\ufeff")


def about_encoding(data: bytes) -> list[Message]:
    """Return a notice if the encoding had to be guessed, unless only comments are affected."""
    text, notice = decoded_with_notice(data)
    if notice and any(not line.isascii() and not line.startswith("#") for line in _lines(text)):
        return [notice]
    return []


def _lines(text: str) -> list[str]:
    return [line.strip(" \t") for line in re.sub("\r+\n?", "\n", text).split("\n")]


def decoded_with_notice(data: bytes) -> tuple[str, Message | None]:
    """Return the text of a file, and a notice if it is not in the expected encoding."""
    encoding = _expected_encoding(data)
    with suppress(UnicodeDecodeError):
        return data.decode(encoding).lstrip("\ufeff"), None
    if encoding.startswith("utf-8"):
        text = data.decode("utf-8", "replace")
        # If at least half of the non-ASCII characters decode, this is UTF-8 with stray bytes.
        if len(re.findall("[^\x00-\x7f\ufffd]", text)) >= text.count("\ufffd"):
            return text.lstrip("\ufeff"), Message(
                "The file was read as UTF-8, but it has bytes that are not, each of which became "
                f"�: {_first_line_with('�', text)}.",
                "guessed-encoding",
            )
        with suppress(UnicodeDecodeError):
            text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252")
            return text, Message(
                "The file is not in UTF-8, so it was read as Windows-1252: "
                f"{_first_line_with(NOT_ASCII, text)}. If that is garbled, save the file as UTF-8.",
                "guessed-encoding",
            )
    raise InputError("the file is not text in UTF-8, UTF-16 or Windows-1252")


def _first_line_with(pattern: str, text: str) -> str:
    """Quote the first line that matches. Comments come last, as a garbled one does no harm."""
    lines = ((n, line) for n, line in enumerate(_lines(text), 1) if not line.isascii())
    found = [(line.startswith("#"), n, line) for n, line in lines if re.search(pattern, line)]
    _, number, line = min(found)
    return f"line {number} is {quoted(line)}"
