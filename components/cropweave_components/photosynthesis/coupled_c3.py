"""C3 assimilation solved together with the diffusion of CO2 (Yin and Struik 2017, Texts 1 and 3).

Each limitation has the form A = x1 (Cc - Gamma*) / (Cc + x2) - Rd. The letters are those of the supplement.
"""

from typing import NamedTuple

from cropweave_components.photosynthesis.polynomials import lowest_cubic_root, quadratic_root


class Stomata(NamedTuple):
    """The air outside a leaf, and how its stomata answer. If `imposed` is above 0, they have that conductance."""

    ca: float
    rb: float
    g0: float
    f_vpd: float
    imposed: float


def c3_limited_rate(x1: float, x2: float, gamma_star: float, rd: float, rm: float, stomata: Stomata) -> float:
    """Net assimilation under one limitation. `rm` and `rb` are the resistances of mesophyll and boundary layer."""
    ca, rb, g0, f_vpd, imposed = stomata
    if x1 == 0:
        return -rd
    top = x1 - rd
    b = ca * top - gamma_star * x1 - rd * x2
    if imposed > 0:  # Text 3, root A2
        resistance = rb + 1 / imposed + rm
        return quadratic_root(-resistance, resistance * top + ca + x2, -b)
    opening = g0 * rm + f_vpd  # Text 1, root A1
    a = g0 * (x2 + gamma_star) + opening * top
    c = ca + x2 + (rm + rb) * top
    d = x2 + gamma_star + top * rm
    per_m = 1 / (rm + opening * (rm + rb))
    p = -(d + top * rm + a * (rm + rb) + opening * c) * per_m
    return lowest_cubic_root(p, (d * top + a * c + opening * b) * per_m, -a * b * per_m)


def c3_stomatal_conductance(assimilation: float, gamma_star: float, rd: float, rm: float, stomata: Stomata) -> float:
    """From Eqs 2 and 3. Text 1 goes by way of Eq 1, which gives 0 / 0 in darkness."""
    ca, rb, g0, f_vpd, imposed = stomata
    if imposed > 0:
        return imposed
    b = ca - assimilation * rb - (gamma_star - rd * rm)
    return quadratic_root(b, -(assimilation + g0 * b + f_vpd * (assimilation + rd)), g0 * assimilation)
