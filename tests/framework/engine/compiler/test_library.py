"""Each function that compiled code may call gives what Python's does, and fails where that raises."""

import itertools
import math

import numpy as np
import pytest

from cropweave.engine.compiler.library import math_functions, numpy_functions
from helpers.programs import assert_same_as_python, define

AWKWARD = [0.0, -0.0, 1.0, -1.0, 0.5, -0.5, 2.0, 2.5, -3.0, 2.675, 25.0, 1e-310, 1e-9, 150.0, 720.0, -800.0, 3e7, 1e305]
AWKWARD += [math.inf, -math.inf, math.nan]
SINGLES = [(x, 0.0, 0) for x in AWKWARD]
PAIRS = [(x, y, 0) for x, y in itertools.product(AWKWARD, repeat=2)]
WHOLE = [(x, 0.0, n) for x in (-7.0, -1.0, 0.0, 1.0, 2.0, 6.0, 15.0) for n in (-3, -1, 0, 1, 2, 5, 12)]

# A port refuses NaN and infinity, so they are told apart in another.
KEEP = """
def keep(value):
    if value != value:
        return 0.0, 1
    if abs(value) == math.inf:
        return math.copysign(1.0, value), 2
    return float(value), 0
"""


def check(expression, points, ulps=0, helpers=""):
    strategy = define(f"self.out, self.whole = keep({expression})", KEEP + helpers)
    return assert_same_as_python(strategy, points, ulps=ulps)


def check_each(expressions, points, ulps=0):
    """As one strategy, which compiles sooner than many."""
    body = "\n".join(f"if n == {n}: self.out, self.whole = keep({each})" for n, each in enumerate(expressions))
    numbered = [(x, y, n) for n in range(len(expressions)) for x, y, _ in points]
    assert_same_as_python(define(body, KEEP), numbered, ulps=ulps)


def test_every_function_of_math_is_in_the_subset():
    functions = {f"math.{name}" for name, value in vars(math).items() if callable(value) and name[0] != "_"}
    assert functions <= math_functions.STAND_INS.keys()


def test_every_function_of_numpy_has_the_name_that_it_is_found_by():
    for name in numpy_functions.STAND_INS:
        assert f"numpy.{getattr(np, name.removeprefix('numpy.')).__name__}" == name


@pytest.mark.parametrize(
    ("expression", "low", "high", "ulps"),
    [
        ("math.exp(x)", -700, 700, 2),
        ("math.expm1(x)", -2, 2, 4),
        ("math.expm1(x / 1e9)", -2, 2, 2),
        ("math.log(x)", 0.5, 2, 2),
        ("math.log(math.ldexp(x, n * 9))", 0.5, 2, 2),
        ("math.log1p(x)", -0.99, 3, 2),
        ("math.log1p(x / 1e12)", -1, 1, 2),
        ("math.sin(x)", -7, 7, 2),
        ("math.cos(x)", -7, 7, 2),
        ("math.sin(x)", -1e5, 1e5, 2),
        ("math.atan(x)", -4, 4, 2),
        ("x**y", 0.05, 4, 16),
        ("x ** float(n % 9 - 4)", 0.05, 4, 4),
    ],
)
def test_the_maths_library_is_within_a_few_units_of_the_last_place(expression, low, high, ulps):
    random = np.random.default_rng(0)
    columns = random.uniform(low, high, 500), random.uniform(0.05, 2, 500), random.integers(-99, 99, 500)
    rows = check(expression, list(zip(*(column.tolist() for column in columns), strict=True)), ulps)
    assert None not in rows


def test_powers_that_a_float_can_hold_are_exact():
    points = [(x, y, 0) for x in (0.25, 4.0, 9.0, 100.0) for y in (-1.0, 0.0, 0.5, 1.0, 3.0, 7.0)]
    check("x**y", [*points, (-2.0, 3.0, 0), (10.0, -2.0, 0)])


def test_the_functions_of_one_number():
    names = "acos acosh asin asinh atan atanh cbrt cos cosh degrees erf erfc exp exp2 expm1 fabs isfinite isinf isnan"
    names += " log log10 log1p log2 radians sin sinh sqrt tan tanh ulp"
    others = ["math.modf(x)[0]", "math.modf(x)[1]", "math.frexp(x)[0]", "math.frexp(x)[1]", "abs(x)", "bool(x)"]
    powers = ["x**2", "x**3", "x**4", "x**-1", "math.pow(x, 0.5)"]
    check_each([*(f"math.{name}(x)" for name in names.split()), *others, *powers], SINGLES, ulps=2)


def test_the_gamma_functions_which_python_computes_itself():
    check_each(["math.gamma(x)", "math.lgamma(x)"], [point for point in SINGLES if point[0] != 2.5], ulps=64)


def test_rounding():
    whole = ["int(x)", "round(x)", "math.floor(x)", "math.ceil(x)", "math.trunc(x)"]
    points = [point for point in SINGLES if point[0] != 1e305] + [(x, 0.0, 0) for x in (0.125, 0.285, 35.0, 1.005)]
    check_each([*whole, "round(x, 2)", "round(x, ndigits=-1)", "np.round(x, 2)"], points)


def test_the_functions_of_two_numbers():
    names = ["atan2", "copysign", "fmod", "hypot", "isclose", "log", "nextafter", "remainder"]
    others = ["x / y", "x // y", "x % y", "min(x, y)", "max(x, y)", "max((y, x))", "math.fsum((x, y, 0.1))"]
    others += ["sum((x, y), 1)", "math.prod([x, y])", "math.dist((x, 0), (0, y))", "all((x, y))", "any((x, y))"]
    check_each([*(f"math.{name}(x, y)" for name in names), *others], PAIRS, ulps=1)


def test_powers_fail_where_python_s_do():
    check("math.pow(x, y)", PAIRS, ulps=1000)  # the error grows with the logarithm of the result, to 700 here


@pytest.mark.parametrize(
    "expression",
    [
        "int(x) // n + 100 * (int(x) % n)",
        "sum(divmod(int(x), n))",
        "int(x) ** abs(n) + 2**-1",
        "(int(x) << n) + (int(x) >> n) + ~n",
        "round(int(x) * 5, -1)",
        "math.ldexp(x, n * 100)",
        "math.comb(int(x), n) + math.perm(int(x), n)",
        "math.factorial(n) + math.isqrt(int(x))",
        "math.gcd(int(x), n) + 100 * math.lcm(int(x), n, 2)",
    ],
)
def test_the_functions_of_whole_numbers(expression):
    check(expression, WHOLE)


def test_numpy_s_functions_give_nan_and_do_not_fail():
    names = "abs arccos arccosh arcsin arcsinh arctan arctanh cbrt ceil cos cosh deg2rad degrees exp exp2 expm1 fabs"
    names += " float64 floor isfinite isinf isnan log log10 log1p log2 logical_not nan_to_num rad2deg"
    names += " radians rint sign sin sinh sqrt square tan tanh trunc"
    check_each([f"np.{name}(x)" for name in names.split()], SINGLES, ulps=4)


def test_numpy_s_functions_of_two_numbers():
    names = "arctan2 copysign divide fmax fmin fmod heaviside hypot isclose logical_and logical_or maximum minimum mod"
    # Releases of NumPy disagree on the square root of minus infinity, when it is written as a power.
    others = [
        "np.power(max(x, -1e305), y)",
        "np.clip(x, -1, y)",
        "np.clip(x, a_min=y, a_max=None)",
        "np.where(x > 1, x, y)",
    ]
    others += [f"np.{name}([x, y])" for name in ("max", "min", "mean", "sum", "prod", "any", "all")]
    others += ["np.polyval((2, y), x)", "np.dot((x, 2), np.array([1, y]))"]
    check_each([*(f"np.{name}(x, y)" for name in names.split()), *others], PAIRS, ulps=4)


def test_interpolation_in_a_table():
    table = "\nXS = np.array([-1.0, 0.5, 0.5, 2.0, 30.0])\nYS = [3, 1, 4, 1.5, 9]\n"
    check("np.interp(x, XS, YS) + np.interp(x, [0, 25], (y, 2), left=-5, right=7)", SINGLES, ulps=1, helpers=table)
    check("np.searchsorted(XS, x) + 10 * np.searchsorted(XS, x, side='right')", SINGLES, helpers=table)
