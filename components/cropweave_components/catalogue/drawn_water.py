"""Water that an energy balance asks of a layered soil."""

from cropweave import Variable

VARIABLES = (
    Variable("requested_transpiration", "mm", "Transpiration that the leaves ask of the soil.", min=0, summed=True),
    Variable("requested_evaporation", "mm", "Evaporation that the surface asks of the soil.", min=0, summed=True),
    Variable("evaporable_water", "mm", "Water above wilting point near the surface, before any is drawn.", min=0),
    Variable(
        "evaporation_depth",
        "cm",
        "Depth from which water evaporates.",
        min=0,
        max=100,
        default=16.8,
        symbol="z_ed",
        unconfirmed=True,
    ),
)
