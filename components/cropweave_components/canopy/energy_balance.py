"""The temperature and transpiration of a class of leaves, which depend on each other and on its stomata."""

import cropweave as cw
from cropweave_components.sources import GECROS, OURS
from cropweave_components.weather.moist_air import molar_density, saturation_pressure

LATENT_HEAT = 2.4e6
"""J kg-1."""
HEAT_CAPACITY = 1200.0
"""J m-3 K-1."""
PSYCHROMETRIC_CONSTANT = 0.067
"""kPa K-1."""
STEFAN_BOLTZMANN = 5.668e-8
STOMATAL_CO2_PER_VAPOUR = 1.6
"""The resistance of stomata to CO2, over that to vapour."""
LEAST_WATER_FLUX = 1e-10
MOST_WARMING = 25.0


def saturation_and_slope(air_temperature: float, air_saturation: float, warming: float) -> tuple[float, float]:
    """Saturated vapour pressure at a surface, and its rise per degree from the air's (Eq 2, printed with P for s)."""
    saturation = saturation_pressure(air_temperature + warming) if warming != 0 else air_saturation
    if abs(warming) < 1e-6:
        return saturation, 4158.6 * air_saturation / ((air_temperature + 239) * (air_temperature + 239))
    return saturation, (saturation - air_saturation) / warming


def longwave_loss(temperature: float, net_emissivity: float) -> float:
    """In W m-2 (Eq A4)."""
    square = (temperature + 273) * (temperature + 273)
    return STEFAN_BOLTZMANN * square * square * net_emissivity


def penman_monteith(
    net_radiation: float, deficit: float, slope: float, heat_resistance: float, vapour_resistance: float
) -> float:
    """In mm s-1 (Eq 1), with no dew. `vapour_resistance` is that of the whole path, stomata included."""
    drive = slope * net_radiation * heat_resistance + HEAT_CAPACITY * max(0.0, deficit)
    resistance = slope * heat_resistance + PSYCHROMETRIC_CONSTANT * vapour_resistance
    return max(LEAST_WATER_FLUX, drive / (LATENT_HEAT * resistance))


def balanced_warming(net_radiation: float, water_flux: float, heat_resistance: float) -> float:
    """The excess over the air's temperature that sheds the energy which evaporation leaves (Eq 3)."""
    warming = heat_resistance * (net_radiation - LATENT_HEAT * water_flux) * (1 / HEAT_CAPACITY)
    return max(-MOST_WARMING, min(MOST_WARMING, warming))


@cw.strategy(process="leaf_climate", source=GECROS.equation(2, 4))
class LeafClimate:
    """What a class of leaves feels, if it is so much warmer than the air."""

    air_temperature: float = cw.input()
    air_saturation_pressure: float = cw.input()
    vapour_pressure: float = cw.input()
    warming: float = cw.input()
    leaf_area: float = cw.input()
    co2_resistance: float = cw.input()
    leaf_temperature: float = cw.output()
    leaf_vpd: float = cw.output()
    saturation_slope: float = cw.output()
    leaf_boundary_conductance: float = cw.output()

    def step(self) -> None:
        self.leaf_temperature = self.air_temperature + self.warming
        saturation, self.saturation_slope = saturation_and_slope(
            self.air_temperature, self.air_saturation_pressure, self.warming
        )
        self.leaf_vpd = max(0.0, saturation - self.vapour_pressure)
        self.leaf_boundary_conductance = molar_density(self.leaf_temperature) / (self.co2_resistance * self.leaf_area)


@cw.strategy(process="leaf_energy_balance", source=GECROS.equation(1, 3, "A4"))
class LeafEnergyBalance:
    """Penman-Monteith transpiration through the stomata that the leaf model chose, and the warming that follows."""

    leaf_temperature: float = cw.input()
    stomatal_conductance: float = cw.input(above=0)
    saturation_slope: float = cw.input()
    air_saturation_pressure: float = cw.input()
    vapour_pressure: float = cw.input()
    absorbed_radiation: float = cw.input()
    net_emissivity: float = cw.input()
    sky_share: float = cw.input()
    heat_resistance: float = cw.input()
    vapour_resistance: float = cw.input()
    stomatal_resistance: float = cw.output()
    net_radiation: float = cw.output()
    wet_flux: float = cw.output()
    implied_warming: float = cw.output()

    def step(self) -> None:
        t = self.leaf_temperature
        self.stomatal_resistance = molar_density(t) / (STOMATAL_CO2_PER_VAPOUR * self.stomatal_conductance)
        self.net_radiation = self.absorbed_radiation - self.sky_share * longwave_loss(t, self.net_emissivity)
        self.wet_flux = penman_monteith(
            self.net_radiation,
            self.air_saturation_pressure - self.vapour_pressure,
            self.saturation_slope,
            self.heat_resistance,
            self.vapour_resistance + self.stomatal_resistance,
        )
        self.implied_warming = balanced_warming(self.net_radiation, self.wet_flux, self.heat_resistance)


@cw.strategy(process="leaf_temperature_closure", source=GECROS.at("Text 6, below Eq 4"))
class OneIteration:
    """Takes the leaves to be as warm as a first round at the air's temperature implies, and iterates no further."""

    first_warming: float = cw.input(variable="first.implied_warming")
    warming: float = cw.output()

    def step(self) -> None:
        self.warming = self.first_warming


@cw.strategy(process="leaf_temperature_closure", source=OURS)
class ConvergedLeafTemperature:
    """Finds the warming at which the leaves' stomata, transpiration and radiation imply that same warming.

    Calm air can give several. Each search starts from the air's temperature, so that none depends on the last.
    """

    implied_warming: float = cw.input()
    warming: float = cw.unknown(min=-MOST_WARMING, max=MOST_WARMING, guess=0.0, warm=False, flag="no_energy_balance")
    no_energy_balance: bool = cw.output("1", idle=False)
    """True if the stomata jump between open and shut, so that no warming balances. It is then that of the jump."""

    def residual(self) -> float:
        return self.warming - self.implied_warming


@cw.strategy(process="warming_limit_count", source=OURS)
class WarmingLimitCount:
    """Counts the times at which leaves are 25 K from the air. That is a limit, where energy does not balance."""

    implied_warming: float = cw.input()
    times_at_warming_limit: int = cw.state("1", min=0)
    """How often that has happened since the start."""

    def step(self) -> None:
        if abs(self.implied_warming) >= MOST_WARMING:
            self.times_at_warming_limit += 1
