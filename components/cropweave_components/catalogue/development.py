"""How far the crop has developed. Models share these events, but each has its own thermal time."""

import enum

from cropweave import Variable


class CanopyPhase(enum.IntEnum):
    BARE = 0
    EMERGING = 1
    EXPANDING = 2
    SENESCING = 3


VARIABLES = (
    Variable("emerged", "1", "True from the day of emergence.", kind=bool, initial=False),
    Variable("flowered", "1", "True from the day of anthesis.", kind=bool, initial=False),
    Variable("grain_filling", "1", "True from the day on which grain filling starts.", kind=bool, initial=False),
    Variable(
        "fills_without_leaves", "1", "True while the grain would go on filling if the leaves were dead.", kind=bool
    ),
    Variable("mature", "1", "True from the day of maturity.", kind=bool, initial=False),
    Variable(
        "killed_by_frost",
        "1",
        "True on a day on which frost kills the crop.",
        kind=bool,
        caution="Frost killed the crop before it matured, so its grain is what it had filled by then. "
        "For a hardier crop, lower killing_temperature.",
    ),
    Variable(
        "outlived_killing_frost",
        "1",
        "True once the crop has lived on after a frost that would kill a real one.",
        kind=bool,
        initial=False,
        caution="The crop lived on after a frost that would kill a real one, so do not trust its yield. "
        "To end the season there, set frost_kills=true.",
    ),
    Variable(
        "froze_after_flowering",
        "1",
        "True once the crop has met a hard frost between flowering and maturity.",
        kind=bool,
        initial=False,
        caution="The crop met a hard frost after flowering, which would kill a real one, so do not trust its yield. "
        "Check the sowing date. To let frost end the season, swap survival=killing-frost.",
    ),
    Variable(
        "season_too_long",
        "1",
        "True once the crop has stood for longer than such a crop is likely to live.",
        kind=bool,
        caution="The crop stood for longer than such a crop is likely to live, so do not trust its yield. "
        "It has probably stalled through a cool winter. "
        "Check the sowing date, or raise longest_likely_season if your crop does take so long.",
    ),
    Variable("terminal_spikelet", "1", "True from the day of terminal spikelet.", kind=bool, initial=False),
    Variable(
        "development_stage", "1", "0 at emergence, 1 as seed filling starts, and 2 at maturity.", min=0, initial=0.0
    ),
    Variable("development_rate", "d-1", "The day's gain in development_stage.", min=0, symbol="omega"),
    Variable("spiking_progress", "1", "0 at emergence and 1 at spiking, shortly before anthesis.", min=0),
    Variable("ripeness", "1", "0 until anthesis, and 1 once the canopy has ripened and filling is over.", min=0, max=1),
    Variable("canopy_phase", "1", "Which rules leaf area follows today.", kind=CanopyPhase),
    Variable("thermal_time", "degC d", "The day's thermal time, linear above a base temperature.", min=0),
    Variable("thermal_time_sum", "degC d", "Sum of thermal_time from sowing, that day included.", min=0),
    Variable(
        "base_temperature",
        "degC",
        "Temperature below which development stops.",
        min=-10,
        max=20,
        default=0.0,
        symbol="T_b",
        unconfirmed=True,
    ),
    Variable(
        "emergence_thermal_time",
        "degC d",
        "Thermal time from sowing to emergence.",
        min=0,
        max=1000,
        default=150.0,
        unconfirmed=True,
    ),
    Variable(
        "anthesis_thermal_time",
        "degC d",
        "Thermal time from sowing to anthesis.",
        above=0,
        max=5000,
        default=1475.0,
        unconfirmed=True,
    ),
)
