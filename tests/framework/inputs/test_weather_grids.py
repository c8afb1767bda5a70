"""Weather on a grid, from NetCDF."""

import datetime
import pickle

import numpy as np
import pytest
import xarray as xr

import cropweave as cw
from cropweave.declare.standard_inputs import GIVEN
from cropweave.inputs.weather import checks as weather_checks
from cropweave.inputs.weather import grid as weather_grid

CMIP = {"tasmin": ("K", 278.15), "tasmax": ("K", 288.15), "pr": ("kg m-2 s-1", 2 / 86400), "rsds": ("W m-2", 100)}
AGERA5 = {
    "Temperature_Air_2m_Min_24h": ("K", 278.15),
    "Temperature_Air_2m_Max_24h": ("K", 288.15),
    "Precipitation_Flux": ("mm d-1", 2),
    "Solar_Radiation_Flux": ("J m-2 day-1", 8.64e6),
}
EOBS = {"tn": ("Celsius", 5), "tx": ("Celsius", 15), "rr": ("mm", 2), "qq": ("W/m2", 100)}


def dataset(variables=CMIP, days=range(4), calendar="standard", lat=(40.0, 50.0)):
    shape = (len(days), len(lat), 3)
    time = ("time", np.array(days) + 0.5, {"units": "days since 2004-02-27", "calendar": calendar})
    return xr.Dataset(
        {
            name: (("time", "lat", "lon"), np.full(shape, float(value)), {"units": unit})
            for name, (unit, value) in variables.items()
        },
        {"time": time, "lat": list(lat), "lon": [0.0, 10.0, 350.0]},
    )


@pytest.mark.parametrize("variables", [CMIP, AGERA5, EOBS])
def test_common_names_and_units_are_understood(read_grid, variables):
    grid = read_grid(dataset(variables))
    assert (grid.first, grid.last) == (datetime.date(2004, 2, 27), datetime.date(2004, 3, 1))
    for name, value in {"tmin": 5, "tmax": 15, "rain": 2, "radiation": 8.64}.items():
        np.testing.assert_allclose(grid.columns[name], np.full((6, 4), value))


def test_cells_follow_the_dimensions_whatever_the_order_in_the_file(read_grid):
    data = dataset()
    data["tasmax"] += data["lat"] / 10 + data["lon"] / 1000
    data["orog"] = data["lon"] + data["lat"]
    grid = pickle.loads(pickle.dumps(read_grid(data.transpose("lon", "time", "lat")).shifted(temperature=1)))
    assert {name: list(each) for name, each in grid.dimensions.items()} == {"lat": [40, 50], "lon": [0, 10, 350]}
    np.testing.assert_allclose(grid.columns["tmax"][:, 0], [20, 20.01, 20.35, 21, 21.01, 21.35])
    assert grid.cell(4).site == {"latitude": 50, "longitude": 10, "elevation": 60}
    assert cw.load("glam").run(grid.cell(4), days=3).last_day == datetime.date(2004, 2, 29)


def test_files_join_by_variable_and_by_time_and_a_part_can_be_chosen(read_grid):
    early, late = dataset(), dataset(days=range(4, 8))
    grid = read_grid(
        late, early[["pr"]], early.drop_vars("pr"), latitude=(45, 55), longitude=(-15, 5), end="2004-03-03"
    )
    assert (list(grid.site["longitude"]), grid.last) == ([0, 350], datetime.date(2004, 3, 3))
    np.testing.assert_allclose(grid.columns["rain"], np.full((2, 6), 2))


def test_stations_humidity_wind_and_other_names(read_grid):
    data = dataset(CMIP | {"hurs": ("%", 50), "sfcWind": ("m s-1", 4)}).stack(station=("lat", "lon"))
    grid = read_grid(data.reset_index("station").rename(pr="wet"), columns={"rain": "wet"})
    assert (list(grid.dimensions), grid.wind_height, grid.columns["rain"].shape) == (["station"], 10, (6, 4))
    np.testing.assert_allclose(grid.columns["vapour_pressure"], (0.872 + 1.705) / 4, atol=1e-3)


def test_a_quantity_can_be_left_out(read_grid):
    grid = read_grid(dataset(), columns={"rain": "none"})
    assert set(grid.columns) == {"tmin", "tmax", "radiation"}


def test_a_named_variable_must_be_in_the_files(read_grid):
    with pytest.raises(cw.InputError, match=r"has no variable wet\.$"):
        read_grid(dataset(), columns={"rain": "wet", "radiation": "none"})


def test_a_calendar_without_leap_days_keeps_its_dates_and_says_what_it_added(read_grid):
    grid = read_grid(dataset(calendar="noleap"))
    np.testing.assert_allclose(grid.columns["rain"][0], [2, 2, 0, 2, 2])
    (note,) = weather_checks.word_doubts(grid.cell(0), {"rain": GIVEN["rain"]}, grid.first, grid.last)
    assert note.endswith("28 February is repeated, without its rain, on 2004-02-29.")


def test_each_cell_is_checked_for_itself(read_grid):
    data = dataset()
    data["rsds"][:, 1] = 900
    data["tasmin"][1, 0, 0] = np.nan
    grid = read_grid(data)
    wanted = {name: GIVEN[name] for name in ("tmin", "radiation")}
    blocked = weather_checks.find_blocked_days(grid, wanted, grid.first, 2, grid.site["latitude"])
    assert blocked.tolist() == [[False, True], [False, False], [False, False], *[[True, True]] * 3]


@pytest.mark.parametrize(
    ("datasets", "message"),
    [
        ([dataset(calendar="360_day")], "calendar is 360_day"),
        ([dataset(days=[0, 0.25, 1])], "must hold daily values"),
        ([dataset(days=[0, 31, 60])], "must hold daily values"),
        ([dataset(), dataset(days=[3, 4])], "both have tmin on 2004-03-01"),
        ([dataset(), dataset(days=[4], lat=(41.0, 50.0))], "1.nc: its cells are not those of"),
        ([dataset().expand_dims(member=2)], "Save one member"),
        ([dataset({"pr": ("K", 1)})], "'K' is not a unit of rain"),
        ([dataset({"zg": ("m", 1)})], "no weather that cropweave recognises"),
        ([dataset().drop_vars("lat")], "has no latitude"),
    ],
)
def test_a_grid_that_cannot_be_used_is_explained(read_grid, datasets, message):
    with pytest.raises(cw.InputError, match=message):
        read_grid(*datasets)


def test_too_large_a_grid_and_other_files_are_refused(read_grid, monkeypatch, tmp_path):
    monkeypatch.setattr(weather_grid, "MOST_VALUES", 90)
    with pytest.raises(cw.InputError, match="6 cells, 4 days and 4 variables"):
        read_grid(dataset())
    (tmp_path / "text.nc").write_text("date,tmin")
    for name in ("text.nc", "absent.nc"):
        with pytest.raises(cw.InputError, match=f"Cannot read .*{name} as NetCDF"):
            cw.read_weather_grid(tmp_path / name)
