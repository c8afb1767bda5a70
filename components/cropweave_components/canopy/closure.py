"""Ways to settle the day's leaf area while the canopy expands."""

import cropweave as cw
from cropweave_components.sources import GLAM, GLAM_PARTI


@cw.strategy(process="canopy_closure", source=GLAM_PARTI.equation(11))
class SEMACSolver:
    """Finds the leaf area at which the mass that the canopy needs equals the mass that it has grown.

    Whatever computes those two from leaf area is inside its loop. It converges much further than the paper's 0.01,
    which is more than a seedling's daily gain.
    """

    structural_mass: float = cw.input()
    growth: float = cw.input()
    biomass: float = cw.input(previous=True)
    lai: float = cw.unknown(min=0, max=20, guess=0.2, flag="no_mass_balance")
    no_mass_balance: bool = cw.output(idle=False)
    """True if no leaf area balances the mass, as when yellow leaves alone outweigh it. Leaf area is then at a limit."""

    def residual(self) -> float:
        return self.structural_mass - self.growth - self.biomass


@cw.strategy(process="canopy_closure", source=GLAM_PARTI.at("section 3.7"))
class SequentialSolver:
    """Lets yesterday's leaf area drive today's growth, so that there is no loop to solve."""

    previous_lai: float = cw.input(variable="lai", previous=True)
    lai: float = cw.output()

    def step(self) -> None:
        self.lai = self.previous_lai


@cw.strategy(process="leaf_expansion", source=GLAM_PARTI.equation(22))
class MassBalanceLeafArea(SEMACSolver):
    """The leaf area that balances the mass once the day's growth is known. This is SEMAC's second pass."""


@cw.strategy(process="leaf_expansion", source=GLAM)
class PrescribedLeafExpansion:
    """Leaf area that grows at a set rate, slowed by yesterday's drought, and by cold before terminal spikelet.

    Once the seedling's reserves are spent, it cannot outgrow what yesterday's biomass can bear.
    """

    tmin: float = cw.input()
    tmax: float = cw.input()
    terminal_spikelet: bool = cw.input(previous=True)
    water_supply_ratio: float = cw.input(previous=True)
    biomass: float = cw.input(previous=True)
    max_lai_rate: float = cw.parameter()
    critical_supply_ratio: float = cw.parameter()
    max_specific_leaf_area: float = cw.parameter()
    early_expansion_temperature: float = cw.parameter("degC", default=26.0, above=0, max=45)
    """Mean temperature at which leaves expand at the set rate before terminal spikelet."""
    seedling_days: int = cw.parameter("d", default=5, min=0, max=60, unconfirmed=True)
    """Days after emergence on which the seed makes up the mass that the leaves need."""
    days_of_expansion: int = cw.state("d", min=0)
    """Days on which leaf area has grown, the day of emergence included."""
    lai: float = cw.state()
    supported_biomass: float = cw.output("g m-2", min=0, idle=0.0)
    """Biomass that the seed's reserves guarantee today."""

    def step(self) -> None:
        gain = self.max_lai_rate * min(1.0, self.water_supply_ratio / self.critical_supply_ratio)
        if not self.terminal_spikelet:
            gain *= max(0.0, (self.tmin + self.tmax) / 2) / self.early_expansion_temperature
        if self.days_of_expansion > self.seedling_days:
            gain = min(gain, max(0.0, self.max_specific_leaf_area * self.biomass - self.lai))
        self.lai += gain
        on_reserves = 0 < self.days_of_expansion <= self.seedling_days
        self.supported_biomass = self.lai / self.max_specific_leaf_area if on_reserves else 0.0
        self.days_of_expansion += 1
