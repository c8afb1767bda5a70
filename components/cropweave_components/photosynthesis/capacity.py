"""What a leaf's enzymes can do, given its nitrogen and its temperature. The defaults are wheat's."""

import math

import cropweave as cw
from cropweave_components.sources import DCAPS

MMOL_PER_GRAM_OF_NITROGEN = 1000 / 14
NITROGEN_SLOPE = "umol mmol-1 s-1"


def exponential_response(temperature: float, scale: float, activation: float) -> float:
    """Eq 1. As in the authors' program it is not scaled to 1 at 25 degC, where it can be 2 % less."""
    return math.exp(scale - activation / (temperature + 273))


def bell_response(temperature: float, optimum: float, width: float) -> float:
    """Eq 2, which is 1 at 25 degC."""
    return math.exp((25 - temperature) * (25 + temperature - 2 * optimum) / (width * width))


@cw.strategy(process="leaf_capacity", source=DCAPS.equation("A37-A39"))
class LinearNitrogenCapacity:
    """Capacities at 25 degC, in proportion to the nitrogen above the base."""

    photosynthetic_nitrogen: float = cw.input(min=0)
    vcmax_nitrogen_slope: float = cw.parameter(NITROGEN_SLOPE, default=1.16, min=0, max=10, symbol="chi_Vc")
    """Rise of vcmax25 with nitrogen."""
    jmax_nitrogen_slope: float = cw.parameter(NITROGEN_SLOPE, default=2.4, min=0, max=20, symbol="chi_J")
    """Rise of jmax25 with nitrogen."""
    respiration_nitrogen_slope: float = cw.parameter(NITROGEN_SLOPE, default=0.0116, min=0, max=1, symbol="chi_Rd")
    """Rise of day_respiration25 with nitrogen."""
    vcmax25: float = cw.output()
    jmax25: float = cw.output()
    day_respiration25: float = cw.output()

    def step(self) -> None:
        nitrogen = MMOL_PER_GRAM_OF_NITROGEN * self.photosynthetic_nitrogen
        self.vcmax25 = self.vcmax_nitrogen_slope * nitrogen
        self.jmax25 = self.jmax_nitrogen_slope * nitrogen
        self.day_respiration25 = self.respiration_nitrogen_slope * nitrogen


@cw.strategy(process="leaf_temperature_response", source=DCAPS.equation(1, 2, "A48"))
class LeafTemperatureResponse:
    """Capacities and mesophyll conductance at the leaf's temperature.

    The constants have the digits of the authors' program. Table S2 rounds them, which moves a rate by up to 5 %.
    """

    leaf_temperature: float = cw.input()
    leaf_area: float = cw.input()
    vcmax25: float = cw.input()
    jmax25: float = cw.input()
    day_respiration25: float = cw.input()
    vcmax_c: float = cw.parameter("1", default=26.355, min=0, max=70)
    """Scaling constant of vcmax; close to vcmax_b / 298."""
    vcmax_b: float = cw.parameter("K", default=7857.83, min=0, max=20_000)
    """Activation energy of vcmax, over the gas constant."""
    day_respiration_c: float = cw.parameter("1", default=18.715, min=0, max=70)
    """Scaling constant of day respiration; close to day_respiration_b / 298."""
    day_respiration_b: float = cw.parameter("K", default=5579.745, min=0, max=20_000)
    """Activation energy of day respiration, over the gas constant."""
    jmax_optimum: float = cw.parameter("degC", default=28.796, min=10, max=50)
    """Temperature at which jmax is highest."""
    jmax_width: float = cw.parameter("delta_degC", default=15.536, min=8, max=100)
    """Distance from the optimum at which jmax has fallen to 1/e."""
    leaf_mesophyll_conductance25: float = cw.parameter("mol m-2 s-1", default=0.55, above=0, max=1000)
    """Mesophyll conductance per area of leaf, at 25 degC and 1 bar."""
    mesophyll_optimum: float = cw.parameter("degC", default=34.309, min=10, max=50)
    """Temperature at which mesophyll conductance is highest."""
    mesophyll_width: float = cw.parameter("delta_degC", default=20.791, min=8, max=100)
    """Distance from the optimum at which mesophyll conductance has fallen to 1/e."""
    vcmax: float = cw.output()
    jmax: float = cw.output()
    day_respiration: float = cw.output(min=0)
    mesophyll_conductance: float = cw.output()

    def step(self) -> None:
        t = self.leaf_temperature
        self.vcmax = self.vcmax25 * exponential_response(t, self.vcmax_c, self.vcmax_b)
        self.jmax = self.jmax25 * bell_response(t, self.jmax_optimum, self.jmax_width)
        respiration_factor = exponential_response(t, self.day_respiration_c, self.day_respiration_b)
        self.day_respiration = self.day_respiration25 * respiration_factor
        conductance25 = self.leaf_area * self.leaf_mesophyll_conductance25
        self.mesophyll_conductance = conductance25 * bell_response(t, self.mesophyll_optimum, self.mesophyll_width)


@cw.strategy(process="rubisco_kinetics", source=DCAPS.equation(1, "A53"))
class ExponentialRubiscoKinetics:
    """Rubisco's affinities for CO2 and oxygen at the leaf's temperature."""

    leaf_temperature: float = cw.input()
    rubisco_kc25: float = cw.parameter("ubar", default=272.38, min=10, max=10_000)
    """Michaelis constant for CO2 at 25 degC."""
    rubisco_kc_c: float = cw.parameter("1", default=32.689, min=0, max=70)
    """Its scaling constant; close to rubisco_kc_b / 298."""
    rubisco_kc_b: float = cw.parameter("K", default=9741.4, min=0, max=20_000)
    """Its activation energy, over the gas constant."""
    rubisco_ko25: float = cw.parameter("ubar", default=165_820.0, min=10_000, max=10_000_000)
    """Michaelis constant for oxygen at 25 degC."""
    rubisco_ko_c: float = cw.parameter("1", default=9.574, min=0, max=70)
    """Its scaling constant; close to rubisco_ko_b / 298."""
    rubisco_ko_b: float = cw.parameter("K", default=2853.019, min=0, max=20_000)
    """Its activation energy, over the gas constant."""
    vcmax_vomax25: float = cw.parameter("1", default=4.58, min=0.1, max=100)
    """Highest rate of carboxylation over that of oxygenation, at 25 degC."""
    vcmax_vomax_c: float = cw.parameter("1", default=13.241, min=0, max=70)
    """Its scaling constant; close to vcmax_vomax_b / 298."""
    vcmax_vomax_b: float = cw.parameter("K", default=3945.722, min=0, max=20_000)
    """Its activation energy, over the gas constant."""
    rubisco_kc: float = cw.output()
    rubisco_ko: float = cw.output()
    half_inverse_specificity: float = cw.output()

    def step(self) -> None:
        t = self.leaf_temperature
        self.rubisco_kc = self.rubisco_kc25 * exponential_response(t, self.rubisco_kc_c, self.rubisco_kc_b)
        self.rubisco_ko = self.rubisco_ko25 * exponential_response(t, self.rubisco_ko_c, self.rubisco_ko_b)
        vcmax_vomax = self.vcmax_vomax25 * exponential_response(t, self.vcmax_vomax_c, self.vcmax_vomax_b)
        self.half_inverse_specificity = 0.5 * self.rubisco_kc / (self.rubisco_ko * vcmax_vomax)
