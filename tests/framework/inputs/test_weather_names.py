"""Columns of weather find their inputs, whatever the scopes and the capitals."""

import numpy as np
import pytest
import xarray as xr

import cropweave as cw
from helpers.support import run_on

SEASON = {"sowing": "2001-01-01", "days": 2}


@cw.strategy(process="echo")
class Echo:
    E0: float = cw.input("mm")
    echo: float = cw.output("mm")

    def step(self):
        self.echo = self.E0


@cw.strategy(process="guess")
class Guess:
    E0: float = cw.output("mm")

    def step(self):
        self.E0 = 9.0


@cw.strategy(process="vane")
class Vane:
    wind: float = cw.input()
    felt: float = cw.output("m s-1")

    def step(self):
        self.felt = self.wind


@pytest.mark.parametrize("label", ["E0", "e0"])
def test_capitals_do_not_matter(label, year, tmp_path):
    table = year.assign(**{label: 3.0})
    table.to_csv(tmp_path / "weather.csv")
    for weather in (cw.read_weather(table), cw.read_weather(tmp_path / "weather.csv")):
        for model in (cw.Composition(Echo), cw.Composition(Echo, cw.fallback(Guess))):
            assert model.run(weather, **SEASON).final["echo"] == 3


def test_a_grid_feeds_its_own_variables(tmp_path):
    values = np.array([[1.0, 2.0], [3.0, 4.0]])[..., None]
    axes = ("time", "lat", "lon")
    time = ("time", [0, 1], {"units": "days since 2001-01-01"})
    dataset = xr.Dataset({"rain": (axes, values), "E0": (axes, values)}, {"time": time, "lat": [40, 50], "lon": [0]})
    dataset.to_netcdf(tmp_path / "grid.nc")
    grid = cw.read_weather_grid(tmp_path / "grid.nc")
    members = cw.ensemble(cw.Composition(Echo, cw.scale("E0", 2)), grid, **SEASON, record="echo")
    assert members["echo"].values.ravel().tolist() == [6, 8]


def test_a_scoped_fallback_gives_way_to_data(year, engine):
    parts = (cw.fallback("TypicalWind"), Vane)
    model = cw.Composition(cw.scope("a", *parts), cw.clock("hour", "EveryHour", *parts, felt=cw.mean("felt")))
    weather = cw.read_weather(year.assign(wind=7.0))
    final = run_on(engine, model, weather, **SEASON, record="*").final
    assert (final["a.felt"], final["felt"], final["a.wind"]) == (7, 7, 7)
    final = run_on(engine, model.set(wind=5), weather, **SEASON, record="*").final
    assert (final["a.felt"], final["felt"], final["a.wind"]) == (5, 5, 5)


def test_a_scoped_value_stays_in_its_scope(year):
    model = cw.Composition(cw.scope("a", cw.fallback("TypicalWind"), Vane), Vane).set({"a.wind": 5})
    final = model.run(cw.read_weather(year.assign(wind=7.0)), **SEASON, record="*").final
    assert (final["a.felt"], final["felt"]) == (5, 7)


def test_a_humidity_feeds_a_port_that_has_its_name_in_the_file(year):
    @cw.strategy(process="drying")
    class Drying:
        rh_min: float = cw.input("percent")
        dryness: float = cw.output("percent")

        def step(self):
            self.dryness = 100 - self.rh_min

    result = cw.Composition(Drying).run(year.assign(RH_min=35.0, RH_max=90.0), days=2)
    assert result.final["dryness"] == 65
