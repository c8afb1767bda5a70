"""The bridges between the parts of different models. Where two could give a variable, the earlier is preferred."""

import cropweave as cw
from cropweave_components.canopy.height import HeightFromStage
from cropweave_components.canopy.intercepting_area import (
    CanopyWithoutDeadLeaves,
    InterceptingLeafArea,
    MeanLeafNitrogen,
    ProfileFromMeanNitrogen,
)
from cropweave_components.canopy.ripening import AgeingLeafNitrogen, DroughtHastenedRipening, RipeningLeafNitrogen
from cropweave_components.canopy.stomatal_closure import TotalEvapotranspiration
from cropweave_components.canopy.tillers import FibonacciTillering
from cropweave_components.growth.drought import StressFromSupplyRatio
from cropweave_components.growth.from_photosynthesis import PhotosynthesisFromGrowth
from cropweave_components.phenology.beta_stages import StandingFromEmergence
from cropweave_components.phenology.effective_temperature import ShootThermalTimeSum
from cropweave_components.phenology.from_stage import (
    FillingFromAnthesis,
    FillingUntilRipe,
    LeavesFromStage,
    StageFromThermalTime,
    TerminalSpikeletFromStage,
    TodaysSoilWarming,
    YesterdaysSoilWarming,
)
from cropweave_components.phenology.stage_forecast import SpikingFromStage
from cropweave_components.phenology.thermal_stages import CanopyPhases, ThermalTimeToSpiking
from cropweave_components.radiation.two_wavebands import SkyZoneExtinction
from cropweave_components.roots.depth_and_density import DepthFromRootProfile, RootProfileFromDepth
from cropweave_components.roots.root_mass import BaretRootPartitioning, RootGrowth, RootProfileToFront
from cropweave_components.roots.rooted_soil import RootedAvailableWater
from cropweave_components.roots.water_uptake import SupplyLimitedTranspiration
from cropweave_components.soil.evaporation import DaysSinceRainEvaporation
from cropweave_components.soil.layered_supply import (
    NearSurfaceWater,
    RequestedEvaporation,
    RequestedTranspiration,
    SurfaceLimitedEvaporation,
    UptakeLimitedTranspiration,
)
from cropweave_components.soil.layers_as_zones import FlowPastRootFront, LayersAsZones, TopLayerWetness
from cropweave_components.soil.mineral_nitrogen import PrescribedNitrogenSupply
from cropweave_components.soil.organic_matter import LeafAndRootLitter, NoLitter, RootAndStrawResidues
from cropweave_components.soil.two_layer_water import RootZoneAndSubsoil, UniformSoil
from cropweave_components.soil.zone_supply import (
    RootZoneAvailableWater,
    RootZoneEvaporation,
    RootZoneUptake,
    ZoneFollowingRoots,
)
from cropweave_components.weather.apparent_day import ApparentDayLength
from cropweave_components.weather.humidity import TemperatureRangeVPD
from cropweave_components.weather.sun import BrockSolarGeometry
from cropweave_compositions.gecros_parts import shared_supply
from cropweave_compositions.nitrogen import dilution_curve
from cropweave_compositions.sq_wheatlai import thermal_clock

_WEATHER = (TemperatureRangeVPD, BrockSolarGeometry, ApparentDayLength, thermal_clock, ShootThermalTimeSum)

_DEVELOPMENT = (
    StageFromThermalTime,
    CanopyPhases,
    StandingFromEmergence,
    ThermalTimeToSpiking,
    SpikingFromStage,
    TerminalSpikeletFromStage,
    FillingFromAnthesis,
    cw.Composition(LeavesFromStage, FillingUntilRipe),
    FibonacciTillering,
    DroughtHastenedRipening,
    # Wiring passes over the first where it would close a cycle.
    TodaysSoilWarming,
    YesterdaysSoilWarming,
)

_CANOPY = (
    InterceptingLeafArea,
    MeanLeafNitrogen,
    RipeningLeafNitrogen,
    AgeingLeafNitrogen,
    cw.scope("dawn", CanopyWithoutDeadLeaves, SkyZoneExtinction),
    cw.Composition(ProfileFromMeanNitrogen).bind(nitrogen_extinction="dawn.nitrogen_extinction"),
    HeightFromStage,
    PhotosynthesisFromGrowth,
)

_ROOTS = (
    cw.Composition(BaretRootPartitioning, RootGrowth),
    RootProfileToFront,
    RootProfileFromDepth,
    DepthFromRootProfile,
)

# An energy balance keeps to the layers' supply through the day. What the layers then really give is what is booked.
_energy_balance_on_layers = cw.Composition(
    cw.clock(
        "daylight",
        cw.when("crop_standing", True, UptakeLimitedTranspiration),
        cw.scope("ground", cw.scope("first", SurfaceLimitedEvaporation), SurfaceLimitedEvaporation),
        requested_transpiration=cw.integral("transpiration_rate"),
        requested_evaporation=cw.integral("ground.evaporation_rate"),
    ),
    RequestedTranspiration,
    RequestedEvaporation,
)

# Each pair of a demand for water and a soil has its own way to transpiration and evaporation.
_WATER_USE = (
    _energy_balance_on_layers,
    shared_supply,
    SupplyLimitedTranspiration,
    DaysSinceRainEvaporation,
    RootZoneEvaporation,
    RootZoneUptake,
    NearSurfaceWater,
    TotalEvapotranspiration,
    StressFromSupplyRatio,
)

_SOIL = (
    RootedAvailableWater,
    RootZoneAvailableWater,
    TopLayerWetness,
    UniformSoil,
    RootZoneAndSubsoil,
    ZoneFollowingRoots,
    LayersAsZones,
    FlowPastRootFront,
)

_NITROGEN = (
    dilution_curve,
    PrescribedNitrogenSupply,
    cw.Composition(LeafAndRootLitter, RootAndStrawResidues),
    NoLitter,
)

BRIDGES = (*_WEATHER, *_DEVELOPMENT, *_CANOPY, *_ROOTS, *_WATER_USE, *_SOIL, *_NITROGEN)
