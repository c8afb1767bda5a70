"""A C3 or C4 leaf whose assimilation, stomata and internal CO2 are solved together."""

import math

import cropweave as cw
from cropweave_components.catalogue.stomata import PARTS_OF_A_LEAF, Pathway
from cropweave_components.photosynthesis.arrhenius import arrhenius, peaked_arrhenius
from cropweave_components.photosynthesis.coupled_c3 import Stomata, c3_limited_rate, c3_stomatal_conductance
from cropweave_components.photosynthesis.coupled_c4 import (
    Sheath,
    c4_rate_of_slowest_cycles,
    c4_stomatal_conductance,
    sheath_co2,
)
from cropweave_components.photosynthesis.supply import smooth_minimum
from cropweave_components.sources import GECROS

ENERGY, ENTROPY, CAPACITY, CONDUCTANCE = "J mol-1", "J K-1 mol-1", "umol g-1 s-1", "mol g-1 s-1"
LEAST_NITROGEN = 1e-6
LEAST_AREA = 1e-15


def vpd_factor(leaf_vpd: float, humid_ci_ratio: float, ci_ratio_decline: float) -> float:
    """How far the stomata open for a given assimilation (Eq 13)."""
    ratio = max(humid_ci_ratio - ci_ratio_decline * leaf_vpd, 0.01)
    return ratio / (1 - ratio)


def atp_per_electron(cyclic_share: float, q_cycle_share: float, protons_per_atp: float) -> float:
    """The z of Eq 5."""
    return (2 + q_cycle_share - cyclic_share) / (protons_per_atp * (1 - cyclic_share))


@cw.strategy(
    process="leaf_photosynthesis",
    supersedes=PARTS_OF_A_LEAF,
    source=GECROS.at("Texts 1 and 3, and Eqs 1-17 of the main text"),
)
class CubicPhotosynthesis:
    """The leaf of GECROS v4: biochemistry, diffusion and stomata, which together give a cubic in assimilation.

    Where the supply of water imposes a conductance, they give a quadratic. The leaf carries its own responses to
    nitrogen and temperature, so that one swap brings all of it. The defaults are those of a C3 leaf of rice, and
    `pathway=c4` alone gives that leaf a pump: a true C4 leaf also has other enzymes.

    Of the C4 cubic it takes the lowest root that is physically possible, since the printed one fails in dry air.
    """

    leaf_area: float = cw.input()
    absorbed_par: float = cw.input()
    photosynthetic_nitrogen: float = cw.input()
    leaf_temperature: float = cw.input()
    leaf_vpd: float = cw.input()
    co2: float = cw.input()
    leaf_boundary_conductance: float = cw.input()
    imposed_conductance: float = cw.input()
    pathway: Pathway = cw.parameter()
    oxygen_pressure: float = cw.parameter()

    # Electron transport
    jmax_per_nitrogen: float = cw.parameter(
        CAPACITY, default=100.0, above=0, max=1000, symbol="chi_Jmax25", unconfirmed=True
    )
    """The jmax at 25 degC, per photosynthetic nitrogen."""
    jmax_activation: float = cw.parameter(ENERGY, default=88_380.0, min=0, max=3e5, symbol="E_Jmax", unconfirmed=True)
    """Activation energy of jmax. The default is that of rice, and is far too high for a cool-season crop."""
    jmax_deactivation: float = cw.parameter(
        ENERGY, default=200_000.0, min=0, max=1e6, symbol="D_Jmax", unconfirmed=True
    )
    """Its deactivation energy."""
    jmax_entropy: float = cw.parameter(ENTROPY, default=650.0, min=0, max=2e3, symbol="S_Jmax", unconfirmed=True)
    """Its entropy term."""
    psii_efficiency: float = cw.parameter("1", default=0.78, min=0, max=1, symbol="Phi_2LL", unconfirmed=True)
    """Electrons per photon on photosystem II, in low light at the best temperature."""
    psii_optimum: float = cw.parameter("degC", default=23.0, min=0, max=50, symbol="T_opt", unconfirmed=True)
    """That temperature."""
    psii_width: float = cw.parameter("delta_degC", default=36.8, min=5, max=200, symbol="Omega", unconfirmed=True)
    """Distance from it at which the efficiency has fallen to 1/e."""
    photosystem_ratio: float = cw.parameter("1", default=0.85, min=0, max=1, symbol="r_21", unconfirmed=True)
    """Efficiency of photosystem II over that of photosystem I."""
    electron_curvature: float = cw.parameter("1", default=0.8, min=0, max=1, symbol="theta", unconfirmed=True)
    """Sharpness of the bend in the response of electron transport to light."""
    cyclic_share: float = cw.parameter("1", default=0.05, min=0, max=0.9, symbol="f_cyc", unconfirmed=True)
    """Share of the electrons at photosystem I that cycle around it."""
    pseudocyclic_share: float = cw.parameter("1", default=0.1, min=0, max=0.9, symbol="f_pseudo", unconfirmed=True)
    """Share of them that reduces something other than CO2 and oxygen at Rubisco."""

    # Rubisco and respiration
    vcmax_per_nitrogen: float = cw.parameter(
        CAPACITY, default=75.0, above=0, max=1000, symbol="chi_Vcmax25", unconfirmed=True
    )
    """The vcmax at 25 degC, per photosynthetic nitrogen."""
    vcmax_activation: float = cw.parameter(ENERGY, default=65_330.0, min=0, max=3e5, symbol="E_Vcmax", unconfirmed=True)
    """Activation energy of vcmax."""
    specificity25: float = cw.parameter("1", default=3022.0, min=100, max=1e5, symbol="S_co25", unconfirmed=True)
    """Rubisco's specificity for CO2 over oxygen at 25 degC."""
    specificity_activation: float = cw.parameter(
        ENERGY, default=24_460.0, min=0, max=3e5, symbol="E_gamma", unconfirmed=True
    )
    """Activation energy of its reciprocal."""
    michaelis_co2_25: float = cw.parameter("ubar", default=291.0, min=10, max=1e4, symbol="K_mC25", unconfirmed=True)
    """Rubisco's Michaelis constant for CO2 at 25 degC."""
    michaelis_co2_activation: float = cw.parameter(
        ENERGY, default=80_990.0, min=0, max=3e5, symbol="E_KmC", unconfirmed=True
    )
    """Its activation energy."""
    michaelis_o2_25: float = cw.parameter("ubar", default=194e3, min=1e4, max=1e7, symbol="K_mO25", unconfirmed=True)
    """Rubisco's Michaelis constant for oxygen at 25 degC."""
    michaelis_o2_activation: float = cw.parameter(
        ENERGY, default=23_720.0, min=0, max=3e5, symbol="E_KmO", unconfirmed=True
    )
    """Its activation energy."""
    respiration_per_vcmax: float = cw.parameter(
        "1", default=0.0089, min=0, max=0.1, symbol="rd_ratio", unconfirmed=True
    )
    """Day respiration over vcmax, at 25 degC."""
    respiration_activation: float = cw.parameter(
        ENERGY, default=46_390.0, min=0, max=3e5, symbol="E_Rd", unconfirmed=True
    )
    """Activation energy of day respiration."""

    # Stomata
    residual_conductance: float = cw.parameter(
        "mol m-2 s-1", default=0.01, min=0, max=1, symbol="g_0", unconfirmed=True
    )
    """Stomatal conductance in darkness, per area of leaf. A canopy needs it to be above 0."""
    humid_ci_ratio: float = cw.parameter("1", default=0.9, min=0, max=0.99, symbol="a_1", unconfirmed=True)
    """About the ratio of CO2 inside a leaf to that outside, in saturated air."""
    ci_ratio_decline: float = cw.parameter("kPa-1", default=0.15, min=0, max=1, symbol="b_1", unconfirmed=True)
    """Its fall with the vapour pressure deficit."""

    # The mesophyll of a C3 leaf
    mesophyll_per_nitrogen: float = cw.parameter(
        CONDUCTANCE, default=0.125, above=0, max=10, symbol="chi_gm25", unconfirmed=True
    )
    """Mesophyll conductance at 25 degC, per photosynthetic nitrogen."""
    mesophyll_activation: float = cw.parameter(
        ENERGY, default=49_600.0, min=0, max=3e5, symbol="E_gm", unconfirmed=True
    )
    """Activation energy of mesophyll conductance."""
    mesophyll_deactivation: float = cw.parameter(
        ENERGY, default=437_400.0, min=0, max=1e6, symbol="D_gm", unconfirmed=True
    )
    """Its deactivation energy."""
    mesophyll_entropy: float = cw.parameter(ENTROPY, default=1400.0, min=0, max=2e3, symbol="S_gm", unconfirmed=True)
    """Its entropy term."""

    # The pump and bundle sheath of a C4 leaf
    pep_per_nitrogen: float = cw.parameter(
        CONDUCTANCE, default=0.791, above=0, max=10, symbol="chi_ep25", unconfirmed=True
    )
    """Efficiency of PEP carboxylase at 25 degC, per photosynthetic nitrogen."""
    pep_activation: float = cw.parameter(ENERGY, default=51_029.0, min=0, max=3e5, symbol="E_ep")
    """Activation energy of that efficiency."""
    pep_deactivation: float = cw.parameter(ENERGY, default=130_363.0, min=0, max=1e6, symbol="D_ep")
    """Its deactivation energy."""
    pep_entropy: float = cw.parameter(ENTROPY, default=425.6, min=0, max=2e3, symbol="S_ep")
    """Its entropy term."""
    sheath_per_nitrogen: float = cw.parameter(CONDUCTANCE, default=0.007, above=0, max=10, symbol="chi_gbs25")
    """Conductance of the bundle sheath at 25 degC, per photosynthetic nitrogen."""
    sheath_activation: float = cw.parameter(ENERGY, default=116_767.0, min=0, max=3e5, symbol="E_gbs", unconfirmed=True)
    """Activation energy of that conductance."""
    sheath_deactivation: float = cw.parameter(
        ENERGY, default=264_604.0, min=0, max=1e6, symbol="D_gbs", unconfirmed=True
    )
    """Its deactivation energy."""
    sheath_entropy: float = cw.parameter(ENTROPY, default=860.0, min=0, max=2e3, symbol="S_gbs", unconfirmed=True)
    """Its entropy term."""
    oxygen_diffusivity25: float = cw.parameter("1", default=0.047, above=0, max=1, symbol="u_oc25", unconfirmed=True)
    """The bundle sheath's conductance to oxygen over that to CO2, at 25 degC."""
    oxygen_diffusivity_activation: float = cw.parameter(
        ENERGY, default=-1_630.0, min=-1e5, max=3e5, symbol="E_uoc", unconfirmed=True
    )
    """Its activation energy."""
    sheath_photosystem_share: float = cw.parameter("1", default=0.1, min=0, max=1, symbol="alpha", unconfirmed=True)
    """Share of the activity of photosystem II, and so of the oxygen evolved, that is in the bundle sheath."""
    mesophyll_respiration_share: float = cw.parameter("1", default=0.5, min=0, max=1, symbol="rm_ratio")
    """Share of day respiration that arises outside the bundle sheath."""
    pump_atp_share: float = cw.parameter("1", default=0.4, above=0, max=1, symbol="x")
    """Share of the ATP that drives the pump."""
    pump_atp_cost: float = cw.parameter("1", default=2.0, above=0, max=10, symbol="phi")
    """ATP per CO2 pumped."""
    q_cycle_share: float = cw.parameter("1", default=1.0, min=0, max=1, symbol="f_Q", unconfirmed=True)
    """Share of the electrons at plastoquinone that follows the Q cycle."""
    protons_per_atp: float = cw.parameter("1", default=4.0, min=2, max=6, symbol="h", unconfirmed=True)
    """Protons that the making of one ATP takes."""

    vcmax: float = cw.output()
    jmax: float = cw.output()
    electron_transport: float = cw.output()
    rubisco_kc: float = cw.output()
    rubisco_ko: float = cw.output()
    half_inverse_specificity: float = cw.output()
    internal_conductance: float = cw.output("mol m-2 s-1", min=0)
    """Conductance to CO2 of the mesophyll in a C3 leaf, or of the bundle sheath in a C4 leaf."""
    day_respiration: float = cw.output()
    net_assimilation: float = cw.output()
    stomatal_conductance: float = cw.output()
    conductance_was_imposed: bool = cw.output()
    intercellular_co2: float = cw.output()
    carboxylation_co2: float = cw.output("ppm", symbol="C_c")
    """CO2 around Rubisco."""

    def validate(self) -> None:
        if self.cyclic_share + self.pseudocyclic_share >= 1:
            raise ValueError("cyclic and pseudocyclic flow must leave some electrons for CO2")

    def step(self) -> None:
        t, n, area = self.leaf_temperature, max(self.photosynthetic_nitrogen, LEAST_NITROGEN), self.leaf_area
        vcmax25 = self.vcmax_per_nitrogen * n
        self.vcmax = vcmax25 * arrhenius(t, self.vcmax_activation)
        self.day_respiration = rd = self.respiration_per_vcmax * vcmax25 * arrhenius(t, self.respiration_activation)
        self.rubisco_kc = kc = self.michaelis_co2_25 * arrhenius(t, self.michaelis_co2_activation)
        self.rubisco_ko = ko = self.michaelis_o2_25 * arrhenius(t, self.michaelis_o2_activation)
        self.half_inverse_specificity = gamma = 0.5 / self.specificity25 * arrhenius(t, self.specificity_activation)

        response = peaked_arrhenius(t, self.jmax_activation, self.jmax_deactivation, self.jmax_entropy)
        self.jmax = self.jmax_per_nitrogen * n * response
        off_optimum, linear = (t - self.psii_optimum) / self.psii_width, 1 - self.cyclic_share
        psii = self.psii_efficiency * math.exp(-off_optimum * off_optimum)  # Eq 17
        by_light = psii * linear / (self.photosystem_ratio + linear) * self.absorbed_par
        self.electron_transport = smooth_minimum(by_light, self.jmax, self.electron_curvature)  # Eq 14
        by_electrons = (1 - self.pseudocyclic_share / linear) * self.electron_transport / 4

        # A class with no leaves has no conductance. The least area keeps the equations in form.
        area = max(area, LEAST_AREA)
        rb = 1 / (self.leaf_boundary_conductance * area)
        f_vpd = vpd_factor(self.leaf_vpd, self.humid_ci_ratio, self.ci_ratio_decline)
        stomata = Stomata(self.co2, rb, self.residual_conductance * area, f_vpd, self.imposed_conductance)
        if self.pathway == Pathway.C3:
            response = peaked_arrhenius(
                t, self.mesophyll_activation, self.mesophyll_deactivation, self.mesophyll_entropy
            )
            self.internal_conductance = self.mesophyll_per_nitrogen * n * response
            rm, gamma_star = 1 / self.internal_conductance, gamma * self.oxygen_pressure
            if self.co2 <= gamma_star:
                raise ValueError("co2 must be above the compensation point of a C3 leaf")
            a = min(
                c3_limited_rate(self.vcmax, kc * (1 + self.oxygen_pressure / ko), gamma_star, rd, rm, stomata),
                c3_limited_rate(by_electrons, 2 * gamma_star, gamma_star, rd, rm, stomata),
            )
            gs = c3_stomatal_conductance(a, gamma_star, rd, rm, stomata)
            ci = _intercellular_co2(a, gs, stomata)
            self.carboxylation_co2 = ci - a * rm
        else:
            response = peaked_arrhenius(t, self.sheath_activation, self.sheath_deactivation, self.sheath_entropy)
            self.internal_conductance = self.sheath_per_nitrogen * n * response
            response = peaked_arrhenius(t, self.pep_activation, self.pep_deactivation, self.pep_entropy)
            atp = self.electron_transport * atp_per_electron(
                self.cyclic_share, self.q_cycle_share, self.protons_per_atp
            )
            diffusivity = self.oxygen_diffusivity25 * arrhenius(t, self.oxygen_diffusivity_activation)
            sheath = Sheath(
                self.internal_conductance,
                self.pep_per_nitrogen * n * response,
                self.pump_atp_share * atp / self.pump_atp_cost,
                gamma,
                self.oxygen_pressure,
                self.sheath_photosystem_share / diffusivity,
                rd,
                self.mesophyll_respiration_share * rd,
            )
            a = c4_rate_of_slowest_cycles(self.vcmax, kc, ko, by_electrons, sheath, stomata)
            gs = c4_stomatal_conductance(a, sheath, stomata)
            ci = _intercellular_co2(a, gs, stomata)
            self.carboxylation_co2 = sheath_co2(a, ci, sheath)
        self.net_assimilation, self.stomatal_conductance, self.intercellular_co2 = a, gs, max(0.0, ci)
        self.conductance_was_imposed = self.imposed_conductance > 0


def _intercellular_co2(assimilation: float, stomatal_conductance: float, stomata: Stomata) -> float:
    """Eq 3."""
    if stomatal_conductance <= 0:
        raise ValueError("the stomata are shut, so respired CO2 has no way out: set residual_conductance above 0")
    return stomata.ca - assimilation * (stomata.rb + 1 / stomatal_conductance)
