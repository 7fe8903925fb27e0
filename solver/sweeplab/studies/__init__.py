"""The paper's results, to check on any scenario. Each has a `table()`, and `plot` draws it."""

from sweeplab.studies.balance import energy
from sweeplab.studies.iterates import projection_steps
from sweeplab.studies.limit import short_memory
from sweeplab.studies.refinement import convergence
from sweeplab.studies.sweeps import sweep
from sweeplab.studies.volterra import comparison

__all__ = ["comparison", "convergence", "energy", "projection_steps", "short_memory", "sweep"]
