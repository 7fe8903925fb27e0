"""Put one visitor's page together."""

import hashlib
import mimetypes
from functools import cache
from pathlib import Path
from typing import Any

import bokeh
import jinja2
from bokeh.document import Document
from bokeh.embed.bundle import extension_dirs

from sweeplab.figures import palette
from sweeplab.files.scenarios import presets
from sweeplab_app.channel import connect
from sweeplab_app.hosting.desk import Desk
from sweeplab_app.lesson import lessons
from sweeplab_app.limits import LIMITS
from sweeplab_app.tabs import TABS
from sweeplab_app.views.scene import scene_plot
from sweeplab_app.views.side import signals_plot, weights_plot

HERE = Path(__file__).parent
STATIC = HERE / "static"
TEMPLATES = jinja2.Environment(loader=jinja2.FileSystemLoader(HERE), autoescape=True)
# Keys stay unsorted, since Bokeh defines a model before it refers to it.
TEMPLATES.policies["json.dumps_kwargs"] = {}
STATIC_NAMES = sorted(file.relative_to(STATIC).as_posix() for file in STATIC.rglob("*.*"))

# Browsers refuse modules of any other type, and Windows may have another in its registry.
mimetypes.add_type("text/javascript", ".js")


def _publish_static_files() -> str:
    """Serve them beside Bokeh's own, at an address that changes whenever they do."""
    contents = b"".join((STATIC / name).read_bytes() for name in STATIC_NAMES)
    name = f"sweeplab-{hashlib.sha256(contents).hexdigest()[:10]}"
    extension_dirs[name] = STATIC
    return f"static/extensions/{name}"


STATIC_ADDRESS = _publish_static_files()
VARIABLES = {
    "static": STATIC_ADDRESS,
    "bokeh_version": bokeh.__version__,
    "modules": [name for name in STATIC_NAMES if name.endswith(".js")],
    "presets": presets(),
    "lessons": lessons(),
    "settings": {
        "palette": palette.NAMED,
        "limits": vars(LIMITS),
        "tabs": {
            name: {"title": tab.title, "introduction": tab.introduction}
            for name, tab in TABS.items()
        },
    },
}


@cache
def plots() -> dict[str, Any]:
    """Only the browser writes to the plots, so they are built once, as a document of their own."""
    document = Document()
    for plot in (scene_plot(), signals_plot(), weights_plot()):
        document.add_root(plot)
    return document.to_json(deferred=False)


def build_page(document: Document) -> None:
    """A visitor's own document holds nothing but the channel to their `Desk`."""
    document.add_root(connect(document, Desk().answer))
    document.config.reconnect_session = False  # a restarted server has forgotten the session
    document.title = "Sweeplab: delayed sweeping processes"
    document.template = TEMPLATES.get_template("page.html")
    request = document.session_context.request if document.session_context else None
    up = "../" * str(getattr(request, "path", "")).endswith("/")
    document.template_variables.update(VARIABLES, plots=plots(), up=up)
