"""The server behind `sweeplab serve`."""

from bokeh.application.handlers import FunctionHandler
from panel.io.application import Application
from panel.io.server import get_server

from sweeplab_app.page import build_page


def serve_page(port: int, address: str, origins: list[str], prefix: str, show: bool) -> None:
    local = [f"localhost:{port}", f"127.0.0.1:{port}"]
    application = Application(FunctionHandler(build_page))
    get_server(
        {"/app": application}, port, address, origins + local, show=show, start=True, prefix=prefix
    )
