"""The time and memory that reading a long track takes."""

import csv
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

import sweeplab as sl
from benchmarks.measure import best_times, report

HEADER = "ID,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME,RADIUS"
FORMATS = "%d,%d,%.3f,%.6f,%.6f,%.1f,%.1f,%d,%.1f"


def write_track(path, rows):
    """Write one track with TrackMate's columns, and its rows out of order."""
    random = np.random.default_rng(0)
    frame, (x, y), one = np.arange(rows), random.normal(size=(2, rows)).cumsum(1), np.ones(rows)
    table = np.column_stack([frame, 0 * one, one, x, y, 0 * one, 30 * frame, frame, 6 * one])
    np.savetxt(path, random.permutation(table), FORMATS, header=HEADER, comments="")


def split_only(path):
    with path.open(newline="") as file:
        for _ in csv.reader(file):
            pass


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    with tempfile.TemporaryDirectory() as folder:
        short, long = Path(folder, "short.csv"), Path(folder, "long.csv")
        write_track(short, 100_000)
        write_track(long, 1_000_000)
        read_short, read_long = (partial(sl.Samples.read, path) for path in (short, long))
        times = best_times(read_short, read_long, partial(split_only, long), rounds=3)
        report("a million rows of nine columns", times[1], "s", at_most=5)
        report("the same, against csv.reader alone", times[1] / times[2], "x")
        report(
            "time per row, against that of 100,000 rows", times[1] / times[0] / 10, "x", at_most=1.5
        )
        small, large = peak_bytes(read_short), peak_bytes(read_long)
        report("memory per row, against that of 100,000 rows", large / small / 10, "x", at_most=1.5)
        report("peak memory, against the size of the file", large / long.stat().st_size, "x")
