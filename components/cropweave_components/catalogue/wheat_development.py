"""Development that is counted in leaves, and the thermal times that drive it."""

import enum

from cropweave import Variable


class WheatPhase(enum.IntEnum):
    """SQ-Phenology numbers the last three 4.5, 5 and 6."""

    SOWN = 0
    EMERGED = 1
    FLORAL_INITIATION = 2
    HEADING = 3
    ANTHESIS = 4
    END_OF_CELL_DIVISION = 5
    END_OF_GRAIN_FILLING = 6
    MATURE = 7


VARIABLES = (
    Variable(
        "shoot_thermal_time",
        "degC d",
        "The day's thermal time for development and expansion, from a curved response to temperature.",
        min=0,
        symbol="deltaTTShoot",
    ),
    Variable(
        "shoot_thermal_time_sum",
        "degC d",
        "Sum of shoot_thermal_time from sowing, that day included.",
        min=0,
        symbol="cumulTTShoot",
    ),
    Variable(
        "ageing_thermal_time",
        "degC d",
        "The day's thermal time for the ageing of leaves: linear, and faster in heat.",
        min=0,
        symbol="deltaTTSenescence",
    ),
    Variable(
        "shoot_base_temperature",
        "degC",
        "Temperature below which leaves do not appear, expand or age.",
        min=-10,
        max=20,
        default=0.0,
        symbol="T_min",
    ),
    Variable("photoperiod", "h", "Length of the day as the crop senses it, with some twilight.", min=0, max=24),
    Variable("wheat_phase", "1", "The latest phase of development reached.", kind=WheatPhase),
    Variable("vernalised", "1", "True once the crop needs no more cold to flower.", kind=bool),
    Variable("min_final_leaf_number", "1", "Leaves that the main stem would make in long days.", above=0),
    Variable(
        "saturating_photoperiod",
        "h",
        "Photoperiod above which longer days make no difference.",
        above=0,
        max=24,
        default=15.0,
        symbol="DLmax",
    ),
    Variable("leaf_number", "1", "Leaves on the main stem, with a fraction for the newest (Haun stage).", min=0),
    Variable("final_leaf_number", "1", "Leaves that the main stem will make; 0 until floral initiation.", min=0),
    Variable("implied_leaf_number", "1", "The final leaf number, if it were fixed today.", above=0),
    Variable("season_phyllochron", "degC d", "Phyllochron of the middle leaves, for this sowing date.", above=0),
    Variable("phyllochron", "degC d", "Thermal time from the appearance of one leaf tip to the next.", above=0),
    Variable("flag_ligule", "1", "True from the day on which the flag leaf's ligule appears.", kind=bool),
    Variable("flag_ligule_thermal_time", "degC d", "The shoot_thermal_time_sum on that day; 0 before it.", min=0),
    Variable(
        "ligule_to_anthesis",
        "1",
        "Phyllochrons from the flag leaf's ligule to anthesis.",
        above=0,
        max=10,
        default=2.22,
        symbol="PFLLAnth",
    ),
    Variable("grain_thermal_time", "degC d", "Thermal time from anthesis, until grain filling ends.", min=0),
    Variable(
        "grain_filling_duration",
        "degC d",
        "Thermal time from anthesis to the end of grain filling.",
        above=0,
        max=2000,
        default=450.0,
        symbol="Dgf",
    ),
    Variable("shoot_density", "m-2", "Main stems and tillers per area of ground.", above=0),
)
