"""Simple sources of nitrogen for a canopy of leaf layers, in a model that has no nitrogen balance."""

import cropweave as cw
from cropweave_components.sources import OURS


@cw.strategy(process="layer_nitrogen", source=OURS)
class UniformLeafNitrogen:
    """Every layer has the canopy's mean nitrogen per area of leaf."""

    leaf_layer_count: int = cw.input()
    specific_leaf_nitrogen: float = cw.input(default=1.45)
    layer_leaf_nitrogen: list[float] = cw.output()

    def step(self) -> None:
        for i in range(self.leaf_layer_count):
            self.layer_leaf_nitrogen[i] = self.specific_leaf_nitrogen


@cw.strategy(process="leaf_nitrogen_supply", source=OURS)
class NitrogenReserveSupply:
    """A reserve that is topped up each day, and meets the demand of water-limited expansion for as long as it lasts."""

    water_limited_expansion: float = cw.input()
    nitrogen_reserve_inflow: float = cw.input("g m-2", min=0, default=0.0)
    """Nitrogen that enters the reserve on the day, per area of ground."""
    initial_nitrogen_reserve: float = cw.parameter("g m-2", default=6.0, min=0, max=100, unconfirmed=True)
    """Nitrogen in the reserve at sowing, per area of ground."""
    critical_leaf_nitrogen: float = cw.parameter()
    nitrogen_reserve: float = cw.state("g m-2", min=0)
    """Nitrogen that is left for new leaves, per area of ground."""
    labile_nitrogen: float = cw.output()

    def start(self) -> None:
        self.nitrogen_reserve = self.initial_nitrogen_reserve

    def step(self) -> None:
        self.nitrogen_reserve += self.nitrogen_reserve_inflow
        self.labile_nitrogen = min(self.nitrogen_reserve, self.critical_leaf_nitrogen * self.water_limited_expansion)
        self.nitrogen_reserve -= self.labile_nitrogen


@cw.strategy(process="leaf_nitrogen_supply", source=OURS)
class CarbonLimitedLeafSupply:
    """Keeps the layers within the area that the morning's biomass can bear.

    The canopy has no carbon limit of its own, so this gives it just the nitrogen for that area.
    """

    biomass: float = cw.input(previous=True)
    leaf_layer_count: int = cw.input(previous=True)
    layer_lamina_area: list[float] = cw.input(previous=True)
    layer_sheath_area: list[float] = cw.input(previous=True)
    max_specific_leaf_area: float = cw.parameter()
    critical_leaf_nitrogen: float = cw.parameter()
    labile_nitrogen: float = cw.output()

    def step(self) -> None:
        room = self.max_specific_leaf_area * self.biomass
        for i in range(self.leaf_layer_count):
            room -= self.layer_lamina_area[i] + self.layer_sheath_area[i]
        self.labile_nitrogen = self.critical_leaf_nitrogen * max(0.0, room)
