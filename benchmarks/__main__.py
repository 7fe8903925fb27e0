"""Run all benchmarks, or those named: python -m benchmarks solver cells"""

import importlib
import sys
import warnings

import sweeplab as sl

NAMES = ("solver", "studies", "cells", "forces", "tables", "start", "page", "load", "leaks")

if __name__ == "__main__":
    warnings.simplefilter("ignore", sl.Notice)
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"unknown benchmark {unknown.pop()}: choose from {', '.join(NAMES)}")
    for name in sys.argv[1:] or NAMES:
        module = importlib.import_module(f"benchmarks.{name}")
        print(module.__doc__.splitlines()[0], flush=True)
        module.main()
