"""The last steps in reading weather, once its values are in one record and in our units."""

from cropweave.inputs.weather.checks import judge_units
from cropweave.inputs.weather.estimates import Angstrom, add_estimates
from cropweave.inputs.weather.options import Options
from cropweave.inputs.weather.record import Weather


def finish_record(weather: Weather, options: Options, angstrom: Angstrom | None = None) -> Weather:
    return add_estimates(judge_units(weather), options, angstrom)
