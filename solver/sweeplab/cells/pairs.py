"""The constraints e_ij · (X_j − X_i) ≥ r_i + r_j, with e_ij taken at the previous step."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sweeplab.numeric import Array, compiled_allocating

Indices: TypeAlias = NDArray[np.int64]


@compiled_allocating
def tightest(before: Array, after: Array, radii: Array, margin: float, most: int) -> Indices:
    """Check all pairs for less than `margin` to spare at `after`. Returns i · count + j, i < j.

    A cell that jumps breaks the constraints of all the cells in its way, though only the nearest
    can stop it. So each cell keeps only the `most` pairs that were closest at `before`.
    """
    count = len(radii)
    partners, gaps = np.full((count, most), -1), np.full((count, most), np.inf)
    for i in range(count):
        x, y, new_x, new_y = before[i, 0], before[i, 1], after[i, 0], after[i, 1]
        reach = radii[i] + margin
        for j in range(i + 1, count):
            dx, dy = before[j, 0] - x, before[j, 1] - y
            along = dx * (after[j, 0] - new_x) + dy * (after[j, 1] - new_y)
            if along * abs(along) >= (reach + radii[j]) ** 2 * (dx * dx + dy * dy):
                continue
            gap = math.sqrt(dx * dx + dy * dy) - radii[i] - radii[j]
            for cell in (i, j):
                widest = np.argmax(gaps[cell])
                if gap < gaps[cell, widest]:
                    partners[cell, widest], gaps[cell, widest] = i * count + j, gap
    found = partners.ravel()
    return found[found >= 0]
