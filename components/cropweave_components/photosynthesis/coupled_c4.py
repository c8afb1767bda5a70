"""C4 assimilation solved together with the diffusion of CO2 (Yin and Struik 2017, Texts 1 and 3).

The bundle sheath has Cc = a Ci + (b - A - Rm) / gbs, and there A = x1 (Cc - gamma* O) / (Cc + x2 O + x3) - Rd.
Enzymes or electrons limit each of the two cycles, which gives four combinations. The letters are the supplement's.
"""

import math
from typing import NamedTuple

from cropweave_components.photosynthesis.coupled_c3 import Stomata
from cropweave_components.photosynthesis.polynomials import lowest_cubic_root_within, quadratic_root


class Sheath(NamedTuple):
    """A bundle sheath and its pump, which delivers the lesser of `pep_efficiency` times Ci and `pump_limit`."""

    gbs: float
    pep_efficiency: float
    pump_limit: float
    gamma: float
    oxygen: float
    oxygen_gain: float
    """alpha / u_oc."""
    rd: float
    rm: float


def surface_compensation_point(sheath: Sheath) -> float:
    """Cs* (Eq 12)."""
    gbs, pep_efficiency, _, gamma, oxygen, oxygen_gain, rd, rm = sheath
    return (gbs * gamma * oxygen - (1 + gamma * oxygen_gain) * rd + rm) / (gbs + pep_efficiency)


def _combination(a: float, b: float, x1: float, x2: float, x3: float, sheath: Sheath, stomata: Stomata) -> float:
    gbs, _, _, gamma, oxygen, oxygen_gain, rd, rm = sheath
    ca, rb, g0, f_vpd, imposed = stomata
    pump = a * gbs
    n = b - rm - gamma * oxygen * gbs + pump * ca
    t = b - rm + gbs * (x3 + x2 * oxygen) + pump * ca
    with_n, with_t = 1 + gamma * oxygen_gain, x2 * oxygen_gain - 1
    if imposed > 0:  # Text 3, root A1
        drop = pump * (rb + 1 / imposed)
        p = with_t - drop
        return quadratic_root(p, t + (drop + with_n) * x1 + p * rd, t * rd - n * x1)
    span = ca - surface_compensation_point(sheath)  # Text 1
    d, m = g0 * span + f_vpd * rd, f_vpd - g0 * rb
    linear, square = pump * (d * rb + span), pump * (m - 1) * rb
    f, g, h = x1 * n * d, x1 * (n * m - with_n * d - linear), -x1 * (with_n * m + square)
    i, j, ell = t * d, t * m + with_t * d - linear, with_t * m - square
    # The printed root A3 is wrong in dry or still air, where the roots change order. Only this interval is physical.
    return lowest_cubic_root_within(ell, j - h + ell * rd, i + j * rd - g, i * rd - f, -rd, min(x1 - rd, span / rb))


def c4_rate_of_slowest_cycles(
    vcmax: float, kc: float, ko: float, electron_limit: float, sheath: Sheath, stomata: Stomata
) -> float:
    """Net assimilation: the least of the four combinations."""
    if electron_limit == 0:
        return -sheath.rd
    lowest = math.inf
    for a, b in ((1 + sheath.pep_efficiency / sheath.gbs, 0.0), (1.0, sheath.pump_limit)):
        for x1, x2, x3 in ((vcmax, kc / ko, kc), (electron_limit, 2 * sheath.gamma, 0.0)):
            lowest = min(lowest, _combination(a, b, x1, x2, x3, sheath, stomata))
    return lowest if lowest < math.inf else -sheath.rd


def c4_stomatal_conductance(assimilation: float, sheath: Sheath, stomata: Stomata) -> float:
    """Eq 11."""
    ca, rb, g0, f_vpd, imposed = stomata
    if imposed > 0:
        return imposed
    return g0 + f_vpd * (assimilation + sheath.rd) / (ca - assimilation * rb - surface_compensation_point(sheath))


def sheath_co2(assimilation: float, ci: float, sheath: Sheath) -> float:
    """Eqs 5-7."""
    return ci + (min(sheath.pep_efficiency * ci, sheath.pump_limit) - assimilation - sheath.rm) / sheath.gbs
