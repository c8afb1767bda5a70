"""An ensemble gives the notes on its data that single runs would."""

import numpy as np
import pytest
import xarray as xr

import cropweave as cw
from cropweave.ensembles import design

GLAM = cw.load("glam")
DAYS = cw.synthetic_weather(42, "2001-01-01", 1200).to_pandas()
SEASON = {"sowing": "2001-04-01", "days": 40}
UNITS = {"tmin": "degC", "tmax": "degC", "radiation": "MJ m-2", "rain": "mm", "wind": "m s-1"}


@pytest.fixture
def data():
    """Six cells."""
    days = DAYS[:200]
    fields = {name: (("time", "lon"), np.tile(days[[name]], 6), {"units": unit}) for name, unit in UNITS.items()}
    return xr.Dataset(fields, {"time": days.index.to_numpy(), "lon": np.arange(6.0), "lat": 42.0})


@pytest.fixture
def read(tmp_path):
    def read(data, **options):
        data.to_netcdf(tmp_path / "grid.nc")
        return cw.read_weather_grid(tmp_path / "grid.nc", **options)

    return read


def notes_of(model, weather, **conditions):
    return cw.ensemble(model, weather, **{"engine": "python"} | conditions).attrs["notes"]


@pytest.mark.parametrize(
    ("name", "days", "change"),
    [
        ("radiation", slice(None), lambda values: values / 3.6),
        ("radiation", slice(100, 110), lambda values: 0),
        ("radiation", 100, lambda values: 45),
        ("tmax", slice(100, 115), lambda values: 30),
        ("rain", 100, lambda values: 400),
        ("rain", 100, lambda values: -2e-5),
    ],
)
def test_a_grid_gets_the_note_of_a_single_run_with_a_count_of_the_cells(data, read, name, days, change):
    data[name][days, [1, 5]] = change(data[name].to_numpy()[days, [1, 5]])
    grid = read(data)
    single = GLAM.run(grid.cell(1), **SEASON).notes
    (note,) = [note.partition("longitude 1: ")[2] for note in single if "longitude 1: " in note]
    assert f", in 2 of 6 cells (such as that at latitude 42, longitude 1): {note}" in notes_of(GLAM, grid, **SEASON)
    assert "cells" not in notes_of(GLAM, grid, sowing="2001-06-01", days=20)


def test_notes_do_not_depend_on_blocks_batches_or_threads(data, read, monkeypatch):
    data["rain"][100, [0, 4, 5]] = [300, 450, 350]
    data["tmin"][95, 3] = np.nan
    grid = read(data, fill_gaps=1)
    whole = notes_of(GLAM, grid, **SEASON, engine="compiled", threads=1)
    assert "in 3 of 6 cells (such as that at latitude 42, longitude 4): rain is 450 mm" in whole
    assert "in 1 of 6 cells (that at latitude 42, longitude 3): gaps in tmin are filled" in whole
    assert "--limit rain=450" in whole
    assert "rain is" not in notes_of(GLAM, read(data, fill_gaps=1, limits={"rain": 450}), **SEASON)
    assert notes_of(GLAM, grid, **SEASON) == whole
    monkeypatch.setattr(design, "_ROWS_IN_A_GROUP", 400)
    assert notes_of(GLAM, grid, **SEASON, engine="compiled", threads=2) == whole


def test_a_note_on_the_whole_grid_counts_all_its_cells(data, read):
    notes = notes_of(cw.load("gecros-wheat"), read(data, wind_height=10), sowing="2001-04-01", days=2)
    assert "grid.nc, in 6 of 6 cells: wind was measured at 10 m" in notes


def test_seasons_are_counted_and_the_days_between_them_are_not_judged():
    days = DAYS.copy()
    days.loc[["2002-04-10", "2002-09-01"], "rain"] = [300, 600]
    notes = notes_of(GLAM, cw.read_weather(days, latitude=42), sowing="04-01", days=12)
    assert "in 1 of 4 seasons (that from 2002-04-01): rain is 300 mm on 2002-04-10" in notes
    assert "600" not in notes


def test_a_grid_gets_the_notes_on_series_and_on_unset_states(data, read):
    series = cw.Series({"2001-04-10": 20, "2001-04-20": 25})
    model = GLAM.force(tmax=series).set_state("2001-07-01", biomass=100)
    grid = read(data)
    single = [note for note in model.run(grid.cell(0), **SEASON).notes if "series" in note or "not set" in note]
    assert len(single) == 3
    assert set(single) <= set(notes_of(model, grid, **SEASON).splitlines())


def test_an_option_for_tables_is_refused_with_its_reason(data, command):
    data.to_netcdf("grid.nc")
    error = command("run glam --weather grid.nc --sheet a", status=1).err
    assert "sheet does not apply to a NetCDF grid, which has no sheets" in error
