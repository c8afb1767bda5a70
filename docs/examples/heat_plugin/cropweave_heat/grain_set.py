"""Hot days at flowering leave florets without grain. The defaults are illustrative, and fitted to nothing."""

import cropweave as cw

GRAIN_SET = cw.Variable("grain_set", "1", "Share of the florets that set grain.", min=0, max=1, initial=1.0)


@cw.strategy(process="grain_set")
class HeatSterility:
    """Each degree above a threshold, in the days from anthesis, sterilises a share of the florets that are left."""

    tmax: float = cw.input()
    flowered: bool = cw.input()
    sterility_threshold: float = cw.parameter("degC", default=30.0, min=15, max=45, unconfirmed=True)
    """Daily maximum above which florets fail."""
    sterility_rate: float = cw.parameter("K-1", default=0.02, min=0, max=1, unconfirmed=True)
    """Share that fails on one day, for each degree above the threshold."""
    sensitive_days: int = cw.parameter("d", default=10, min=0, max=30, unconfirmed=True)
    """Days from anthesis on which heat matters."""
    days_in_flower: int = cw.state("d", min=0)
    """Days since anthesis, that day included."""
    grain_set: float = cw.state()

    def step(self) -> None:
        if self.flowered:
            self.days_in_flower += 1
            if self.days_in_flower <= self.sensitive_days:
                excess = max(0.0, self.tmax - self.sterility_threshold)
                self.grain_set *= max(0.0, 1 - self.sterility_rate * excess)


@cw.strategy(process="grain_growth")
class SetLimitedHarvestIndex:
    """A harvest index that rises each day of grain filling, in proportion to the grains that have set."""

    grain_filling: bool = cw.input(previous=True)
    grain_set: float = cw.input(default=1.0)
    lai: float = cw.input()
    biomass: float = cw.input()
    full_set_filling_rate: float = cw.parameter("d-1", default=0.011, min=0, max=0.05, unconfirmed=True)
    """Daily rise of the harvest index if every floret has set."""
    full_set_harvest_index: float = cw.parameter("1", default=0.5, min=0, max=0.7, unconfirmed=True)
    """The most that it can then reach."""
    filled_share: float = cw.state("1", min=0, max=1)
    """The harvest index that a full set would have reached."""
    grain: float = cw.output()

    def step(self) -> None:
        if self.grain_filling and self.lai > 0:
            self.filled_share = min(self.full_set_harvest_index, self.filled_share + self.full_set_filling_rate)
        self.grain = self.grain_set * self.filled_share * self.biomass
