"""Where a set is: its outline, and the part of the plane that it sweeps."""

from typing import NamedTuple

import numpy as np

from sweeplab.motions import Motion
from sweeplab.numeric import Array, lengths
from sweeplab.paths import NotFinite
from sweeplab.shapes import Everywhere, Shape
from sweeplab.shapes.base import circle
from sweeplab.shapes.corners import area

PATH_POINTS = 900
DRAWN_REACH = 1e3  # of an unbounded set


class Outline(NamedTuple):
    """The points to draw, and those to keep in view. They differ only for an unbounded set."""

    drawn: Array
    core: Array

    @property
    def area(self) -> float:
        return area(self.core)


class Extent(NamedTuple):
    """The path of the centre, and two corners of a box that holds the set all along it."""

    path: Array
    box: Array


def outline_of(shape: Shape) -> Outline:
    if isinstance(shape, Everywhere):
        return Outline(np.empty((0, 2)), circle())
    outline = np.asarray(shape.outline(), float)
    if shape.is_bounded(outline):
        return Outline(outline, outline)
    return Outline(shape.project(DRAWN_REACH * circle()), shape.project([0, 0]) + circle())


def extent_of(core: Array, motion: Motion, duration: float) -> Extent:
    t = np.linspace(0, duration, PATH_POINTS)
    while True:
        try:
            poses = motion.poses(t)
            break
        except NotFinite as error:
            t = t[t < error.time]
    if poses.angle.any():
        corners = lengths(core).max() * np.array([[-1, -1], [1, 1]])
    else:
        corners = np.array([core.min(axis=0), core.max(axis=0)])
    reach = (poses.centre[:, None] + poses.scale[:, None, None] * corners).reshape(-1, 2)
    reach = reach if len(reach) else corners
    return Extent(poses.centre, np.array([reach.min(axis=0), reach.max(axis=0)]))
