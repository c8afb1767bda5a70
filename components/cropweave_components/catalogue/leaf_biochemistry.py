"""The enzymes and electrons of a leaf. Rates and conductances are those of a class of leaves, per area of ground."""

from cropweave import Variable

RATE = "umol m-2 s-1"

VARIABLES = (
    Variable("vcmax25", RATE, "Highest rate of carboxylation by Rubisco, at 25 degC.", min=0),
    Variable("jmax25", RATE, "Highest rate of electron transport, at 25 degC.", min=0),
    Variable("day_respiration25", RATE, "Respiration in the light, at 25 degC.", min=0),
    Variable("vcmax", RATE, "Highest rate of carboxylation by Rubisco.", min=0),
    Variable("jmax", RATE, "Highest rate of electron transport.", min=0),
    Variable("electron_transport", RATE, "Rate of electron transport that the light allows.", min=0),
    Variable("mesophyll_conductance", "mol m-2 s-1", "Conductance to CO2 within the leaf, at 1 bar.", min=0),
    Variable("rubisco_kc", "ubar", "Michaelis constant of Rubisco for CO2.", above=0),
    Variable("rubisco_ko", "ubar", "Michaelis constant of Rubisco for oxygen.", above=0),
    Variable("half_inverse_specificity", "1", "Half the reciprocal of Rubisco's specificity for CO2.", above=0),
    Variable("enzyme_limited_assimilation", RATE, "Net assimilation if only enzymes limited it.", symbol="A_c"),
    Variable("light_limited_assimilation", RATE, "Net assimilation if only electrons limited it.", symbol="A_j"),
    Variable("oxygen_pressure", "ubar", "Oxygen in the mesophyll.", min=0, max=1e6, default=210_000.0, symbol="O_m"),
)
