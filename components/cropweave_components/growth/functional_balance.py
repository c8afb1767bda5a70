"""A crop that divides its gains between root and shoot so as to gain carbon fastest."""

import cropweave as cw
from cropweave_components.catalogue.energy_balance import ENRICHMENT
from cropweave_components.sources import GECROS


@cw.strategy(process="shoot_activity", source=GECROS.equation("24-25"))
class RelativeShootActivity:
    """How fast the shoot gains carbon for its size, and how much faster it would with more nitrogen."""

    carbon_supply: float = cw.input()
    enriched_carbon_supply: float = cw.input()
    shoot_carbon: float = cw.input(above=0)
    root_carbon: float = cw.input()
    shoot_nitrogen: float = cw.input()
    root_nitrogen: float = cw.input(previous=True)
    vegetative_growth_efficiency: float = cw.parameter()
    shoot_activity: float = cw.output()
    activity_slope: float = cw.output()

    def step(self) -> None:
        per_carbon = self.vegetative_growth_efficiency / self.shoot_carbon
        richness = (self.shoot_nitrogen + self.root_nitrogen) / (self.shoot_carbon + self.root_carbon)
        gain = max(0.0, self.enriched_carbon_supply - self.carbon_supply)
        self.shoot_activity = per_carbon * self.carbon_supply
        self.activity_slope = per_carbon * gain / (ENRICHMENT * richness) if richness > 0 else 0.0


@cw.strategy(process="root_shoot_partitioning", source=GECROS.equation("30-32"))
class RootShootBalance:
    """The more that nitrogen would raise the shoot's activity, the more carbon and nitrogen go to the roots."""

    carbon_supply: float = cw.input()
    shoot_activity: float = cw.input()
    activity_slope: float = cw.input()
    activity_nitrogen_demand: float = cw.input()
    top_leaf_nitrogen: float = cw.input()
    shoot_carbon: float = cw.input()
    root_carbon: float = cw.input()
    shoot_nitrogen: float = cw.input()
    root_nitrogen: float = cw.input(previous=True)
    vegetative_growth_efficiency: float = cw.parameter()
    base_leaf_nitrogen: float = cw.parameter()
    max_nitrogen_uptake: float = cw.parameter()
    shoot_carbon_share: float = cw.output("1", min=0, max=1, idle=1.0, symbol="lambda_C")
    """Share of carbon_supply that goes to the shoot."""
    shoot_nitrogen_share: float = cw.output()
    shoot_carbon_supply: float = cw.output()
    root_carbon_supply: float = cw.output()

    def step(self) -> None:
        root_per_shoot = 0.0
        if self.top_leaf_nitrogen >= self.base_leaf_nitrogen and self.shoot_activity > 0:
            wanted = min(self.max_nitrogen_uptake, self.activity_nitrogen_demand)
            eta = wanted / (self.vegetative_growth_efficiency * self.carbon_supply)
            root_per_shoot = eta * self.activity_slope / self.shoot_activity
        shoot_richness = max(1e-30, self.shoot_nitrogen) / self.shoot_carbon
        self.shoot_carbon_share = 1 / (1 + root_per_shoot)
        self.shoot_nitrogen_share = 1 / (1 + root_per_shoot * self.root_nitrogen / (self.root_carbon * shoot_richness))
        self.shoot_carbon_supply = self.shoot_carbon_share * self.carbon_supply
        self.root_carbon_supply = self.carbon_supply - self.shoot_carbon_supply
