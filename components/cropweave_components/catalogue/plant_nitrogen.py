"""Nitrogen in the organs of a crop. Amounts are per area of ground, unless they say per area of leaf."""

from cropweave import Variable

AMOUNT = "g m-2"


def _concentration(name: str, meaning: str, default: float, symbol: str) -> Variable:
    return Variable(name, "1", meaning, above=0, max=0.1, default=default, symbol=symbol, unconfirmed=True)


def _flow(name: str, meaning: str, symbol: str = "", least: float | None = 0.0) -> Variable:
    """One day's amount, which is zero while there is no crop."""
    return Variable(name, AMOUNT, meaning, min=least, idle=0.0, initial=0.0, symbol=symbol, summed=True)


_TRAITS = (
    _concentration("seedling_nitrogen_concentration", "Critical nitrogen per shoot mass at emergence.", 0.05, "n_cri0"),
    _concentration("min_root_nitrogen_concentration", "Nitrogen per mass of dead root.", 0.005, "n_Rmin"),
    _concentration("stem_nitrogen_concentration", "Nitrogen per mass of stems and their reserves.", 0.01, "n_Smin"),
    _concentration("seed_nitrogen_concentration", "Nitrogen per mass of a well-fed seed.", 0.02, "n_SO"),
    Variable(
        "max_nitrogen_uptake",
        AMOUNT,
        "Most nitrogen that the crop takes up in a day.",
        min=0,
        max=2,
        default=0.45,
        symbol="N_maxup",
        unconfirmed=True,
    ),
)

_POOLS = (
    Variable("leaf_nitrogen", AMOUNT, "Nitrogen in living leaves.", min=0, symbol="N_LV"),
    Variable("cumulative_leaf_nitrogen", AMOUNT, "All the nitrogen that leaves have ever gained.", min=0),
    Variable("stem_nitrogen", AMOUNT, "Nitrogen in stems and their reserves."),
    Variable("seed_nitrogen", AMOUNT, "Nitrogen in seeds.", min=0),
    Variable("root_nitrogen", AMOUNT, "Nitrogen in living roots.", min=0, symbol="N_R"),
    Variable("dead_leaf_nitrogen", AMOUNT, "Nitrogen that leaves held as they died.", min=0),
    Variable("dead_root_nitrogen", AMOUNT, "Nitrogen that roots held as they died.", min=0),
    Variable("nitrogen_nutrition_index", "1", "Nitrogen in the shoot over the least that allows full growth.", min=0),
    Variable("shoot_nitrogen", AMOUNT, "Nitrogen in the living shoot, with the seeds.", symbol="N_S"),
    Variable("seedling_leaf_nitrogen", AMOUNT, "The leaf_nitrogen at emergence.", above=0),
    Variable("seedling_root_nitrogen", AMOUNT, "The root_nitrogen at emergence.", above=0),
    Variable("mobile_nitrogen_at_flowering", AMOUNT, "Uptake less what new organs bind, until seeds start to fill."),
    Variable("mobile_nitrogen_at_seed_set", AMOUNT, "Uptake less what new organs bind, until seed number is fixed."),
)

_PROFILE = (
    Variable("nitrogen_extinction", "1", "Fall of leaf nitrogen per unit of leaf area index.", above=0, symbol="k_n"),
    Variable("top_leaf_nitrogen", AMOUNT, "Nitrogen in the top leaves, per area of leaf.", min=0, idle=0.0),
    Variable("profile_bottom_nitrogen", AMOUNT, "Nitrogen per leaf area at the foot of the profile.", min=0, idle=0.0),
)

_FLOWS = (
    _flow("activity_nitrogen_demand", "Uptake that would make the crop's relative gain of carbon fastest.", "N_demA"),
    _flow("nitrogen_demand", "Nitrogen that the crop would take up.", "N_dem"),
    _flow("nitrogen_fixation", "Nitrogen that nodules fix.", "N_fix"),
    _flow("ammonium_uptake", "Nitrogen taken up as ammonium."),
    _flow("nitrate_uptake", "Nitrogen taken up as nitrate."),
    _flow("nitrogen_uptake", "Nitrogen that the crop gains, from the soil and from nodules.", "N_upt"),
    _flow("leaf_nitrogen_death", "Nitrogen in the leaves that die."),
    _flow("root_nitrogen_death", "Nitrogen in the roots that die."),
    _flow("leaf_nitrogen_gain", "Change in leaf_nitrogen.", least=None),
    _flow("stem_nitrogen_gain", "Change in stem_nitrogen.", least=None),
    _flow("seed_nitrogen_gain", "Change in seed_nitrogen."),
    _flow("root_nitrogen_gain", "Change in root_nitrogen.", least=None),
    _flow("nitrogen_overdraft", "Nitrogen that organs are given although the crop has none to spare."),
    _flow("litter_nitrogen", "Nitrogen that dead leaves and roots bring to the soil.", least=None),
    Variable("shoot_nitrogen_share", "1", "Share of nitrogen_uptake that goes to the shoot.", min=0, max=1, idle=1.0),
)

VARIABLES = (*_TRAITS, *_POOLS, *_PROFILE, *_FLOWS)
