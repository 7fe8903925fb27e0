"""The layers of a scene. Each adds itself to the axes, and can then show any row of its run."""

from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Polygon

from sweeplab.figures import palette
from sweeplab.figures.charts import DASHED, DOTTED, SOLID, Dash
from sweeplab.figures.view import memory_samples, row_at
from sweeplab.numeric import Array, lengths
from sweeplab.shapes.base import circle
from sweeplab.trajectory import Trajectory

EARLIER_SETS = 28  # in a whole run


class Layer(NamedTuple):
    """`key` stands for it in the legend."""

    show: Callable[[int], object] = lambda row: None
    key: Artist | None = None


def walls(run: Trajectory, outline: Array, rows: Sequence[int] | slice) -> Array:
    """The set's outline at some rows. It holds the centres of cells, so it grows by a radius."""
    placed = run.scenario.motion.poses(run.t[rows]).to_world(outline)
    if run.scenario.cells is None:
        return placed
    directions, radius = circle(120), run.scenario.cells.sizes.max()
    farthest = [points[(directions @ points.T).argmax(axis=1)] for points in placed]
    return np.reshape(farthest, (-1, *directions.shape)) + radius * directions


def _set(axes: Axes, run: Trajectory, **style: Any) -> Layer:
    outline, polygon = run.scenario.shape.outline(), Polygon([[0, 0]], **style)
    axes.add_artist(polygon)
    return Layer(lambda row: polygon.set_xy(walls(run, outline, [row])[0]), polygon)


def _moving_set(axes: Axes, run: Trajectory) -> Layer:
    return _set(axes, run, fc=palette.SET + "22", ec=palette.SET, lw=1.5, label="moving set")


def _path(axes: Axes, run: Trajectory) -> Layer:
    centre = run.scenario.motion.poses(run.t).centre
    style: dict[str, Any] = {"color": palette.MUTED, "lw": 0.6, "alpha": 0.5, "zorder": 0.8}
    return Layer(key=axes.plot(*centre.T, label="path of its centre", **style)[0])


def _lines(axes: Axes, label: str, **style: Any) -> tuple[LineCollection, Line2D]:
    lines = LineCollection([], **style)
    axes.add_collection(lines, autolim=False)
    return lines, Line2D([], [], color=style["color"], lw=1, label=label)


def _earlier_sets(axes: Axes, run: Trajectory) -> Layer:
    lines, key = _lines(axes, "earlier sets", color=palette.SET, lw=0.6, zorder=0.9)
    duration = run.scenario.T
    rows = np.unique([row_at(run, t) for t in duration / EARLIER_SETS * np.arange(EARLIER_SETS)])
    outlines = walls(run, run.scenario.shape.outline(), rows.tolist())
    closed = np.concatenate([outlines, outlines[:, :1]], axis=1)

    def show(row: int) -> None:
        ages = run.t[row] - run.t[rows[rows < row]]
        strength = 0.15 + 0.55 * np.exp(-3 * ages / duration)
        lines.set(segments=closed[rows < row], color=[(palette.SET, a) for a in strength])

    return Layer(show, key)


def _trace(
    axes: Axes, points: Array, label: str, colour: str, dash: Dash, marker: str, depth: float
) -> Layer:
    line: dict[str, Any] = {"color": colour, "linestyle": (0, dash), "lw": 1.6}
    (trail,) = axes.plot([], [], zorder=3 - depth, **line)
    (tip,) = axes.plot([], [], marker, color=colour, mec=palette.PAPER, ms=8, zorder=5 - depth)

    def show(row: int) -> None:
        trail.set_data(*points[: row + 1].T)
        tip.set_data(*points[row : row + 1].T)

    return Layer(show, Line2D([], [], marker=marker, ms=5, label=label, **line))


def _particle(axes: Axes, run: Trajectory) -> Layer:
    if run.scenario.past_path.constant is None:
        past = memory_samples(run.scenario)[1]
        axes.plot(*past.T, color=palette.PARTICLE, lw=1, alpha=0.3)
    return _trace(axes, run.position, "particle $X^n$", palette.PARTICLE, SOLID, "o", 0)


def _average(axes: Axes, run: Trajectory) -> Layer:
    return _trace(axes, run.average, r"average $\bar{X}^n$", palette.AVERAGE, DASHED, "D", 0.1)


def _classical(axes: Axes, run: Trajectory) -> Layer:
    return _trace(axes, run.classical, "classical process", palette.CLASSICAL, DOTTED, "s", 0.2)


def _arrow(axes: Axes, run: Trajectory, colour: str = palette.INK, zorder: float = 4) -> Layer:
    style: dict[str, Any] = {"color": colour, "lw": 2.2, "zorder": zorder}
    arrow = FancyArrowPatch((0, 0), (1, 1), arrowstyle="-|>", mutation_scale=15, shrinkB=4, **style)
    axes.add_artist(arrow)

    def show(row: int) -> None:
        average, position = run.average[row], run.position[row]
        arrow.set_positions(tuple(average), tuple(position))
        arrow.set_visible(bool(lengths(position - average) > 0.02 * axes.dataLim.width))

    return Layer(show, Line2D([], [], marker=">", label="projection arrow", **style))


def _bonds(axes: Axes, run: Trajectory) -> Layer:
    lines, key = _lines(axes, "bonds to the past", color=palette.VIOLET, lw=1.2, zorder=2)
    ages, weights = memory_samples(run.scenario)[0].T
    lines.set_color([(palette.VIOLET, a) for a in 0.85 * weights.clip(0) / (weights.max() or 1)])

    def show(row: int) -> None:
        times = run.t[row] - ages * (1 - 1e-6)
        ends = run.position[[row_at(run, t) for t in times]]
        ends[times < 0] = run.scenario.past_path(times[times < 0])
        lines.set_segments([np.array([run.position[row], end]) for end in ends])

    return Layer(show, key)


def _disks(axes: Axes, run: Trajectory, **style: Any) -> EllipseCollection:
    assert run.scenario.cells is not None
    widths = 2 * run.scenario.cells.sizes
    places: dict[str, Any] = {"offsets": run.position[0], "offset_transform": axes.transData}
    disks = EllipseCollection(widths, widths, 0, units="xy", **places, **style)
    axes.add_collection(disks, autolim=False)
    return disks


def _cells(axes: Axes, run: Trajectory) -> Layer:
    disks = _disks(
        axes,
        run,
        cmap=LinearSegmentedColormap.from_list("pressure", palette.PRESSURES),
        norm=PowerNorm(0.5, 0, max(run.pressure.max(), 1e-9)),
        edgecolor=palette.SET,
        linewidth=0.5,
        array=run.pressure[0],
        zorder=2,
    )
    axes.figure.colorbar(disks, ax=axes, label="pressure", shrink=0.6)
    return Layer(lambda row: disks.set(offsets=run.position[row], array=run.pressure[row]))


def _contacts(axes: Axes, run: Trajectory) -> Layer:
    lines, key = _lines(axes, "contact forces", color=palette.CONTACT, zorder=4, capstyle="round")
    strongest = max(contacts["force"].max(initial=1e-9) for contacts in run.contacts)

    def show(row: int) -> None:
        position, contacts = run.position[row], run.contacts[row]
        ends = np.stack([position[contacts["first"]], position[contacts["second"]]], axis=1)
        lines.set(segments=ends, linewidth=0.2 + 3 * contacts["force"] / strongest)

    return Layer(show, key)


def _cell_arrows(axes: Axes, run: Trajectory) -> Layer:
    style: dict[str, Any] = {"color": palette.PARTICLE, "lw": 0.6, "alpha": 0.4, "zorder": 3}
    lines, key = _lines(axes, "from average to cell", **style)
    ends = np.stack([run.average, run.position], axis=2)
    return Layer(lambda row: lines.set(segments=ends[row]), key)


def _cell_averages(axes: Axes, run: Trajectory) -> Layer:
    (marks,) = axes.plot([], [], "D", color=palette.AVERAGE, ms=2.5, zorder=3, label="averages")
    return Layer(lambda row: marks.set_data(*run.average[row].T), marks)


OF_THE_SET = {"set": _moving_set, "path": _path, "earlier": _earlier_sets}
OF_A_PARTICLE = {
    "particle": _particle,
    "average": _average,
    "classical": _classical,
    "arrow": _arrow,
    "bonds": _bonds,
}
OF_CELLS = {
    "cells": _cells,
    "contacts": _contacts,
    "arrow": _cell_arrows,
    "average": _cell_averages,
}


def layers_of(axes: Axes, run: Trajectory, names: Collection[str]) -> list[Layer]:
    makers = {**(OF_CELLS if run.scenario.cells else OF_A_PARTICLE), **OF_THE_SET}
    return [make(axes, run) for name, make in makers.items() if name in names]


def pinned_layers_of(axes: Axes, run: Trajectory, names: Collection[str]) -> list[Layer]:
    """The same subjects in grey, behind the others."""
    grey, layers = palette.PINNED, []
    if "set" in names:
        layers.append(_set(axes, run, fill=False, ec=grey, lw=1, linestyle="--"))
    if run.scenario.cells:
        disks = _disks(axes, run, facecolor="none", edgecolor=grey, linewidth=0.8, zorder=2.5)
        return [*layers, Layer(lambda row: disks.set(offsets=run.position[row]))]
    alone = "classical" in names and "particle" not in names
    layers.append(_trace(axes, run.classical if alone else run.position, "", grey, SOLID, "o", 0.5))
    if "arrow" in names:
        layers.append(_arrow(axes, run, grey, 2.4))
    return layers
