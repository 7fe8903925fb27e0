"""Put one visitor's page together."""

import hashlib
from pathlib import Path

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
TEMPLATE = jinja2.Environment(loader=jinja2.FileSystemLoader(HERE), autoescape=True).get_template(
    "page.html"
)


def _publish_static_files() -> str:
    """Serve them beside Bokeh's own, at an address that changes whenever they do."""
    contents = b"".join(file.read_bytes() for file in sorted(STATIC.rglob("*.*")))
    name = f"sweeplab-{hashlib.sha256(contents).hexdigest()[:10]}"
    extension_dirs[name] = STATIC
    return f"static/extensions/{name}"


VARIABLES = {
    "static": _publish_static_files(),
    "bokeh_version": bokeh.__version__,
    "modules": sorted(file.relative_to(STATIC).as_posix() for file in STATIC.rglob("*.js")),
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


def build_page(document: Document) -> None:
    plots = scene_plot(), signals_plot(), weights_plot()
    for model in set().union(*(plot.references() for plot in plots)):
        model.syncable = False  # or every frame that the player draws would be sent back
    with document.models.freeze():
        for root in (connect(document, Desk().answer), *plots):
            document.add_root(root)
    request = document.session_context.request if document.session_context else None
    document.config.reconnect_session = False  # a restarted server has forgotten the session
    document.title = "Sweeplab: delayed sweeping processes"
    document.template = TEMPLATE
    document.template_variables.update(
        VARIABLES, up="../" * str(getattr(request, "path", "")).endswith("/")
    )
