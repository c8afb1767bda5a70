"""How cold and day length decide the number of leaves, and through it the time of flowering."""

import cropweave as cw
from cropweave_components.responses import ramp
from cropweave_components.sources import SQ_PHENOLOGY

PRIMORDIA_PER_LEAF = 2


@cw.strategy(process="vernalisation", source=SQ_PHENOLOGY)
class Vernalisation:
    """Cool days lower the number of leaves that a winter wheat must make, while its apex goes on adding primordia.

    Vernalisation ends when it is complete, or when the primordia reach that falling number. As in the authors'
    program, the day's thermal time serves as its temperature.
    """

    sown: bool = cw.input()
    shoot_thermal_time: float = cw.input()
    photoperiod: float = cw.input()
    leaf_number: float = cw.input(previous=True)
    vernalisable: bool = cw.parameter(default=True, symbol="IsVernalizable")
    """False for a spring wheat, which needs no cold."""
    vernalisation_slope: float = cw.parameter("K-1 d-1", default=0.015, min=0, max=1, symbol="VAI")
    """Rise of the daily progress with temperature."""
    vernalisation_at_zero: float = cw.parameter("d-1", default=0.01, min=0, max=1, symbol="VBEE")
    """Daily progress at 0 degC."""
    vernalisation_base: float = cw.parameter("degC", default=0.0, min=0, max=20, symbol="Tv_min")
    """Temperature below which there is no progress."""
    vernalisation_optimum: float = cw.parameter("degC", default=11.0, min=0, max=30, symbol="Tv_int")
    """Temperature at which progress is fastest."""
    vernalisation_ceiling: float = cw.parameter("degC", default=23.0, min=0, max=60, symbol="Tv_max")
    """Temperature above which there is no progress in long days."""
    short_photoperiod: float = cw.parameter("h", default=8.0, min=0, max=24, symbol="DLmin")
    """Photoperiod below which warmth does not slow vernalisation."""
    saturating_photoperiod: float = cw.parameter()
    fewest_leaves: float = cw.parameter("1", default=5.5, min=1, max=25, symbol="AMNLFNO")
    """Final leaf number of a fully vernalised main stem in long days."""
    most_leaves: float = cw.parameter("1", default=24.0, min=1, max=30, symbol="AMXLFNO")
    """Final leaf number in long days, with no vernalisation at all."""
    primordia_at_emergence: float = cw.parameter("1", default=4.0, min=0, max=10, symbol="PNini")
    """Leaf primordia on the apex at emergence."""
    vernalisation: float = cw.state("1", min=0)
    """Progress of vernalisation. It stops at 1 or a little more, and stays 0 in a spring wheat."""
    min_final_leaf_number: float = cw.state()
    vernalised: bool = cw.output()

    def validate(self) -> None:
        if not self.vernalisation_base <= self.vernalisation_optimum < self.vernalisation_ceiling:
            raise ValueError("the base, optimum and ceiling temperatures of vernalisation must rise in that order")
        if self.short_photoperiod >= self.saturating_photoperiod:
            raise ValueError("the short photoperiod must be shorter than the saturating one")
        if self.fewest_leaves > self.most_leaves:
            raise ValueError("the fewest leaves cannot be more than the most")

    def start(self) -> None:
        self.min_final_leaf_number = self.fewest_leaves

    def step(self) -> None:
        if self.sown and self.vernalisable and self.vernalisation < 1:
            temperature, optimum = self.shoot_thermal_time, self.vernalisation_optimum
            if temperature >= self.vernalisation_base:
                rate = self.vernalisation_at_zero + self.vernalisation_slope * min(temperature, optimum)
                excess = max(0.0, temperature - optimum) / (self.vernalisation_ceiling - optimum)
                long_day = ramp(self.photoperiod, self.short_photoperiod, self.saturating_photoperiod)
                self.vernalisation += rate * max(0.0, 1 - long_day * excess)

            primordia = self.primordia_at_emergence + PRIMORDIA_PER_LEAF * self.leaf_number
            required = self.most_leaves - (self.most_leaves - self.min_final_leaf_number) * self.vernalisation
            if self.vernalisation >= 1 or primordia >= self.most_leaves:
                self.min_final_leaf_number = max(self.min_final_leaf_number, primordia)
                self.vernalisation = max(1.0, self.vernalisation)
            elif primordia >= required:
                self.min_final_leaf_number = max(self.min_final_leaf_number, (primordia + required) / 2)
                self.vernalisation = 1.0
        self.vernalised = not self.vernalisable or self.vernalisation >= 1


@cw.strategy(process="photoperiod_response", source=SQ_PHENOLOGY)
class PhotoperiodLeafNumber:
    """Short days add leaves. Their number is fixed by a long day, or when the apex holds enough primordia."""

    photoperiod: float = cw.input()
    vernalised: bool = cw.input()
    min_final_leaf_number: float = cw.input()
    had_emerged: bool = cw.input(variable="emerged", previous=True)
    leaf_number: float = cw.input(previous=True)
    leaves_per_short_hour: float = cw.parameter("h-1", default=0.85, min=0, max=3, symbol="SLDL")
    """Leaves added for each hour by which the photoperiod falls short of saturation."""
    saturating_photoperiod: float = cw.parameter()
    implied_leaf_number: float = cw.output()
    final_leaf_number: float = cw.state()

    def step(self) -> None:
        shortfall = self.saturating_photoperiod - self.photoperiod
        self.implied_leaf_number = self.min_final_leaf_number + self.leaves_per_short_hour * max(0.0, shortfall)
        responsive = self.had_emerged and self.vernalised and self.final_leaf_number == 0
        if responsive and (shortfall < 0 or PRIMORDIA_PER_LEAF * self.leaf_number >= self.implied_leaf_number):
            self.final_leaf_number = self.implied_leaf_number
