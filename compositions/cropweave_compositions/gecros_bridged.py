"""Parts for GECROS from other models, with the bridges that they need there, so that each goes in by one swap."""

import cropweave as cw
from cropweave_components.canopy.energy_balance import ConvergedLeafTemperature, WarmingLimitCount
from cropweave_components.roots.root_mass import RootProfileToFront
from cropweave_components.soil.layered_supply import (
    NearSurfaceWater,
    RequestedEvaporation,
    RequestedTranspiration,
    SurfaceLimitedEvaporation,
    UptakeLimitedTranspiration,
)
from cropweave_components.soil.layers_as_zones import FlowPastRootFront, LayersAsZones, TopLayerWetness
from cropweave_components.soil.mineral_nitrogen import RootableMineralNitrogen, TwoLayerMineralNitrogen
from cropweave_compositions.bridged import HABITS, WINTER
from cropweave_compositions.glam import layered_soil_water
from cropweave_compositions.sq_wheatlai import sq_phenology

# The energy balances keep to the layers' supply through the day. What the layers then really give is what is booked.
_through_the_day = cw.clock(
    "daylight",
    cw.when("crop_standing", True, UptakeLimitedTranspiration),
    cw.scope("ground", cw.scope("first", SurfaceLimitedEvaporation), SurfaceLimitedEvaporation),
    requested_transpiration=cw.integral("transpiration_rate"),
    requested_evaporation=cw.integral("ground.evaporation_rate"),
)

gecros_layered_water = cw.Composition(
    layered_soil_water.swap(transpiration=RequestedTranspiration, soil_evaporation=RequestedEvaporation),
    RootProfileToFront,
    NearSurfaceWater,
    TopLayerWetness,
    _through_the_day,
    # Soil nitrogen keeps its two zones.
    LayersAsZones,
    FlowPastRootFront,
    supersedes=["water_supply", "evapotranspiration", "daylight.transpiration", "daylight.soil_evaporation"],
    process="soil_water",
    name="gecros-layered-water",
    description="For GECROS: GLAM's layers, runoff, drainage and uptake by roots.",
).set(water_source="soil")

# GECROS has no gai, so the loss of its leaves does not end filling. That is right, since it fills from reserves.
gecros_sq_phenology = cw.Composition(
    sq_phenology,
    presets=HABITS,
    process="phenology",
    name="gecros-sq-phenology",
    description="For GECROS: SQ-Phenology for a winter wheat, from sowing.",
).set(WINTER)

converged_leaf_temperature = cw.Composition(
    ConvergedLeafTemperature,
    WarmingLimitCount,
    supersedes=["first.leaf_climate", "first.leaf_photosynthesis", "first.leaf_energy_balance"],
    process="leaf_temperature_closure",
    name="converged-leaf-temperature",
    description="For GECROS: leaf temperature by a solver, in place of two rounds.",
)

gecros_measured_nitrogen = cw.Composition(
    TwoLayerMineralNitrogen,
    RootableMineralNitrogen,
    defaults={"initial_soil_ammonium": 1.0, "initial_soil_nitrate": 5.0, "bulk_density": 1.4},
    process="soil_mineral_nitrogen",
    name="gecros-measured-nitrogen",
    description="For GECROS: mineral nitrogen that starts from a measured profile.",
).set(initial_ammonium=0, initial_nitrate=0)

COMPOSITIONS = (gecros_layered_water, gecros_measured_nitrogen, gecros_sq_phenology, converged_leaf_temperature)
