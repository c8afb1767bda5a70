"""The shoot's sinks for carbon. Seeds are served first, then stems, then leaves; the rest is kept in reserve."""

import cropweave as cw
from cropweave_components.catalogue.plant_carbon import LOADING_COST
from cropweave_components.sources import GECROS, GECROS_V1, OURS

LAG_PHASE = 0.2
"""Stage after seed_set_end in which stems still grow, and young seeds can still abort."""


def beta_growth_rate(stage: float, fastest: float, end: float) -> float:
    """Eq 33 for a final size of 1, per unit of stage. It is zero before stage 0 and from `end` on."""
    if not 0 < stage < end:
        return 0.0
    span = end - fastest
    rising: float = (stage / end) ** (fastest / span)
    return (2 * end - fastest) * (end - stage) / (end * span * span) * rising


def expected_mobile_nitrogen(at_flowering: float, so_far: float, stage: float, seed_set_end: float) -> float:
    """At the end of seed set. An indeterminate crop expects its gain since flowering to go on."""
    elapsed = min(stage, seed_set_end) - 1
    return at_flowering + (so_far - at_flowering) * (seed_set_end - 1) / elapsed if elapsed > 0 else at_flowering


@cw.strategy(process="seed_number", source=GECROS_V1)
class NitrogenSeedNumber:
    """As many seeds as the nitrogen that can be moved to them will feed. The code lets their number fall below zero."""

    mobile_nitrogen_at_flowering: float = cw.input(previous=True)
    mobile_nitrogen_at_seed_set: float = cw.input(previous=True)
    development_stage: float = cw.input(previous=True)
    seed_set_end: float = cw.parameter()
    seed_weight: float = cw.parameter()
    seed_nitrogen_concentration: float = cw.parameter()
    stored_seed_nitrogen_share: float = cw.parameter("1", default=0.7, above=0, max=1, symbol="p_pre")
    """Share of the seeds' nitrogen that the crop has gained by the time their number is fixed."""
    seed_number: float = cw.output()

    def step(self) -> None:
        at_flowering, so_far = self.mobile_nitrogen_at_flowering, self.mobile_nitrogen_at_seed_set
        mobile = expected_mobile_nitrogen(at_flowering, so_far, self.development_stage, self.seed_set_end)
        per_seed = self.stored_seed_nitrogen_share * self.seed_nitrogen_concentration * self.seed_weight
        self.seed_number = max(0.0, mobile / per_seed)


@cw.strategy(process="seed_number", source=OURS)
class GrowthAndNitrogenSeedNumber:
    """As many seeds as nitrogen will feed, but no more than the shoot's growth has set in the weeks around flowering.

    The paper names a limit by carbon, and gives no equation. This one is after Fischer's critical period. The default
    is for wheat: spikes get about 0.3 of that growth, and a gram of spike sets about 90 grains of 40 mg.
    """

    mobile_nitrogen_at_flowering: float = cw.input(previous=True)
    mobile_nitrogen_at_seed_set: float = cw.input(previous=True)
    development_stage: float = cw.input(previous=True)
    development_rate: float = cw.input()
    shoot_carbon_supply: float = cw.input()
    seed_set_end: float = cw.parameter()
    seed_weight: float = cw.parameter()
    seed_nitrogen_concentration: float = cw.parameter()
    vegetative_carbon_fraction: float = cw.parameter()
    vegetative_growth_efficiency: float = cw.parameter()
    stored_seed_nitrogen_share: float = cw.parameter("1", default=0.7, above=0, max=1, symbol="p_pre")
    """Share of the seeds' nitrogen that the crop has gained by the time their number is fixed."""
    seed_set_start: float = cw.parameter("1", default=0.7, min=0, max=1.5, unconfirmed=True)
    """Stage from which growth counts, until 0.2 after seed_set_end: in wheat, 20 days before anthesis to 10 after."""
    seed_mass_per_growth: float = cw.parameter("1", default=1.1, min=0.1, max=4, unconfirmed=True)
    """Mass of the seeds that are set, when full, per mass that the shoot grows in that time."""
    seed_set_growth: float = cw.state("g m-2", min=0)
    """That growth, so far."""
    seed_number: float = cw.output()

    def validate(self) -> None:
        if self.seed_set_start >= self.seed_set_end:
            raise ValueError("seed set must start before it ends")

    def step(self) -> None:
        stage, rate = self.development_stage, self.development_rate
        within = min(stage + rate, self.seed_set_end + LAG_PHASE) - max(stage, self.seed_set_start)
        if within > 0:
            growth = self.shoot_carbon_supply * self.vegetative_growth_efficiency / self.vegetative_carbon_fraction
            self.seed_set_growth += growth * within / rate
        at_flowering, so_far = self.mobile_nitrogen_at_flowering, self.mobile_nitrogen_at_seed_set
        mobile = expected_mobile_nitrogen(at_flowering, so_far, stage, self.seed_set_end)
        fed = mobile / (self.stored_seed_nitrogen_share * self.seed_nitrogen_concentration)
        self.seed_number = max(0.0, min(fed, self.seed_mass_per_growth * self.seed_set_growth)) / self.seed_weight


@cw.strategy(process="seed_sink", source=GECROS.equation(33))
class SeedSink:
    """Seeds ask for carbon along a sigmoid of the stage, and for all that they went without before."""

    seed_number: float = cw.input()
    shoot_carbon_supply: float = cw.input()
    development_stage: float = cw.input(previous=True)
    development_rate: float = cw.input()
    seed_backlog: float = cw.input("g m-2", previous=True)
    """Carbon that the seeds have asked for and not had."""
    seed_carbon_fraction: float = cw.input()
    seed_growth_efficiency: float = cw.input()
    seed_weight: float = cw.parameter()
    fastest_seed_filling: float = cw.parameter("1", default=0.5, min=0, max=0.95, symbol="p_seed")
    """How far through seed filling it is fastest."""
    new_seed_demand: float = cw.output()
    seed_demand: float = cw.output()
    carbon_to_seed: float = cw.output()

    def step(self) -> None:
        full = self.seed_number * self.seed_weight * self.seed_carbon_fraction / self.seed_growth_efficiency
        rate = beta_growth_rate(self.development_stage - 1, self.fastest_seed_filling, 1.0)
        self.new_seed_demand = full * rate * self.development_rate
        self.seed_demand = self.new_seed_demand + max(0.0, self.seed_backlog)
        self.carbon_to_seed = min(self.seed_demand, self.shoot_carbon_supply)


@cw.strategy(process="remobilisation", source=GECROS.at("Text 6, Carbon reserves"))
class ReserveRemobilisation:
    """Reserves in stems and roots alike make up what the seeds lack, at a cost."""

    seed_demand: float = cw.input()
    carbon_to_seed: float = cw.input()
    stem_reserve_carbon: float = cw.input(previous=True)
    root_reserve_carbon: float = cw.input(previous=True)
    stem_remobilisation: float = cw.output()
    root_remobilisation: float = cw.output()

    def step(self) -> None:
        needed = (self.seed_demand - self.carbon_to_seed) / (1 - LOADING_COST)
        reserves = self.stem_reserve_carbon + self.root_reserve_carbon
        drawn = needed / reserves if needed < reserves else 1.0
        self.stem_remobilisation = drawn * self.stem_reserve_carbon
        self.root_remobilisation = drawn * self.root_reserve_carbon


@cw.strategy(process="seed_filling", source=GECROS_V1)
class SeedFilling:
    """Turns new and remobilised carbon into seed. As in the code, only new carbon pays off an old shortfall."""

    carbon_to_seed: float = cw.input()
    new_seed_demand: float = cw.input()
    stem_remobilisation: float = cw.input()
    root_remobilisation: float = cw.input()
    seed_growth_efficiency: float = cw.input()
    seed_backlog: float = cw.state("g m-2")
    """Carbon that the seeds have asked for and not had."""
    seed_carbon_gain: float = cw.output()

    def step(self) -> None:
        spent = self.carbon_to_seed + (1 - LOADING_COST) * (self.stem_remobilisation + self.root_remobilisation)
        self.seed_carbon_gain = self.seed_growth_efficiency * spent
        repaid = max(0.0, self.carbon_to_seed - self.new_seed_demand)
        self.seed_backlog += max(0.0, self.new_seed_demand - spent) - repaid


@cw.strategy(process="stem_sink", source=GECROS.equation(33))
class StemSink:
    """Stems ask for carbon along a sigmoid of the stage, but for less if yesterday's demand could not be met today.

    They are served before leaves, so in a small, slow seedling they can take all and the canopy never closes.
    `max_stem_share` prevents that, as in Expert-N's version of GECROS.
    """

    shoot_carbon_supply: float = cw.input()
    carbon_to_seed: float = cw.input()
    development_stage: float = cw.input(previous=True)
    development_rate: float = cw.input()
    seed_set_end: float = cw.parameter()
    max_height: float = cw.parameter()
    vegetative_carbon_fraction: float = cw.parameter()
    vegetative_growth_efficiency: float = cw.parameter()
    stem_mass_per_height: float = cw.parameter("g m-3", default=460.0, min=0, max=3000, symbol="rho", unconfirmed=True)
    """Mass of stems per area of ground and metre of height."""
    fastest_stem_growth: float = cw.parameter("1", default=0.8, min=0, max=0.95, symbol="p_height")
    """How far through the growth of stems it is fastest."""
    max_stem_share: float = cw.parameter("1", default=1.0, above=0, max=1)
    """Most of the shoot's new carbon that stems may take. It is 1 in the paper."""
    stem_demand: float = cw.state("g m-2", min=0)
    """Carbon that the stems ask for today's development."""
    stem_backlog: float = cw.state("g m-2")
    """Carbon that they have asked for and not had."""
    stem_extension: float = cw.output()
    carbon_to_stem: float = cw.output()

    def step(self) -> None:
        supply, end = self.shoot_carbon_supply, (1 + self.seed_set_end) / 2
        available = supply - self.carbon_to_seed
        met = min(1.0, available / (self.stem_demand if self.stem_demand > 0 else 1.0))
        rate = beta_growth_rate(self.development_stage, self.fastest_stem_growth * end, end)
        self.stem_extension = met * rate * self.development_rate
        full = self.stem_mass_per_height * self.max_height * self.vegetative_carbon_fraction
        self.stem_demand = demand = self.stem_extension * full / self.vegetative_growth_efficiency
        flow = min(demand + max(0.0, self.stem_backlog), available, self.max_stem_share * supply)
        self.carbon_to_stem = flow if self.development_stage < self.seed_set_end + LAG_PHASE else 0.0
        self.stem_backlog += max(0.0, demand - self.carbon_to_stem) - max(0.0, flow - demand)


@cw.strategy(process="leaf_sink", source=GECROS.equation(34))
class NitrogenLimitedLeafSink:
    """Leaves take what seeds and stems leave, while there is nitrogen for more leaf and seeds are still being set."""

    shoot_carbon_supply: float = cw.input()
    carbon_to_seed: float = cw.input()
    carbon_to_stem: float = cw.input()
    carbon_limited_lai: float = cw.input(previous=True)
    nitrogen_limited_lai: float = cw.input()
    development_stage: float = cw.input(previous=True)
    seed_set_end: float = cw.parameter()
    carbon_to_leaf: float = cw.output()

    def step(self) -> None:
        growing = self.carbon_limited_lai < self.nitrogen_limited_lai and self.development_stage < self.seed_set_end
        self.carbon_to_leaf = self.shoot_carbon_supply - self.carbon_to_seed - self.carbon_to_stem if growing else 0.0


@cw.strategy(process="leaf_sink", source=OURS)
class RichLeafSink:
    """Leaves take what seeds and stems leave, but only as far as they keep a critical nitrogen per area.

    A crop that lacks nitrogen then has fewer leaves, as in Sirius, and not as many with less in each. Drought cuts
    their growth as it does transpiration.
    """

    shoot_carbon_supply: float = cw.input()
    carbon_to_seed: float = cw.input()
    carbon_to_stem: float = cw.input()
    carbon_limited_lai: float = cw.input(previous=True)
    leaf_nitrogen: float = cw.input(previous=True)
    development_stage: float = cw.input(previous=True)
    water_supply_ratio: float = cw.input()
    seed_set_end: float = cw.parameter()
    new_leaf_area_per_mass: float = cw.parameter()
    vegetative_carbon_fraction: float = cw.parameter()
    vegetative_growth_efficiency: float = cw.parameter()
    expansion_leaf_nitrogen: float = cw.parameter("g m-2", default=1.5, min=0.3, max=4, unconfirmed=True)
    """Nitrogen per area of leaf below which leaves stop growing. The default is that of SQ-WheatLAI."""
    carbon_to_leaf: float = cw.output()

    def step(self) -> None:
        self.carbon_to_leaf = 0.0
        if self.development_stage < self.seed_set_end:
            room = max(0.0, self.leaf_nitrogen / self.expansion_leaf_nitrogen - self.carbon_limited_lai)
            cost = self.vegetative_carbon_fraction / (self.vegetative_growth_efficiency * self.new_leaf_area_per_mass)
            left = self.shoot_carbon_supply - self.carbon_to_seed - self.carbon_to_stem
            self.carbon_to_leaf = self.water_supply_ratio * min(left, cost * room)
