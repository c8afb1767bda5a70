"""The phases of wheat, timed by its leaves until anthesis and by thermal time after it."""

import cropweave as cw
from cropweave_components.catalogue.wheat_development import WheatPhase
from cropweave_components.sources import SQ_PHENOLOGY


@cw.strategy(process="phenology", source=SQ_PHENOLOGY)
class WheatPhases:
    """Tests once a day for the end of the present phase, so that each phase but heading lasts at least a day."""

    sown: bool = cw.input()
    shoot_thermal_time: float = cw.input()
    shoot_thermal_time_sum: float = cw.input()
    final_leaf_number: float = cw.input()
    season_phyllochron: float = cw.input()
    flag_ligule: bool = cw.input(previous=True)
    flag_ligule_thermal_time: float = cw.input(previous=True)
    gai: float = cw.input(previous=True, default=1.0)
    """Grain filling stops when none is left. In a model that has no gai, the canopy counts as green."""
    sowing_to_emergence: float = cw.parameter("degC d", default=105.0, min=0, max=1000, symbol="Dse")
    """Thermal time from sowing to emergence."""
    ligule_to_anthesis: float = cw.parameter()
    heading_to_anthesis: float = cw.parameter("1", default=1.0, min=0, max=10, symbol="PHEADANTH")
    """Phyllochrons from heading to anthesis."""
    cell_division_duration: float = cw.parameter("degC d", default=100.0, above=0, max=1000, symbol="Dcd")
    """Thermal time from anthesis to the end of cell division in the endosperm."""
    grain_filling_duration: float = cw.parameter()
    grain_drying_duration: float = cw.parameter("degC d", default=0.0, min=0, max=1000, symbol="Degfm")
    """Thermal time from the end of grain filling to maturity."""
    wheat_phase: WheatPhase = cw.state()
    grain_thermal_time: float = cw.state()
    drying_thermal_time: float = cw.state("degC d", min=0)
    """Thermal time from the end of grain filling, until maturity."""
    emerged: bool = cw.output()
    flowered: bool = cw.output()
    grain_filling: bool = cw.output()
    mature: bool = cw.output()

    def validate(self) -> None:
        if self.heading_to_anthesis > self.ligule_to_anthesis:
            raise ValueError("heading cannot come before the flag leaf's ligule")
        if self.cell_division_duration > self.grain_filling_duration:
            raise ValueError("cell division cannot outlast grain filling")

    def step(self) -> None:
        phase = self.wheat_phase
        if phase == WheatPhase.SOWN:
            if self.sown and self.shoot_thermal_time_sum >= self.sowing_to_emergence:
                self.wheat_phase = WheatPhase.EMERGED
        elif phase == WheatPhase.EMERGED:
            if self.final_leaf_number > 0:
                self.wheat_phase = WheatPhase.FLORAL_INITIATION
        elif phase < WheatPhase.ANTHESIS:
            since_ligule = self.shoot_thermal_time_sum - self.flag_ligule_thermal_time
            to_heading = self.ligule_to_anthesis - self.heading_to_anthesis
            if self.flag_ligule and since_ligule >= self.ligule_to_anthesis * self.season_phyllochron:
                self.wheat_phase = WheatPhase.ANTHESIS
            elif self.flag_ligule and since_ligule >= to_heading * self.season_phyllochron:
                self.wheat_phase = WheatPhase.HEADING
        elif phase == WheatPhase.ANTHESIS:
            self.grain_thermal_time += self.shoot_thermal_time
            if self.grain_thermal_time >= self.cell_division_duration:
                self.wheat_phase = WheatPhase.END_OF_CELL_DIVISION
        elif phase == WheatPhase.END_OF_CELL_DIVISION:
            self.grain_thermal_time += self.shoot_thermal_time
            if self.grain_thermal_time >= self.grain_filling_duration or self.gai <= 0:
                self.wheat_phase = WheatPhase.END_OF_GRAIN_FILLING
        elif phase == WheatPhase.END_OF_GRAIN_FILLING:
            self.drying_thermal_time += self.shoot_thermal_time
            if self.drying_thermal_time >= self.grain_drying_duration:
                self.wheat_phase = WheatPhase.MATURE

        self.emerged = self.wheat_phase >= WheatPhase.EMERGED
        self.flowered = self.wheat_phase >= WheatPhase.ANTHESIS
        self.grain_filling = self.flowered
        self.mature = self.wheat_phase == WheatPhase.MATURE
