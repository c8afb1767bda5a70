"""GECROS for five crops, in its versions 4 and 1, and nine routes to better photosynthesis (Yin and Struik 2017)."""

from collections.abc import Mapping

import cropweave as cw
from cropweave_components.canopy.height import CanopyFailure
from cropweave_components.canopy.nitrogen_limited_area import NitrogenLeafSenescence, RipeningLeafSenescence
from cropweave_components.growth.establishment import GivenSeedlingMass, SownSeedlingMass
from cropweave_components.growth.respiration import NetCarbonSupply, SinkLimitedCarbonSupply
from cropweave_components.growth.sinks import GrowthAndNitrogenSeedNumber, NitrogenSeedNumber, RichLeafSink
from cropweave_components.nitrogen.acquisition import ActivityNitrogenDemand, DilutionNitrogenDemand
from cropweave_components.photosynthesis.cubic_leaf import CubicPhotosynthesis
from cropweave_components.photosynthesis.fixed_ratio import FixedRatioPhotosynthesis
from cropweave_components.radiation.two_wavebands import FixedSkyReflection, SkyZoneReflection
from cropweave_components.roots.nitrogen_limited_roots import MassDrivenRootDepth, SteadyRootDescent
from cropweave_components.soil.layered_supply import DryingSurfaceWater
from cropweave_components.soil.water_flow import CurveNumberRunoff
from cropweave_components.weather.hazy_day import HazeWeightedCourse, UnweightedCourse
from cropweave_compositions.gecros_bridged import gecros_layered_water, gecros_measured_nitrogen
from cropweave_compositions.gecros_parts import canopy, crop, phenology, soil_nitrogen, soil_water
from cropweave_compositions.parameters import parameter_set

C4_LEAF = parameter_set("gecros-c4-leaf")

# Each route is a change to a C3 leaf. Routes 5 and 7-9 keep its enzymes, and put a pump in front of them.
_KRANZ = {"pathway": "c4", "cyclic_share": 0.45, "pseudocyclic_share": 0.05}
_PUMPS = _KRANZ | {"pump_atp_cost": 0.75, "pump_atp_share": 0.2, "cyclic_share": 0.18, "mesophyll_respiration_share": 1}
_LEAKY = {"sheath_per_nitrogen": 0.125}
_ROUTES: tuple[tuple[str, Mapping[str, object]], ...] = (
    ("higher mesophyll conductance", {"mesophyll_per_nitrogen": 0.375}),
    ("a more specific Rubisco", {"specificity25": 4427}),
    ("routes 1 and 2 together", {"mesophyll_per_nitrogen": 0.375, "specificity25": 4427}),
    ("C4 biochemistry without Kranz anatomy", C4_LEAF | _LEAKY),
    ("Kranz anatomy with C3 enzymes", _KRANZ),
    ("a full C4 leaf", C4_LEAF),
    ("cyanobacterial bicarbonate pumps", _PUMPS | _LEAKY),
    ("the pumps and a carboxysome", _PUMPS),
    ("the full cyanobacterial mechanism", _PUMPS | {"vcmax_per_nitrogen": 93, "jmax_per_nitrogen": 200}),
)
ROUTES = {
    f"route{number}": cw.Preset(
        f"Route {number}: {what}.", swaps={"leaf_photosynthesis": CubicPhotosynthesis}, values=values
    )
    for number, (what, values) in enumerate(_ROUTES, start=1)
}

# Our guards keep a crop within what real ones do. Each process has its published strategy, and then ours.
_GUARDS = {
    "seedling_mass": (GivenSeedlingMass, SownSeedlingMass),
    "carbon_supply": (NetCarbonSupply, SinkLimitedCarbonSupply),
    "nitrogen_demand": (ActivityNitrogenDemand, DilutionNitrogenDemand),
    "seed_number": (NitrogenSeedNumber, GrowthAndNitrogenSeedNumber),
    "root_depth": (MassDrivenRootDepth, SteadyRootDescent),
    "leaf_senescence": (NitrogenLeafSenescence, RipeningLeafSenescence),
}
UNGUARDED = cw.Preset(
    "As published, with none of our guards. The run starts at emergence.",
    swaps={process: published for process, (published, _) in _GUARDS.items()},
    values={
        "max_stem_share": 1.0,
        "longwave_follows_cover": False,
        "stems_overdraw_nitrogen": True,
        "emergence_thermal_time": 0,
    },
)
V1 = cw.Preset(
    "GECROS v1.0, as in the authors' Fortran.",
    swaps={
        "leaf_photosynthesis": FixedRatioPhotosynthesis,
        "daylight_course": UnweightedCourse,
        "diffuse_reflection": FixedSkyReflection,
        **UNGUARDED.swaps,
    },
    values={
        "overcast_transmissivity": 0.25,
        "maintenance_q10": 1,
        "stomata_follow_nitrogen": False,
        **UNGUARDED.values,
    },
)
SUPPLIES = {
    "potential": cw.Preset(
        "Neither water nor nitrogen limits growth.",
        values={"water_source": "prescribed", "nitrogen_source": "prescribed"},
    ),
    "water-limited": cw.Preset(
        "The soil's water limits growth, but nitrogen does not.",
        values={"water_source": "soil", "nitrogen_source": "prescribed"},
    ),
}

# What fitting to field trials showed to be needed. A paddy's water is prescribed, so it takes none of the second group.
_FIELD: dict[str, type | cw.Composition] = {
    "soil_mineral_nitrogen": gecros_measured_nitrogen,
    "leaf_sink": RichLeafSink,
}
_DRAINED: dict[str, type | cw.Composition] = {
    "soil_water": gecros_layered_water,
    "runoff": CurveNumberRunoff,
    "evaporable_water": DryingSurfaceWater,
}


def _field_preset(*, flooded: bool) -> cw.Preset:
    return cw.Preset(
        "For field trials: a soil that starts as measured, and leaves that keep their nitrogen.",
        swaps=_FIELD if flooded else _FIELD | _DRAINED,
    )


def _guarded_presets(emergence_thermal_time: object) -> dict[str, cw.Preset]:
    guarded = cw.Preset(
        "With our guards, which `v1` does not have. The run starts at sowing.",
        swaps={process: ours for process, (_, ours) in _GUARDS.items()},
        values={
            "max_stem_share": 0.5,
            "longwave_follows_cover": True,
            "stems_overdraw_nitrogen": False,
            "emergence_thermal_time": emergence_thermal_time,
        },
    )
    v4 = cw.Preset(
        "GECROS v4.0 as we read its description, with our guards. This is the default.",
        swaps={
            "leaf_photosynthesis": CubicPhotosynthesis,
            "daylight_course": HazeWeightedCourse,
            "diffuse_reflection": SkyZoneReflection,
            **guarded.swaps,
        },
        values={
            "overcast_transmissivity": 0.2,
            "maintenance_q10": 2,
            "stomata_follow_nitrogen": True,
            **guarded.values,
        },
    )
    return {"v4": v4, "guarded": guarded}


gecros = cw.Composition(
    canopy,
    phenology,
    crop,
    soil_water,
    soil_nitrogen,
    CanopyFailure,
    ends={
        "matured_without_canopy": "the crop matured with no canopy, for want of water, nitrogen or a larger seedling",
        "mature": "the crop matured",
    },
    presets={"v1": V1, "unguarded": UNGUARDED} | SUPPLIES,
    highlights=["lai", "biomass", "grain", "shoot_nitrogen", "water_supply_ratio", "evapotranspiration"],
).set(
    # The code's example soil has 2 g m-2, on which an unfertilised cereal starves.
    initial_nitrate=10,
)


def _model(
    name: str, what: str, plants: float, example: cw.Example, leaf_set: Mapping[str, object] | None = None
) -> cw.Composition:
    values = parameter_set(f"gecros-{name}")
    presets = _guarded_presets(values["emergence_thermal_time"])
    presets["field"] = _field_preset(flooded=values.get("water_source") == "prescribed")
    of_v1 = {key: value for key, value in values.items() if key.startswith("v1_") or key == "mass_at_emergence"}
    # Values outlast the strategy that they are for, so whichever is swapped in finds the crop's own.
    model = gecros.swap(leaf_photosynthesis=FixedRatioPhotosynthesis).set(of_v1)
    model = model.swap(presets["v4"].swaps).set(presets["guarded"].values).set(leaf_set or {})
    return cw.Composition(
        model.set({key: value for key, value in values.items() if key not in of_v1}),
        defaults={"sowing_density": plants},
        presets=presets if leaf_set else presets | ROUTES,
        example=example,
        crop=name,
        name=f"gecros-{name}",
        description=f"GECROS for {what}: carbon, nitrogen and water, from the leaf's energy balance to the soil.",
    )


# With no weather, the cereals are given a little fertiliser every day.
COMPOSITIONS = (
    _model("wheat", "spring wheat", 300, cw.Example(latitude=52.0, sowing="04-01", values={"fertiliser": 0.7})),
    _model("rice", "flooded rice", 75, cw.Example(latitude=14.2, sowing="01-15", values={"fertiliser": 1.0})),
    _model("maize", "maize", 7, cw.Example(latitude=30.0, sowing="04-01", values={"fertiliser": 1.5}), C4_LEAF),
    _model("soybean", "soybean", 30, cw.Example(latitude=30.0, sowing="06-01")),
    _model("pea", "pea", 100, cw.Example(latitude=52.0, sowing="04-20")),
)
