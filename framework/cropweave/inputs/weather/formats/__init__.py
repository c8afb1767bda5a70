"""The weather formats that are built in. They are offered as a plugin offers its own."""

from cropweave.inputs.weather.formats import apsim, cabo, dssat, nasa_power, open_meteo, pcse
from cropweave.plugins.hooks import WeatherReader, hookimpl


@hookimpl
def cropweave_weather_readers() -> list[WeatherReader]:
    return [
        WeatherReader("AgMIP", dssat.recognises_agmip, dssat.read_agmip),
        WeatherReader("DSSAT", dssat.recognises, dssat.read),
        WeatherReader("APSIM", apsim.recognises, apsim.read),
        WeatherReader("NASA POWER", nasa_power.recognises, nasa_power.read),
        WeatherReader("PCSE", pcse.recognises, pcse.read),
        WeatherReader("Open-Meteo", open_meteo.recognises, open_meteo.read),
        WeatherReader("CABO", cabo.recognises, cabo.read),
    ]
