"""The wheat model that we recommend: SiriusQuality's canopy, DCaPS's photosynthesis and GLAM's soil."""

import cropweave as cw
from cropweave_compositions import wheat_parts as parts
from cropweave_compositions.dcaps import dcaps_canopy
from cropweave_compositions.frost import frost_warning
from cropweave_compositions.parameters import parameter_set
from cropweave_compositions.sq_wheatlai import sq_phenology

WINTER = parameter_set("wheat-winter")
SPRING = parameter_set("wheat-spring")
HABITS = {
    "winter-wheat": cw.Preset("A winter wheat, which needs cold to flower. This is the default.", values=WINTER),
    "spring-wheat": cw.Preset("A spring wheat, which needs no cold. Give it a spring sowing date.", values=SPRING),
}

wheat = cw.Composition(
    sq_phenology,
    parts.leaf_layers,
    dcaps_canopy,
    parts.water_demand,
    parts.water_stress,
    parts.partitioning,
    parts.grain,
    parts.roots,
    parts.soil_water,
    frost_warning,
    values=WINTER,
    presets=HABITS,
    highlights=["lai", "biomass", "grain", "development_stage", "available_water_fraction", "evapotranspiration"],
    example=cw.Example(latitude=48.5, sowing="10-15"),
    name="wheat",
    description="Wheat, as we recommend it: leaf layers, hourly photosynthesis, layered soil water and grain filling.",
)

COMPOSITIONS = (wheat,)
