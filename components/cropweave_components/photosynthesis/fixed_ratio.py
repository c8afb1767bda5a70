"""A C3 or C4 leaf whose internal CO2 follows from the dryness of the air alone."""

import math

import cropweave as cw
from cropweave_components.catalogue.stomata import PARTS_OF_A_LEAF, Pathway
from cropweave_components.photosynthesis.arrhenius import GAS_CONSTANT, arrhenius, peaked_arrhenius
from cropweave_components.photosynthesis.supply import smooth_minimum
from cropweave_components.sources import GECROS_V1
from cropweave_components.weather.moist_air import molar_density

CAPACITY = "umol g-1 s-1"
GRAMS_PER_MICROMOLE = 44e-6
"""Of CO2."""
LEAST_GROSS_RATE = 1e-10
"""In g m-2 s-1. GECROS divides by rates, so it never lets them reach zero."""
OXYGEN = 210.0
"""In mmol mol-1."""


def _electron_limit(cc: float, gamma_star: float, pathway: Pathway) -> tuple[float, float]:
    """The share of electrons that must cycle to meet the need for ATP, and then the carboxylations per electron."""
    atp = 3 * cc + 7 * gamma_star + (2.5 * (cc - gamma_star) if pathway == Pathway.C4 else 0.0)
    y = (4 * cc + 8 * gamma_star) / (3 * atp)
    cyclic = 1 - 2 * y if pathway == Pathway.C4 else 1 - y / (1 - y)
    protons = 2.0 if pathway == Pathway.C4 else 2 - cyclic
    return cyclic, protons / (3 * atp * (1 - cyclic))


@cw.strategy(process="leaf_photosynthesis", supersedes=PARTS_OF_A_LEAF, source=GECROS_V1)
class FixedRatioPhotosynthesis:
    """The leaf of GECROS v1: Farquhar's model, with a ratio of internal to outside CO2 that falls as the air dries.

    A C4 leaf has ten times that CO2 around Rubisco, and pays for it in ATP. The stomata are whatever Fick's law then
    needs, so a conductance cannot be imposed on this leaf. With less than no photosynthetic nitrogen, respiration is
    negative, as in the authors' code. Below the compensation point we let nothing be fixed; the code does not check.
    """

    leaf_area: float = cw.input()
    absorbed_par: float = cw.input()
    photosynthetic_nitrogen: float = cw.input()
    leaf_temperature: float = cw.input()
    leaf_vpd: float = cw.input()
    co2: float = cw.input()
    leaf_boundary_conductance: float = cw.input()
    pathway: Pathway = cw.parameter()
    v1_vcmax_per_nitrogen: float = cw.parameter(CAPACITY, default=60.0, above=0, max=1000, unconfirmed=True)
    """Highest rate of carboxylation at 25 degC, per photosynthetic nitrogen."""
    v1_jmax_per_nitrogen: float = cw.parameter(CAPACITY, default=120.0, above=0, max=1000, unconfirmed=True)
    """Highest rate of electron transport at 25 degC, per photosynthetic nitrogen."""
    v1_jmax_activation: float = cw.parameter("J mol-1", default=48_270.0, min=0, max=3e5, unconfirmed=True)
    """Its activation energy."""
    v1_electron_curvature: float = cw.parameter("1", default=0.7, min=0, max=1, unconfirmed=True)
    """Sharpness of the bend in the response of electron transport to light."""
    day_respiration: float = cw.output()
    net_assimilation: float = cw.output()
    stomatal_conductance: float = cw.output()
    intercellular_co2: float = cw.output()

    def step(self) -> None:
        t, n, c4 = self.leaf_temperature, self.photosynthetic_nitrogen, self.pathway == Pathway.C4
        kc = (650.0 if c4 else 404.9) * arrhenius(t, 79_430.0)
        inhibition = OXYGEN * kc / ((450.0 if c4 else 278.4) * arrhenius(t, 36_380.0))
        gamma_star = 0.5 * inhibition * math.exp(-3.3801 + 5220 / GAS_CONSTANT * (1 / (t + 273)))
        vcmax = self.v1_vcmax_per_nitrogen * arrhenius(t, 65_330.0)
        respiration = 0.0089 * self.v1_vcmax_per_nitrogen * arrhenius(t, 46_390.0)
        compensation = (gamma_star * vcmax + respiration * (kc + inhibition)) / (vcmax - respiration)
        dryness = 0.14 + (0.195127 if c4 else 0.116214) * self.leaf_vpd
        drawdown = (self.co2 - (0.1 if c4 else 1.0) * compensation) * dryness
        cc = (10.0 if c4 else 1.0) * (self.co2 - drawdown)

        gross = LEAST_GROSS_RATE / GRAMS_PER_MICROMOLE
        if n > 0 and cc > gamma_star:
            cyclic, per_electron = _electron_limit(cc, gamma_star, self.pathway)
            jmax = self.v1_jmax_per_nitrogen * n * peaked_arrhenius(t, self.v1_jmax_activation, 200_000.0, 650.0)
            by_light = 0.85 * (1 - cyclic) / (1.85 - cyclic) * self.absorbed_par
            electrons = smooth_minimum(by_light, jmax, self.v1_electron_curvature)
            gross = max(gross, (cc - gamma_star) * min(vcmax * n / (cc + kc + inhibition), electrons * per_electron))
        self.day_respiration = respiration * n
        self.net_assimilation = net = gross - self.day_respiration
        self.intercellular_co2 = max(0.0, self.co2 - drawdown)

        # Resistances to CO2 in s m-1. The code's 0.53717 stands for a molar density 0.3 % above that used elsewhere.
        self.stomatal_conductance = 0.0
        if self.leaf_area > 0:
            density = molar_density(t)
            whole = 0.53717 / GRAMS_PER_MICROMOLE * drawdown / ((net if net != 0 else 1e-30) * (t + 273))
            outside = density / (self.leaf_boundary_conductance * self.leaf_area)
            self.stomatal_conductance = density / max(1e-10, whole - outside)
