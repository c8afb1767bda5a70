"""What a canopy and a leaf model tell each other.

A canopy runs a leaf model once for each class of its leaves, such as the sunlit ones, and binds the leaf's inputs to
that class's totals. Amounts and rates are all per area of ground. With a `leaf_area` of 1, they are those of a leaf.
Nitrogen above the base has no lower limit, because some canopies let their lowest leaves fall below the base.
"""

from cropweave import Variable

RATE = "umol m-2 s-1"

VARIABLES = (
    Variable("leaf_area", "m2 m-2", "Area of one class of leaves; 1 for a single leaf.", min=0, default=1.0),
    Variable("absorbed_par", RATE, "Photosynthetically active photons that a class of leaves absorbs.", min=0),
    Variable("photosynthetic_nitrogen", "g m-2", "Nitrogen above base_leaf_nitrogen in a class of leaves."),
    Variable("leaf_temperature", "degC", "Temperature of a class of leaves.", min=-100, max=100),
    Variable("leaf_vpd", "kPa", "Vapour pressure deficit from the inside of a leaf to the air.", min=0),
    Variable("intercellular_co2", "ppm", "CO2 in the air spaces of a leaf. At 1 bar, a ppm is a microbar.", min=0),
    Variable("day_respiration", RATE, "CO2 that a class of leaves respires in the light."),
    Variable("net_assimilation", RATE, "CO2 that a class of leaves takes up, net of day_respiration."),
    Variable("sunlit_leaf_area", "m2 m-2", "Area of the leaves that the beam reaches.", min=0),
    Variable("shaded_leaf_area", "m2 m-2", "Area of the leaves that the beam does not reach.", min=0),
    Variable("sunlit_par", RATE, "Photosynthetically active photons that the sunlit leaves absorb.", min=0),
    Variable("shaded_par", RATE, "Photosynthetically active photons that the shaded leaves absorb.", min=0),
    Variable("sunlit_nitrogen", "g m-2", "Nitrogen above base_leaf_nitrogen in the sunlit leaves."),
    Variable("shaded_nitrogen", "g m-2", "Nitrogen above base_leaf_nitrogen in the shaded leaves."),
    Variable(
        "base_leaf_nitrogen",
        "g m-2",
        "Nitrogen per area of leaf at or below which a leaf does not assimilate.",
        min=0,
        max=2,
        default=0.35,
    ),
)
