import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sweeplab as sl
from sweeplab.formula import Formula
from sweeplab.formula.machine import evaluate
from sweeplab.formula.program import FUNCTIONS

X, Y = 0.7, 2.0


def formula(text):
    return Formula("shape.g", text, ("x", "y"), {"k": 3.0, "ω": 5.0})


@pytest.mark.parametrize(
    ("text", "value"),
    {
        "2^3^2": 512, "-y^2": -4, "y**-1": 0.5, "2x": 1.4, "2 sin(x)": 2 * math.sin(X),
        "x y": 1.4, "(1+1)(y)3": 12, "y(1 + y)": 6, "1/2y": 1, "k/2y": 0.75, "8/2(y)": 8,
        "2^3y": 16, "2y^2": 8, "y² − 3×y⁻¹": 2.5, "2πy": 4 * math.pi, "ω·k÷y": 7.5,
        "1e-1y": 0.2, "2e": 2 * math.e, ".5 + 1.": 1.5, "log(e)": 1, "log(8, 2)": 3,
        "max(1, k, y)": 3, "min(y)": 2, "hypot(k, 4)": 5, "|x - y| + 2|-k|": 7.3, "√(y + 2)": 2,
        "x < y ? 1 : 2": 1, "0 < y < 1": 0, "x > 1 ? 1 : y ≥ 2 ? 5 : 6": 5, "x != y and not 0": 1,
        "0 or x == x": 1, "if(x < 0, sqrt(-x), 4)": 4, "-7 mod k": 2, "7 % k": 1, "tau": math.tau,
        "round(-2.5)": -3, "1 - 2 - 3": -4, "8/2/2": 2, "2*-y": -4, "[1 + y]\n/ k": 1, "x": X,
    }.items(),
)  # fmt: skip
def test_values(text, value):
    assert formula(text)(X, Y) == pytest.approx(value, rel=1e-15)


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if hasattr(math, name)])
def test_functions_agree_with_pythons(name):
    arguments = [1.3 if name == "acosh" else 0.3, 1.7][: FUNCTIONS[name].fewest]
    found = formula(f"{name}({', '.join(map(str, arguments))})")(X, Y)
    assert found == pytest.approx(getattr(math, name)(*arguments), rel=1e-14)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_gradients_agree_with_differences(name):
    arguments = ["x y + 0.2" if name == "acosh" else "x / y", "y^x", "-x"][
        : int(min(FUNCTIONS[name].most, 3))
    ]
    f, step = formula(f"{name}({', '.join(arguments)})"), 1e-6
    differences = f(X + step, Y) - f(X - step, Y), f(X, Y + step) - f(X, Y - step)
    assert evaluate(f.program, X, Y)[1:] == pytest.approx(
        np.divide(differences, 2 * step), abs=1e-7
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 + sine(x)", 'position 5, "sine" is unknown. Did you mean "sin'),
        ("maxx(x, y)", 'Did you mean "max"'),
        ("xy", r'Did you mean "x\*y"'),
        ("X", 'Did you mean "x"'),
        ("t", "The names here are x, y, k"),
        ("1 +", "position 4, expected a number"),
        ("(x", r'expected "\)"'),
        ("0,5 x", "position 2, this looks like a decimal comma"),
        ("2 3", "expected an operator"),
        ("sin x", "write sin"),
        ("atan2(x)", "takes 2 arguments, not 1"),
        ("g = x", "right-hand side"),
        ("__import__('os')", "not part of a formula"),
        ("x.real", "not part of a formula"),
        ("", "the formula ends"),
        pytest.param("(" * 5000, "nested at most 40", id="brackets"),
        pytest.param("-" * 5000, "nested at most 40", id="signs"),
        pytest.param("2^" * 5000, "nested at most 40", id="powers"),
    ],
)
def test_errors_point_at_the_place(text, message):
    with pytest.raises(sl.InputError, match=f"^shape.g = .*{message}"):
        formula(text)


PIECES = [*"xyk0129.e+-*/^()|,?:<>=!²⁻π√ ", "**", "sin(", "max(", "if(", " and ", " not ", "1e999"]


@settings(max_examples=3000)
@given(st.one_of(st.text(), st.lists(st.sampled_from(PIECES), max_size=12).map("".join)))
def test_any_text_gives_a_value_or_our_error(text):
    try:
        parsed = formula(text)
    except sl.InputError as error:
        assert 0 <= error.position <= len(text)
    else:
        assert parsed([X, -1], Y).shape == (2,)
        assert len(parsed.program) <= 60 * (len(text) + 1)


def test_a_long_flat_formula_is_no_deep_recursion():
    assert formula("+".join(["y"] * 20_000))(X, Y) == 40_000
