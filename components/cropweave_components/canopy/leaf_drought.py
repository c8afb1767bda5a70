"""How dry soil and dry air act on leaves."""

import cropweave as cw
from cropweave_components.responses import ramp
from cropweave_components.sources import SQ_WHEAT_LAI

HPA_PER_KPA = 10


@cw.strategy(process="leaf_drought_factors", source=SQ_WHEAT_LAI.equation("6-9"))
class LeafExpansionDroughtFactor:
    """Dry soil slows expansion and hastens ageing. Dry air slows expansion too, but only by day.

    The ratio in Eq 7 is held between 0 and 1, so that moist air does not speed expansion. The two VPD thresholds
    default to the values that the authors' program uses whatever it is given, not to the 15 and 45 of Table A2.
    """

    available_water_fraction: float = cw.input(default=1.0)
    daytime_vpd: float = cw.input(max=15, default=0.0)  # the limit catches hPa given for kPa
    photoperiod: float = cw.input()
    ignore_drought: bool = cw.parameter(default=False, symbol="isPotentialLAI")
    """True makes both factors 1. Nitrogen still limits leaf area."""
    expansion_wet_threshold: float = cw.parameter("1", default=0.55, min=0, max=1, symbol="UpperFPAWexp")
    """The available_water_fraction below which expansion slows."""
    expansion_dry_threshold: float = cw.parameter("1", default=0.1, min=0, max=1, symbol="LowerFPAWexp")
    """The available_water_fraction at which expansion stops."""
    senescence_wet_threshold: float = cw.parameter("1", default=0.5, min=0, max=1, symbol="UpperFPAWsen")
    """The available_water_fraction below which leaves age faster."""
    senescence_dry_threshold: float = cw.parameter("1", default=0.1, min=0, max=1, symbol="LowerFPAWsen")
    """The available_water_fraction at which leaves age fastest."""
    expansion_low_vpd: float = cw.parameter("hPa", default=12.5, min=0, max=100, symbol="LowerVPD")
    """Deficit above which expansion slows."""
    expansion_high_vpd: float = cw.parameter("hPa", default=53.2, min=0, max=100, symbol="UpperVPD")
    """Deficit at which leaves expand only by night."""
    max_senescence_drought_factor: float = cw.parameter("1", default=3.4, min=1, max=20, symbol="MaxDSF")
    """Times faster that leaves age in the driest soil."""
    expansion_drought_factor: float = cw.output()
    senescence_drought_factor: float = cw.output()

    def validate(self) -> None:
        if self.expansion_dry_threshold >= self.expansion_wet_threshold:
            raise ValueError("LowerFPAWexp must be below UpperFPAWexp")
        if self.senescence_dry_threshold >= self.senescence_wet_threshold:
            raise ValueError("LowerFPAWsen must be below UpperFPAWsen")
        if self.expansion_low_vpd >= self.expansion_high_vpd:
            raise ValueError("LowerVPD must be below UpperVPD")

    def step(self) -> None:
        if self.ignore_drought:
            self.expansion_drought_factor = self.senescence_drought_factor = 1.0
            return
        water, vpd = self.available_water_fraction, HPA_PER_KPA * self.daytime_vpd
        soil = ramp(water, self.expansion_dry_threshold, self.expansion_wet_threshold)
        air = 1 - self.photoperiod / 24 * ramp(vpd, self.expansion_low_vpd, self.expansion_high_vpd)
        self.expansion_drought_factor = soil * air
        dryness = 1 - ramp(water, self.senescence_dry_threshold, self.senescence_wet_threshold)
        self.senescence_drought_factor = 1 + (self.max_senescence_drought_factor - 1) * dryness
