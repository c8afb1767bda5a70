"""The coefficients of the maths library's polynomials, worked out from Taylor series."""

import math
from collections.abc import Iterable
from fractions import Fraction


def economise(series: Iterable[Fraction], low: float, high: float, terms: int) -> tuple[float, ...]:
    """So many coefficients, from the constant one, that give nearly the same as the whole series from low to high.

    Each highest term is traded for the Chebyshev polynomial that has it, which is tiny on the interval (Lanczos 1956).
    """
    coefficients = list(series)
    chebyshev = _make_chebyshev(Fraction(low), Fraction(high), len(coefficients))
    while len(coefficients) > terms:
        traded = chebyshev[len(coefficients) - 1]
        share = coefficients[-1] / traded[-1]
        coefficients = [own - share * other for own, other in zip(coefficients[:-1], traded, strict=False)]
    return tuple(map(float, coefficients))


def _make_chebyshev(low: Fraction, high: Fraction, count: int) -> list[list[Fraction]]:
    """The first polynomials for an interval, each as its coefficients."""
    zero = Fraction(0)
    slope = 2 / (high - low)
    offset = -1 - slope * low
    polynomials = [[Fraction(1)], [offset, slope]]
    while len(polynomials) < count:
        before, last = polynomials[-2:]
        columns = zip([*last, zero], [zero, *last], [*before, zero, zero], strict=True)
        polynomials.append([2 * (offset * same + slope * lower) - older for same, lower, older in columns])
    return polynomials


EXP = economise((Fraction(1, math.factorial(n)) for n in range(2, 16)), -0.35, 0.35, terms=10)
"""(exp x - 1 - x) / x**2, within half of ln 2."""
ATANH = economise((Fraction(2, n) for n in range(3, 27, 2)), 0.0, 0.03, terms=7)
"""(2 atanh x - 2 x) / x**3 as a polynomial in x**2, as the next three are."""
SINE = economise((Fraction((-1) ** n, math.factorial(2 * n + 1)) for n in range(1, 10)), 0.0, 0.62, terms=6)
"""(sin x - x) / x**3, up to 45 degrees."""
COSINE = economise((Fraction((-1) ** n, math.factorial(2 * n)) for n in range(1, 11)), 0.0, 0.62, terms=7)
"""(cos x - 1) / x**2, up to 45 degrees."""
ATAN = economise((Fraction((-1) ** n, 2 * n + 1) for n in range(1, 23)), 0.0, 0.172, terms=11)
"""(atan x - x) / x**3, up to 22.5 degrees."""
