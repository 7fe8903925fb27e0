"""Load a scenario from a scenario file, a saved result, a link or a preset, and save one."""

import io
import os
import re
from collections.abc import Sequence
from pathlib import Path

from sweeplab.core.atomic import replacing
from sweeplab.core.encodings import about_encoding
from sweeplab.core.errors import InputError, Message, refusal, suggestion, warn_of
from sweeplab.core.streams import read_up_to
from sweeplab.model.scenario import Scenario
from sweeplab.model.settings import as_number
from sweeplab.output.files.authors import Opened, from_authors
from sweeplab.output.files.bundled import presets
from sweeplab.output.files.decoding import may_begin_toml, parse_toml
from sweeplab.output.files.document import Builder, Document, from_document, to_toml
from sweeplab.output.files.links import is_link, linked_document
from sweeplab.output.files.records import recorded_document, result_format

# This default limit on a scenario file, in bytes, leaves room for a motion with a million samples.
MAX_FILE_BYTES = 128_000_000
# This much of a file is read first, to learn its format.
HEAD_BYTES = 2**16
TABLE_HEADER = re.compile(rb"[\w.]+([,\t][\w.]+)+\r?\n")
DRAG_NEEDS_THE_PAGE = Message(
    'trajectoryMode = "free-drag" needs the page. This run follows the formulas.',
    "drag-needs-the-page",
    "trajectoryMode",
)


def read(data: bytes) -> Opened:
    """Return the scenario in the bytes of a scenario file or of a saved result."""
    return interpret(document_in(data), notices=about_reading(data))


def document_in(data: bytes) -> Document:
    """Return the document in a TOML file or a saved result, which are told apart by content."""
    if TABLE_HEADER.match(data):
        raise InputError(
            "a table in CSV or TSV holds no scenario; one in JSON or NPZ does. For a measured "
            "track or starting places, use Samples.read or Cells.read, or --track or --cells"
        )
    file_format = result_format(data)
    return (
        recorded_document(io.BytesIO(data), file_format, len(data))
        if file_format
        else parse_toml(data)
    )


def about_reading(data: bytes) -> list[Message]:
    """Return a notice if `document_in` has to guess the encoding of these bytes.

    A saved result never needs one, because its record is in ASCII.
    """
    return [] if result_format(data) else about_encoding(data)


def interpret(
    document: Document, build: Builder = from_document, notices: Sequence[Message] = ()
) -> Opened:
    """Build the scenario of a document that is in format 1 or in the authors' format.

    Args:
        document: The parsed file.
        build: The function that turns a document in format 1 into a scenario.
        notices: Notices about how the file was decoded. They are also appended to the message of an
            error, since a wrong encoding may be its cause.

    Returns:
        The scenario, with these notices and any further ones.

    Raises:
        InputError: The document is empty, or has a bad key or value.
    """
    if not document:
        raise InputError("the file holds no settings; the shortest scenario is format = 1")
    try:
        is_authors_format = "simulation" in document
        opened = from_authors(document, build) if is_authors_format else Opened(build(document))
    except InputError as error:
        if not notices:
            raise
        message = " ".join([f"{error}".rstrip(".") + ".", *notices])
        raise InputError(message, error.key, kind=error.kind) from None
    return opened._replace(notices=(*notices, *opened.notices))


def find(source: str | os.PathLike[str], max_bytes: float | None = None) -> Opened:
    """Return the scenario that `load` would, with its notices left for the caller to show."""
    # Path.exists would raise an error for a link that is longer than any file's name can be.
    if os.path.exists(source) and not os.path.isdir(source):  # noqa: PTH110, PTH112
        return _open_file(Path(source), _byte_limit(max_bytes))
    name = os.fspath(source)
    if name in presets():
        return Opened(presets()[name].scenario)
    if isinstance(source, str) and is_link(name):
        return Opened(from_document(linked_document(name)))
    raise InputError(
        f"{name[:200]} is neither a file, a link nor a preset.{suggestion(name, presets())} "
        f"The presets are {', '.join(presets())}."
    )


def _open_file(path: Path, max_bytes: float) -> Opened:
    """Return a file's scenario for a run without the page. Any `InputError` names the file."""
    try:
        opened = _read_file(path, max_bytes)
    except InputError as error:
        raise InputError(f"{path}: {error}", error.key, kind=error.kind) from None
    return (
        opened._replace(notices=(*opened.notices, DRAG_NEEDS_THE_PAGE)) if opened.drag else opened
    )


def _read_file(path: Path, max_bytes: float) -> Opened:
    """Return a file's scenario. A large table of data, given by mistake, is refused unread."""
    with path.open("rb") as file:
        data, size = file.read(HEAD_BYTES), path.stat().st_size
        if (file_format := result_format(data)) and file.seekable():
            # A result's file may be of any size.
            return interpret(recorded_document(file, file_format, int(min(size, max_bytes))))
        _check_size(size, max_bytes)
        if len(data) == HEAD_BYTES and (file_format or may_begin_toml(data)):
            data += read_up_to(file, max_bytes)
    _check_size(len(data), max_bytes)
    return read(data)


def _byte_limit(max_bytes: float | None) -> float:
    """Return the user's limit on the size of a scenario file, or else the default one."""
    if max_bytes is None:
        return MAX_FILE_BYTES
    if not as_number(max_bytes) >= 1:
        raise refusal("max_bytes", max_bytes, "must be a number of at least 1, or math.inf")
    return as_number(max_bytes)


def _check_size(size: int, max_bytes: float) -> None:
    if size > max_bytes:
        limit = f"a scenario file, which is TOML, may have at most {max_bytes / 1e6:,g} MB"
        advice = "In Python, max_bytes=math.inf lifts that limit"
        raise InputError(f"the file has {size / 1e6:,.1f} MB, and {limit}. {advice}")


def load(source: str | os.PathLike[str], *, max_bytes: float | None = None) -> Scenario:
    """Read a scenario from a file, a link or a preset.

    Anything worth knowing about how a file was read, such as a guessed encoding, is issued as a
    `Notice` warning.

    Args:
        source: The path of a file, the name of a preset such as ``"paper-disk"``, or a link, tried
            in that order. The file may be a scenario file, in Sweeplab's format or in that of the
            paper's authors. It may also be a result that `save` wrote in any format but CSV and
            TSV. Its contents decide, and not its name. The link may be copied from the page, or be
            just its keys, as in ``"R=1&epsilon=2"``. Nothing is downloaded.
        max_bytes: The largest size of a scenario file, or of the scenario in a result. The default
            is 128 MB, and ``math.inf`` lifts the limit.

    Returns:
        The `Scenario`.

    Raises:
        InputError: `source` is none of these, holds no scenario, or has a bad key or value.
        OSError: The file exists but cannot be read.
    """
    if not isinstance(source, str | os.PathLike):
        raise refusal("source", source, "must be a file's path, a link or a preset's name")
    opened = find(source, max_bytes)
    warn_of(opened.notices)
    return opened.scenario


def save_scenario(scenario: Scenario, path: Path, max_bytes: float | None = None) -> None:
    """Write a scenario file that `load` reads back as an equal one, given the same `max_bytes`."""
    data = to_toml(scenario).encode()
    _check_size(len(data), _byte_limit(max_bytes))
    with replacing(path) as file:
        file.write(data)
