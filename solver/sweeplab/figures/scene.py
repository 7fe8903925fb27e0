"""The scene of a planar run, as a figure or an animation."""

import textwrap
from collections.abc import Callable
from typing import BinaryIO

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.lines import Line2D
from PIL import Image

from sweeplab.figures.drawing import any_script, blank_figure, save_figure
from sweeplab.figures.layers import layers_of, pinned_layers_of, walls
from sweeplab.figures.palette import PINNED
from sweeplab.figures.view import View, row_at
from sweeplab.files.tables import record_of
from sweeplab.trajectory import Trajectory

FRAME_MILLISECONDS = 50
ANIMATION_DPI = 100


class Scene:
    """A figure of a whole run, which can show the run up to any of its rows."""

    def __init__(self, run: Trajectory, view: View | None = None) -> None:
        self.run, self._view = run, (view := view or View())
        self.figure, self.axes = blank_figure((5.8, 6.1), "$x$", "$y$")
        self._layers = layers_of(self.axes, run, view.layers)
        keys = [layer.key for layer in self._layers if layer.key]
        self._pinned_layers = []
        if view.pinned is not None:
            self._pinned_layers = pinned_layers_of(self.axes, view.pinned, view.layers)
            label = textwrap.fill(f"pinned: {view.pinned_label}", 26)
            keys.append(Line2D([], [], color=PINNED, marker="o", ms=5, label=label))
        if keys:
            legend = self.figure.legend(
                handles=keys, loc="outside lower center", ncols=3, frameon=False, fontsize=9.5
            )
            if view.pinned is not None:
                legend.get_texts()[-1].set_parse_math(False)  # it may quote a formula
        self._frame()
        if name := run.scenario.name:
            self.figure.suptitle(textwrap.fill(name, 55), parse_math=False)

    def _frame(self) -> None:
        self.axes.ignore_existing_data_limits = True
        if self._view.box is not None:
            left, bottom, right, top = self._view.box
            self.axes.update_datalim([(left, bottom), (right, top)])
            self.axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
            return
        for run in (self.run, self._view.pinned):
            if run is not None:
                rows = slice(None, None, len(run) // 500 + 1)
                swept = walls(run, run.scenario.shape.outline(), rows)
                for points in (swept, run.position, run.average):
                    self.axes.update_datalim(points.reshape(-1, 2))
        self.axes.set_aspect("equal", adjustable="datalim")
        self.axes.autoscale_view()

    def show(self, row: int) -> None:
        t = self.run.t[row]
        self.axes.set_title(f"t = {t:.2f}", loc="right", fontsize=11)
        for layer in self._layers:
            layer.show(row)
        if self._view.pinned is not None:
            for layer in self._pinned_layers:
                layer.show(row_at(self._view.pinned, t))


def write_still(run: Trajectory, file: BinaryIO, suffix: str, t: float, view: View | None) -> None:
    scene = Scene(run, view)
    scene.show(row_at(run, t))
    save_figure(scene.figure, file, suffix, run.scenario)


def write_animation(
    run: Trajectory,
    file: BinaryIO,
    most_frames: int,
    progress: Callable[[float], object],
    view: View | None,
) -> None:
    """One unit of time lasts a second, unless that would take more than `most_frames`."""
    scene = Scene(run, view)
    scene.figure.set_dpi(ANIMATION_DPI)
    canvas = FigureCanvasAgg(scene.figure)

    def picture(row: int) -> Image.Image:
        scene.show(row)
        with any_script():
            canvas.draw()
        return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")

    # One palette and one layout for all frames, so that only what moves is stored.
    palette = picture(len(run) - 1).quantize(96, Image.Quantize.FASTOCTREE)
    scene.figure.set_layout_engine("none")
    count = int(
        np.clip(run.t[-1] * 1000 / FRAME_MILLISECONDS + 1, min(20, most_frames), most_frames)
    )
    frames = []
    for index, row in enumerate(np.linspace(0, len(run) - 1, count).round().astype(int)):
        frames.append(picture(row).quantize(palette=palette, dither=Image.Dither.NONE))
        progress(index / count)
    durations = [FRAME_MILLISECONDS] * (count - 1) + [1000]
    record = record_of(run.scenario)
    frames[0].save(
        file,
        "GIF",
        save_all=True,
        append_images=frames[1:],
        duration=durations,
        loop=0,
        comment=record,
    )
