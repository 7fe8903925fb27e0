"""The server behind `sweeplab serve`: Bokeh's, which Panel's is too, with production defaults."""

import asyncio
import contextlib
import gc
import logging
import multiprocessing
import re
import signal
import sys
import webbrowser
from dataclasses import dataclass

from bokeh.application import Application
from bokeh.application.handlers import FunctionHandler
from bokeh.document import Document
from bokeh.server.tornado import BokehTornado
from bokeh.util.token import generate_secret_key
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.netutil import bind_sockets
from tornado.web import ErrorHandler

from sweeplab.errors import refusal
from sweeplab_app.hosting import desk, handlers
from sweeplab_app.hosting.sockets import VisitorSocket
from sweeplab_app.hosting.warm import warm_up
from sweeplab_app.limits import LIMITS
from sweeplab_app.page import build_page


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
        desk.stop_workers()
        for child in multiprocessing.active_children():
            child.kill()


async def _serve(site: Site, show: bool) -> None:
    if not re.fullmatch(r"[\w/.~-]*", site.prefix):
        raise refusal("--prefix", site.prefix, "must be a path such as /sweeplab")
    try:
        sockets = bind_sockets(site.port, site.address, backlog=512)
    except OSError as error:
        problem = (
            f"cannot listen on {site.address}: {error.strerror}. Choose another port or address"
        )
        raise refusal("--port", site.port, problem) from None
    print("Warming up the solver. The first time, this compiles it for about a minute.", flush=True)
    warm_up()
    desk.start_workers()
    application = _application(site)
    application.initialize(IOLoop.current())
    application.start()
    server = HTTPServer(
        application,
        xheaders=site.proxied,
        max_body_size=1024,
        idle_connection_timeout=60,
        body_timeout=10,
    )
    server.add_sockets(sockets)

    gc.freeze()  # Bokeh collects garbage for each visitor who leaves: keep that short
    sys.setswitchinterval(0.001)  # so that a busy thread soon hands the GIL back to the event loop
    stopped, loop = asyncio.Event(), asyncio.get_running_loop()
    signal.signal(signal.SIGTERM, lambda *_: loop.call_soon_threadsafe(stopped.set))
    url = f"http://localhost:{sockets[0].getsockname()[1]}{application.prefix}/app"
    print(f"Sweeplab is at {url}", flush=True)
    if show:
        await asyncio.to_thread(webbrowser.open, url)
    await stopped.wait()
    server.stop()
    logging.disable()  # whatever is still under way would log its cancellation as an error
    for visitor in list(VisitorSocket.visitors):
        visitor.close(1001, "the server is stopping")


def _application(site: Site) -> BokehTornado:
    application = BokehTornado(
        {"/app": Application(FunctionHandler(build_page))},
        prefix=site.prefix,
        extra_websocket_origins=_with_ports(site.origins),
        secret_key=generate_secret_key().encode(),
        sign_sessions=True,
        keep_alive_milliseconds=0,
        websocket_ping_interval=30,
        check_unused_sessions_milliseconds=2_000,
        unused_session_lifetime_milliseconds=2_000,
        # An upload travels as base64, within JSON.
        websocket_max_message_size_bytes=int(1.5 * LIMITS.upload_bytes) + 100_000,
        compress_response=True,
    )
    build_page(prototype := Document())
    root, context = re.escape(application.prefix), application._applications["/app"]
    socket = {"application_context": context, "bokeh_websocket_path": None}
    routes = [
        (f"{root}/app/?", handlers.Page, {"prototype": prototype}),
        (f"{root}/app/ws", VisitorSocket, socket),
        (f"{root}/(static/.*)", handlers.Static, {"files": handlers.static_files()}),
        (f"{root}/health", handlers.Health),
        (f"{root}/?", handlers.ToPage, {"path": f"{application.prefix}/app"}),
        # Bokeh's other routes would build sessions that no limit counts.
        (".*", ErrorHandler, {"status_code": 404}),
    ]
    application.add_handlers(".*", routes)
    return application


def _with_ports(origins: list[str]) -> list[str]:
    """Bokeh wants host:port, and takes an origin without a port for port 80, even over HTTPS."""
    hosts = [origin.split("://")[-1].rstrip("/").lower() for origin in origins]
    return [host if ":" in host or host == "*" else f"{host}:80" for host in hosts]
