"""A crop that keeps its accounts in carbon: its pools, the day's flows between them, and the stages that time them."""

from cropweave import Variable

AMOUNT = "g m-2"
RESERVE_CARBON_FRACTION = 0.444
"""Reserves are carbohydrate."""
CARBON_PER_CO2 = 12 / 44
LOADING_COST = 0.06
"""Carbon respired per carbon that is loaded into the phloem."""

_STAGES = (
    Variable("development_factor", "1", "Speed of development at one time of day, over the fastest.", min=0),
    Variable("mean_development_factor", "1", "The day's mean of development_factor.", min=0, symbol="g_T"),
    Variable("crop_standing", "1", "True on a day that starts with a crop above ground.", kind=bool),
    Variable(
        "seed_set_end",
        "1",
        "The development_stage at which seed number is fixed and leaves stop growing: 1 in a determinate crop.",
        min=1,
        max=1.9,
        default=1.0,
        symbol="t_e",
    ),
)

_TRAITS = (
    Variable(
        "vegetative_carbon_fraction",
        "1",
        "Carbon per mass of leaf, stem and root.",
        min=0.3,
        max=0.6,
        default=0.48,
        symbol="f_cV",
        unconfirmed=True,
    ),
    Variable(
        "vegetative_growth_efficiency",
        "1",
        "Carbon in new leaf, stem or root, per carbon spent on it.",
        min=0.5,
        max=1,
        default=0.81,
        symbol="Y_GV",
        unconfirmed=True,
    ),
    Variable(
        "new_leaf_area_per_mass",
        "m2 g-1",
        "Specific leaf area, as a constant of the crop.",
        min=0.005,
        max=0.1,
        default=0.028,
        symbol="s_la",
        unconfirmed=True,
    ),
    Variable(
        "seed_weight", "g", "Mass of a full seed.", above=0, max=10, default=0.0475, symbol="S_w", unconfirmed=True
    ),
    Variable(
        "max_height", "m", "Height without stress.", above=0, max=6, default=0.8, symbol="H_max", unconfirmed=True
    ),
    Variable(
        "max_rooting_depth",
        "cm",
        "Depth that roots can reach in a deep soil.",
        min=10,
        max=400,
        default=130.0,
        symbol="D_max",
        unconfirmed=True,
    ),
    Variable(
        "base_root_density",
        "g m-2 cm-1",
        "Mass of root per depth of soil, below which roots are of no effect.",
        above=0,
        max=5,
        default=0.25,
        symbol="w_Rb",
    ),
    Variable("seed_carbon_fraction", "1", "Carbon per mass of seed.", above=0, max=1, symbol="f_cS"),
    Variable("seed_growth_efficiency", "1", "Carbon in new seed, per carbon spent on it.", above=0, symbol="Y_GS"),
)

_POOLS = (
    Variable("leaf_carbon", AMOUNT, "Carbon in living leaves.", min=0, symbol="C_LV"),
    Variable("dead_leaf_carbon", AMOUNT, "Carbon in all the leaves that have died, shed or not.", min=0),
    Variable("stem_carbon", AMOUNT, "Carbon in the structure of stems.", min=0),
    Variable("seed_carbon", AMOUNT, "Carbon in seeds.", min=0),
    Variable("structural_root_carbon", AMOUNT, "Carbon in the structure of living roots.", min=0),
    Variable("dead_root_carbon", AMOUNT, "Carbon in all the roots that have died.", min=0),
    Variable("stem_reserve_carbon", AMOUNT, "Carbon in the reserves of stems.", min=0),
    Variable("root_reserve_carbon", AMOUNT, "Carbon in the reserves of roots.", min=0),
    Variable("shoot_carbon", AMOUNT, "Carbon in the living shoot, with seeds and reserves.", min=0, symbol="C_S"),
    Variable("root_carbon", AMOUNT, "Carbon in living roots, with their reserves.", min=0, symbol="C_R"),
    Variable("living_leaf_mass", AMOUNT, "Mass of living leaves.", min=0, symbol="W_LV"),
    Variable("living_shoot_mass", AMOUNT, "The biomass without its dead leaves.", min=0, symbol="W_S"),
    Variable("seedling_leaf_carbon", AMOUNT, "The leaf_carbon at emergence.", above=0),
    Variable("seedling_root_carbon", AMOUNT, "The structural_root_carbon at emergence.", above=0),
    Variable("seedling_mass", AMOUNT, "Mass of the seedlings at emergence, with their roots.", above=0),
)

_SHAPE = (
    Variable("carbon_limited_lai", "m2 m-2", "Leaf area index that has been grown and not lost.", min=0, symbol="L_C"),
    Variable("nitrogen_limited_lai", "m2 m-2", "Leaf area index that nitrogen can keep green.", min=0, symbol="L_N"),
    Variable("dying_lai", "m2 m-2", "Excess of carbon_limited_lai over nitrogen_limited_lai.", min=0),
    Variable("total_lai", "m2 m-2", "Area index of living and dead leaves.", min=0, symbol="L_T"),
    Variable("active_lai", "m2 m-2", "Area index of the leaves that exchange gases today.", min=0, idle=0.0),
    Variable("height", "m", "Height of the crop.", min=0, symbol="H"),
    Variable("root_depth_gain", "cm", "The day's change in root_depth."),
)


def _flow(name: str, meaning: str, symbol: str = "", least: float | None = 0.0) -> Variable:
    """One day's amount, which is zero while there is no crop."""
    return Variable(name, AMOUNT, meaning, min=least, idle=0.0, initial=0.0, symbol=symbol, summed=True)


_FLOWS = (
    _flow("maintenance_respiration", "CO2 respired for all but growth and fixation.", "R_m"),
    _flow("enriched_respiration", "The maintenance_respiration of a crop with 0.1 % more nitrogen."),
    _flow("uptake_respiration", "CO2 that the day's uptake and transport cost. It is respired the next day.", "R_u"),
    _flow("fixation_carbon", "Carbon respired to fix nitrogen."),
    _flow("carbon_supply", "Carbon left for growth and reserves.", "G"),
    _flow("surplus_carbon", "Carbon that the crop can fix but not use. It is booked as respired."),
    _flow("enriched_carbon_supply", "The carbon_supply of a crop with 0.1 % more nitrogen.", least=None),
    _flow("shoot_carbon_supply", "The part of carbon_supply that goes to the shoot."),
    _flow("root_carbon_supply", "The part of carbon_supply that goes to the roots."),
    _flow("new_seed_demand", "Carbon that the seeds ask for today's development."),
    _flow("seed_demand", "Carbon that the seeds ask for, with what they went without before."),
    _flow("carbon_to_seed", "New carbon spent on seeds."),
    _flow("carbon_to_stem", "New carbon spent on the structure of stems."),
    _flow("carbon_to_leaf", "New carbon spent on leaves."),
    _flow("carbon_to_root", "New carbon spent on the structure of roots."),
    _flow("stem_remobilisation", "Carbon that leaves the reserves of stems for the seeds."),
    _flow("root_remobilisation", "Carbon that leaves the reserves of roots for the seeds."),
    _flow("leaf_death", "Mass of leaves that die."),
    _flow("root_carbon_death", "Carbon in the roots that die."),
    _flow("leaf_mass_gain", "Change in living_leaf_mass.", least=None),
    _flow("stem_mass_gain", "Change in the mass of stems, with their reserves.", least=None),
    _flow("root_mass_gain", "Change in the mass of living and dead roots, with their reserves.", least=None),
    _flow("seed_carbon_gain", "Change in seed_carbon."),
    _flow("litter_carbon", "Carbon that dead leaves and roots bring to the soil.", least=None),
    Variable("nitrogen_limited_root_carbon", AMOUNT, "Structural root that nitrogen can keep alive.", min=0, idle=0.0),
    Variable("shoot_activity", "d-1", "Gain of carbon per carbon in the shoot.", min=0, idle=0.0, symbol="sigma_C"),
    Variable("activity_slope", "d-1", "Rise of shoot_activity with the crop's nitrogen per carbon.", min=0, idle=0.0),
    Variable("seed_number", "m-2", "Seeds that the crop can fill.", min=0, idle=0.0, symbol="S_f"),
    Variable("stem_extension", "1", "The day's growth of stems, as a share of their full size.", min=0, idle=0.0),
    Variable("respiration_factor", "1", "The day's mean effect of temperature on maintenance.", min=0),
)

VARIABLES = (*_STAGES, *_TRAITS, *_POOLS, *_SHAPE, *_FLOWS)
