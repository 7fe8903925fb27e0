"""`sweeplab serve`, from its start to its end."""

import asyncio
import contextlib
import gc
import logging
import signal
import sys
import webbrowser

from sweeplab_app.desk import warm
from sweeplab_app.hosting.site import Site


def serve_page(site: Site, show: bool) -> None:
    """Serve until a signal ends it. With `show`, open the page in a browser."""
    logging.basicConfig(format="%(asctime)s %(name)s: %(message)s", level=logging.WARNING)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    sys.setswitchinterval(0.001)  # so that a busy thread soon hands the GIL back to the event loop
    warm.start()
    try:
        with contextlib.suppress(KeyboardInterrupt):
            asyncio.run(_serve(site, show))
    finally:
        warm.stop()


async def _serve(site: Site, show: bool) -> None:
    # Panel takes over a second to import. The solver is being compiled meanwhile, and the
    # garbage collector, which would find nothing, is kept out of the way.
    gc.disable()
    from sweeplab_app.hosting.application import started_server
    from sweeplab_app.hosting.sockets import VisitorSocket

    gc.freeze()
    gc.enable()
    server = started_server(site)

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
    warm.stop()  # The event loop waits for its threads, and one may be waiting for a compiler.
