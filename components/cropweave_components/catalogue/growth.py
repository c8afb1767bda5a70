"""Dry matter."""

from cropweave import Variable

VARIABLES = (
    Variable("biomass", "g m-2", "Mass above ground, with dead leaves and grain.", min=0, initial=0.0, symbol="W"),
    Variable("grain", "g m-2", "Mass of grain, which is part of biomass.", min=0, initial=0.0),
    Variable("harvest_index", "1", "Grain over biomass.", min=0, max=1, symbol="HI"),
    Variable("root_mass", "g m-2", "Mass of roots, which is not part of biomass.", min=0, initial=0.0),
    Variable("root_share", "1", "Share of the day's total growth that goes to roots.", min=0, max=0.99, idle=0.0),
    Variable(
        "potential_growth",
        "g m-2",
        "Gain of biomass if water did not limit it, net of all respiration.",
        min=0,
        summed=True,
    ),
    Variable("growth", "g m-2", "Gain of biomass, net of all respiration.", min=0, summed=True),
    Variable("photosynthetic_growth", "g m-2", "The growth that gross_photosynthesis alone would give.", min=0),
    Variable(
        "biomass_per_gross_co2",
        "g g-1",
        "Dry matter of shoots and roots gained per CO2 fixed, net of all respiration.",
        above=0,
        max=0.7,
        default=0.409,
        unconfirmed=True,
    ),
    Variable("cold_growth_factor", "1", "Share of potential growth that cold leaves.", min=0, max=1),
    Variable("seedling_growth", "g m-2", "Gain of biomass from the seed's reserves.", min=0, idle=0.0, default=0.0),
    Variable("transpiration_efficiency", "g m-2 mm-1", "Biomass gained per water transpired.", min=0, symbol="TE"),
    Variable(
        "radiation_use_efficiency",
        "g MJ-1",
        "Biomass gained per photosynthetically active radiation intercepted.",
        min=0,
        max=10,
        default=2.0,
        symbol="RUE",
    ),
    Variable(
        "par_fraction", "1", "Share of global radiation that is photosynthetically active.", min=0, max=1, default=0.5
    ),
)
