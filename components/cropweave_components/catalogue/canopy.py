"""Leaf area, and the mass that carries it."""

from cropweave import Variable

VARIABLES = (
    Variable(
        "lai",
        "m2 m-2",
        "Leaf area index: green laminae per area of ground.",
        min=0,
        initial=0.0,
        symbol="L",
        peaks=True,
    ),
    Variable(
        "gai", "m2 m-2", "Green area index: laminae and sheaths per area of ground.", min=0, initial=0.0, peaks=True
    ),
    Variable(
        "intercepting_lai",
        "m2 m-2",
        "Green area per area of ground for which the day's light and water are computed.",
        min=0,
        initial=0.0,
        peaks=True,
    ),
    Variable("green_share", "1", "Share of the canopy's area that ripening has left green.", min=0, max=1),
    Variable("specific_leaf_area", "m2 g-1", "Area of green leaf per mass.", min=0, max=1, symbol="SLA"),
    Variable("yellow_leaf_mass", "g m-2", "Mass of leaves that are no longer green.", min=0, initial=0.0),
    Variable("structural_mass", "g m-2", "Mass of the leaves and stems that a given leaf area needs.", min=0, idle=0.0),
    Variable(
        "extinction_coefficient",
        "1",
        "Extinction of radiation per unit of leaf area index.",
        above=0,
        max=2,
        default=0.737,
        symbol="k",
    ),
    Variable(
        "max_lai_rate",
        "m2 m-2",
        "Fastest daily change of leaf area index without stress.",
        min=0,
        max=1,
        default=0.09,
        symbol="dLdt_max",
    ),
    Variable(
        "max_specific_leaf_area",
        "m2 g-1",
        "Most leaf area that a gram of shoot can bear.",
        above=0,
        max=1,
        default=0.03,
        symbol="SLA_max",
        unconfirmed=True,
    ),
)
