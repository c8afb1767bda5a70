"""The parts of GECROS, with the values of five crops, our guards, and each part's share of the versions."""

from collections.abc import Mapping

import cropweave as cw
from cropweave_components.canopy.energy_balance import ConvergedLeafTemperature, WarmingLimitCount
from cropweave_components.canopy.height import CanopyFailure
from cropweave_components.canopy.intercepting_area import ExchangeFollowingInterception, InterceptingLeafArea
from cropweave_components.canopy.nitrogen_limited_area import NitrogenLeafSenescence, RipeningLeafSenescence
from cropweave_components.growth.establishment import GivenSeedlingMass, SownSeedlingMass
from cropweave_components.growth.from_photosynthesis import (
    PhotosynthesisDrivenGrowth,
    PhotosynthesisFollowingGrowth,
    PhotosynthesisLimitedGrowth,
)
from cropweave_components.growth.respiration import NetCarbonSupply, SinkLimitedCarbonSupply
from cropweave_components.growth.sinks import GrowthAndNitrogenSeedNumber, NitrogenSeedNumber, RichLeafSink
from cropweave_components.nitrogen.acquisition import ActivityNitrogenDemand, DilutionNitrogenDemand
from cropweave_components.photosynthesis.cubic_leaf import CubicPhotosynthesis
from cropweave_components.photosynthesis.fixed_ratio import FixedRatioPhotosynthesis
from cropweave_components.radiation.two_wavebands import FixedSkyReflection, SkyZoneReflection
from cropweave_components.roots.nitrogen_limited_roots import MassDrivenRootDepth, SteadyRootDescent
from cropweave_components.soil.mineral_nitrogen import RootableMineralNitrogen, TwoLayerMineralNitrogen
from cropweave_components.soil.nitrogen_limits import AmmoniumLimitedVolatilisation, NitrogenLimitedDecay
from cropweave_components.soil.organic_matter import FourPoolOrganicMatter, NonNegativeOrganicMatter
from cropweave_components.weather.hazy_day import HazeWeightedCourse, UnweightedCourse
from cropweave_compositions import gecros_parts as published
from cropweave_compositions.parameters import parameter_set

C4_LEAF = parameter_set("gecros-c4-leaf")
CROP_VALUES = {crop: parameter_set(f"gecros-{crop}") for crop in ("wheat", "rice", "maize", "soybean", "pea")}
CROP_VALUES["maize"] = C4_LEAF | CROP_VALUES["maize"]

_AS_PUBLISHED = "As published, with none of our guards. The run starts at emergence."
_GUARDED = "With our guards, which `v1` does not have. The run starts at sowing."
_V1 = "GECROS v1.0, as in the authors' Fortran."
_V4 = "GECROS v4.0 as we read its description, with our guards. This is the default."
FIELD = "For field trials: a soil that starts as measured, and leaves that keep their nitrogen."

Changes = Mapping[str, object]
"""A strategy for each of some processes, and a value for each of some parameters."""


def _preset(description: str, changes: Changes) -> cw.Preset:
    swaps = {name: change for name, change in changes.items() if isinstance(change, type)}
    values = {name: change for name, change in changes.items() if name not in swaps}
    return cw.Preset(description, swaps=swaps, values=values)


def versions(
    unguarded: Changes, guarded: Changes, v1: Changes | None = None, v4: Changes | None = None
) -> dict[str, cw.Preset]:
    """Our guards keep a crop within what real ones do. Version 1 has none of them, and version 4 has them all."""
    return {
        "v1": _preset(_V1, {**(v1 or {}), **unguarded}),
        "unguarded": _preset(_AS_PUBLISHED, unguarded),
        "v4": _preset(_V4, {**(v4 or {}), **guarded}),
        "guarded": _preset(_GUARDED, guarded),
    }


phenology = cw.Composition(
    published.development.bind(soil_warming="crop_warming"),
    ends={"mature": "the crop matured"},
    crop_values=CROP_VALUES,
    slot="phenology",
    name="gecros-phenology",
    description="A stage that rises with a bell-shaped response to hourly temperature, and with photoperiod.",
)

_EXCHANGE_VERSIONS = versions(
    unguarded={"longwave_follows_cover": False},
    guarded={"longwave_follows_cover": True},
    v1={
        "leaf_photosynthesis": FixedRatioPhotosynthesis,
        "daylight_course": UnweightedCourse,
        "diffuse_reflection": FixedSkyReflection,
        "overcast_transmissivity": 0.25,
        "stomata_follow_nitrogen": False,
    },
    v4={
        "leaf_photosynthesis": CubicPhotosynthesis,
        "daylight_course": HazeWeightedCourse,
        "diffuse_reflection": SkyZoneReflection,
        "overcast_transmissivity": 0.2,
        "stomata_follow_nitrogen": True,
    },
)

exchange = cw.Composition(
    published.reading_dawn(published.energy_balance, *published.DAWN_CANOPY),
    PhotosynthesisDrivenGrowth,
    PhotosynthesisLimitedGrowth,
    values=_EXCHANGE_VERSIONS["guarded"].values,
    crop_values=CROP_VALUES,
    presets=_EXCHANGE_VERSIONS,
    slot=["growth", "water_demand", "water_stress"],
    name="gecros-exchange",
    description="Sunlit and shaded leaves, in which one stomatal conductance sets photosynthesis and transpiration.",
).bind(lai="intercepting_lai")

_CROP_VERSIONS = versions(
    unguarded={
        "seedling_mass": GivenSeedlingMass,
        "carbon_supply": NetCarbonSupply,
        "nitrogen_demand": ActivityNitrogenDemand,
        "seed_number": NitrogenSeedNumber,
        "leaf_senescence": NitrogenLeafSenescence,
        "max_stem_share": 1.0,
        "stems_overdraw_nitrogen": True,
        "cold_reverses_shedding": True,
    },
    guarded={
        "seedling_mass": SownSeedlingMass,
        "carbon_supply": SinkLimitedCarbonSupply,
        "nitrogen_demand": DilutionNitrogenDemand,
        "seed_number": GrowthAndNitrogenSeedNumber,
        "leaf_senescence": RipeningLeafSenescence,
        "max_stem_share": 0.5,
        "stems_overdraw_nitrogen": False,
        "cold_reverses_shedding": False,
    },
    v1={"maintenance_q10": 1},
    v4={"maintenance_q10": 2},
)

_exposed_leaves = cw.Composition(
    InterceptingLeafArea, published.nitrogen_profile, cw.when("crop_standing", True, ExchangeFollowingInterception)
)

crop = cw.Composition(
    published.organs.swap(_CROP_VERSIONS["guarded"].swaps).bind(
        gross_photosynthesis="usable_photosynthesis", enriched_photosynthesis="usable_enriched_photosynthesis"
    ),
    PhotosynthesisFollowingGrowth,
    published.respiration_warmth,
    published.reading_dawn(_exposed_leaves, "lai", "dying_lai", "nitrogen_extinction"),
    CanopyFailure,
    ends={
        "matured_without_canopy": "the crop matured with no canopy, for want of water, nitrogen or a larger seedling"
    },
    defaults={"sowing_density": 300},
    values=_CROP_VERSIONS["guarded"].values,
    crop_values=CROP_VALUES,
    presets=_CROP_VERSIONS | {"field": cw.Preset(FIELD, swaps={"leaf_sink": RichLeafSink})},
    slot=["leaf_area", "partitioning", "grain", "crop_nitrogen"],
    name="gecros-crop",
    description="Organs that share pools of carbon and nitrogen, so that seeds draw what keeps leaves green.",
)

roots = cw.Composition(
    SteadyRootDescent,
    crop_values=CROP_VALUES,
    presets=versions(unguarded={"root_depth": MassDrivenRootDepth}, guarded={"root_depth": SteadyRootDescent}),
    slot="roots",
    name="gecros-roots",
    description="A front that descends with thermal time, from sowing until seeds are set.",
).bind(root_mass="dawn.root_mass", lai="intercepting_lai")

soil_water = cw.Composition(
    published.soil_water,
    slot="soil_water",
    name="two-zone-soil-water",
    description="A root zone that deepens with the roots, and a subsoil. Each fills to saturation before it drains.",
)

measured_nitrogen = cw.Composition(
    TwoLayerMineralNitrogen,
    RootableMineralNitrogen,
    defaults={"initial_soil_ammonium": 1.0, "initial_soil_nitrate": 5.0, "bulk_density": 1.4},
    process="soil_mineral_nitrogen",
    name="gecros-measured-nitrogen",
    description="For GECROS: mineral nitrogen that starts from a measured profile.",
).set(initial_ammonium=0, initial_nitrate=0)

_SOIL_VERSIONS = versions(
    unguarded={"soil_organic_matter": FourPoolOrganicMatter, "soil_overdraws_nitrogen": True},
    guarded={"soil_organic_matter": NonNegativeOrganicMatter, "soil_overdraws_nitrogen": False},
)

soil_nitrogen = cw.Composition(
    published.nitrogen_cycle.swap(_SOIL_VERSIONS["guarded"].swaps),
    NitrogenLimitedDecay,
    AmmoniumLimitedVolatilisation,
    # The code's example soil has 2 g m-2, on which an unfertilised cereal starves.
    values={"initial_nitrate": 10, **_SOIL_VERSIONS["guarded"].values},
    presets=_SOIL_VERSIONS | {"field": cw.Preset(FIELD, swaps={"soil_mineral_nitrogen": measured_nitrogen})},
    slot="soil_nitrogen",
    name="gecros-soil-nitrogen",
    description="Four pools of organic matter, and ammonium and nitrate in a root zone and a subsoil.",
)

converged_leaf_temperature = cw.Composition(
    ConvergedLeafTemperature,
    WarmingLimitCount,
    supersedes=["first.leaf_climate", "first.leaf_photosynthesis", "first.leaf_energy_balance"],
    process="leaf_temperature_closure",
    name="converged-leaf-temperature",
    description="For GECROS: leaf temperature by a solver, in place of two rounds.",
)

COMPOSITIONS = (
    phenology,
    exchange,
    crop,
    roots,
    soil_water,
    soil_nitrogen,
    converged_leaf_temperature,
    measured_nitrogen,
)
