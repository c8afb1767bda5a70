"""A canopy's day: the air around it hour by hour, its nitrogen, and its totals of light and CO2."""

import math

from cropweave import Variable

VARIABLES = (
    Variable("air_vpd", "kPa", "Vapour pressure deficit of the air at one time of day.", min=0),
    Variable(
        "tmax_lag",
        "h",
        "Lag coefficient of the day's highest temperature: it comes this long after noon, plus tmin_lag.",
        above=0,
        max=6,
        default=1.8,
        symbol="x_lag",
    ),
    Variable(
        "night_cooling", "1", "How quickly the air cools after sunset.", min=0, max=10, default=2.2, symbol="y_lag"
    ),
    Variable(
        "tmin_lag", "h", "Time from sunrise to the day's lowest temperature.", min=0, max=4, default=1.0, symbol="z_lag"
    ),
    Variable(
        "temperature_pi",
        "1",
        "Pi, in the sine of the course of temperature. The authors' program of DCaPS has 3.14.",
        min=3.14,
        max=3.1416,
        default=math.pi,
    ),
    Variable(
        "specific_leaf_nitrogen", "g m-2", "Nitrogen per area of leaf, on average.", min=0, max=20, symbol="SLN_av"
    ),
    Variable("canopy_assimilation_rate", "umol m-2 s-1", "CO2 that the canopy takes up, net of day respiration."),
    Variable(
        "canopy_assimilation",
        "mmol m-2",
        "CO2 that the canopy takes up in the daylight, net of day respiration.",
        summed=True,
    ),
    Variable(
        "intercepted_radiation", "MJ m-2", "Global radiation that the canopy intercepts in the day.", min=0, summed=True
    ),
    Variable(
        "transmitted_radiation", "MJ m-2", "Global radiation that passes the canopy in the day.", min=0, summed=True
    ),
)
