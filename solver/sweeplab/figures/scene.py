"""The scene of a planar run, as a figure or an animation."""

import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import BinaryIO

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.patches import Polygon
from PIL import Image

from sweeplab.figures.drawing import blank_figure, save_figure
from sweeplab.figures.palette import MUTED, SET
from sweeplab.figures.subjects import CrowdDrawing, ParticleDrawing
from sweeplab.files.tables import record_of
from sweeplab.trajectory import Trajectory

FRAME_MILLISECONDS = 50
ANIMATION_DPI = 100


class Scene:
    """A figure of a whole run, which can show the run up to any of its rows."""

    def __init__(self, run: Trajectory) -> None:
        self.run = run
        self.figure, self.axes = blank_figure((5.8, 6.1), "$x$", "$y$")
        self._poses = run.scenario.motion.poses(run.t)
        self._outline = run.scenario.shape.outline()
        self._set = Polygon(
            [[0, 0]], facecolor=SET + "22", edgecolor=SET, lw=1.5, label="moving set"
        )
        self._subject = (CrowdDrawing if run.scenario.cells else ParticleDrawing)(self.axes, run)
        self.axes.add_patch(self._set)
        (path,) = self.axes.plot(*self._poses.centre.T, color=MUTED, lw=0.6, alpha=0.5, zorder=0.8)
        path.set_label("path of its centre")
        keys = [*self._subject.keys, self._set, path]
        self.figure.legend(
            handles=keys, loc="outside lower center", ncols=3, frameon=False, fontsize=9.5
        )
        self._frame_everything()
        if name := run.scenario.name:
            self.figure.suptitle(textwrap.fill(name, 55), parse_math=False)

    def _frame_everything(self) -> None:
        rows = slice(None, None, len(self.run) // 500 + 1)
        swept = self._poses.at(rows).to_world(self._outline).reshape(-1, 2)
        points = np.vstack(
            [swept, self.run.position.reshape(-1, 2), self.run.average.reshape(-1, 2)]
        )
        points = self._subject.wall(np.array([points.min(axis=0), points.max(axis=0)]))
        self.axes.ignore_existing_data_limits = True
        self.axes.update_datalim(points)
        self.axes.set_aspect("equal", adjustable="datalim")
        self.axes.autoscale_view()

    def show(self, row: int) -> None:
        self._set.set_xy(self._subject.wall(self._poses.at([row]).to_world(self._outline)[0]))
        self.axes.set_title(f"t = {self.run.t[row]:.2f}", loc="right", fontsize=11)
        self._subject.show(row)


@contextmanager
def _any_script() -> Iterator[None]:
    """A name in a script that the font lacks is drawn as boxes, and is whole in the metadata."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def write_still(run: Trajectory, file: BinaryIO, suffix: str, row: int = -1) -> None:
    scene = Scene(run)
    scene.show(row % len(run))
    with _any_script():
        save_figure(scene.figure, file, suffix, run.scenario)


def write_animation(
    run: Trajectory, file: BinaryIO, most_frames: int, progress: Callable[[float], object]
) -> None:
    """One unit of time lasts a second, unless that would take more than `most_frames`."""
    scene = Scene(run)
    scene.figure.set_dpi(ANIMATION_DPI)
    canvas = FigureCanvasAgg(scene.figure)

    def picture(row: int) -> Image.Image:
        scene.show(row)
        with _any_script():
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
