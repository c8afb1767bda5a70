"""Respiration by the process that it pays for, and the carbon that is left."""

import math

import cropweave as cw
from cropweave_components.catalogue.energy_balance import ENRICHMENT
from cropweave_components.catalogue.plant_carbon import CARBON_PER_CO2, LOADING_COST
from cropweave_components.sources import GECROS, OURS

SPARED_CO2 = 1e-5
"""Respiration leaves this much of the day's photosynthesis, in g m-2, so that the crop's gain is never zero."""


@cw.strategy(process="respiration_temperature", source=GECROS.at("Text 6, below Eq 19"))
class Q10Respiration:
    """Maintenance rises by a constant factor for every ten degrees. The paper gives no reference temperature."""

    air_temperature: float = cw.input()
    maintenance_q10: float = cw.parameter("1", default=2.0, min=1, max=4, symbol="Q_10")
    """That factor. The code of v1 has 1, which is no response."""
    maintenance_reference_temperature: float = cw.parameter("degC", default=20.0, min=0, max=40, unconfirmed=True)
    """Temperature at which the specific rate holds."""
    instant_respiration_factor: float = cw.output("1", min=0)
    """Effect of temperature on maintenance at one time of day."""

    def step(self) -> None:
        self.instant_respiration_factor = 1.0
        if self.maintenance_q10 != 1:
            decades = (self.air_temperature - self.maintenance_reference_temperature) * 0.1
            self.instant_respiration_factor = math.pow(self.maintenance_q10, decades)


@cw.strategy(process="maintenance_respiration", source=GECROS.equation(19))
class NitrogenRespiration:
    """Maintenance in proportion to the nitrogen that is not structural, plus the cost of yesterday's uptake.

    As in the code, it never exceeds the day's photosynthesis.
    """

    gross_photosynthesis: float = cw.input()
    uptake_respiration: float = cw.input(previous=True)
    respiration_factor: float = cw.input()
    shoot_nitrogen: float = cw.input()
    root_nitrogen: float = cw.input(previous=True)
    living_shoot_mass: float = cw.input()
    root_mass: float = cw.input()
    new_leaf_area_per_mass: float = cw.parameter()
    base_leaf_nitrogen: float = cw.parameter()
    min_root_nitrogen_concentration: float = cw.parameter()
    maintenance_per_nitrogen: float = cw.parameter("1", default=0.218, min=0, max=1)
    """Carbon respired in a day, per nitrogen."""
    maintenance_respiration: float = cw.output()
    enriched_respiration: float = cw.output()

    def step(self) -> None:
        structural = self.new_leaf_area_per_mass * self.base_leaf_nitrogen * self.living_shoot_mass
        structural += self.min_root_nitrogen_concentration * self.root_mass
        nitrogen = self.shoot_nitrogen + self.root_nitrogen
        rate = self.respiration_factor * self.maintenance_per_nitrogen / CARBON_PER_CO2
        most, carried = max(0.0, self.gross_photosynthesis - SPARED_CO2), self.uptake_respiration
        self.maintenance_respiration = min(most, carried + rate * max(0.0, nitrogen - structural))
        self.enriched_respiration = min(most, carried + rate * max(0.0, (1 + ENRICHMENT) * nitrogen - structural))


@cw.strategy(process="uptake_respiration", source=GECROS.at("Text 6, Respiration"))
class UptakeRespiration:
    """The cost of taking up and reducing nitrogen, of taking up other minerals, and of sending carbon to the roots."""

    ammonium_uptake: float = cw.input()
    nitrate_uptake: float = cw.input()
    carbon_supply: float = cw.input()
    root_carbon_supply: float = cw.input()
    vegetative_growth_efficiency: float = cw.parameter()
    uptake_respiration: float = cw.output()

    def step(self) -> None:
        nitrogen = 2.05 * self.nitrate_uptake + 0.17 * self.ammonium_uptake
        ash = 0.05 / 0.454 * self.vegetative_growth_efficiency * self.carbon_supply
        self.uptake_respiration = (nitrogen + 0.06 * ash + LOADING_COST * self.root_carbon_supply) / CARBON_PER_CO2


@cw.strategy(process="carbon_supply", source=GECROS.equation(24))
class NetCarbonSupply:
    """The carbon that maintenance and fixation leave for growth."""

    gross_photosynthesis: float = cw.input()
    enriched_photosynthesis: float = cw.input()
    maintenance_respiration: float = cw.input()
    enriched_respiration: float = cw.input()
    fixation_carbon: float = cw.input()
    carbon_supply: float = cw.output()
    enriched_carbon_supply: float = cw.output()

    def step(self) -> None:
        net = CARBON_PER_CO2 * (self.gross_photosynthesis - self.maintenance_respiration)
        enriched = CARBON_PER_CO2 * (self.enriched_photosynthesis - self.enriched_respiration)
        self.carbon_supply = max(0.0, net - self.fixation_carbon)
        self.enriched_carbon_supply = enriched - self.fixation_carbon


@cw.strategy(process="carbon_supply", source=OURS)
class SinkLimitedCarbonSupply:
    """The carbon that is left for growth, but no more than the crop can build with at the day's temperature.

    Cold stops cell division long before photosynthesis, and a seedling grows exponentially with thermal time, as the
    leaves of SUCROS and WOFOST do. A larger crop meets the limit only near the base temperature, where it is dormant.
    """

    gross_photosynthesis: float = cw.input()
    enriched_photosynthesis: float = cw.input()
    maintenance_respiration: float = cw.input()
    enriched_respiration: float = cw.input()
    fixation_carbon: float = cw.input()
    shoot_carbon: float = cw.input()
    root_carbon: float = cw.input()
    tmin: float = cw.input()
    tmax: float = cw.input()
    vegetative_growth_efficiency: float = cw.parameter()
    base_temperature: float = cw.parameter("degC", default=0.0, min=-10, max=20, symbol="T_b", unconfirmed=True)
    """Temperature below which development stops."""
    max_relative_growth: float = cw.parameter("K-1 d-1", default=0.009, min=0.002, max=0.04, unconfirmed=True)
    """Greatest relative growth per thermal time. The default is SUCROS's for the leaves of spring wheat."""
    carbon_supply: float = cw.output()
    enriched_carbon_supply: float = cw.output()
    surplus_carbon: float = cw.output()

    def step(self) -> None:
        net = CARBON_PER_CO2 * (self.gross_photosynthesis - self.maintenance_respiration) - self.fixation_carbon
        enriched = CARBON_PER_CO2 * (self.enriched_photosynthesis - self.enriched_respiration) - self.fixation_carbon
        warmth = max(0.0, (self.tmin + self.tmax) / 2 - self.base_temperature)
        built = math.expm1(self.max_relative_growth * warmth) * (self.shoot_carbon + self.root_carbon)
        most, source = built / self.vegetative_growth_efficiency, max(0.0, net)
        used = most / source if most < source else 1.0
        self.carbon_supply = used * source
        self.enriched_carbon_supply = used * enriched  # so that the limit does not hide what nitrogen is worth
        self.surplus_carbon = source - self.carbon_supply
