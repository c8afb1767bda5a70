"""C3 and C4 assimilation at a given intercellular CO2, with diffusion through the mesophyll.

As in the authors' program of DCaPS, no rate is below zero: leaves that would lose CO2 count as doing nothing.
"""

import math
import warnings

import cropweave as cw
from cropweave_components.catalogue.stomata import Pathway
from cropweave_components.photosynthesis.capacity import (
    MMOL_PER_GRAM_OF_NITROGEN,
    NITROGEN_SLOPE,
    exponential_response,
)
from cropweave_components.sources import DCAPS

NO_LEAVES = 1e-9
"""A class with no more leaf area than this is rounding error."""
OXYGEN_DIFFUSIVITY = 0.047
"""The bundle sheath's conductance to oxygen, relative to that to CO2."""
FIRST_MESOPHYLL_CO2 = 160.0
MESOPHYLL_CO2_UPDATES = 4


def c3_rate(x1: float, x2: float, ci: float, compensation: float, rd: float, gm: float) -> float:
    """Solves A = x1 (Cc - compensation) / (Cc + x2) - rd with Cc = ci - A / gm (Eqs A61-A65); 0 if that is negative."""
    b = gm * (x1 * (ci - compensation) - rd * (ci + x2))
    if b <= 0:
        return 0.0
    c = gm * (ci + x2) + x1 - rd
    return 2 * b / (c + math.sqrt(max(0.0, c * c - 4 * b)))


@cw.strategy(process="leaf_photosynthesis", source=DCAPS.equation("A49-A54", "A61-A65"))
class C3Assimilation:
    """The lesser of the rates that Rubisco and electron transport allow, after Farquhar, von Caemmerer and Berry."""

    leaf_area: float = cw.input()
    intercellular_co2: float = cw.input()
    vcmax: float = cw.input()
    electron_transport: float = cw.input()
    day_respiration: float = cw.input(min=0)
    mesophyll_conductance: float = cw.input()
    rubisco_kc: float = cw.input()
    rubisco_ko: float = cw.input()
    half_inverse_specificity: float = cw.input()
    oxygen_pressure: float = cw.parameter()
    pathway: Pathway = cw.parameter()
    enzyme_limited_assimilation: float = cw.output(min=0)
    light_limited_assimilation: float = cw.output(min=0)
    net_assimilation: float = cw.output(min=0)

    def validate(self) -> None:
        if self.pathway != Pathway.C3:
            message = (
                "C3Assimilation is a C3 leaf, but the crop's values are those of a C4 leaf, which has little Rubisco."
            )
            warnings.warn(message, cw.CropweaveWarning, stacklevel=1)

    def step(self) -> None:
        ci, rd, gm = self.intercellular_co2, self.day_respiration, self.mesophyll_conductance
        by_enzyme = by_light = 0.0
        if self.leaf_area > NO_LEAVES:
            compensation = self.half_inverse_specificity * self.oxygen_pressure
            michaelis = self.rubisco_kc * (1 + self.oxygen_pressure / self.rubisco_ko)
            by_enzyme = c3_rate(self.vcmax, michaelis, ci, compensation, rd, gm)
            by_light = c3_rate(self.electron_transport / 4, 2 * compensation, ci, compensation, rd, gm)
        self.enzyme_limited_assimilation = by_enzyme
        self.light_limited_assimilation = by_light
        self.net_assimilation = min(by_enzyme, by_light)


def c4_rate(
    x1: float, x2: float, x3: float, x4: float, x5: float, leaf: tuple[float, float, float, float, float, float, float]
) -> float:
    """Solves A = x1 (Cs - gamma Os) / (Cs + x2 Os + x3) - rd, where the pump delivers x4 Cm + x5 (Table S4).

    It equals Eqs A68-A71 once A69's term 0.047 gm Rm is multiplied by Rd. The paper and the authors' program both
    lack that factor, which has no effect while Rd is 0, as it is for their sorghum.
    """
    ci, rd, mesophyll_resistance, sheath_resistance, gamma, oxygen, oxygen_rise = leaf
    # In the bundle sheath, Cs = c0 - c1 A and Os = oxygen + oxygen_rise A. Half of rd arises in the mesophyll.
    c0 = ci + (x4 * ci + x5 - rd / 2) * sheath_resistance
    c1 = mesophyll_resistance + (1 + x4 * mesophyll_resistance) * sheath_resistance
    d0 = c0 + x2 * oxygen + x3
    d1 = c1 - x2 * oxygen_rise
    p = d0 - rd * d1 + x1 * (c1 + gamma * oxygen_rise)
    q = x1 * (c0 - gamma * oxygen) - rd * d0
    root = math.sqrt(max(0.0, p * p - 4 * d1 * q))
    return 2 * q / (p + root) if p > 0 else (p - root) / (2 * d1)


@cw.strategy(process="leaf_photosynthesis", source=DCAPS.equation("A40", "A55-A60", "A66-A71"))
class C4Assimilation:
    """Von Caemmerer's C4 model: PEP carboxylase pumps CO2 into a leaky bundle sheath, where Rubisco fixes it.

    The pump's response to CO2 is taken as a line, whose slope is updated four times as in the authors' program.
    The defaults are sorghum's.
    """

    leaf_area: float = cw.input()
    leaf_temperature: float = cw.input()
    photosynthetic_nitrogen: float = cw.input(min=0)
    intercellular_co2: float = cw.input()
    vcmax: float = cw.input()
    electron_transport: float = cw.input()
    day_respiration: float = cw.input(min=0)
    mesophyll_conductance: float = cw.input()
    rubisco_kc: float = cw.input()
    rubisco_ko: float = cw.input()
    half_inverse_specificity: float = cw.input()
    oxygen_pressure: float = cw.parameter()
    vpmax_nitrogen_slope: float = cw.parameter(NITROGEN_SLOPE, default=1.1, min=0, max=10, symbol="chi_Vp")
    """Rise with nitrogen of vpmax at 25 degC."""
    vpmax_c: float = cw.parameter("1", default=38.244, min=0, max=70)
    """Scaling constant of vpmax; close to vpmax_b / 298."""
    vpmax_b: float = cw.parameter("K", default=11402.45, min=0, max=20_000)
    """Activation energy of vpmax, over the gas constant."""
    pepc_kp25: float = cw.parameter("ubar", default=139.0, min=1, max=10_000)
    """Michaelis constant of PEP carboxylase for CO2, at 25 degC."""
    pepc_kp_c: float = cw.parameter("1", default=14.644, min=0, max=70)
    """Its scaling constant; close to pepc_kp_b / 298."""
    pepc_kp_b: float = cw.parameter("K", default=4366.129, min=0, max=20_000)
    """Its activation energy, over the gas constant."""
    leaf_pep_regeneration: float = cw.parameter("umol m-2 s-1", default=80.0, min=0, max=1000, symbol="V_pr")
    """Highest rate at which PEP is regenerated, per area of leaf."""
    leaf_sheath_conductance: float = cw.parameter("mol m-2 s-1", default=0.003, min=1e-6, max=1, symbol="g_bs")
    """Conductance of the bundle sheath to CO2, per area of leaf at 1 bar."""
    sheath_photosystem_share: float = cw.parameter("1", default=0.1, min=0, max=1, symbol="alpha")
    """Share of the activity of photosystem II, and so of the oxygen evolved, that is in the bundle sheath."""
    pump_electron_share: float = cw.parameter("1", default=0.4, min=0, max=1, symbol="x")
    """Share of electron transport that drives the pump."""
    vpmax: float = cw.output("umol m-2 s-1", min=0)
    """Highest rate of PEP carboxylase."""
    pepc_kp: float = cw.output("ubar", above=0)
    """Michaelis constant of PEP carboxylase for CO2."""
    enzyme_limited_assimilation: float = cw.output(min=0)
    light_limited_assimilation: float = cw.output(min=0)
    net_assimilation: float = cw.output(min=0)

    def step(self) -> None:
        vpmax25 = self.vpmax_nitrogen_slope * MMOL_PER_GRAM_OF_NITROGEN * self.photosynthetic_nitrogen
        self.vpmax = vpmax25 * exponential_response(self.leaf_temperature, self.vpmax_c, self.vpmax_b)
        self.pepc_kp = self.pepc_kp25 * exponential_response(self.leaf_temperature, self.pepc_kp_c, self.pepc_kp_b)
        ci, gamma = self.intercellular_co2, self.half_inverse_specificity
        by_enzyme = by_light = 0.0
        if self.leaf_area > NO_LEAVES and ci > 0 and self.mesophyll_conductance > 0:
            mesophyll, sheath = 1 / self.mesophyll_conductance, 1 / (self.leaf_sheath_conductance * self.leaf_area)
            oxygen_rise = self.sheath_photosystem_share / OXYGEN_DIFFUSIVITY * sheath  # A56
            leaf = (ci, self.day_respiration, mesophyll, sheath, gamma, self.oxygen_pressure, oxygen_rise)
            vcmax, kc, inhibition = self.vcmax, self.rubisco_kc, self.rubisco_kc / self.rubisco_ko
            cm = FIRST_MESOPHYLL_CO2
            for _ in range(MESOPHYLL_CO2_UPDATES + 1):
                by_enzyme = c4_rate(vcmax, inhibition, kc, self.vpmax / (cm + self.pepc_kp), 0.0, leaf)
                cm = ci - by_enzyme * mesophyll
            regeneration = self.leaf_pep_regeneration * self.leaf_area
            by_enzyme = min(by_enzyme, c4_rate(vcmax, inhibition, kc, 0.0, regeneration, leaf))
            to_pump = self.pump_electron_share * self.electron_transport
            by_light = c4_rate((self.electron_transport - to_pump) / 3, 7 / 3 * gamma, 0.0, 0.0, to_pump / 2, leaf)
        self.enzyme_limited_assimilation = max(0.0, by_enzyme)
        self.light_limited_assimilation = max(0.0, by_light)
        self.net_assimilation = min(self.enzyme_limited_assimilation, self.light_limited_assimilation)
