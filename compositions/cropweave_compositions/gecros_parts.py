"""The strategies of GECROS as published (Yin and Struik 2017; Yin and van Laar 2005), in groups with no values.

A model of one's own can include any of them. `gecros_slots` makes the parts for slots from them.
"""

from typing import Any

import cropweave as cw
from cropweave_components.canopy.air_flow import CanopyWind, LeafClassResistances, SunShadeBoundaryLayers
from cropweave_components.canopy.energy_balance import LeafClimate, LeafEnergyBalance, OneIteration
from cropweave_components.canopy.height import StemHeight
from cropweave_components.canopy.nitrogen_limited_area import (
    ExponentialNitrogenProfile,
    LivingAndDeadLeafArea,
    NitrogenLeafSenescence,
    NitrogenLimitedLeafArea,
    SunShadeProfileNitrogen,
    TwoPhaseLeafAreaGrowth,
)
from cropweave_components.canopy.stomatal_closure import (
    ProportionalEnrichedStomata,
    SharedSupplyTranspiration,
    SunShadeWaterDemand,
    TotalEvapotranspiration,
    TranspirationRatio,
    UnchangedEnrichedStomata,
    WaterLimitedStomata,
)
from cropweave_components.catalogue.root_zone import Supply
from cropweave_components.clocks.five_points import TabulatedGaussPoints
from cropweave_components.clocks.thermal_steps import ThermalTimeHours
from cropweave_components.growth.carbon_pools import CarbonAccount, MassFromCarbon, RootCarbonPools, ShootCarbonPools
from cropweave_components.growth.establishment import GivenSeedlingMass, SeedComposition, SeedlingShares
from cropweave_components.growth.functional_balance import RelativeShootActivity, RootShootBalance
from cropweave_components.growth.respiration import (
    NetCarbonSupply,
    NitrogenRespiration,
    Q10Respiration,
    UptakeRespiration,
)
from cropweave_components.growth.sinks import (
    NitrogenLimitedLeafSink,
    NitrogenSeedNumber,
    ReserveRemobilisation,
    SeedFilling,
    SeedSink,
    StemSink,
)
from cropweave_components.nitrogen.acquisition import ActivityNitrogenDemand, FixedFirstUptake, ShortfallFixation
from cropweave_components.nitrogen.organs import (
    CropNitrogenAccount,
    MobileNitrogen,
    NitrogenPools,
    SeedFirstNitrogenPartitioning,
)
from cropweave_components.phenology.beta_stages import (
    AfternoonCosineTemperature,
    BetaPhenology,
    BetaTemperatureResponse,
    StandingFromEmergence,
)
from cropweave_components.photosynthesis.cubic_leaf import CubicPhotosynthesis
from cropweave_components.photosynthesis.gross import SunShadeGrossPhotosynthesis, WaterLimitedPhotosynthesis
from cropweave_components.radiation.extinction import DuncanExtinction
from cropweave_components.radiation.two_wavebands import (
    SkyZoneExtinction,
    SkyZoneReflection,
    SoilAbsorption,
    TwoWavebandAbsorption,
)
from cropweave_components.roots.nitrogen_limited_roots import (
    MassDrivenRootDepth,
    NitrogenLimitedRootSink,
    NitrogenRootSenescence,
)
from cropweave_components.soil.mineral_nitrogen import (
    LayerNitrogenTurnover,
    PrescribedNitrogenSupply,
    RootZoneNitrogenSupply,
    SoilNitrogenAccount,
    ThroughflowLeaching,
    TwoLayerMineralNitrogen,
    VolatileFertiliser,
)
from cropweave_components.soil.organic_matter import (
    FirstOrderDecay,
    FourPoolOrganicMatter,
    LeafAndRootLitter,
    RootAndStrawResidues,
)
from cropweave_components.soil.surface_energy import (
    LaggedSoilTemperature,
    SharedSupplyEvaporation,
    ShelteredSoilResistances,
    WetSoilEnergyBalance,
)
from cropweave_components.soil.two_layer_water import (
    PrescribedWaterSupply,
    RootZoneAndSubsoil,
    RootZoneWaterSupply,
    RootZoneWetness,
    TwoLayerSoilWater,
    TwoLayerWaterAccount,
    UniformSoil,
)
from cropweave_components.weather.hazy_day import (
    BruntSky,
    DaylightSineTemperature,
    GoudriaanSolarGeometry,
    HazeWeightedCourse,
    TransmissivityDiffuseShare,
    TwilightPhotoperiod,
)
from cropweave_components.weather.measured_hours import HourlyRadiationCourse, HourlyTemperature, HourlyVapourPressure
from cropweave_components.weather.moist_air import DewPointAtMinimum, TypicalWind
from cropweave_components.weather.sun import SolarElevation
from cropweave_compositions.hourly import hourly

# Every rate of a day uses the morning's states. What follows from those states is therefore found twice: in the
# scope `dawn` for the rates, and again at the end of the day for the results.
_mass = cw.Composition(MassFromCarbon)
_leaf_area = cw.Composition(LivingAndDeadLeafArea, SkyZoneExtinction, NitrogenLimitedLeafArea)
_SHOOT_POOLS = ["leaf_carbon", "dead_leaf_carbon", "stem_carbon", "stem_reserve_carbon", "seed_carbon"]
_OTHER_POOLS = ["structural_root_carbon", "root_reserve_carbon", "leaf_nitrogen", "stem_nitrogen", "seed_nitrogen"]


def _lagged(part: cw.Composition, **states: list[str]) -> cw.Composition:
    for process, names in states.items():
        for name in names:
            part = part.lag(process, name)
    return part


def reading_dawn(part: cw.Composition, *names: str) -> cw.Composition:
    return part.bind({name: f"dawn.{name}" for name in names})


standing_crop = cw.Composition(
    _mass,
    _leaf_area,
    cw.scope(
        "dawn",
        _lagged(_mass, crop_mass=_SHOOT_POOLS + _OTHER_POOLS),
        _lagged(
            _leaf_area,
            total_leaf_area=["carbon_limited_lai", "dead_leaf_carbon"],
            green_leaf_area=["carbon_limited_lai", "leaf_nitrogen", "cumulative_leaf_nitrogen"],
        ),
    ),
)

# One class of leaves at one time of day. Its temperature depends on its stomata, and they on its temperature, so a
# first round at the air's temperature leads to a second. The supply of water then closes the stomata. Last, the same
# leaves with 0.1 % more nitrogen show what nitrogen is worth to the crop.
leaf = cw.Composition(CubicPhotosynthesis)
_round = cw.Composition(LeafClimate, leaf, LeafEnergyBalance)
_limited = cw.Composition(leaf, WaterLimitedPhotosynthesis)
leaf_class = cw.Composition(
    LeafClassResistances,
    cw.scope("potential", cw.scope("first", _round).bind(warming=0.0), OneIteration, _round),
    cw.scope("actual", WaterLimitedStomata, LeafClimate, _limited),
    cw.Composition(
        cw.scope("actual", cw.scope("enriched", _limited)),
        cw.when(
            "stomata_follow_nitrogen",
            True,
            cw.scope("potential", cw.scope("enriched", leaf)),
            cw.scope("actual", cw.scope("enriched", ProportionalEnrichedStomata)),
        ),
        cw.when("stomata_follow_nitrogen", False, cw.scope("actual", cw.scope("enriched", UnchangedEnrichedStomata))),
    ).bind(photosynthetic_nitrogen="enriched_nitrogen"),
)


def _leaves(name: str) -> cw.Composition:
    return cw.scope(name, leaf_class).bind(
        leaf_area=f"{name}_leaf_area",
        absorbed_par=f"{name}_par",
        absorbed_radiation=f"{name}_radiation",
        heat_conductance=f"{name}_heat_conductance",
        photosynthetic_nitrogen=f"{name}_nitrogen",
        enriched_nitrogen=f"{name}_enriched_nitrogen",
    )


# The soil's surface has its two rounds as well.
_ground = cw.scope(
    "ground",
    cw.scope("first", WetSoilEnergyBalance).bind(warming=0.0),
    cw.Composition(WetSoilEnergyBalance).bind(warming="first.implied_warming"),
)

_HOURLY_TEMPERATURE = hourly("temperature", diurnal_temperature=HourlyTemperature)
DAWN_CANOPY = (
    "total_lai",
    "nitrogen_extinction",
    "par_diffuse_extinction",
    "nir_diffuse_extinction",
    "wind_extinction",
)

# From the weather, the leaves and the water that they get to the day's photosynthesis and demand for water.
energy_balance = cw.Composition(
    cw.fallback(DewPointAtMinimum),
    cw.fallback(TypicalWind),
    GoudriaanSolarGeometry,
    SkyZoneReflection,
    ShelteredSoilResistances,
    cw.when("crop_standing", True, CanopyWind),
    cw.clock(
        "daylight",
        TabulatedGaussPoints,
        SolarElevation,
        HazeWeightedCourse,
        TransmissivityDiffuseShare,
        DaylightSineTemperature,
        BruntSky,
        DuncanExtinction,
        SoilAbsorption,
        _ground,
        cw.when(
            "crop_standing",
            True,
            TwoWavebandAbsorption,
            SunShadeProfileNitrogen,
            SunShadeBoundaryLayers,
            _leaves("sunlit"),
            _leaves("shaded"),
            SunShadeWaterDemand,
            SunShadeGrossPhotosynthesis,
        ),
        canopy_par=cw.integral("canopy_par_flux"),
        potential_photosynthesis=cw.integral("potential_photosynthesis_rate"),
        gross_photosynthesis=cw.integral("gross_photosynthesis_rate"),
        enriched_photosynthesis=cw.integral("enriched_photosynthesis_rate"),
        potential_transpiration=cw.integral("potential_transpiration_rate"),
        soil_warming=cw.mean("ground.implied_warming", idle=0.0),
    ),
    TranspirationRatio,
    presets=_HOURLY_TEMPERATURE
    | hourly("radiation", daylight_course=HourlyRadiationCourse)
    | hourly("humidity", sky_exchange=cw.Composition(BruntSky, HourlyVapourPressure)),
)

# How the leaves and the soil's surface share the water of a root zone through the day.
shared_supply = cw.clock(
    "daylight",
    cw.when("crop_standing", True, SharedSupplyTranspiration),
    cw.scope("ground", cw.scope("first", SharedSupplyEvaporation), SharedSupplyEvaporation),
    transpiration=cw.integral("transpiration_rate"),
    soil_evaporation=cw.integral("ground.evaporation_rate"),
)

nitrogen_profile = cw.when("crop_standing", True, ExponentialNitrogenProfile)

canopy = reading_dawn(
    cw.Composition(energy_balance, shared_supply, nitrogen_profile, TotalEvapotranspiration),
    "lai",
    "dying_lai",
    *DAWN_CANOPY,
)


def _hourly(response: type, **reductions: Any) -> cw.Composition:
    clock = cw.clock("hour", ThermalTimeHours, AfternoonCosineTemperature, response, **reductions)
    return cw.Composition(clock, presets=_HOURLY_TEMPERATURE)


# It follows the canopy, since the same day's soil surface warms the crop.
development = cw.Composition(
    TwilightPhotoperiod,
    _hourly(BetaTemperatureResponse, mean_development_factor=cw.mean("development_factor")),
    BetaPhenology,
)
respiration_warmth = _hourly(Q10Respiration, respiration_factor=cw.mean("instant_respiration_factor"))
phenology = cw.Composition(development, respiration_warmth)

_carbon = cw.Composition(
    NitrogenRespiration,
    NetCarbonSupply,
    RelativeShootActivity,
    RootShootBalance,
    UptakeRespiration,
    NitrogenSeedNumber,
    SeedSink,
    ReserveRemobilisation,
    SeedFilling,
    StemSink,
    NitrogenLimitedLeafSink,
    NitrogenLimitedRootSink,
    ShootCarbonPools,
    RootCarbonPools,
)
_nitrogen = cw.Composition(
    ShortfallFixation,
    ActivityNitrogenDemand,
    FixedFirstUptake,
    SeedFirstNitrogenPartitioning,
    MobileNitrogen,
    NitrogenPools,
)
_form = cw.Composition(NitrogenLeafSenescence, NitrogenRootSenescence, TwoPhaseLeafAreaGrowth, StemHeight)

_DAWN_MASS = ("shoot_carbon", "root_carbon", "shoot_nitrogen", "living_leaf_mass", "living_shoot_mass", "root_mass")
_DAWN_LEAVES = ("lai", "dying_lai", "nitrogen_limited_lai", "nitrogen_extinction")

# From the day's photosynthesis, supply of nitrogen and development to the growth of each organ.
organs = cw.Composition(
    SeedComposition,
    GivenSeedlingMass,
    SeedlingShares,
    standing_crop,
    reading_dawn(cw.when("crop_standing", True, _carbon, _nitrogen, _form), *_DAWN_MASS, *_DAWN_LEAVES),
    cw.when("crop_standing", True, CarbonAccount, CropNitrogenAccount),
)

crop = cw.Composition(organs, StandingFromEmergence, reading_dawn(cw.Composition(MassDrivenRootDepth), "root_mass"))

soil_water = cw.Composition(
    UniformSoil,
    RootZoneAndSubsoil,
    RootZoneWetness,
    cw.when("water_source", Supply.SOIL, RootZoneWaterSupply),
    cw.when("water_source", Supply.PRESCRIBED, PrescribedWaterSupply),
    TwoLayerSoilWater,
    TwoLayerWaterAccount,
)


def _turnover(zone: str) -> cw.Composition:
    names = ("ammonium", "nitrate", "water", "thickness", "turnover_share")
    return cw.scope(zone, LayerNitrogenTurnover).bind({f"zone_{name}": f"{zone}_{name}" for name in names})


nitrogen_cycle = cw.Composition(
    LaggedSoilTemperature,
    FirstOrderDecay,
    FourPoolOrganicMatter,
    _turnover("root_zone"),
    _turnover("subsoil"),
    cw.when("nitrogen_source", Supply.SOIL, RootZoneNitrogenSupply),
    cw.when("nitrogen_source", Supply.PRESCRIBED, PrescribedNitrogenSupply),
    VolatileFertiliser,
    ThroughflowLeaching,
    TwoLayerMineralNitrogen,
    SoilNitrogenAccount,
)

soil_nitrogen = cw.Composition(nitrogen_cycle, LeafAndRootLitter, RootAndStrawResidues)
