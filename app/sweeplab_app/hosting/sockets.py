"""The websocket: who may connect, and how much they may send."""

import asyncio
import time
from typing import Any, ClassVar
from urllib.parse import urlparse

from bokeh.server.views.ws import WSHandler
from tornado.web import HTTPError

from sweeplab_app.limits import LIMITS

# A request is three fragments. Dragging a slider sends at most sixty requests a second.
FRAGMENTS_A_SECOND = 400
BYTES_A_FRAGMENT = 4_000
BURST_SECONDS = 2


class VisitorSocket(WSHandler):
    visitors: ClassVar[set["VisitorSocket"]] = set()

    @classmethod
    def refusal(cls, address: str) -> str:
        """Why there is no room for another visitor from `address`, if there is none."""
        if len(cls.visitors) >= LIMITS.visitors:
            return f"This server has {LIMITS.visitors} visitors, which is its limit."
        neighbours = sum(other.request.remote_ip == address for other in cls.visitors)
        if neighbours >= LIMITS.visitors_an_address:
            return f"This server has {neighbours} visitors from your network, which is its limit."
        return ""

    async def prepare(self) -> None:
        if self.refusal(self.request.remote_ip):
            raise HTTPError(503)

    def check_origin(self, origin: str) -> bool:
        own = urlparse(origin).netloc.lower() == self.request.host.lower()
        return own or super().check_origin(origin)

    def open(self) -> None:
        super().open()
        self.set_nodelay(True)  # a reply is several small frames, which must not wait for an ACK
        self._paid_until = 0.0
        self.visitors.add(self)

    async def _async_open(self, token: str) -> None:
        await super()._async_open(token)
        if self not in self.visitors and self.connection in self.application._clients:
            super().on_close()  # it closed while its session was being built

    async def on_message(self, fragment: str | bytes) -> None:
        if isinstance(fragment, bytes):  # Bokeh would collect any number of these
            self.close(1003, "the page sends only text")
            return
        # Nothing more is read from this socket while we sleep, so a flood slows only its sender.
        now, cost = time.monotonic(), 1 + len(fragment) / BYTES_A_FRAGMENT
        self._paid_until = max(self._paid_until, now) + cost / FRAGMENTS_A_SECOND
        if self._paid_until > now + BURST_SECONDS:
            await asyncio.sleep(self._paid_until - now - BURST_SECONDS)
        await super().on_message(fragment)

    def on_pong(self, data: Any) -> None:
        """Tornado's own pings find dead connections. Bokeh's are switched off."""

    def on_close(self) -> None:
        self.visitors.discard(self)
        super().on_close()
