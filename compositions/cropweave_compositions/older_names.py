"""Names from before there were slots. Each is a part, with the values and the extras that the name always had."""

import cropweave as cw
from cropweave_components.canopy.intercepting_area import InterceptingLeafArea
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
from cropweave_compositions.glam_parts import layered_soil_water
from cropweave_compositions.sq_wheatlai import layers, sq_phenology
from cropweave_compositions.wheat import HABITS, WINTER

# It keeps `lai`, which a model from before slots binds for it, and so holds DCaPS's canopy and not the part.
dcaps_growth = cw.Composition(
    canopy_growth,
    CUBIC_WHEAT,
    AgeingLeafNitrogen,
    WaterLimitedGrowth,
    supersedes=["transpiration_efficiency", "cold_limit"],
    name="dcaps-growth",
    crop="wheat",
    process="growth",
    description="An older name for dcaps-canopy, with growth that drought cuts in proportion all season.",
)

_layers_without_sheaths = cw.Composition(
    layers,
    InterceptingLeafArea,
    RootedAvailableWater,
    DroughtHastenedRipening,
    QuadraticGreenLoss,
    RipeningLeafNitrogen,
    slot="leaf_area",
    name="sq-crop-canopy",
)

sq_crop_canopy = cw.Composition(
    sq_phenology,
    _layers_without_sheaths,
    supersedes=["leaf_expansion", "leaf_senescence", "seedling_growth"],
    presets=HABITS,
    name="sq-crop-canopy",
    process="leaf_expansion",
    description="An older name for sq-phenology and sq-leaf-layers, for a winter wheat whose sheaths take no light.",
).set(WINTER)

sq_winter_phenology = cw.Composition(
    sq_phenology,
    LinearColdLimit,
    presets=HABITS,
    name="sq-winter-phenology",
    process="phenology",
    description="An older name for sq-phenology, for a winter wheat, with GLAM's preset cold-limit.",
).set(WINTER)

gecros_sq_phenology = cw.Composition(
    sq_phenology,
    presets=HABITS,
    name="gecros-sq-phenology",
    process="phenology",
    description="An older name for sq-phenology, for a winter wheat.",
).set(WINTER)

gecros_layered_water = cw.Composition(
    layered_soil_water,
    # A model from before slots holds these itself, and not as bridges.
    supersedes=[
        "water_supply",
        "topsoil_water",
        "evapotranspiration",
        "daylight.transpiration",
        "daylight.transpiration_limit",
        "daylight.soil_evaporation",
        "daylight.ground.evaporation_limit",
        "daylight.ground.first.evaporation_limit",
    ],
    name="gecros-layered-water",
    process="soil_water",
    description="An older name for layered-soil-water.",
)

COMPOSITIONS = (dcaps_growth, sq_crop_canopy, sq_winter_phenology, gecros_sq_phenology, gecros_layered_water)
