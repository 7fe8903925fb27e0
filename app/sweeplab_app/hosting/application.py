"""The server behind `sweeplab serve`: Panel's, with production defaults and guards in front."""

import os
import re
import threading
from typing import Any

from bokeh.util.token import generate_secret_key
from panel.io.server import get_server
from tornado.web import ErrorHandler

from sweeplab.errors import refusal
from sweeplab_app import internals
from sweeplab_app.component.page import page_simulator
from sweeplab_app.front_end import TITLE, front_end
from sweeplab_app.hosting import handlers
from sweeplab_app.hosting.site import Site
from sweeplab_app.hosting.sockets import VisitorSocket
from sweeplab_app.protocol.limits import limits

BACKLOG = 512  # a whole class may connect in the same second


def started_server(site: Site) -> Any:
    """A server that answers as soon as the event loop next runs."""
    server = _listening(site)
    # This is then ready by the time that the first visitor's browser has loaded its scripts.
    threading.Thread(target=front_end).start()
    _put_routes_in_front(server, site)
    server.start()
    return server


def _listening(site: Site) -> Any:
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
