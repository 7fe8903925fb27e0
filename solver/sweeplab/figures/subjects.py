"""What moves in a scene: one particle, or a crowd of cells."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from sweeplab.figures.charts import DASHED, DOTTED, SOLID
from sweeplab.figures.palette import AVERAGE, CLASSICAL, CONTACT, PAPER, PARTICLE, PRESSURES, SET
from sweeplab.numeric import Array, lengths
from sweeplab.shapes.base import circle
from sweeplab.trajectory import Trajectory


class ParticleDrawing:
    def __init__(self, axes: Axes, run: Trajectory) -> None:
        self._axes, self._run = axes, run
        self._trails: list[tuple[Line2D, Line2D, Array]] = []
        self.keys: list[Any] = []
        traces = [
            (run.position, PARTICLE, SOLID, "o", "particle $X^n$"),
            (run.average, AVERAGE, DASHED, "D", r"average $\bar{X}^n$"),
            (run.classical, CLASSICAL, DOTTED, "s", "classical process"),
        ]
        for depth, (points, colour, dash, marker, label) in enumerate(traces):
            line: dict[str, Any] = {"color": colour, "linestyle": (0, dash), "lw": 1.6}
            (trail,) = axes.plot([], [], zorder=3 - depth / 10, **line)
            (tip,) = axes.plot([], [], marker, color=colour, mec=PAPER, ms=8, zorder=5 - depth / 10)
            self._trails.append((trail, tip, points))
            self.keys.append(Line2D([], [], marker=marker, ms=5, label=label, **line))
        style: dict[str, Any] = {"color": PARTICLE, "lw": 2.2, "zorder": 4}
        self._arrow = FancyArrowPatch(
            (0, 0), (1, 1), arrowstyle="-|>", mutation_scale=15, shrinkB=4, **style
        )
        axes.add_patch(self._arrow)
        self.keys.append(Line2D([], [], marker=">", label="projection arrow", **style))

    def wall(self, outline: Array) -> Array:
        return outline

    def show(self, row: int) -> None:
        for trail, tip, points in self._trails:
            trail.set_data(*points[: row + 1].T)
            tip.set_data(*points[row : row + 1].T)
        average, position = self._run.average[row], self._run.position[row]
        self._arrow.set_positions(tuple(average), tuple(position))
        self._arrow.set_visible(bool(lengths(position - average) > 0.02 * self._axes.dataLim.width))


class CrowdDrawing:
    def __init__(self, axes: Axes, run: Trajectory) -> None:
        assert run.scenario.cells is not None
        self._run, self._radii = run, run.scenario.cells.sizes
        self._strongest = max(contacts["force"].max(initial=1e-9) for contacts in run.contacts)
        self._disks = EllipseCollection(
            2 * self._radii,
            2 * self._radii,
            0,
            units="xy",
            offsets=run.position[0],
            offset_transform=axes.transData,
            cmap=LinearSegmentedColormap.from_list("pressure", PRESSURES),
            norm=PowerNorm(0.5, 0, max(run.pressure.max(), 1e-9)),
            edgecolor=SET,
            linewidth=0.5,
            array=run.pressure[0],
            zorder=2,
        )
        self._contacts = LineCollection([], color=CONTACT, zorder=4, capstyle="round")
        self._arrows = LineCollection(
            [], color=PARTICLE, lw=0.6, alpha=0.4, zorder=3, label="from average to cell"
        )
        (self._averages,) = axes.plot(
            [], [], "D", color=AVERAGE, ms=2.5, zorder=3, label="averages"
        )
        for collection in (self._disks, self._contacts, self._arrows):
            axes.add_collection(collection, autolim=False)
        axes.figure.colorbar(self._disks, ax=axes, label="pressure", shrink=0.6)
        self.keys: list[Any] = [
            Line2D([], [], color=CONTACT, label="contact forces"),
            self._arrows,
            self._averages,
        ]

    def wall(self, outline: Array) -> Array:
        """The set holds the centres, so the wall is one radius further out."""
        directions = circle(120)
        return outline[(directions @ outline.T).argmax(axis=1)] + self._radii.max() * directions

    def show(self, row: int) -> None:
        position, average, contacts = (
            self._run.position[row],
            self._run.average[row],
            self._run.contacts[row],
        )
        self._disks.set(offsets=position, array=self._run.pressure[row])
        ends = np.stack([position[contacts["first"]], position[contacts["second"]]], axis=1)
        self._contacts.set(segments=ends, linewidth=0.2 + 3 * contacts["force"] / self._strongest)
        self._arrows.set(segments=np.stack([average, position], axis=1))
        self._averages.set_data(*average.T)
