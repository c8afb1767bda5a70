"""Development by sums of thermal time alone, with no vernalisation or photoperiod."""

import enum

import cropweave as cw
from cropweave_components.catalogue.development import CanopyPhase
from cropweave_components.sources import GLAM, GLAM_PARTI, OURS


class Stage(enum.IntEnum):
    SOWN = 0
    EMERGED = 1
    TERMINAL_SPIKELET = 2
    ANTHESIS = 3
    GRAIN_FILLING = 4
    MATURE = 5


@cw.strategy(process="thermal_time", source=GLAM)
class CardinalThermalTime:
    """Thermal time that rises with mean temperature up to an optimum, and falls to zero at a maximum."""

    tmin: float = cw.input()
    tmax: float = cw.input()
    base_temperature: float = cw.parameter()
    optimum_temperature: float = cw.parameter("degC", default=23.0, min=5, max=45, symbol="T_o", unconfirmed=True)
    """Temperature at which development is fastest."""
    ceiling_temperature: float = cw.parameter("degC", default=35.0, min=10, max=60, symbol="T_m", unconfirmed=True)
    """Temperature above which development stops."""
    thermal_time: float = cw.output()

    def validate(self) -> None:
        if not self.base_temperature < self.optimum_temperature < self.ceiling_temperature:
            raise ValueError("the base, optimum and ceiling temperatures must rise in that order")

    def step(self) -> None:
        temperature = (self.tmin + self.tmax) / 2
        rising = temperature - self.base_temperature
        remaining = (self.ceiling_temperature - temperature) / (self.ceiling_temperature - self.optimum_temperature)
        falling = (self.optimum_temperature - self.base_temperature) * remaining
        self.thermal_time = max(0.0, min(rising, falling))


@cw.strategy(process="phenology", source=GLAM_PARTI.at("section 3.10"))
class ThermalTimeStages:
    """Stages that are reached at fixed sums of thermal time from sowing.

    The paper fits the sums to observed dates and does not give them. The defaults are our estimates for the wheat
    cultivar Batten, sown in June at Lincoln, New Zealand. Set your own for any other crop, site or sowing date.
    """

    sown: bool = cw.input()
    thermal_time: float = cw.input()
    emergence_thermal_time: float = cw.parameter()
    terminal_spikelet_thermal_time: float = cw.parameter("degC d", default=900.0, min=0, max=5000, unconfirmed=True)
    """Thermal time from sowing to terminal spikelet."""
    anthesis_thermal_time: float = cw.parameter()
    grain_filling_thermal_time: float = cw.parameter("degC d", default=1500.0, above=0, max=6000, unconfirmed=True)
    """Thermal time from sowing to the start of grain filling."""
    maturity_thermal_time: float = cw.parameter("degC d", default=2180.0, above=0, max=8000, unconfirmed=True)
    """Thermal time from sowing to maturity."""
    thermal_time_sum: float = cw.state()
    stage: Stage = cw.state()
    """The latest stage reached."""
    emerged: bool = cw.output()
    terminal_spikelet: bool = cw.output()
    flowered: bool = cw.output()
    grain_filling: bool = cw.output()
    mature: bool = cw.output()

    def validate(self) -> None:
        early = self.emergence_thermal_time <= self.terminal_spikelet_thermal_time <= self.anthesis_thermal_time
        if not (early and self.anthesis_thermal_time <= self.grain_filling_thermal_time <= self.maturity_thermal_time):
            raise ValueError("each stage must need at least the thermal time of the one before")

    def step(self) -> None:
        if self.sown:
            self.thermal_time_sum += self.thermal_time
        self.emerged = self.sown and self.thermal_time_sum >= self.emergence_thermal_time
        self.terminal_spikelet = self.emerged and self.thermal_time_sum >= self.terminal_spikelet_thermal_time
        self.flowered = self.thermal_time_sum >= self.anthesis_thermal_time
        self.grain_filling = self.thermal_time_sum >= self.grain_filling_thermal_time
        self.mature = self.thermal_time_sum >= self.maturity_thermal_time
        if self.mature:
            self.stage = Stage.MATURE
        elif self.grain_filling:
            self.stage = Stage.GRAIN_FILLING
        elif self.flowered:
            self.stage = Stage.ANTHESIS
        elif self.terminal_spikelet:
            self.stage = Stage.TERMINAL_SPIKELET
        else:
            self.stage = Stage.EMERGED if self.emerged else Stage.SOWN


@cw.strategy(process="spiking_progress", source=GLAM_PARTI.equation(16))
class ThermalTimeToSpiking:
    """The share of the thermal time from emergence to spiking that has passed."""

    thermal_time_sum: float = cw.input()
    had_emerged: bool = cw.input(variable="emerged", previous=True)
    emergence_thermal_time: float = cw.parameter()
    anthesis_thermal_time: float = cw.parameter()
    spiking_lead: float = cw.parameter("degC d", default=150.0, min=0, max=1000)
    """Thermal time from spiking to anthesis."""
    spiking_progress: float = cw.output()

    def validate(self) -> None:
        if self.anthesis_thermal_time - self.spiking_lead <= self.emergence_thermal_time:
            raise ValueError("spiking must come after emergence")

    def step(self) -> None:
        to_spiking = self.anthesis_thermal_time - self.spiking_lead - self.emergence_thermal_time
        since_emergence = self.thermal_time_sum - self.emergence_thermal_time if self.had_emerged else 0.0
        self.spiking_progress = since_emergence / to_spiking


@cw.strategy(process="canopy_phase", source=OURS)
class CanopyPhases:
    """The phase of the canopy, from any phenology. Emergence acts on its own day, and anthesis from the next."""

    emerged: bool = cw.input()
    had_emerged: bool = cw.input(variable="emerged", previous=True)
    had_flowered: bool = cw.input(variable="flowered", previous=True)
    canopy_phase: CanopyPhase = cw.output()

    def step(self) -> None:
        if self.had_flowered:
            self.canopy_phase = CanopyPhase.SENESCING
        elif self.had_emerged:
            self.canopy_phase = CanopyPhase.EXPANDING
        else:
            self.canopy_phase = CanopyPhase.EMERGING if self.emerged else CanopyPhase.BARE
