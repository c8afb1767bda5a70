"""The variables that come from outside a model: calendar, site, weather, soil and management."""

from cropweave.declare.variables import Dimension, Variable

SOIL_LAYER = Dimension("soil_layer", capacity=64, count="soil_layer_count")

CALENDAR = (
    Variable("day_of_year", "1", "Day of the year; 1 January is 1.", kind=int, min=1, max=366),
    Variable("days_after_sowing", "d", "Days since the first day of the run.", kind=int, min=0),
)
SITE = (
    Variable("latitude", "degree", "Latitude, positive in the north.", min=-90, max=90),
    Variable("longitude", "degree", "Longitude, positive in the east.", min=-180, max=360),
    Variable("elevation", "m", "Height above sea level.", min=-500, max=9000),
    Variable("co2", "ppm", "Carbon dioxide in the air.", above=0, max=10_000, default=400.0),
)
WEATHER = (
    Variable("tmin", "degC", "The day's lowest air temperature.", min=-90, max=60),
    Variable("tmax", "degC", "The day's highest air temperature.", min=-90, max=65),
    Variable("radiation", "MJ m-2 d-1", "Global solar radiation.", min=0, max=50),
    Variable("rain", "mm", "The day's precipitation.", min=0, max=2000, summed=True),
    Variable("vapour_pressure", "kPa", "Vapour pressure of the air.", min=0, max=10),
    Variable("wind", "m s-1", "Mean wind speed.", min=0, max=100),
)
SOLAR_HOUR = Dimension("solar_hour", capacity=24, count="solar_hour_count")
HOURLY_WEATHER = (
    Variable("hourly_temperature", "degC", "Air temperature by solar hour.", min=-90, max=65, over=SOLAR_HOUR),
    Variable("hourly_radiation", "W m-2", "Global solar radiation by solar hour.", min=0, max=1500, over=SOLAR_HOUR),
    Variable("hourly_vapour_pressure", "kPa", "Vapour pressure by solar hour.", min=0, max=10, over=SOLAR_HOUR),
    Variable("hourly_wind", "m s-1", "Wind speed by solar hour.", min=0, max=100, over=SOLAR_HOUR),
)
"""Element h is the mean from h to h + 1 o'clock, solar time."""
SOIL_PROPERTIES = (
    Variable("wilting_point", "m3 m-3", "Water that roots cannot take.", min=0, max=1, over=SOIL_LAYER),
    Variable("field_capacity", "m3 m-3", "Water held against drainage.", above=0, max=1, over=SOIL_LAYER),
    Variable("saturation", "m3 m-3", "Water when all pores are full.", above=0, max=1, over=SOIL_LAYER),
    Variable("bulk_density", "g cm-3", "Dry mass of soil per volume.", above=0, max=3, over=SOIL_LAYER),
    Variable("organic_carbon", "percent", "Organic carbon, by mass.", min=0, max=100, over=SOIL_LAYER),
    Variable("clay", "percent", "Clay, by mass.", min=0, max=100, over=SOIL_LAYER),
    Variable("silt", "percent", "Silt, by mass.", min=0, max=100, over=SOIL_LAYER),
    Variable("root_growth_factor", "1", "How well roots can grow in a layer.", min=0, max=1, over=SOIL_LAYER),
    Variable("ksat", "mm d-1", "Saturated hydraulic conductivity.", min=0, over=SOIL_LAYER),
    Variable("ph", "1", "Soil pH.", min=0, max=14, over=SOIL_LAYER),
)
SOIL = (
    Variable("soil_layer_count", "1", "Number of soil layers.", kind=int, min=1, max=SOIL_LAYER.capacity),
    Variable("layer_bottom", "cm", "Depth of a layer's base.", above=0, over=SOIL_LAYER),
    Variable("layer_thickness", "cm", "Thickness of a layer.", above=0, over=SOIL_LAYER),
    *SOIL_PROPERTIES,
)
SOIL_GRID = Variable(
    "soil_grid", "cm", "Thickness of the layers that the soil is cut into; 0 keeps its own.", min=0, default=0.0
)
CURVE_NUMBER = Variable("curve_number", "1", "The runoff curve number of the soil's surface.", min=30, max=100)
"""A soil that states one gives it to every parameter and input of this name that has no value from elsewhere."""
SOIL_WATER_CONTENT = Variable(
    "soil_water_content", "m3 m-3", "Water in a soil layer.", min=0, max=1, over=SOIL_LAYER, carried=True
)
INITIAL_SOIL_WATER_CONTENT = Variable(
    "initial_soil_water_content", "m3 m-3", "Water in a soil layer at the start.", min=0, max=1, over=SOIL_LAYER
)
INITIAL_SOIL_AMMONIUM = Variable(
    "initial_soil_ammonium", "mg kg-1", "Nitrogen as ammonium at the start, per mass of soil.", min=0, over=SOIL_LAYER
)
INITIAL_SOIL_NITRATE = Variable(
    "initial_soil_nitrate", "mg kg-1", "Nitrogen as nitrate at the start, per mass of soil.", min=0, over=SOIL_LAYER
)
INITIAL_SOIL_NITROGEN = {"ammonium": INITIAL_SOIL_AMMONIUM, "nitrate": INITIAL_SOIL_NITRATE}
"""By the column of a trial's table that has each."""
INITIAL_SOIL = (INITIAL_SOIL_WATER_CONTENT, INITIAL_SOIL_AMMONIUM, INITIAL_SOIL_NITRATE)
"""Inputs that a trial gives from the profiles that it measured at sowing."""
APPLICATIONS = (
    Variable("irrigation", "mm", "Water applied on the day.", min=0, max=2000, summed=True),
    Variable("fertiliser", "kg ha-1", "Nitrogen applied on the day.", min=0, max=2000, summed=True),
)
SOWING_DENSITY = Variable("sowing_density", "m-2", "Plants sown.", above=0, max=5000)
SOWN = Variable("sown", "1", "False in a fallow, when no crop may develop.", kind=bool, default=True)
TICK = Variable("tick", "1", "Number of a clock's step within the day, from 0.", kind=int, min=0)
CLOCK = (
    TICK,
    Variable("solar_time", "h", "Time of day; the sun is highest at 12.", min=0, max=24),
    Variable("step_duration", "h", "Time that a clock's step stands for.", min=0, max=24),
)

GIVEN = {
    variable.name: variable
    for variable in (*CALENDAR, *SITE, *WEATHER, *HOURLY_WEATHER, *SOIL, *APPLICATIONS, SOWING_DENSITY)
}
"""What a run can supply to inputs that no strategy writes."""

BUILT_IN = (*GIVEN.values(), SOIL_WATER_CONTENT, *INITIAL_SOIL, SOWN, *CLOCK)
"""The framework's share of the catalogue."""
