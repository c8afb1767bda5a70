"""Evaporation and temperature at the surface of the soil, from its energy balance."""

import math

import cropweave as cw
from cropweave_components.canopy.air_flow import LEAST_WIND, VAPOUR_PER_HEAT
from cropweave_components.canopy.energy_balance import (
    balanced_warming,
    longwave_loss,
    penman_monteith,
    saturation_and_slope,
)
from cropweave_components.sources import GECROS_V1

CLOD_WIDTH = 0.05
"""m."""


@cw.strategy(process="soil_resistances", source=GECROS_V1)
class ShelteredSoilResistances:
    """The paths of heat and vapour from the soil, in the wind that the leaves let through."""

    wind: float = cw.input()
    total_lai: float = cw.input()
    wind_extinction: float = cw.input()
    soil_heat_resistance: float = cw.output()
    soil_vapour_resistance: float = cw.output()

    def step(self) -> None:
        wind = max(LEAST_WIND, self.wind)
        below = max(LEAST_WIND, wind * math.exp(-self.wind_extinction * self.total_lai))
        boundary = 172 * math.sqrt(CLOD_WIDTH / below)
        turbulent = 0.74 * math.log(56.0) * math.log(56.0) / (0.16 * wind)
        self.soil_heat_resistance = boundary + turbulent
        self.soil_vapour_resistance = VAPOUR_PER_HEAT * boundary + turbulent


@cw.strategy(process="soil_energy_balance", source=GECROS_V1)
class WetSoilEnergyBalance:
    """Penman-Monteith evaporation from a moist soil that is so much warmer than the air."""

    air_temperature: float = cw.input()
    air_saturation_pressure: float = cw.input()
    vapour_pressure: float = cw.input()
    warming: float = cw.input()
    soil_radiation: float = cw.input()
    net_emissivity: float = cw.input()
    soil_heat_resistance: float = cw.input()
    soil_vapour_resistance: float = cw.input()
    soil_surface_resistance: float = cw.parameter("s m-1", default=100.0, min=0, max=10_000, symbol="r_soil")
    """Resistance to vapour of the soil itself."""
    net_radiation: float = cw.output()
    wet_flux: float = cw.output()

    def step(self) -> None:
        _, slope = saturation_and_slope(self.air_temperature, self.air_saturation_pressure, self.warming)
        lost = longwave_loss(self.air_temperature + self.warming, self.net_emissivity)
        self.net_radiation = self.soil_radiation - lost
        self.wet_flux = penman_monteith(
            self.net_radiation,
            self.air_saturation_pressure - self.vapour_pressure,
            slope,
            self.soil_heat_resistance,
            self.soil_vapour_resistance + self.soil_surface_resistance,
        )


@cw.strategy(process="evaporation_limit", source=GECROS_V1)
class SharedSupplyEvaporation:
    """The soil shares the water of the evaporation layer with the crop by demand, and warms if that falls short."""

    wet_flux: float = cw.input()
    net_radiation: float = cw.input()
    soil_heat_resistance: float = cw.input()
    potential_transpiration_rate: float = cw.input()
    water_supply: float = cw.input()
    daylight_share: float = cw.input()
    root_depth: float = cw.input(previous=True)
    evaporation_layer_depth: float = cw.parameter()
    evaporation_rate: float = cw.output()
    implied_warming: float = cw.output()

    def step(self) -> None:
        demand = self.wet_flux
        top = self.evaporation_layer_depth / max(self.evaporation_layer_depth, self.root_depth)
        share = top * demand / (top * self.potential_transpiration_rate + demand)
        self.evaporation_rate = min(demand, share * self.water_supply * self.daylight_share)
        self.implied_warming = balanced_warming(self.net_radiation, self.evaporation_rate, self.soil_heat_resistance)


@cw.strategy(process="soil_temperature", source=GECROS_V1)
class LaggedSoilTemperature:
    """The surface is warmer than the air by day, and the soil follows it with a time constant of four days."""

    tmin: float = cw.input()
    tmax: float = cw.input()
    soil_warming: float = cw.input(default=0.0)
    surface_temperature: float = cw.output()
    soil_temperature: float = cw.state(initial=15.0)

    def step(self) -> None:
        self.surface_temperature = (self.tmin + self.tmax + self.soil_warming) / 2
        self.soil_temperature += (self.surface_temperature - self.soil_temperature) / 4
