"""All that the browser must know about a scenario, apart from its steps."""

from functools import lru_cache
from typing import Any

import numpy as np

from sweeplab import Scenario
from sweeplab.files.document import to_document
from sweeplab.files.links import to_query
from sweeplab.files.scenarios import presets
from sweeplab.motions import Motion
from sweeplab.numeric import Array, lengths
from sweeplab.paths import NotFinite
from sweeplab.shapes import Shape
from sweeplab_app.form import form_for
from sweeplab_app.frames import packed, stride_for
from sweeplab_app.limits import LIMITS

PATH_POINTS = 900
BARS = 48
ROOM_FOR_PAGE_KEYS = 100
SHOWN_MASS = 0.98


def describe(scenario: Scenario) -> dict[str, Any]:
    document = to_document(scenario)
    query = to_query(document)
    outline, path, extent = _swept(scenario.shape, scenario.motion, scenario.T)
    memory = _memory(scenario)
    first_average = np.average(memory["past"], axis=0, weights=memory["weights"][:, 1] + 1e-300)
    if not (scenario.cells and scenario.cells.count > 1):
        extent = np.vstack([extent, memory["past"][0], first_average])
    room = scenario.cells.radius if scenario.cells else 0
    return {
        "document": document,
        "query": query if len(query) <= LIMITS.link_length - ROOM_FOR_PAGE_KEYS else None,
        "preset": next(
            (name for name, preset in presets().items() if preset.scenario == scenario), ""
        ),
        "form": form_for(document),
        "steps": scenario.steps,
        "stride": stride_for(scenario),
        "forced": scenario.forced,
        "moments": [f"{moment:.4g}".replace("inf", "∞") for moment in scenario.kernel.moments],
        "bounds": np.append(extent.min(axis=0) - room, extent.max(axis=0) + room).tolist(),
        **{
            name: packed(rows)
            for name, rows in {"outline": outline, "path": path, **memory}.items()
        },
    }


@lru_cache(maxsize=64)
def _swept(shape: Shape, motion: Motion, duration: float) -> tuple[Array, Array, Array]:
    """The outline, the path of the centre, and corners of a box that holds the set all along it."""
    outline, t = shape.outline(), np.linspace(0, duration, PATH_POINTS)
    while True:
        try:
            poses = motion.poses(t)
            break
        except NotFinite as error:
            t = t[t < error.time]
    if poses.angle.any():
        corners = lengths(outline).max() * np.array([[-1, -1], [1, 1]])
    else:
        corners = np.array([outline.min(axis=0), outline.max(axis=0)])
    reach = (poses.centre[:, None] + poses.scale[:, None, None] * corners).reshape(-1, 2)
    reach = reach if len(reach) else corners
    return outline, poses.centre, np.array([reach.min(axis=0), reach.max(axis=0)])


def _memory(scenario: Scenario) -> dict[str, Array]:
    """Ages jh with their weights w_j, for evenly spaced j, and the past at those ages."""
    kernel, h = scenario.kernel, scenario.h
    oldest = max(kernel.reach(h, 1 - SHOWN_MASS, 3 * scenario.steps + 8), 4)
    ages = h * np.arange(1, oldest + 1, -(-oldest // BARS))
    weights = np.column_stack([ages, kernel.tail(ages) - kernel.tail(ages + h)])
    return {"weights": weights, "past": scenario.past_path(-ages)}
