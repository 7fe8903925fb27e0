"""A request travels as JSON text, and a reply as JSON text with one buffer."""

import json
from typing import Any, NamedTuple

from sweeplab_app.protocol.replies import Reply


class Envelope(NamedTuple):
    """Every view of a simulator hears every reply, so a reply repeats the `view` and the `id`."""

    view: str
    id: int
    fields: dict[str, Any]


def parsed(text: object) -> Any:
    """What a browser's JSON holds, or None if it is no JSON."""
    try:
        return json.loads(text) if isinstance(text, str) else None
    except (ValueError, RecursionError):
        return None


def opened(text: object) -> Envelope | None:
    """None for what cannot be answered, since it does not say who asks."""
    fields = parsed(text)
    match fields:
        case {"view": str(view), "id": int(number)} if len(view) <= 40:
            return Envelope(view, number, fields)
    return None


def encoded(reply: Reply) -> list[str | bytes]:
    """Bokeh's own encoder is far slower, and sends two websocket frames for each buffer."""
    text, binary = _text_and_buffer(reply)
    return [text, binary] if binary else [text]


def in_one_piece(reply: Reply) -> bytes:
    """For a file: the text, which has no line break, then a line break, then the buffer."""
    text, binary = _text_and_buffer(reply)
    return text.encode() + b"\n" + binary


def _text_and_buffer(reply: Reply) -> tuple[str, bytes]:
    binary = bytearray()

    def refer(part: bytes) -> dict[str, list[int]]:
        binary.extend(part)
        return {"$bytes": [len(binary) - len(part), len(binary)]}

    return json.dumps(reply, default=refer), bytes(binary)
