"""The slots of a crop model. Besides what they list, parts can always read the weather, soil and management."""

import cropweave as cw

_DEVELOPMENT = ("emerged", "flowered", "mature", "development_stage", "development_rate")

SLOTS = (
    cw.Slot(
        "phenology",
        gives=_DEVELOPMENT,
        reads=["soil_warming'", "gai'"],
        description="When the crop emerges, flowers and matures.",
    ),
    cw.Slot(
        "leaf_area",
        gives=["lai", "intercepting_lai"],
        may_give=["seedling_growth", "gai"],
        reads=[
            *_DEVELOPMENT,
            "water_supply_ratio'",
            "available_water_fraction",
            "biomass'",
            "growth",
            "water_stress",
            "labile_nitrogen",
        ],
        bridged=["available_water_fraction", "water_stress", "daytime_vpd"],
        description="How the canopy expands and senesces.",
    ),
    cw.Slot(
        "growth",
        gives=["potential_growth"],
        reads=[
            "intercepting_lai",
            "specific_leaf_nitrogen",
            "root_share",
            "potential_transpiration",
            "biomass'",
            "development_stage'",
        ],
        bridged=["specific_leaf_nitrogen"],
        description="What the shoot would gain with ample water, from light interception to respiration.",
    ),
    cw.Slot(
        "water_demand",
        gives=["potential_transpiration"],
        may_give=["soil_evaporative_demand"],
        reads=["intercepting_lai", "potential_growth"],
        description="What the crop would transpire, and the soil evaporate, with ample water.",
    ),
    cw.Slot(
        "water_stress",
        gives=["growth"],
        reads=["potential_growth", "water_supply_ratio", "intercepting_lai"],
        bridged=["water_supply_ratio"],
        description="How a shortage of water cuts growth.",
    ),
    cw.Slot(
        "partitioning",
        gives=["biomass"],
        may_give=["root_mass", "root_share"],
        reads=["growth", "seedling_growth", *_DEVELOPMENT],
        description="How growth adds up to the mass of the shoot and the roots.",
    ),
    cw.Slot(
        "grain",
        gives=["grain"],
        reads=[
            "biomass",
            "growth",
            "lai",
            *_DEVELOPMENT,
            "ripeness",
            "water_supply_ratio",
            "nitrogen_nutrition_index'",
        ],
        description="How much of the biomass becomes grain.",
    ),
    cw.Slot(
        "roots",
        may_give=["root_depth", "root_length_density"],
        reads=[*_DEVELOPMENT, "intercepting_lai", "root_mass", "root_share'", "soil_water_content'"],
        description="How deep the roots are, or how dense in each layer. A bridge gives the one from the other.",
    ),
    cw.Slot(
        "soil_water",
        gives=["drainage", "soil_water"],
        may_give=["potential_uptake", "soil_water_content"],
        reads=["root_length_density'", "root_depth", "transpiration", "soil_evaporation"],
        description="The soil's water balance, and what roots can take from it.",
    ),
    cw.Slot(
        "crop_nitrogen",
        gives=["ammonium_uptake", "nitrate_uptake", "shoot_nitrogen"],
        may_give=["nitrogen_nutrition_index", "labile_nitrogen", "specific_leaf_nitrogen"],
        reads=["biomass'", "grain'", "ripeness", "ammonium_supply", "nitrate_supply"],
        optional=True,
        description="The crop's uptake of nitrogen, and how a shortage cuts growth.",
    ),
    cw.Slot(
        "soil_nitrogen",
        gives=["ammonium_supply", "nitrate_supply"],
        reads=[
            "ammonium_uptake",
            "nitrate_uptake",
            "root_depth'",
            "root_zone_water'",
            "soil_water_content'",
            "flow_past_roots",
            "drainage",
            "litter_carbon",
            "litter_nitrogen",
        ],
        optional=True,
        description="The soil's mineral and organic nitrogen, and what roots can take of it.",
    ),
    cw.Slot(
        "survival",
        may_give=["killed_by_frost"],
        reads=["emerged", "flowered", "development_stage", "mature"],
        optional=True,
        description="Whether cold ends the season before the crop matures.",
    ),
)
