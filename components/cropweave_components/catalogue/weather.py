"""The air above the crop."""

from cropweave import Variable

VARIABLES = (
    Variable("daytime_vpd", "kPa", "Vapour pressure deficit of the air, as a daytime mean.", min=0),
    Variable("evaporative_demand", "mm", "Evaporation that the day's radiation could drive.", min=0, summed=True),
    Variable("day_length", "h", "Time from sunrise to sunset.", min=0, max=24),
    Variable("air_temperature", "degC", "Air temperature at one time of day.", min=-100, max=100),
)
