"""A scripted visitor, which speaks to the server's websocket as the page does."""

import asyncio
import itertools
import json
import re

import numpy as np
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect


class Closed(Exception):
    pass


class Client:
    @classmethod
    async def connect(cls, url, origin=None):
        self = cls()
        html = (await AsyncHTTPClient().fetch(url, request_timeout=120)).body.decode()
        token = re.search(r'"token":"([^"]+)"', html)[1]
        headers = {"Origin": origin or "/".join(url.split("/")[:3])}
        request = HTTPRequest(f"ws{url[4:]}/ws", headers=headers, request_timeout=120)
        self.socket = await websocket_connect(
            request, subprotocols=["bokeh", token], max_message_size=10**8
        )
        self.socket.protocol.set_nodelay(True)
        self._ids = itertools.count(1)
        await self._receive()
        await self.send("PULL-DOC-REQ", {})
        await self._receive()
        return self

    async def send(self, kind, content):
        header = {"msgid": str(next(self._ids)), "msgtype": kind}
        for fragment in (header, {}, content):
            await self.socket.write_message(json.dumps(fragment))

    async def post(self, **request):
        """Send a request without waiting for its reply."""
        text = json.dumps({"id": next(self._ids), "until": 2, **request})
        event = {"kind": "ModelChanged", "model": {"id": "channel"}, "attr": "request", "new": text}
        await self.send("PATCH-DOC", {"events": [event]})

    async def ask(self, **request):
        await self.post(**request)
        while True:
            content, buffers = await self._receive()
            for event in content.get("events", []):
                if event.get("attr") == "reply" and event["new"]:
                    return decoded(event["new"][0], *buffers.values())

    async def finish(self, lane, **request):
        """Start a study or an export, and follow it to its end."""
        reply = await self.ask(lane=lane, **request)
        while "progress" in reply:
            reply = await self.ask(action="poll", lane=lane)
        return reply

    def close(self):
        self.socket.close()

    async def _fragment(self):
        if (fragment := await asyncio.wait_for(self.socket.read_message(), 60)) is None:
            raise Closed(self.socket.close_code)
        return fragment

    async def _receive(self):
        header, _, content = [json.loads(await self._fragment()) for _ in range(3)]
        buffers = {}
        for _ in range(header.get("num_buffers", 0)):
            name = json.loads(await self._fragment())["id"]
            buffers[name] = await self._fragment()
        return content, buffers


def decoded(text, binary=b""):
    return json.loads(
        text, object_hook=lambda o: binary[slice(*o["$bytes"])] if "$bytes" in o else o
    )


def last_time(reply):
    return np.frombuffer(reply["frames"]["clock"])[-1]
