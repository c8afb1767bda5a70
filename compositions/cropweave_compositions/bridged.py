"""Parts of one model with the bridges that they need in another, so that each goes in by one swap."""

import cropweave as cw
from cropweave_components.canopy.ripening import (
    AgeingLeafNitrogen,
    DroughtHastenedRipening,
    QuadraticGreenLoss,
    RipeningLeafNitrogen,
)
from cropweave_components.growth.cold import LinearColdLimit
from cropweave_components.growth.drought import WaterLimitedGrowth
from cropweave_components.roots.rooted_soil import RootedAvailableWater
from cropweave_compositions.dcaps import CUBIC_WHEAT, canopy_growth
from cropweave_compositions.parameters import parameter_set
from cropweave_compositions.sq_wheatlai import development, sq_canopy

WINTER, SPRING = parameter_set("wheat-winter"), parameter_set("wheat-spring")
HABITS = {
    "winter-wheat": cw.Preset("A winter wheat, which needs cold to flower. This is the default.", values=WINTER),
    "spring-wheat": cw.Preset("A spring wheat, which needs no cold. Give it a spring sowing date.", values=SPRING),
}

# Its growth is net of all respiration and has its own response to cold. Drought cuts it in proportion all season.
dcaps_growth = cw.Composition(
    canopy_growth,
    CUBIC_WHEAT,
    AgeingLeafNitrogen,
    WaterLimitedGrowth,
    supersedes=["transpiration_efficiency", "cold_limit"],
    name="dcaps-growth",
    crop="wheat",
    process="growth",
    description="Wheat that grows by DCaPS's hourly photosynthesis.",
)

sq_crop_canopy = cw.Composition(
    development,
    sq_canopy,
    RootedAvailableWater,
    DroughtHastenedRipening,
    QuadraticGreenLoss,
    RipeningLeafNitrogen,
    supersedes=["leaf_expansion", "leaf_senescence", "seedling_growth"],
    presets=HABITS,
    name="sq-crop-canopy",
    process="leaf_expansion",
    description="SQ-WheatLAI and its phenology, with soil water and ripening.",
).set(WINTER)

sq_winter_phenology = cw.Composition(
    development,
    LinearColdLimit,
    presets=HABITS,
    name="sq-winter-phenology",
    process="phenology",
    description="For GLAM: SQ-Phenology for a winter wheat, with a cold limit on growth.",
).set(WINTER)

COMPOSITIONS = (dcaps_growth, sq_crop_canopy, sq_winter_phenology)
