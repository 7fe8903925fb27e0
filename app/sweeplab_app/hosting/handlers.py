"""The plain HTTP routes: the page, its files, the redirect from / and the health check."""

import gzip
import logging
import math
import mimetypes
import time
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np
from bokeh.document import Document
from bokeh.embed.elements import html_page_for_render_items
from bokeh.embed.util import RenderItem
from bokeh.settings import settings as bokeh_settings
from bokeh.util.token import generate_jwt_token, generate_session_id
from tornado.web import HTTPError, RequestHandler

from sweeplab_app import page
from sweeplab_app.hosting.sockets import VisitorSocket
from sweeplab_app.visit import Visit

TOKEN_SECONDS = 12 * 3600
HEALTH_SECONDS = 5


def render(document: Document, token: str, up: str = "") -> str:
    item = RenderItem(token=token, roots=document.roots, use_for_title=False)
    variables = {**document.template_variables, "up": up}
    return html_page_for_render_items(
        ("", ""), {}, [item], document.title, document.template, variables
    )


class Page(RequestHandler):
    """The HTML alone. A session is built only once a websocket connects, so a crawler costs
    next to nothing, and a slow phone finds no expired session."""

    def initialize(self, prototype: Document) -> None:
        self._prototype = prototype

    def get(self) -> None:
        self.set_header("Cache-Control", "no-store")
        if reason := VisitorSocket.refusal(str(self.request.remote_ip)):
            self.set_status(503)
            self.set_header("Retry-After", 20)
            self.write(page.TEMPLATES.get_template("full.html").render(reason=reason))
            return
        key = self.application.secret_key  # type: ignore[attr-defined]
        token = generate_jwt_token(
            generate_session_id(key, True), key, True, expiration=TOKEN_SECONDS
        )
        self.write(render(self._prototype, token, "../" * self.request.path.endswith("/")))

    head = get


class ToPage(RequestHandler):
    def initialize(self, path: str) -> None:
        self._path = path

    def get(self) -> None:
        self.redirect(f"{self._path}?{self.request.query}".removesuffix("?"))

    head = get


class StaticFile(NamedTuple):
    kind: str
    plain: bytes
    compressed: bytes


def static_files() -> dict[str, StaticFile]:
    """All that the page loads, by address, compressed once and not for each visitor."""
    files = {f"{page.STATIC_ADDRESS}/{name}": page.STATIC / name for name in page.STATIC_NAMES}
    files["static/js/bokeh.min.js"] = Path(bokeh_settings.bokehjs_path()) / "js" / "bokeh.min.js"
    contents = {address: file.read_bytes() for address, file in files.items()}
    return {
        address: StaticFile(str(mimetypes.guess_type(address)[0]), data, gzip.compress(data))
        for address, data in contents.items()
    }


class Static(RequestHandler):
    def initialize(self, files: dict[str, StaticFile]) -> None:
        self._files = files

    def get(self, address: str) -> None:
        if (file := self._files.get(address)) is None:
            raise HTTPError(404)
        self.set_header("Content-Type", f"{file.kind}; charset=utf-8")
        self.set_header("Cache-Control", "public, max-age=31536000, immutable")
        compressed = "gzip" in self.request.headers.get("Accept-Encoding", "")
        if compressed:
            self.set_header("Content-Encoding", "gzip")
        self.write(file.compressed if compressed else file.plain)

    head = get

    def compute_etag(self) -> None:
        """None is needed: an address changes with its contents."""


class Health(RequestHandler):
    """Builds a page and takes real steps, where Panel's own check only shows that it listens."""

    _verdict: ClassVar[tuple[float, bool]] = -math.inf, False

    def get(self) -> None:
        if time.monotonic() > Health._verdict[0] + HEALTH_SECONDS:
            Health._verdict = time.monotonic(), _works()
        self.set_status(200 if Health._verdict[1] else 503)
        self.set_header("Cache-Control", "no-store")
        self.write({"healthy": Health._verdict[1]})

    head = get


def _works() -> bool:
    try:
        page.build_page(document := Document())
        html = render(document, "token")
        frames: Any = Visit().answer({"action": "link", "query": "h=0.1", "until": 1})["frames"]
        rows = np.frombuffer(frames["values"], "<f4").reshape(-1, len(frames["columns"]))
        last = dict(zip(frames["columns"], rows[-1], strict=True))
        # The paper's disk, of radius 0.5, is pushing the particle by then.
        radius = math.hypot(last["x"] - last["centre_x"], last["y"] - last["centre_y"])
    except Exception:
        logging.getLogger("sweeplab").exception("The health check failed")
        return False
    return abs(radius - 0.5) < 1e-5 and "main.js" in html and "main.js" in page.STATIC_NAMES
