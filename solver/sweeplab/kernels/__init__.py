"""Memory kernels: how much each age of the past counts."""

from sweeplab.kernels.base import Kernel, Modes
from sweeplab.kernels.closed_form import Algebraic, Exponential
from sweeplab.kernels.custom import FormulaKernel
from sweeplab.kernels.hypotheses import Hypotheses

__all__ = ["Algebraic", "Exponential", "FormulaKernel", "Hypotheses", "Kernel", "Modes"]
