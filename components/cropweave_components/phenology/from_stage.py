"""Bridges between the ways in which models tell development: thermal time, a stage from 0 to 2, events and leaves."""

import cropweave as cw
from cropweave_components.sources import OURS

LEAST_PHASE = 1e-9
"""Thermal time that stands in for a phase of no length."""


def stage_at(thermal_time_sum: float, emergence: float, anthesis: float, maturity: float) -> float:
    if thermal_time_sum < anthesis:
        return max(0.0, thermal_time_sum - emergence) / max(LEAST_PHASE, anthesis - emergence)
    return min(2.0, 1 + (thermal_time_sum - anthesis) / max(LEAST_PHASE, maturity - anthesis))


@cw.strategy(process="development_stage", source=OURS)
class StageFromThermalTime:
    """A stage that rises in straight lines between the thermal times of emergence, anthesis and maturity."""

    thermal_time: float = cw.input()
    thermal_time_sum: float = cw.input()
    emergence_thermal_time: float = cw.parameter()
    anthesis_thermal_time: float = cw.parameter()
    maturity_thermal_time: float = cw.parameter("degC d", default=2180.0, above=0, max=8000, unconfirmed=True)
    """Thermal time from sowing to maturity."""
    development_stage: float = cw.output()
    development_rate: float = cw.output()

    def step(self) -> None:
        emergence = self.emergence_thermal_time
        anthesis = self.anthesis_thermal_time
        maturity = self.maturity_thermal_time
        morning = stage_at(self.thermal_time_sum - self.thermal_time, emergence, anthesis, maturity)
        self.development_stage = stage_at(self.thermal_time_sum, emergence, anthesis, maturity)
        self.development_rate = max(0.0, self.development_stage - morning)


@cw.strategy(process="terminal_spikelet", source=OURS)
class TerminalSpikeletFromStage:
    """The terminal spikelet forms at a set stage."""

    development_stage: float = cw.input()
    terminal_spikelet_stage: float = cw.parameter("1", default=0.57, above=0, max=1, unconfirmed=True)
    """That stage. The default is where GLAM's thermal times put it."""
    terminal_spikelet: bool = cw.output()

    def step(self) -> None:
        self.terminal_spikelet = self.development_stage >= self.terminal_spikelet_stage


@cw.strategy(process="grain_filling", source=OURS)
class FillingFromAnthesis:
    """Grain filling starts at anthesis."""

    flowered: bool = cw.input()
    grain_filling: bool = cw.output()

    def step(self) -> None:
        self.grain_filling = self.flowered


@cw.strategy(process="leaves_from_stage", source=OURS)
class LeavesFromStage:
    """For a phenology that counts no leaves: a set number appear evenly with the stage, until that of the flag leaf.

    The phyllochron is the thermal time that each leaf has taken so far.
    """

    development_stage: float = cw.input()
    emerged: bool = cw.input()
    shoot_thermal_time: float = cw.input()
    main_stem_leaves: float = cw.parameter("1", default=11.0, min=5, max=24, unconfirmed=True)
    """Leaves that the main stem makes."""
    flag_leaf_stage: float = cw.parameter("1", default=0.82, above=0, max=1, unconfirmed=True)
    """Stage at which the last of them has appeared."""
    floral_initiation_stage: float = cw.parameter("1", default=0.2, min=0, max=1, unconfirmed=True)
    """Stage from which their number is fixed."""
    first_phyllochron: float = cw.parameter("degC d", default=100.0, above=0, max=300, unconfirmed=True)
    """The phyllochron until half a leaf has appeared."""
    least_phyllochron: float = cw.parameter("degC d", default=30.0, above=0, max=300, unconfirmed=True)
    """The lowest phyllochron, however fast the stage rises."""
    leafing_thermal_time: float = cw.state("degC d", min=0)
    """Thermal time from emergence, until the last leaf has appeared."""
    leaf_number: float = cw.output()
    implied_leaf_number: float = cw.output()
    final_leaf_number: float = cw.output()
    phyllochron: float = cw.output()

    def step(self) -> None:
        leaves = self.main_stem_leaves
        self.leaf_number = 0.0
        if self.emerged:
            # The first leaf's tip shows at emergence.
            self.leaf_number = min(leaves, 0.01 + leaves * self.development_stage / self.flag_leaf_stage)
            if self.leaf_number < leaves:
                self.leafing_thermal_time += self.shoot_thermal_time
        self.implied_leaf_number = leaves
        self.final_leaf_number = leaves if self.development_stage > self.floral_initiation_stage else 0.0
        self.phyllochron = self.first_phyllochron
        if self.leaf_number > 0.5:
            self.phyllochron = max(self.least_phyllochron, self.leafing_thermal_time / self.leaf_number)


@cw.strategy(process="filling_without_leaves", source=OURS)
class FillingUntilRipe:
    """For leaf layers under a phenology that does not notice their death: reserves fill the grain until it is ripe.

    SQ-Phenology ends filling with the last leaf. Any other would run on for weeks with grain that no longer grows.
    """

    ripeness: float = cw.input()
    fills_without_leaves: bool = cw.output()

    def step(self) -> None:
        self.fills_without_leaves = self.ripeness < 1


@cw.strategy(process="crop_warming", source=OURS)
class TodaysSoilWarming:
    """The soil's surface warms the crop on the same day, as in GECROS."""

    soil_warming: float = cw.input(default=0.0)
    crop_warming: float = cw.output()

    def step(self) -> None:
        self.crop_warming = self.soil_warming


@cw.strategy(process="crop_warming", source=OURS)
class YesterdaysSoilWarming:
    """The warming of the day before, for a crop whose leaves follow today's development and so shade today's soil."""

    soil_warming: float = cw.input(previous=True, default=0.0)
    crop_warming: float = cw.output()

    def step(self) -> None:
        self.crop_warming = self.soil_warming
