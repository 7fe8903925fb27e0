"""The server behind `sweeplab serve`: Panel's, with production defaults and guards in front."""

import asyncio
import contextlib
import gc
import logging
import multiprocessing
import os
import re
import signal
import sys
import webbrowser
from dataclasses import dataclass
from typing import Any

from bokeh.util.token import generate_secret_key
from panel.io.server import get_server
from tornado.web import ErrorHandler

from sweeplab.errors import refusal
from sweeplab_app import internals
from sweeplab_app.component.page import page_simulator
from sweeplab_app.desk import workers
from sweeplab_app.desk.warm import warm_up
from sweeplab_app.front_end import TITLE
from sweeplab_app.hosting import handlers
from sweeplab_app.hosting.sockets import VisitorSocket
from sweeplab_app.protocol.limits import limits

BACKLOG = 512  # a whole class may connect in the same second


@dataclass(frozen=True)
class Site:
    port: int
    address: str
    origins: list[str]
    prefix: str
    proxied: bool


def serve_page(site: Site, show: bool) -> None:
    logging.basicConfig(format="%(asctime)s %(name)s: %(message)s", level=logging.WARNING)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    try:
        with contextlib.suppress(KeyboardInterrupt):
            asyncio.run(_serve(site, show))
    finally:
        workers.stop()
        for child in multiprocessing.active_children():
            child.kill()


async def _serve(site: Site, show: bool) -> None:
    server = _listening(site)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # Panel's would wait for the warm-up
    print("Warming up the solver. Compiling it the first time takes a minute or two.", flush=True)
    warm_up()
    handlers.works()
    workers.start()
    _put_routes_in_front(server, site)
    server.start()

    gc.freeze()  # Panel collects garbage after visitors leave: keep that short
    sys.setswitchinterval(0.001)  # so that a busy thread soon hands the GIL back to the event loop
    stopped, loop = asyncio.Event(), asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stopped.set))
    url = f"http://localhost:{server.port}{server.prefix}/app"
    print(f"Sweeplab is at {url}", flush=True)
    if show:
        await asyncio.to_thread(webbrowser.open, url)
    await stopped.wait()
    server.unlisten()
    logging.disable()  # whatever is still under way would log its cancellation as an error
    for visitor in list(VisitorSocket.visitors):
        visitor.close(1001, "the server is stopping")


def _listening(site: Site) -> Any:
    """A server that holds its port. It takes no connection until the event loop next runs."""
    if not re.fullmatch(r"[\w/.~-]*", site.prefix):
        raise refusal("--prefix", site.prefix, "must be a path such as /sweeplab")
    try:
        server = get_server(
            {"/app": _fill_page},
            port=site.port,
            address=site.address,
            prefix=site.prefix,
            title=TITLE,
            use_xheaders=site.proxied,
            http_server_kwargs={
                "max_body_size": 1024,
                "idle_connection_timeout": 60,
                "body_timeout": 10,
            },
            secret_key=_secret(),
            sign_sessions=True,
            keep_alive_milliseconds=0,
            websocket_ping_interval=30,
            check_unused_sessions_milliseconds=2_000,
            unused_session_lifetime_milliseconds=2_000,
            # An upload travels as base64, within JSON.
            websocket_max_message_size=int(1.5 * limits().upload_bytes) + 100_000,
            compress_response=True,
        )
    except OSError as error:
        reason = f"cannot listen on {site.address}: {error.strerror}"
        raise refusal("--port", site.port, f"{reason}. Choose another port or address") from None
    internals.set_backlog(server, BACKLOG)
    return server


def _fill_page() -> None:
    page_simulator().servable(location=False)


def _secret() -> bytes:
    """What signs a page's token. Replicas that share it accept each other's visitors."""
    shared = os.environ.get("SWEEPLAB_SECRET") or os.environ.get("BOKEH_SECRET_KEY")
    return os.fsencode(shared or generate_secret_key())


def _put_routes_in_front(server: Any, site: Site) -> None:
    application, root = internals.application_of(server), re.escape(server.prefix)
    socket = {
        "application_context": application.applications["/app"],
        "bokeh_websocket_path": None,
        "allowed_origins": site.origins,
    }
    routes = [
        (f"{root}/app/?", handlers.Page),
        (f"{root}/app/ws", VisitorSocket, socket),
        (f"{root}/(static/.*)", handlers.Static, {"files": handlers.static_files()}),
        # Also outside the prefix, for a check that does not know it.
        (f"(?:{root})?/health", handlers.Health),
        (f"{root}/?", handlers.ToPage),
        # Panel's other routes would build sessions that no limit counts.
        (".*", ErrorHandler, {"status_code": 404}),
    ]
    application.add_handlers(".*", routes)
