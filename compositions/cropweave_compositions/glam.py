"""GLAM, and GLAM-Parti with SEMAC (Droutsas et al. 2019)."""

import cropweave as cw
from cropweave_compositions import glam_parts as parts
from cropweave_compositions.frost import frost_warning
from cropweave_compositions.parameters import parameter_set


def _model(name: str, description: str, *own_parts: cw.Composition) -> cw.Composition:
    values = parameter_set(name)
    del values["max_lai_rate"]  # which the part for leaf area has
    return cw.Composition(
        parts.phenology,
        parts.transpiration_growth,
        parts.water_demand,
        parts.water_stress,
        parts.linear_grain,
        parts.layered_soil_water,
        *own_parts,
        frost_warning,
        values=values,
        highlights=["lai", "biomass", "grain", "water_supply_ratio", "evapotranspiration", "soil_water"],
        # The stage sums are those of a crop sown in early winter at Lincoln, New Zealand.
        example=cw.Example(latitude=-43.6, sowing="06-08"),
        name=name,
        description=description,
    )


glam = _model(
    "glam",
    "GLAM: leaf area at a prescribed rate, and growth from transpiration.",
    parts.prescribed_leaf_area,
    parts.shoot_partitioning,
    parts.front_roots,
)

glam_parti = _model(
    "glam-parti",
    "GLAM-Parti: leaf area and growth solved together by SEMAC, with allometric partitioning.",
    parts.semac_leaf_area,
    parts.baret_partitioning,
    parts.gale_grigal_roots,
)

glam_parti_seq = _model(
    "glam-parti-seq",
    "GLAM-Parti solved in sequence: today's growth comes from yesterday's leaf area.",
    parts.sequential_leaf_area,
    parts.baret_partitioning,
    parts.gale_grigal_roots,
)

COMPOSITIONS = (glam, glam_parti, glam_parti_seq)
