"""The hooks through which cropweave finds what this package offers."""

import cropweave as cw
from cropweave_heat import grain_set, logger


@cw.hookimpl
def cropweave_variables() -> list[cw.Variable]:
    return [grain_set.GRAIN_SET]


@cw.hookimpl
def cropweave_strategies() -> list[type]:
    return cw.strategies_in(__name__)


@cw.hookimpl
def cropweave_compositions() -> list[cw.Composition]:
    part = cw.Composition(
        grain_set.HeatSterility,
        grain_set.SetLimitedHarvestIndex,
        name="heat-limited-grain",
        description="Grain filling that is limited by heat at flowering.",
        slot="grain",
    )
    model = cw.Composition(
        cw.load("wheat").swap(grain=part),
        name="wheat-heat",
        description="Wheat whose grain set suffers from heat.",
        highlights=["lai", "biomass", "grain", "grain_set"],
    )
    return [part, model]


@cw.hookimpl
def cropweave_weather_readers() -> list[cw.WeatherReader]:
    return [cw.WeatherReader("a field logger's file", logger.recognises, logger.read)]
