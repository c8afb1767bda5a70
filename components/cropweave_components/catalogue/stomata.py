"""What a leaf model with stomata is told, and tells. Conductances are to CO2."""

import enum

from cropweave import Variable

CONDUCTANCE = "mol m-2 s-1"

PARTS_OF_A_LEAF = (
    "leaf_capacity",
    "leaf_temperature_response",
    "rubisco_kinetics",
    "electron_transport",
    "intercellular_co2",
)
"""The processes that a self-contained leaf model has no use for."""


class Pathway(enum.IntEnum):
    C3 = 3
    C4 = 4


VARIABLES = (
    Variable("pathway", "1", "The pathway of photosynthesis.", kind=Pathway, default=Pathway.C3),
    Variable(
        "leaf_boundary_conductance",
        CONDUCTANCE,
        "Conductance from the air to the surface of a leaf, per area of leaf.",
        above=0,
        default=1.5,
        symbol="g_b",
        unconfirmed=True,
    ),
    Variable("stomatal_conductance", CONDUCTANCE, "Conductance of a class of leaves' stomata.", min=0, symbol="g_s"),
    Variable(
        "imposed_conductance",
        CONDUCTANCE,
        "The stomatal_conductance that the supply of water sets; 0 leaves the stomata free.",
        min=0,
        default=0.0,
    ),
    Variable(
        "stomata_follow_nitrogen",
        "1",
        "Whether more nitrogen would open the stomata of water-limited leaves.",
        kind=bool,
        default=True,
        unconfirmed=True,
    ),
    Variable(
        "conductance_was_imposed",
        "1",
        "True if the leaf model kept to imposed_conductance. Not every leaf model can.",
        kind=bool,
        default=False,
    ),
)
