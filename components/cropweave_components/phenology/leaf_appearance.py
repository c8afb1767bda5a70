"""The appearance of leaves on the main stem."""

import cropweave as cw
from cropweave_components.sources import SQ_PHENOLOGY

MOST_LEAVES_IN_A_DAY = 0.999


@cw.strategy(process="season_phyllochron", source=SQ_PHENOLOGY)
class SowingDatePhyllochron:
    """Leaves appear faster in a crop that is sown after midwinter, and the more so the later it is sown."""

    day_of_year: int = cw.input()
    latitude: float = cw.input()
    base_phyllochron: float = cw.parameter("degC d", default=120.0, above=0, max=300, symbol="P")
    """Phyllochron of the middle leaves of a crop sown in autumn."""
    phyllochron_decline: float = cw.parameter("d-1", default=0.003, min=0, max=0.01, symbol="Rp")
    """Relative fall of the phyllochron for each day's delay in sowing."""
    longest_sowing_delay: float = cw.parameter("d", default=90.0, min=0, max=366, symbol="SDws")
    """Delay beyond which the phyllochron falls no further."""
    northern_autumn_start: float = cw.parameter("1", default=200.0, min=1, max=366, symbol="SDnh")
    """Day of the year from which a northern sowing counts as autumn. Before it, the delay runs from 1 January."""
    southern_winter_start: float = cw.parameter("1", default=151.0, min=1, max=366, symbol="SDsh")
    """Day of the year from which the delay runs in the southern hemisphere."""
    sowing_day: int = cw.state("1", min=1, max=366)
    """Day of the year on which the crop was sown."""
    season_phyllochron: float = cw.output()

    def validate(self) -> None:
        if self.phyllochron_decline * self.longest_sowing_delay >= 1:
            raise ValueError("the longest delay in sowing would leave no phyllochron")

    def start(self) -> None:
        self.sowing_day = self.day_of_year

    def step(self) -> None:
        if self.latitude < 0:
            delay = max(0.0, self.sowing_day - self.southern_winter_start)
        else:
            delay = float(self.sowing_day) if self.sowing_day < self.northern_autumn_start else 0.0
        decline = self.phyllochron_decline * min(delay, self.longest_sowing_delay)
        self.season_phyllochron = self.base_phyllochron * (1 - decline)


@cw.strategy(process="phyllochron", source=SQ_PHENOLOGY)
class SegmentedPhyllochron:
    """A phyllochron that is shorter for the first leaves, and longer for the last."""

    season_phyllochron: float = cw.input()
    leaf_number: float = cw.input()
    early_leaves_end: float = cw.parameter("1", default=3.0, above=0, max=30, symbol="Ldecr")
    """Leaf number below which the phyllochron is shorter."""
    late_leaves_start: float = cw.parameter("1", default=8.0, above=0, max=30, symbol="Lincr")
    """Leaf number from which the phyllochron is longer."""
    early_phyllochron_ratio: float = cw.parameter("1", default=0.4, above=0, max=3, symbol="Pdecr")
    """Phyllochron of the first leaves over that of the middle ones."""
    late_phyllochron_ratio: float = cw.parameter("1", default=1.25, above=0, max=3, symbol="Pincr")
    """Phyllochron of the last leaves over that of the middle ones."""
    phyllochron: float = cw.state()

    def validate(self) -> None:
        if self.early_leaves_end > self.late_leaves_start:
            raise ValueError("the early leaves must end before the late ones start")

    def start(self) -> None:
        # A crop that emerges on its first day needs a phyllochron from the day before.
        self.phyllochron = self.season_phyllochron * self.early_phyllochron_ratio

    def step(self) -> None:
        if self.leaf_number < self.early_leaves_end:
            self.phyllochron = self.season_phyllochron * self.early_phyllochron_ratio
        elif self.leaf_number < self.late_leaves_start:
            self.phyllochron = self.season_phyllochron
        else:
            self.phyllochron = self.season_phyllochron * self.late_phyllochron_ratio


@cw.strategy(process="leaf_appearance", source=SQ_PHENOLOGY)
class LeafAppearance:
    """One leaf for each phyllochron, but always under one a day, from emergence until the flag leaf is complete."""

    shoot_thermal_time: float = cw.input()
    emerged: bool = cw.input()
    phyllochron: float = cw.input(previous=True)
    flag_ligule: bool = cw.input(previous=True)
    leaf_number: float = cw.state()

    def step(self) -> None:
        if self.emerged and not self.flag_ligule:
            self.leaf_number += min(self.shoot_thermal_time / self.phyllochron, MOST_LEAVES_IN_A_DAY)


@cw.strategy(process="flag_leaf", source=SQ_PHENOLOGY)
class FlagLeafLigule:
    """Marks the day on which the last leaf is complete. Heading and anthesis are timed from it."""

    leaf_number: float = cw.input()
    final_leaf_number: float = cw.input()
    shoot_thermal_time_sum: float = cw.input()
    flag_ligule: bool = cw.state()
    flag_ligule_thermal_time: float = cw.state()

    def step(self) -> None:
        if not self.flag_ligule and 0 < self.final_leaf_number <= self.leaf_number:
            self.flag_ligule = True
            self.flag_ligule_thermal_time = self.shoot_thermal_time_sum
