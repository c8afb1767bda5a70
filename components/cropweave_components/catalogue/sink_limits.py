"""What is left over when sinks limit a crop."""

from cropweave import Variable

VARIABLES = (
    Variable(
        "surplus_carbon",
        "g m-2",
        "Carbon that the crop can fix but not use. It is booked as respired.",
        min=0,
        idle=0.0,
        summed=True,
    ),
)
