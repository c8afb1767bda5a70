"""Roots of the quadratics and cubics that leaf models lead to."""

import math


def quadratic_root(p: float, q: float, r: float) -> float:
    """The root (-q + sqrt(q^2 - 4 p r)) / (2 p) of p x^2 + q x + r, in a form that keeps its digits for small p."""
    root = math.sqrt(max(0.0, q * q - 4 * p * r))
    return -2 * r / (q + root) if q > 0 else (root - q) / (2 * p)


def _reduced(p: float, q: float, r: float) -> tuple[float, float]:
    """Q and U of the supplement's Text 1."""
    return (p * p - 3 * q) * (1 / 9), (2 * p * p * p - 9 * p * q + 27 * r) * (1 / 54)


def _outer_root(big_q: float, u: float) -> float:
    """The lowest of three real roots, once the cubic is shifted so that they add up to zero."""
    size = math.sqrt(big_q)
    return -2 * size * math.cos(math.acos(max(-1.0, min(1.0, u / (size * big_q)))) * (1 / 3))


def lowest_cubic_root(p: float, q: float, r: float) -> float:
    """Of x^3 + p x^2 + q x + r, which is known to have three real roots."""
    big_q, u = _reduced(p, q, r)
    return (_outer_root(big_q, u) if big_q > 0 else 0.0) - p * (1 / 3)


def _one_real_root(p: float, q: float, r: float) -> float:
    """If there are three, the outer one on the side of their mean, which rounding harms little."""
    big_q, u = _reduced(p, q, r)
    if u * u < big_q * big_q * big_q:
        side = math.copysign(1.0, p)
        return side * _outer_root(big_q, side * u) - p / 3
    first = -math.copysign(math.pow(abs(u) + math.sqrt(u * u - big_q * big_q * big_q), 1 / 3), u)  # Cardano
    return first + (big_q / first if first != 0 else 0.0) - p / 3


def _polished(x: float, a: float, b: float, c: float, d: float) -> float:
    slope = (3 * a * x + 2 * b) * x + c
    return x - (((a * x + b) * x + c) * x + d) / slope if slope != 0 else x


def lowest_cubic_root_within(a: float, b: float, c: float, d: float, low: float, high: float) -> float:
    """Of a x^3 + b x^2 + c x + d, strictly between `low` and `high`; infinity if there is none."""
    lead = a if abs(a) > 1e-14 * abs(b) else 1e-14 * b
    p, q, r = b / lead, c / lead, d / lead
    first = _polished(_one_real_root(p, q, r), lead, b, c, d)
    # The other two follow from their sum and product. Which formulae keep the digits depends on the size of the first.
    if abs(first * first * first) > abs(r):
        product = -r / first
        total = (q - product) / first
    else:
        total = -p - first
        product = q - first * total
    second = third = first
    if total * total > 4 * product:
        second = (total + math.copysign(math.sqrt(total * total - 4 * product), total)) / 2
        third = product / second
    lowest = math.inf
    for root in (first, second, third):
        if low < root < min(high, lowest):
            lowest = root
    return lowest
