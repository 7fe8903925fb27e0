"""Cells, half filling a disk of radius 1.5 on the paper's curve, with h = 0.01"""

import time

import numpy as np
import piqp
from scipy import sparse
from scipy.spatial import KDTree

import sweeplab as sl
from benchmarks.measure import report

STEPS, STEPS_A_LAP = 300, 25


def cold_solve(chunk):
    """Seconds for the chunk's last step: all pairs within 3r + 0.1, and one tangent a cell."""
    radius, before = chunk.scenario.cells.radius, chunk.position[-2]
    centre = chunk.scenario.motion.poses(chunk.t[-1:]).centre[0]
    i, j = KDTree(before).query_pairs(3 * radius + 0.1, output_type="ndarray").T
    apart, outwards = (
        v / np.linalg.norm(v, axis=1, keepdims=True)
        for v in (before[j] - before[i], before - centre)
    )
    rows = np.append(np.arange(len(i)), np.arange(len(i) + len(before))).repeat(2)
    columns = 2 * np.concatenate([i, j, np.arange(len(before))])[:, None] + [0, 1]
    matrix = sparse.csc_matrix(
        (np.vstack([apart, -apart, outwards]).ravel(), (rows, columns.ravel()))
    )
    bounds = np.append(np.full(len(i), -2 * radius), 1.5 + outwards @ centre)
    started, solver = time.perf_counter(), piqp.SparseSolver()
    solver.setup(
        sparse.identity(before.size, format="csc"), -chunk.average[-1].ravel(), G=matrix, h_u=bounds
    )
    assert solver.solve() == piqp.PIQP_SOLVED
    return time.perf_counter() - started


def main():
    for count in (100, 200, 500, 1000):
        cells = sl.Cells(count, 1.5 / (np.sqrt(2 * count) - 1))
        stepper = sl.Stepper(sl.Scenario(shape=sl.Disk(1.5), cells=cells, h=0.01))
        stepper.advance(5)
        ours, cold = [], []
        for _ in range(STEPS // STEPS_A_LAP):
            started = time.perf_counter()
            chunk = stepper.advance(STEPS_A_LAP)
            ours.append((time.perf_counter() - started) / STEPS_A_LAP)
            cold.append(cold_solve(chunk))
        report(
            f"{count} cells, a step",
            1e3 * np.mean(ours),
            "ms",
            at_most=10 if count == 100 else None,
        )
        report(
            "  a cold solve on the padded list, against that",
            np.mean(cold) / np.mean(ours),
            "x",
            at_least=5 if count == 1000 else None,
        )
