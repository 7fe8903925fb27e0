"""Requests from the browser, each with one reply, over the Bokeh document's websocket.

The server never sends unasked, so a tab that is hidden or has stopped reading costs nothing.
"""

import asyncio
import json
import logging
from collections.abc import Awaitable, Callable
from typing import Any

from bokeh.core.properties import Any as AnyValue
from bokeh.core.properties import String
from bokeh.document import Document
from bokeh.model import DataModel

from sweeplab import InputError, RunError

MOST_OPEN_REQUESTS = 4
LARGE_REPLY = 1_000_000
logger = logging.getLogger("sweeplab")


class Channel(DataModel):
    request = String(default="")
    reply = AnyValue(default=None)


def connect(
    document: Document, answer: Callable[[dict[str, Any]], Awaitable[dict[str, Any]]]
) -> Channel:
    channel = Channel(name="channel")
    channel._id = "channel"  # the same in every session, so that one HTML page fits them all
    open_requests: set[asyncio.Task[None]] = set()

    async def respond(text: str) -> None:
        request = _parsed(text)
        reply = _encoded({"id": request.get("id"), **await _guarded(answer, request)})
        sent = asyncio.Event()

        def send() -> None:
            channel.reply = reply
            if sum(map(len, reply)) > LARGE_REPLY:
                channel.reply = None  # or a download would be held until the next reply
            sent.set()

        if document.session_context:
            document.add_next_tick_callback(send)
            await sent.wait()

    def receive(patch: Any, setter: object = None) -> None:
        for event in patch.content["events"]:
            asks = event.get("attr") == "request" and isinstance(event.get("new"), str)
            # The page never has this many open, so only a flood is ignored.
            if asks and len(open_requests) < MOST_OPEN_REQUESTS:
                task = asyncio.create_task(respond(event["new"]))
                open_requests.add(task)
                task.add_done_callback(open_requests.discard)

    def close(_: object) -> None:
        for task in open_requests:
            task.cancel()
        del document.apply_json_patch

    # Bokeh lets a browser change any model, and add any number more. Here it may only ask.
    document.apply_json_patch = receive
    document.replace_with_json = lambda json: None
    document.on_session_destroyed(close)
    return channel


def _encoded(reply: dict[str, Any]) -> list[str | bytes]:
    """JSON, and one buffer with the binary parts that it refers to.

    Bokeh's own encoder is far slower, and sends two websocket frames for each buffer.
    """
    binary = bytearray()

    def refer(part: bytes) -> dict[str, list[int]]:
        binary.extend(part)
        return {"$bytes": [len(binary) - len(part), len(binary)]}

    return [json.dumps(reply, default=refer), bytes(binary)]


def _parsed(text: str) -> dict[str, Any]:
    try:
        request = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    return request if isinstance(request, dict) and isinstance(request.get("id"), int) else {}


async def _guarded(
    answer: Callable[[Any], Awaitable[dict[str, Any]]], request: Any
) -> dict[str, Any]:
    try:
        return await answer(request)
    except (InputError, RunError) as error:
        details = {name: getattr(error, name, None) for name in ("key", "position", "unknown")}
        return {"error": {"message": str(error), **details}}
    except Exception:
        logger.exception("A request failed")
        return {"error": {"message": "The server could not do that. Its log has the details."}}
