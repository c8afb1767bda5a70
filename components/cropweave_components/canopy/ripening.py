"""The loss of green area and leaf nitrogen while the grain fills."""

import cropweave as cw
from cropweave_components.sources import OURS


@cw.strategy(process="ripening", source=OURS)
class DroughtHastenedRipening:
    """Ripening keeps pace with grain filling, and runs ahead after a dry day, because a dry canopy is warmer."""

    development_stage: float = cw.input()
    morning_stage: float = cw.input(variable="development_stage", previous=True)
    water_supply_ratio: float = cw.input(previous=True, default=1.0)
    drought_ripening: float = cw.parameter("1", default=0.5, min=0, max=5, unconfirmed=True)
    """Relative rise in the rate of ripening of a crop that transpires nothing."""
    ripening_lead: float = cw.state("1", min=0)
    """How far drought has put ripeness ahead of development."""
    ripeness: float = cw.output()

    def step(self) -> None:
        filled, filled_by_morning = max(0.0, self.development_stage - 1), max(0.0, self.morning_stage - 1)
        self.ripening_lead += self.drought_ripening * (1 - self.water_supply_ratio) * (filled - filled_by_morning)
        self.ripeness = min(1.0, filled + self.ripening_lead)


@cw.strategy(process="green_share", source=OURS)
class QuadraticGreenLoss:
    """Green area falls with the square of ripeness, slowly at first, after Sirius."""

    ripeness: float = cw.input()
    green_share: float = cw.output()

    def step(self) -> None:
        self.green_share = 1 - self.ripeness * self.ripeness


@cw.strategy(process="specific_leaf_nitrogen", source=OURS)
class RipeningLeafNitrogen:
    """The leaves of a fertilised crop hold a fixed nitrogen, which falls to the base as their green area does."""

    green_share: float = cw.input()
    green_leaf_nitrogen: float = cw.parameter("g m-2", default=1.45, min=0, max=5, symbol="SLN_0")
    """Nitrogen per area of leaf until anthesis. The default is that of the wheat example of DCaPS."""
    base_leaf_nitrogen: float = cw.parameter()
    specific_leaf_nitrogen: float = cw.output()

    def validate(self) -> None:
        if self.green_leaf_nitrogen <= self.base_leaf_nitrogen:
            raise ValueError("green leaves must hold more nitrogen than the base")

    def step(self) -> None:
        above_base = self.green_leaf_nitrogen - self.base_leaf_nitrogen
        self.specific_leaf_nitrogen = self.base_leaf_nitrogen + self.green_share * above_base


@cw.strategy(process="specific_leaf_nitrogen", source=OURS)
class AgeingLeafNitrogen:
    """For a crop with no ripeness: nitrogen falls to the base in proportion to the thermal time since anthesis.

    The grain draws it at a steady rate, well before the leaves turn yellow.
    """

    had_flowered: bool = cw.input(variable="flowered", previous=True)
    tmin: float = cw.input()
    tmax: float = cw.input()
    green_leaf_nitrogen: float = cw.parameter("g m-2", default=1.45, min=0, max=5, symbol="SLN_0")
    """Nitrogen per area of leaf until anthesis. The default is that of the wheat example of DCaPS."""
    base_leaf_nitrogen: float = cw.parameter()
    leaf_ageing_duration: float = cw.parameter("degC d", default=700.0, above=0, max=3000, unconfirmed=True)
    """Thermal time above 0 degC that the fall takes. The default is about that from anthesis to maturity in wheat."""
    leaf_age: float = cw.state("degC d", min=0)
    """Thermal time since anthesis."""
    specific_leaf_nitrogen: float = cw.output()

    def validate(self) -> None:
        if self.green_leaf_nitrogen <= self.base_leaf_nitrogen:
            raise ValueError("green leaves must hold more nitrogen than the base")

    def step(self) -> None:
        if self.had_flowered:
            self.leaf_age += max(0.0, (self.tmin + self.tmax) / 2)
        lost = min(1.0, self.leaf_age / self.leaf_ageing_duration)
        above_base = self.green_leaf_nitrogen - self.base_leaf_nitrogen
        self.specific_leaf_nitrogen = self.green_leaf_nitrogen - lost * above_base
