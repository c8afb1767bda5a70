"""Leaf area as the lesser of what carbon has built and what nitrogen can keep green."""

import math

import cropweave as cw
from cropweave_components.catalogue.energy_balance import ENRICHMENT
from cropweave_components.radiation.sun_shade import depth_integral
from cropweave_components.sources import GECROS, GECROS_V1, OURS

LEAST_LAI = 1e-5
FASTEST_AGEING = 0.15
"""Most of the leaves that age and drought kill in a day."""


@cw.strategy(process="total_leaf_area", source=GECROS_V1)
class LivingAndDeadLeafArea:
    """Dead leaves keep their area, and go on shading the soil."""

    carbon_limited_lai: float = cw.input()
    dead_leaf_carbon: float = cw.input()
    new_leaf_area_per_mass: float = cw.parameter()
    vegetative_carbon_fraction: float = cw.parameter()
    total_lai: float = cw.output()

    def step(self) -> None:
        dead = self.new_leaf_area_per_mass * self.dead_leaf_carbon / self.vegetative_carbon_fraction
        self.total_lai = self.carbon_limited_lai + dead


@cw.strategy(process="green_leaf_area", source=GECROS.equation(36, 41))
class NitrogenLimitedLeafArea:
    """Nitrogen falls with depth much as light does, and leaves are green down to where it reaches the base.

    As in the code, Eq 41 counts all the nitrogen that leaves have ever gained. Its ratio is kept above 1, as in
    Noah-MP's version, for it fails when there is little nitrogen.
    """

    carbon_limited_lai: float = cw.input()
    total_lai: float = cw.input()
    leaf_nitrogen: float = cw.input()
    cumulative_leaf_nitrogen: float = cw.input()
    par_diffuse_extinction: float = cw.input()
    base_leaf_nitrogen: float = cw.parameter(above=0, symbol="n_b")
    nitrogen_extinction: float = cw.output()
    nitrogen_limited_lai: float = cw.output()
    lai: float = cw.output()
    dying_lai: float = cw.output()

    def step(self) -> None:
        light, base, total = self.par_diffuse_extinction, self.base_leaf_nitrogen, max(LEAST_LAI, self.total_lai)
        spare, passed = light * (self.cumulative_leaf_nitrogen - base * total), math.exp(-light * total)
        ratio = (spare + base * (1 - passed)) / (spare * passed + base * (1 - passed)) if spare > 0 else 1.0
        self.nitrogen_extinction = k = math.log(max(1.001, ratio)) / total
        self.nitrogen_limited_lai = math.log1p(k * self.leaf_nitrogen / base) / k
        self.lai = min(self.carbon_limited_lai, self.nitrogen_limited_lai)
        self.dying_lai = self.carbon_limited_lai - self.lai


@cw.strategy(process="canopy_nitrogen_profile", source=GECROS.equation("39-40"))
class ExponentialNitrogenProfile:
    """Spreads leaf nitrogen over the green leaves. As in the code, leaves that die today still exchange gases."""

    lai: float = cw.input()
    dying_lai: float = cw.input()
    nitrogen_extinction: float = cw.input()
    leaf_nitrogen: float = cw.input(previous=True)
    top_leaf_nitrogen: float = cw.output()
    profile_bottom_nitrogen: float = cw.output()
    active_lai: float = cw.output()

    def step(self) -> None:
        k, lai = self.nitrogen_extinction, max(1e-12, self.lai)
        self.top_leaf_nitrogen = self.leaf_nitrogen / depth_integral(k, lai)
        self.profile_bottom_nitrogen = self.top_leaf_nitrogen * math.exp(-k * lai)
        self.active_lai = max(LEAST_LAI, self.lai + self.dying_lai)


@cw.strategy(process="sun_shade_nitrogen", source=GECROS.equation("10-12"))
class SunShadeProfileNitrogen:
    """Nitrogen above the base in the sunlit and the shaded leaves. Dying leaves can make the second negative."""

    active_lai: float = cw.input()
    sunlit_leaf_area: float = cw.input()
    top_leaf_nitrogen: float = cw.input()
    nitrogen_extinction: float = cw.input()
    beam_extinction: float = cw.input()
    base_leaf_nitrogen: float = cw.parameter()
    sunlit_nitrogen: float = cw.output()
    shaded_nitrogen: float = cw.output()
    sunlit_enriched_nitrogen: float = cw.output()
    shaded_enriched_nitrogen: float = cw.output()

    def step(self) -> None:
        lai, top, base = self.active_lai, self.top_leaf_nitrogen, self.base_leaf_nitrogen
        sunlit = top * depth_integral(self.nitrogen_extinction + self.beam_extinction, lai)
        shaded = top * depth_integral(self.nitrogen_extinction, lai) - sunlit
        self.sunlit_nitrogen = sunlit - base * self.sunlit_leaf_area
        self.shaded_nitrogen = shaded - base * (lai - self.sunlit_leaf_area)
        self.sunlit_enriched_nitrogen = self.sunlit_nitrogen + ENRICHMENT * sunlit
        self.shaded_enriched_nitrogen = self.shaded_nitrogen + ENRICHMENT * shaded


@cw.strategy(process="leaf_area_growth", source=GECROS.equation("37-38"))
class TwoPhaseLeafAreaGrowth:
    """A young canopy expands with its nitrogen, and an older one with its mass. The code ends youth by stage 0.5."""

    seedling_leaf_carbon: float = cw.input()
    development_stage: float = cw.input(previous=True)
    leaf_mass_gain: float = cw.input()
    leaf_nitrogen: float = cw.input(previous=True)
    leaf_nitrogen_gain: float = cw.input()
    nitrogen_extinction: float = cw.input()
    profile_bottom_nitrogen: float = cw.input()
    new_leaf_area_per_mass: float = cw.parameter()
    vegetative_carbon_fraction: float = cw.parameter()
    seedling_nitrogen_concentration: float = cw.parameter()
    carbon_limited_lai: float = cw.state()
    bottom_leaf_nitrogen: float = cw.state("g m-2", min=0, symbol="n_bot")
    """Nitrogen in the lowest leaves, per area of leaf."""

    def start(self) -> None:
        mass = self.seedling_leaf_carbon / self.vegetative_carbon_fraction
        self.carbon_limited_lai = self.new_leaf_area_per_mass * mass
        self.bottom_leaf_nitrogen = self.seedling_nitrogen_concentration / self.new_leaf_area_per_mass

    def step(self) -> None:
        gain = self.new_leaf_area_per_mass * self.leaf_mass_gain
        if self.carbon_limited_lai < 1 and self.development_stage < 0.5:
            bottom, nitrogen = self.bottom_leaf_nitrogen, self.leaf_nitrogen
            gain = bottom * self.leaf_nitrogen_gain - nitrogen * (self.profile_bottom_nitrogen - bottom)
            gain /= bottom * (bottom + self.nitrogen_extinction * nitrogen)
        self.carbon_limited_lai = max(LEAST_LAI, self.carbon_limited_lai + gain)
        self.bottom_leaf_nitrogen = self.profile_bottom_nitrogen


@cw.strategy(process="leaf_senescence", source=GECROS.equation(42))
class NitrogenLeafSenescence:
    """Leaves die when they lack nitrogen. Once seeds are set, some die of age even if they do not, and lose it all."""

    dying_lai: float = cw.input()
    living_leaf_mass: float = cw.input(above=0)
    leaf_nitrogen: float = cw.input(previous=True)
    development_stage: float = cw.input(previous=True)
    seed_set_end: float = cw.parameter()
    new_leaf_area_per_mass: float = cw.parameter()
    base_leaf_nitrogen: float = cw.parameter()
    leaf_ageing_share: float = cw.parameter("1", default=0.03, min=0, max=1, symbol="r_LV")
    """Share of the leaves that dies of age in a day."""
    leaf_death: float = cw.output()
    leaf_nitrogen_death: float = cw.output()

    def step(self) -> None:
        mass, starved = self.living_leaf_mass, self.dying_lai / self.new_leaf_area_per_mass
        aged = self.leaf_ageing_share * mass if starved == 0 and self.development_stage >= self.seed_set_end else 0.0
        self.leaf_death = max(0.0, min(mass - 1e-5, starved + aged))
        least = self.new_leaf_area_per_mass * self.base_leaf_nitrogen
        self.leaf_nitrogen_death = self.leaf_death * (least if starved > 0 else self.leaf_nitrogen / mass)


@cw.strategy(process="leaf_senescence", source=OURS)
class RipeningLeafSenescence:
    """Leaves die for want of nitrogen, of ripeness or of drought, whichever takes most.

    Ripeness takes them with the square of the progress of seed filling, after Sirius, and drought in proportion to
    the transpiration that is lost, after WOFOST. As in GECROS, a leaf that is not starved loses all its nitrogen.
    """

    dying_lai: float = cw.input()
    living_leaf_mass: float = cw.input(above=0)
    leaf_nitrogen: float = cw.input(previous=True)
    development_stage: float = cw.input(previous=True)
    development_rate: float = cw.input()
    water_supply_ratio: float = cw.input()
    seed_set_end: float = cw.parameter()
    new_leaf_area_per_mass: float = cw.parameter()
    base_leaf_nitrogen: float = cw.parameter()
    drought_leaf_death: float = cw.parameter("1", default=0.03, min=0, max=FASTEST_AGEING, unconfirmed=True)
    """Share of the leaves that dies in a day with no transpiration."""
    leaf_death: float = cw.output()
    leaf_nitrogen_death: float = cw.output()

    def step(self) -> None:
        mass, span = self.living_leaf_mass, 2 - self.seed_set_end
        morning = max(0.0, self.development_stage - self.seed_set_end) / span
        evening = max(0.0, self.development_stage + self.development_rate - self.seed_set_end) / span
        ripened = 1 - (1 - evening * evening) / (1 - morning * morning) if evening < 1 else 1.0
        aged = mass * min(FASTEST_AGEING, max(ripened, self.drought_leaf_death * (1 - self.water_supply_ratio)))
        starved = self.dying_lai / self.new_leaf_area_per_mass
        self.leaf_death = max(0.0, min(mass - 1e-5, max(starved, aged)))
        starved = min(starved, self.leaf_death)
        least = self.new_leaf_area_per_mass * self.base_leaf_nitrogen
        self.leaf_nitrogen_death = least * starved + (self.leaf_death - starved) * self.leaf_nitrogen / mass
