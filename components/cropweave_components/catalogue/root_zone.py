"""A soil of two layers: the root zone, which deepens with the roots, and the subsoil below it."""

import enum

from cropweave import Variable

AMOUNT, CONTENT = "g m-2", "m3 m-3"


class Supply(enum.IntEnum):
    SOIL = 0
    PRESCRIBED = 1


_PROFILE = (
    Variable("soil_depth", "cm", "Depth of the whole soil.", above=0),
    Variable("mean_wilting_point", CONTENT, "The wilting_point of the whole soil.", min=0, symbol="theta_min"),
    Variable("mean_field_capacity", CONTENT, "The field_capacity of the whole soil.", above=0, symbol="theta_fc"),
    Variable("mean_saturation", CONTENT, "The saturation of the whole soil.", above=0, symbol="theta_max"),
    Variable("root_zone_thickness", "cm", "Thickness of the root zone in the morning.", above=0),
    Variable("subsoil_thickness", "cm", "Thickness of the soil below the roots in the morning.", above=0),
    Variable("root_zone_turnover_share", "1", "Share of the soil's turnover that is in the root zone.", min=0, max=1),
    Variable("subsoil_turnover_share", "1", "Share of the soil's turnover that is below the roots.", min=0, max=1),
    Variable(
        "evaporation_layer_depth",
        "cm",
        "Depth of the soil whose water both evaporates and is transpired.",
        above=0,
        max=10,
        default=5.0,
        symbol="d_1",
    ),
    Variable("surface_temperature", "degC", "The day's mean temperature of the soil's surface."),
    Variable("soil_temperature", "degC", "Temperature of the soil, which follows that of its surface.", carried=True),
)

_WATER = (
    Variable("water_source", "1", "Where the crop's water comes from.", kind=Supply, default=Supply.SOIL),
    Variable("water_supply", "mm", "Water that transpiration and soil evaporation can use in the day.", min=0),
    Variable(
        "zone_extraction_share",
        "1",
        "Share of a zone's water above wilting point that it can give in a day.",
        above=0,
        max=1,
        default=0.1,
        unconfirmed=True,
    ),
    Variable("root_zone_water", "mm", "Water above wilting point in the root zone."),
    Variable("subsoil_water", "mm", "Water above wilting point below the roots."),
    Variable("topsoil_water_content", CONTENT, "Water at the soil's surface in the morning.", symbol="theta_u"),
    Variable("flow_past_roots", "mm", "Water that sinks out of the root zone.", min=0),
)

_NITROGEN = (
    Variable("nitrogen_source", "1", "Where the crop's nitrogen comes from.", kind=Supply, default=Supply.SOIL),
    Variable(
        "soil_overdraws_nitrogen",
        "1",
        "Whether microbes, roots and the air may take more nitrogen than a layer has, as in the code of GECROS.",
        kind=bool,
        default=True,
    ),
    Variable("ammonium_supply", AMOUNT, "Nitrogen that roots can take as ammonium in the day.", min=0, initial=0.0),
    Variable("nitrate_supply", AMOUNT, "Nitrogen that roots can take as nitrate in the day.", min=0, initial=0.0),
    Variable(
        "profile_ammonium", AMOUNT, "Nitrogen as ammonium in a measured profile, besides initial_ammonium.", min=0
    ),
    Variable("profile_nitrate", AMOUNT, "Nitrogen as nitrate in a measured profile, besides initial_nitrate.", min=0),
    Variable("root_zone_ammonium", AMOUNT, "Nitrogen as ammonium in the root zone."),
    Variable("subsoil_ammonium", AMOUNT, "Nitrogen as ammonium below the roots."),
    Variable("root_zone_nitrate", AMOUNT, "Nitrogen as nitrate in the root zone."),
    Variable("subsoil_nitrate", AMOUNT, "Nitrogen as nitrate below the roots."),
    Variable("residual_nitrogen", AMOUNT, "Nitrogen of each mineral form that a layer never gives up.", min=0),
    Variable("ammonium_release", AMOUNT, "Ammonium that decay adds to a layer; negative if microbes take it."),
    Variable("nitrate_release", AMOUNT, "Minus the nitrate that microbes take from a layer."),
    Variable("nitrification", AMOUNT, "Nitrogen that turns from ammonium to nitrate in a layer.", min=0),
    Variable("denitrification", AMOUNT, "Nitrogen that leaves a layer's nitrate as gas."),
    Variable("nitrate_past_roots", AMOUNT, "Nitrogen that is washed out of the root zone.", min=0),
    Variable("nitrate_leaching", AMOUNT, "Nitrogen that is washed out of the soil.", min=0),
    Variable("volatile_fertiliser", AMOUNT, "Nitrogen in ammonium that lies open to the air.", min=0, carried=True),
    Variable("volatilisation", AMOUNT, "Nitrogen that fertiliser loses as ammonia.", min=0),
)

_ORGANIC_MATTER = (
    Variable(
        "decomposable_carbon", AMOUNT, "Carbon in plant material that decays quickly.", symbol="DPM", carried=True
    ),
    Variable("resistant_carbon", AMOUNT, "Carbon in plant material that decays slowly.", symbol="RPM", carried=True),
    Variable("microbial_carbon", AMOUNT, "Carbon in the soil's microbes.", min=0, symbol="BIO", carried=True),
    Variable("humus_carbon", AMOUNT, "Carbon in humus.", min=0, symbol="HUM", carried=True),
    Variable(
        "decomposable_nitrogen", AMOUNT, "Nitrogen in plant material that decays quickly.", symbol="DPN", carried=True
    ),
    Variable(
        "resistant_nitrogen", AMOUNT, "Nitrogen in plant material that decays slowly.", symbol="RPN", carried=True
    ),
    Variable("shed_leaf_carbon", AMOUNT, "The part of dead_leaf_carbon that has fallen.", min=0),
    Variable("residue_carbon", AMOUNT, "Carbon that a harvest today would leave to the soil.", carried=True),
    Variable("residue_nitrogen", AMOUNT, "Nitrogen that a harvest today would leave to the soil.", carried=True),
    Variable("decay_temperature_factor", "1", "Effect of the soil's temperature on its microbes.", min=0),
    Variable("decomposable_decay", "1", "Share of the decomposable material that decays in the day.", min=0, max=1),
    Variable("resistant_decay", "1", "Share of the resistant material that decays in the day.", min=0, max=1),
    Variable("microbial_decay", "1", "Share of the microbes that decays in the day.", min=0, max=1),
    Variable("humus_decay", "1", "Share of the humus that decays in the day.", min=0, max=1),
    Variable("soil_respiration", AMOUNT, "Carbon that decay turns into CO2."),
    Variable("humified_carbon", AMOUNT, "Carbon that decay turns into microbes and humus."),
    Variable("net_mineralisation", AMOUNT, "Nitrogen that decay frees, less what new microbes and humus need."),
)

VARIABLES = (*_PROFILE, *_WATER, *_NITROGEN, *_ORGANIC_MATTER)
