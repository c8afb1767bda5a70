"""Stomata that close until the leaves transpire no more than the soil can give."""

import cropweave as cw
from cropweave_components.canopy.energy_balance import (
    PSYCHROMETRIC_CONSTANT,
    STOMATAL_CO2_PER_VAPOUR,
    balanced_warming,
)
from cropweave_components.sources import GECROS, GECROS_V1, OURS
from cropweave_components.weather.moist_air import molar_density


@cw.strategy(process="canopy_water_demand", source=GECROS.at("Text 6, Spatial integration"))
class SunShadeWaterDemand:
    """Adds up what the sunlit and the shaded leaves would transpire."""

    sunlit: float = cw.input(variable="sunlit.potential.wet_flux")
    shaded: float = cw.input(variable="shaded.potential.wet_flux")
    potential_transpiration_rate: float = cw.output()

    def step(self) -> None:
        self.potential_transpiration_rate = self.sunlit + self.shaded


@cw.strategy(process="transpiration_limit", source=GECROS_V1)
class SharedSupplyTranspiration:
    """The crop has the water below the evaporation layer to itself, and shares the rest with the soil by demand."""

    potential_transpiration_rate: float = cw.input()
    soil_demand: float = cw.input(variable="ground.wet_flux")
    water_supply: float = cw.input()
    daylight_share: float = cw.input()
    root_depth: float = cw.input(previous=True)
    evaporation_layer_depth: float = cw.parameter()
    transpiration_rate: float = cw.output()

    def step(self) -> None:
        demand = self.potential_transpiration_rate
        top = self.evaporation_layer_depth / max(self.evaporation_layer_depth, self.root_depth)
        share = 1 - top + top * top * demand / (top * demand + self.soil_demand)
        self.transpiration_rate = min(demand, share * self.water_supply * self.daylight_share)


@cw.strategy(process="stomatal_closure", source=GECROS.at("Eq 18 of the main text"))
class WaterLimitedStomata:
    """The stomata at which a class of leaves transpires only its share of the supply, and how warm it then is."""

    transpiration_rate: float = cw.input()
    potential_transpiration_rate: float = cw.input()
    wet_flux: float = cw.input(variable="potential.wet_flux")
    open_resistance: float = cw.input(variable="potential.stomatal_resistance")
    net_radiation: float = cw.input(variable="potential.net_radiation")
    saturation_slope: float = cw.input(variable="potential.saturation_slope")
    air_temperature: float = cw.input()
    heat_resistance: float = cw.input()
    vapour_resistance: float = cw.input()
    warming: float = cw.output()
    limited_resistance: float = cw.output()
    imposed_conductance: float = cw.output()

    def step(self) -> None:
        met = max(1e-12, self.transpiration_rate / self.potential_transpiration_rate)
        self.warming = balanced_warming(self.net_radiation, met * self.wet_flux, self.heat_resistance)
        outside = self.saturation_slope * self.heat_resistance * (1 / PSYCHROMETRIC_CONSTANT) + self.vapour_resistance
        self.limited_resistance = (max(0.0, 1 - met) * outside + self.open_resistance) / met
        density = molar_density(self.air_temperature + self.warming)
        self.imposed_conductance = density / (STOMATAL_CO2_PER_VAPOUR * self.limited_resistance)


@cw.strategy(process="enriched_stomata", source=OURS)
class ProportionalEnrichedStomata:
    """More nitrogen opens water-limited stomata in the same proportion as it opens free ones.

    The supplement does not say how v4 treats this.
    """

    limited_conductance: float = cw.input(variable="actual.imposed_conductance")
    free_conductance: float = cw.input(variable="potential.stomatal_conductance", above=0)
    enriched_free_conductance: float = cw.input(variable="potential.enriched.stomatal_conductance")
    imposed_conductance: float = cw.output()

    def step(self) -> None:
        self.imposed_conductance = self.limited_conductance * self.enriched_free_conductance / self.free_conductance


@cw.strategy(process="enriched_stomata", source=GECROS_V1)
class UnchangedEnrichedStomata:
    """More nitrogen leaves the stomata as they are."""

    limited_conductance: float = cw.input(variable="actual.imposed_conductance")
    imposed_conductance: float = cw.output()

    def step(self) -> None:
        self.imposed_conductance = self.limited_conductance


@cw.strategy(process="water_supply_ratio", source=OURS)
class TranspirationRatio:
    """The share of the day's demand for water that was met."""

    potential_transpiration: float = cw.input()
    transpiration: float = cw.input()
    water_supply_ratio: float = cw.output()

    def step(self) -> None:
        demand = self.potential_transpiration
        self.water_supply_ratio = self.transpiration / demand if demand > self.transpiration else 1.0


@cw.strategy(process="evapotranspiration", source=OURS)
class TotalEvapotranspiration:
    """All the water that went to the air."""

    transpiration: float = cw.input()
    soil_evaporation: float = cw.input()
    evapotranspiration: float = cw.output()

    def step(self) -> None:
        self.evapotranspiration = self.transpiration + self.soil_evaporation
