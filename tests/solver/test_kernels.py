import math

import numpy as np
import pytest
from scipy.special import erfc

import sweeplab as sl
from tests.support import close, quietly

AGES = np.append(0, np.geomspace(1e-4, 1e4, 300))
INF = math.inf


@pytest.mark.parametrize(
    ("rho", "tail", "moments", "hypotheses"),
    [
        ("5exp(-2a)", lambda a: np.exp(-2 * a), (0.5, 0.5), (1, 1, 1, 1)),
        ("exp(-a/1000)", lambda a: np.exp(-a / 1000), (1e3, 2e6), (1, 1, 1, 1)),
        ("(1+a)^-4", lambda a: (1 + a) ** -3, (0.5, 1), (1, 1, 1, 1)),
        ("(1+a)^-3", lambda a: (1 + a) ** -2, (1, INF), (0, 1, 1, 1)),
        ("(1+a)^-1.1", lambda a: (1 + a) ** -0.1, (INF, INF), (0, 1, 1, 1)),
        ("exp(-a^2)", erfc, (math.pi**-0.5, 0.5), (1, 1, 1, 0)),
        ("max(2 - a, 0)", lambda a: (1 - a / 2).clip(0) ** 2, (2 / 3, 2 / 3), (1, 1, 1, 0)),
        ("a < 1.3", lambda a: (1 - a / 1.3).clip(0), (0.65, 1.69 / 3), (1, 0, 1, 0)),
        ("a exp(-a)", lambda a: (1 + a) * np.exp(-a), (2, 6), (1, 1, 0, 1)),
        ("exp(-a)/sqrt(a)", lambda a: erfc(a**0.5), (0.5, 0.75), (1, 0, 1, 0)),
        (
            "exp(a)/(1 + exp(a))^2",
            lambda a: 1 - np.tanh(a / 2),
            (math.log(4), math.pi**2 / 3),
            (1, 1, 1, 1),
        ),
        ("exp(-((a - 5)/0.02)^2)", lambda a: erfc((a - 5) / 0.02) / 2, (5, 25.0002), (1, 1, 0, 0)),
    ],
)
def test_formula_kernels(rho, tail, moments, hypotheses):
    kernel = sl.FormulaKernel(rho)
    close(kernel.tail(AGES), tail(AGES), 1e-11)
    assert kernel.moments == pytest.approx((1, *moments), rel=1e-9)
    assert kernel.hypotheses == hypotheses


@pytest.mark.parametrize(
    ("rho", "reason"),
    [
        ("cos(a) exp(-a)", "is negative at a = 1.5"),
        ("0", "no mass"),
        ("1", "infinite mass at old ages"),
        ("1/(1+a)", "infinite mass at old ages"),
        ("exp(-a)/a", "infinite mass at age 0"),
        ("exp(a)", "no finite value"),
        ("sqrt(1 - a)", "no finite value at a = 1"),
    ],
)
def test_bad_kernels(rho, reason):
    with pytest.raises(sl.InputError, match=f"kernel.rho = .*{reason}"):
        sl.Scenario(kernel=sl.FormulaKernel(rho))


@pytest.mark.parametrize("scheme", ["rectangular", "trapezoidal"])
@pytest.mark.parametrize(
    ("rho", "twin"), [("exp(-0.75a)", sl.Exponential()), ("(2+a)^-2.5", sl.Algebraic(2.5, 2))]
)
def test_the_fft_agrees_with_the_modes_over_a_long_run(rho, twin, scheme):
    scenario = sl.Scenario(kernel=twin, T=200, past=(2, 1), scheme=scheme)
    by_modes, by_fft = quietly(scenario), quietly(scenario.replace(kernel=sl.FormulaKernel(rho)))
    close(by_fft.average, by_modes.average, 1e-10)
    close(by_fft.energy, by_modes.energy, 1e-10)
    assert sl.FormulaKernel(rho).moments == pytest.approx(twin.moments)


def test_a_step_longer_than_the_memory_is_refused():
    with pytest.raises(sl.InputError, match=r"time.h = 3.*no mass older than one step"):
        sl.simulate(sl.Scenario(kernel=sl.FormulaKernel("max(2 - a, 0)"), h=3))


def test_discrete_moments():
    q = math.exp(-0.75e-5)
    expected = 1, 1e-5 * q / (1 - q), 1e-10 * q * (1 + q) / (1 - q) ** 2
    assert sl.Exponential().discrete_moments(1e-5) == pytest.approx(expected, rel=1e-9)
    assert sl.Algebraic(3).discrete_moments(1) == pytest.approx((1, math.pi**2 / 6 - 1, INF))
