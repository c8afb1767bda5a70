"""Nitrogen within a crop: which organs gain and lose it, and the account of where it went."""

import cropweave as cw
from cropweave_components.sources import GECROS, GECROS_V1, OURS


def seed_richness(stage: float, first: float, last: float, steepest: float) -> float:
    """Nitrogen in new seed, as a share of the standard concentration. It rises along a sigmoid of the stage."""
    rise: float = (4 - steepest - stage) / (2 - steepest) * max(0.0, stage - 1) ** (1 / (2 - steepest))
    return max(first, min(last, first + (last - first) * rise))


@cw.strategy(process="nitrogen_partitioning", source=GECROS.at("Text 6, Within-shoot nitrogen partitioning"))
class SeedFirstNitrogenPartitioning:
    """Stems and seeds take what their growth needs, and leaves the rest. Any lack is drawn from leaves and roots.

    In the code, stems get all that they need while anything at all is spare, which creates nitrogen in a starving
    crop. We give them only what there is, unless `stems_overdraw_nitrogen` is set. What is created, by that or by
    keeping the pools of leaves and roots just above zero, is reported as `nitrogen_overdraft`.
    """

    nitrogen_uptake: float = cw.input()
    shoot_nitrogen_share: float = cw.input()
    leaf_nitrogen: float = cw.input(previous=True)
    root_nitrogen: float = cw.input(previous=True)
    living_leaf_mass: float = cw.input()
    root_mass: float = cw.input()
    stem_mass_gain: float = cw.input()
    seed_carbon_gain: float = cw.input()
    seed_carbon_fraction: float = cw.input()
    leaf_nitrogen_death: float = cw.input()
    root_nitrogen_death: float = cw.input()
    development_stage: float = cw.input(previous=True)
    new_leaf_area_per_mass: float = cw.parameter()
    base_leaf_nitrogen: float = cw.parameter()
    min_root_nitrogen_concentration: float = cw.parameter()
    stem_nitrogen_concentration: float = cw.parameter()
    seed_nitrogen_concentration: float = cw.parameter()
    first_seed_richness: float = cw.parameter("1", default=0.75, min=0, max=2, symbol="c_b")
    """Nitrogen in the first seed mass, as a share of seed_nitrogen_concentration."""
    last_seed_richness: float = cw.parameter("1", default=1.0, min=0, max=2, symbol="c_x")
    """The same for the last."""
    seed_richness_stage: float = cw.parameter("1", default=1.5, min=1, max=1.95, symbol="t_m")
    """Stage at which that share rises fastest."""
    stems_overdraw_nitrogen: bool = cw.parameter("1", default=False)
    """Whether stems are served as in the code."""
    leaf_nitrogen_gain: float = cw.output()
    stem_nitrogen_gain: float = cw.output()
    seed_nitrogen_gain: float = cw.output()
    root_nitrogen_gain: float = cw.output()
    nitrogen_overdraft: float = cw.output()

    def step(self) -> None:
        least = self.new_leaf_area_per_mass * self.base_leaf_nitrogen
        in_leaves = max(0.0, self.leaf_nitrogen - least * self.living_leaf_mass)
        in_roots = max(0.0, self.root_nitrogen - self.min_root_nitrogen_concentration * self.root_mass)
        spare, new = in_leaves + in_roots, self.shoot_nitrogen_share * self.nitrogen_uptake
        for_stems = self.stem_nitrogen_concentration * self.stem_mass_gain
        self.stem_nitrogen_gain = min(for_stems, spare + new)
        if self.stems_overdraw_nitrogen:
            self.stem_nitrogen_gain = for_stems if spare > 0 else 0.0
        richness = seed_richness(
            self.development_stage, self.first_seed_richness, self.last_seed_richness, self.seed_richness_stage
        )
        wanted = richness * self.seed_nitrogen_concentration * self.seed_carbon_gain / self.seed_carbon_fraction
        for_seeds = spare + new - self.stem_nitrogen_gain
        self.seed_nitrogen_gain = max(0.0, min(wanted, for_seeds))

        surplus = new - self.stem_nitrogen_gain - wanted
        to_leaves, to_roots = surplus, 0.0
        if surplus < 0:
            drawn = -surplus / spare if -surplus < spare else 1.0
            to_leaves, to_roots = -drawn * in_leaves, -drawn * in_roots
        to_leaves -= self.leaf_nitrogen_death
        to_roots += self.nitrogen_uptake - new - self.root_nitrogen_death
        self.leaf_nitrogen_gain = max(1e-7 - self.leaf_nitrogen, to_leaves)
        self.root_nitrogen_gain = max(5e-8 - self.root_nitrogen, to_roots)
        topped_up = (self.leaf_nitrogen_gain - to_leaves) + (self.root_nitrogen_gain - to_roots)
        self.nitrogen_overdraft = max(0.0, -for_seeds) + topped_up


@cw.strategy(process="crop_nitrogen", source=GECROS.at("Text 6"))
class NitrogenPools:
    """The nitrogen in each organ."""

    seedling_leaf_nitrogen: float = cw.input()
    seedling_root_nitrogen: float = cw.input()
    leaf_nitrogen_gain: float = cw.input()
    stem_nitrogen_gain: float = cw.input()
    seed_nitrogen_gain: float = cw.input()
    root_nitrogen_gain: float = cw.input()
    leaf_nitrogen_death: float = cw.input()
    root_nitrogen_death: float = cw.input()
    leaf_nitrogen: float = cw.state()
    cumulative_leaf_nitrogen: float = cw.state()
    stem_nitrogen: float = cw.state()
    seed_nitrogen: float = cw.state()
    root_nitrogen: float = cw.state()
    dead_leaf_nitrogen: float = cw.state()
    dead_root_nitrogen: float = cw.state()

    def start(self) -> None:
        self.leaf_nitrogen = self.cumulative_leaf_nitrogen = self.seedling_leaf_nitrogen
        self.root_nitrogen = self.seedling_root_nitrogen

    def step(self) -> None:
        self.leaf_nitrogen += self.leaf_nitrogen_gain
        self.cumulative_leaf_nitrogen += max(0.0, self.leaf_nitrogen_gain)
        self.stem_nitrogen += self.stem_nitrogen_gain
        self.seed_nitrogen += self.seed_nitrogen_gain
        self.root_nitrogen += self.root_nitrogen_gain
        self.dead_leaf_nitrogen += self.leaf_nitrogen_death
        self.dead_root_nitrogen += self.root_nitrogen_death


@cw.strategy(process="mobile_nitrogen", source=GECROS_V1)
class MobileNitrogen:
    """Uptake that new leaves, stems and roots do not hold for good, and that seeds can therefore count on."""

    nitrogen_uptake: float = cw.input()
    carbon_to_leaf: float = cw.input()
    carbon_to_stem: float = cw.input()
    carbon_to_root: float = cw.input()
    development_stage: float = cw.input(previous=True)
    seed_set_end: float = cw.parameter()
    vegetative_carbon_fraction: float = cw.parameter()
    vegetative_growth_efficiency: float = cw.parameter()
    new_leaf_area_per_mass: float = cw.parameter()
    base_leaf_nitrogen: float = cw.parameter()
    min_root_nitrogen_concentration: float = cw.parameter()
    stem_nitrogen_concentration: float = cw.parameter()
    mobile_nitrogen_at_flowering: float = cw.state()
    mobile_nitrogen_at_seed_set: float = cw.state()

    def step(self) -> None:
        bound = self.new_leaf_area_per_mass * self.base_leaf_nitrogen * self.carbon_to_leaf
        bound += self.min_root_nitrogen_concentration * self.carbon_to_root
        bound += self.stem_nitrogen_concentration * self.carbon_to_stem
        gain = self.nitrogen_uptake - bound * self.vegetative_growth_efficiency / self.vegetative_carbon_fraction
        if self.development_stage < 1:
            self.mobile_nitrogen_at_flowering += gain
        if self.development_stage < self.seed_set_end:
            self.mobile_nitrogen_at_seed_set += gain


@cw.strategy(process="crop_nitrogen_account", source=OURS)
class CropNitrogenAccount:
    """Compares the nitrogen in living and dead organs with all that the crop has taken up."""

    seedling_leaf_nitrogen: float = cw.input()
    seedling_root_nitrogen: float = cw.input()
    shoot_nitrogen: float = cw.input()
    root_nitrogen: float = cw.input()
    dead_leaf_nitrogen: float = cw.input()
    dead_root_nitrogen: float = cw.input()
    nitrogen_uptake: float = cw.input()
    nitrogen_overdraft: float = cw.input()
    nitrogen_gained: float = cw.state("g m-2", min=0)
    """The nitrogen_uptake and nitrogen_overdraft since emergence."""
    nitrogen_balance_error: float = cw.output("g m-2", idle=0.0)
    """Nitrogen in the crop that those do not explain. It is rounding, unless a flow or a pool is forced."""

    def step(self) -> None:
        self.nitrogen_gained += self.nitrogen_uptake + self.nitrogen_overdraft
        held = self.shoot_nitrogen + self.root_nitrogen + self.dead_leaf_nitrogen + self.dead_root_nitrogen
        at_emergence = self.seedling_leaf_nitrogen + self.seedling_root_nitrogen
        self.nitrogen_balance_error = held - at_emergence - self.nitrogen_gained
