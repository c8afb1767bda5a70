"""Nitrogen for crops that have none of their own."""

import cropweave as cw
from cropweave_components.nitrogen.dilution_curve import DilutionCurveUptake, NitrogenLimitedGrowth

dilution_curve = cw.Composition(
    DilutionCurveUptake,
    NitrogenLimitedGrowth,
    slot="crop_nitrogen",
    crop="wheat",
    name="dilution-curve-nitrogen",
    description="Uptake up to a critical dilution curve, below which growth falls in proportion.",
)

COMPOSITIONS = (dilution_curve,)
