"""The record that a result's file carries: Sweeplab's version, and the scenario that was run.

Each format keeps the record in its own place, such as an image's metadata. The readers here extract
it without loading the rest of the result, which may be huge, or crafted to exhaust memory.
"""

import html
import io
import json
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import Any, BinaryIO

from sweeplab.core.encodings import decoded
from sweeplab.core.errors import InputError
from sweeplab.model.scenario import Scenario
from sweeplab.output.files.decoding import parse_toml
from sweeplab.output.files.document import Document, to_document
from sweeplab.version import __version__

SIGNATURES = {b"\x89PNG": "PNG", b"GIF8": "GIF", b"%PDF": "PDF", b"PK\x03\x04": "NPZ"}
# The record in an NPZ archive may unpack to this many times the archive's size. The margin allows
# for a compressed archive, since NumPy stores four bytes for each character.
MAX_EXPANSION = 8
NUMPY_COMPRESSIONS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
# This matches the header of a .npy file that holds text, and captures its byte order.
TEXT_ARRAY = re.compile(rb"\x93NUMPY.{4}\{'descr': '(?P<order>[<>])U[^\n]*\n", re.DOTALL)
# A damaged file can make a reader raise any of these.
READ_ERRORS = (
    OSError,
    EOFError,
    ValueError,
    OverflowError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
)
# These patterns match the start of a result in a text format, and never the start of a TOML file.
TEXT_SIGNATURES = {r"\{": "JSON", r"<(!doctype\s+html|html)|<!--.*<html": "HTML", "<": "SVG"}


def document_or_reason(scenario: Scenario | None) -> tuple[Document | None, str]:
    """Return a scenario's document and "", or None and the reason why no file can hold it."""
    if scenario is None:
        return None, ""
    try:
        return to_document(scenario), ""
    except InputError as error:
        return None, str(error)


def record_of(scenario: Scenario | None) -> str:
    """Return the record as JSON in ASCII. Its scenario is null unless a file can hold it."""
    return json.dumps({"version": __version__, "scenario": document_or_reason(scenario)[0]})


def result_format(data: bytes) -> str:
    """Return the format of a result, such as "PNG", from its first bytes, or "" if it is none."""
    start = data[:1000]
    for signature, name in SIGNATURES.items():
        if start.startswith(signature):
            return name
    text = decoded(start, strict=False).lstrip()
    for pattern, name in TEXT_SIGNATURES.items():
        if re.match(pattern, text, re.IGNORECASE | re.DOTALL):
            return name
    return ""


def recorded_document(file: BinaryIO, file_format: str, max_bytes: int) -> Document:
    """Return the document in a result's record. Raises `InputError` if there is none.

    If the record must be searched for, only the first `max_bytes` of the file are searched.
    """
    file.seek(0)
    try:
        if file_format in SEARCHERS:
            document = SEARCHERS[file_format](file.read(max_bytes))
        else:
            document = READERS[file_format](file)
    except READ_ERRORS:
        raise InputError(
            f"this {file_format} file is damaged, and its scenario cannot be read"
        ) from None
    if not isinstance(document, dict):
        raise InputError(
            f"this {file_format} file holds no scenario. A result of Sweeplab holds one, unless no "
            "scenario file could, or another program has since saved the result"
        )
    return document


def _scenario_in_json(text: str) -> Any:
    """Parse only the value of the key "scenario", since a large table may follow it."""
    key = re.search(r'(?<!\\)"scenario"\s*:\s*', text)
    return json.JSONDecoder().raw_decode(text, key.end())[0] if key else None


def _text(data: bytes) -> str:
    return decoded(data, strict=False)


def _between(text: str, opening: str, closing: str) -> str:
    """Return the text between the pattern `opening` and the text `closing`, or else ""."""
    found = re.search(opening, text)
    return text[found.end() :].partition(closing)[0] if found else ""


def _from_svg(data: bytes) -> Any:
    return _scenario_in_json(
        html.unescape(_between(_text(data), "<dc:description>", "</dc:description>"))
    )


def _from_html(data: bytes) -> Any:
    return _scenario_in_json(_between(_text(data), 'id="sweeplab-record"[^>]{0,99}>', "</script>"))


def _from_pdf(data: bytes) -> Any:
    """Read the PDF's subject: a string in brackets, in which a backslash escapes a character."""
    subject = _between(data.decode("latin-1"), r"/Subject\s?\(", "\nendobj")
    return _scenario_in_json(re.sub(r"\\(.)", r"\1", subject))


def _from_png(file: BinaryIO) -> Any:
    """Read the PNG's description, without decoding the pixels that follow it."""
    # This import is slow, so it waits until it is needed.
    from PIL.PngImagePlugin import PngImageFile

    try:
        return _scenario_in_json(PngImageFile(file).info.get("Description", ""))
    except SyntaxError as error:  # Pillow raises this for a damaged file
        raise ValueError from error


def _from_gif(data: bytes) -> Any:
    """Read the GIF's comment, which is a series of blocks that each begin with their length.

    Pillow is not used, because it would also allocate memory for the pixels.
    """
    comment = re.search(rb'!\xfe(?=.\{"version")', data, re.DOTALL)
    blocks, offset = [], comment.end() if comment else len(data)
    while offset < len(data) and (length := data[offset]):
        blocks.append(data[offset + 1 : offset + 1 + length])
        offset += 1 + length
    return _scenario_in_json(b"".join(blocks).decode())


def _from_npz(file: BinaryIO) -> Any:
    """Read the array ``scenario``. NumPy's reader would allocate any size that a file claims."""
    max_bytes = MAX_EXPANSION * file.seek(0, io.SEEK_END)
    with zipfile.ZipFile(file) as archive:
        if "scenario.npy" not in archive.namelist():
            return None
        entry = archive.getinfo("scenario.npy")
        if entry.file_size > max_bytes or entry.compress_type not in NUMPY_COMPRESSIONS:
            raise ValueError
        with archive.open(entry) as array:
            data = array.read(entry.file_size)
    header = TEXT_ARRAY.match(data)
    if header is None:
        return None
    encoding = "utf-32-be" if header["order"] == b">" else "utf-32-le"
    return parse_toml(data[header.end() :].decode(encoding).rstrip("\0").encode()) or None


READERS: dict[str, Callable[[BinaryIO], Any]] = {"NPZ": _from_npz, "PNG": _from_png}
SEARCHERS: dict[str, Callable[[bytes], Any]] = {
    "JSON": lambda data: _scenario_in_json(_text(data)),
    "SVG": _from_svg,
    "PDF": _from_pdf,
    "GIF": _from_gif,
    "HTML": _from_html,
}
