"""The constraints e_ij · (X_j − X_i) ≥ r_i + r_j, with e_ij taken at the previous step."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sweeplab.numeric import Array, compiled_allocating

Indices: TypeAlias = NDArray[np.int64]


@compiled_allocating
def tightest(before: Array, after: Array, radii: Array, margin: float, most: int) -> Indices:
    """Check all pairs for less than `margin` to spare at `after`. Returns j · count + i, j < i.

    A cell that jumps breaks the constraints of all the cells in its way, though only the nearest
    can stop it. So each cell keeps only the `most` pairs that were closest at `before`.
    """
    count = len(radii)
    partners, gaps = np.full((count, most), -1), np.full((count, most), np.inf)
    x, y = before[:, 0].copy(), before[:, 1].copy()
    new_x, new_y = after[:, 0].copy(), after[:, 1].copy()
    tight = np.empty(count, np.bool_)
    for i in range(count):
        # Without a branch, this loop is vectorised.
        for j in range(i):
            dx, dy, needed = x[j] - x[i], y[j] - y[i], radii[i] + radii[j] + margin
            along = dx * (new_x[j] - new_x[i]) + dy * (new_y[j] - new_y[i])
            tight[j] = along * abs(along) < needed * needed * (dx * dx + dy * dy)
        for j in range(i):
            if tight[j]:
                gap = math.hypot(x[j] - x[i], y[j] - y[i]) - radii[i] - radii[j]
                for cell in (i, j):
                    widest = np.argmax(gaps[cell])
                    if gap < gaps[cell, widest]:
                        partners[cell, widest], gaps[cell, widest] = j * count + i, gap
    found = partners.ravel()
    return found[found >= 0]
