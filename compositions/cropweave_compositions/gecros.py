"""GECROS for five crops, in its versions 4 and 1, and nine routes to better photosynthesis (Yin and Struik 2017)."""

from collections.abc import Mapping

import cropweave as cw
from cropweave_components.photosynthesis.cubic_leaf import CubicPhotosynthesis
from cropweave_components.soil.layered_supply import DryingSurfaceWater
from cropweave_components.soil.water_flow import CurveNumberRunoff
from cropweave_compositions import gecros_slots as parts
from cropweave_compositions.frost import frost_warning, killing_frost
from cropweave_compositions.gecros_slots import C4_LEAF, CROP_VALUES
from cropweave_compositions.glam_parts import layered_soil_water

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

# The soil that fitting to field trials showed to be needed. A paddy's water is prescribed, so it keeps its own.
_DRAINED_FIELD = cw.Preset(
    parts.FIELD,
    swaps={"soil_water": layered_soil_water, "runoff": CurveNumberRunoff, "evaporable_water": DryingSurfaceWater},
)


def _model(crop: str, what: str, plants: float, example: cw.Example) -> cw.Composition:
    values = CROP_VALUES[crop]
    presets = parts.versions(
        unguarded={"emergence_thermal_time": 0}, guarded={"emergence_thermal_time": values["emergence_thermal_time"]}
    )
    presets |= SUPPLIES
    if values.get("water_source") != "prescribed":
        presets["field"] = _DRAINED_FIELD
    if values["pathway"] == "c3":
        presets |= ROUTES
    # Wheat hardens in the cold and lives under snow, so the air's temperature does not tell when it dies.
    survival = frost_warning if crop == "wheat" else killing_frost
    return cw.Composition(
        parts.phenology,
        survival,
        parts.exchange,
        parts.crop,
        parts.roots,
        parts.soil_water,
        parts.soil_nitrogen,
        values={"water_source": values.get("water_source", "soil")},
        defaults={"sowing_density": plants},
        presets=presets,
        highlights=["lai", "biomass", "grain", "shoot_nitrogen", "water_supply_ratio", "evapotranspiration"],
        example=example,
        crop=crop,
        name=f"gecros-{crop}",
        description=f"GECROS for {what}: carbon, nitrogen and water, from the leaf's energy balance to the soil.",
    )


# With no weather, the cereals are given a little fertiliser every day.
COMPOSITIONS = (
    _model("wheat", "spring wheat", 300, cw.Example(latitude=52.0, sowing="04-01", values={"fertiliser": 0.7})),
    _model("rice", "flooded rice", 75, cw.Example(latitude=14.2, sowing="01-15", values={"fertiliser": 1.0})),
    _model("maize", "maize", 7, cw.Example(latitude=30.0, sowing="04-01", values={"fertiliser": 1.5})),
    _model("soybean", "soybean", 30, cw.Example(latitude=30.0, sowing="06-01")),
    _model("pea", "pea", 100, cw.Example(latitude=52.0, sowing="04-20")),
)
