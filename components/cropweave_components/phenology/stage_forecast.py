"""Bridges from development that is counted in leaves to the stages that other models read."""

import cropweave as cw
from cropweave_components.phenology.final_leaf_number import PRIMORDIA_PER_LEAF
from cropweave_components.sources import OURS


@cw.strategy(process="development_stage", source=OURS)
class ForecastDevelopmentStage:
    """A stage that runs from 0 at emergence to 1 at anthesis and 2 at the end of grain filling, and never falls.

    The thermal time to anthesis is not known in advance. Each day therefore forecasts what is left from the leaves
    still to come, and closes its own share of the gap to 1.
    """

    emerged: bool = cw.input()
    flowered: bool = cw.input()
    shoot_thermal_time: float = cw.input()
    shoot_thermal_time_sum: float = cw.input()
    grain_thermal_time: float = cw.input()
    leaf_number: float = cw.input()
    implied_leaf_number: float = cw.input()
    final_leaf_number: float = cw.input()
    season_phyllochron: float = cw.input()
    flag_ligule: bool = cw.input()
    flag_ligule_thermal_time: float = cw.input()
    ligule_to_anthesis: float = cw.parameter()
    grain_filling_duration: float = cw.parameter()
    development_stage: float = cw.state()
    development_rate: float = cw.output()

    def step(self) -> None:
        morning, today = self.development_stage, self.shoot_thermal_time
        if self.flowered:
            self.development_stage = 1 + min(1.0, self.grain_thermal_time / self.grain_filling_duration)
        elif self.emerged and today > 0:
            left = self.ligule_to_anthesis * self.season_phyllochron
            if self.flag_ligule:
                left -= self.shoot_thermal_time_sum - self.flag_ligule_thermal_time
            else:
                leaves = self.final_leaf_number
                if leaves == 0:
                    leaves = max(self.implied_leaf_number, PRIMORDIA_PER_LEAF * self.leaf_number)
                left += (leaves - self.leaf_number) * self.season_phyllochron
            self.development_stage = min(1.0, morning + (1 - morning) * today / (max(0.0, left) + today))
        self.development_rate = self.development_stage - morning


@cw.strategy(process="spiking_progress", source=OURS)
class SpikingFromStage:
    """Progress towards spiking in proportion to the development stage."""

    development_stage: float = cw.input()
    spiking_progress_at_anthesis: float = cw.parameter("1", default=1.1, min=1, max=2, unconfirmed=True)
    """Time from emergence to anthesis, over that to spiking."""
    spiking_progress: float = cw.output()

    def step(self) -> None:
        self.spiking_progress = self.spiking_progress_at_anthesis * self.development_stage


@cw.strategy(process="terminal_spikelet", source=OURS)
class TerminalSpikeletFromLeaves:
    """The terminal spikelet forms when the main stem has a set number of leaves still to show."""

    leaf_number: float = cw.input()
    final_leaf_number: float = cw.input()
    leaves_after_terminal_spikelet: float = cw.parameter("1", default=3.5, min=0, max=10, unconfirmed=True)
    """That number."""
    terminal_spikelet: bool = cw.output()

    def step(self) -> None:
        to_come = self.final_leaf_number - self.leaf_number
        self.terminal_spikelet = self.final_leaf_number > 0 and to_come <= self.leaves_after_terminal_spikelet
