"""Called by `panel serve app` when its server starts, and when it stops."""

from sweeplab_app.desk import warm


def on_server_loaded(server_context: object) -> None:
    warm.start()


def on_server_unloaded(server_context: object) -> None:
    warm.stop()
