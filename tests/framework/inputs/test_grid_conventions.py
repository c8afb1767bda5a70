"""What the attributes of a NetCDF file say, and the options with which a grid is read."""

import datetime

import numpy as np
import pytest
import xarray as xr

import cropweave as cw

DAYS = 6
DAYMET = {"units": "W/m2", "long_name": "daylight average incident shortwave radiation"}


def field(values, **attributes):
    """The same in each of two cells."""
    return ("time", "lat"), np.broadcast_to(np.reshape(values, (-1, 1)), (DAYS, 2)).copy(), attributes


def dataset(**variables):
    usual = {"tmin": field(14.8, units="degC"), "tmax": field(26.6, units="degC"), "pr": field(1.0, units="mm")}
    time = ("time", np.arange(DAYS, dtype=float), {"units": "days since 2001-07-15"})
    return xr.Dataset(usual | variables, {"time": time, "lat": [45.72, 30.0], "lon": 5.0})


def notes_of(grid, cell=0):
    return " ".join(cw.load("glam").run(grid.cell(cell), days=DAYS).notes)


def test_a_mean_over_daylight_is_multiplied_by_the_length_of_the_day(read_grid):
    data = dataset(srad=field(400.0, **DAYMET), dayl=field(50_000.0, units="s"))
    unnamed = data.assign(srad=field(400.0, units="W m-2"))
    for grid in (read_grid(data), read_grid(unnamed), read_grid(data[["dayl"]], data.drop_vars("dayl"))):
        np.testing.assert_allclose(grid.columns["radiation"], 20)
    np.testing.assert_allclose(read_grid(unnamed.drop_vars("dayl")).columns["radiation"], 34.56)
    with pytest.raises(cw.InputError, match=r"needs their length, dayl.*radiation=none"):
        read_grid(data.drop_vars("dayl"))
    assert "radiation" not in read_grid(data.drop_vars("dayl"), columns={"radiation": "none"}).columns


@pytest.mark.parametrize(
    "components",
    [
        {"u10": field(1.0, units="m s-1", standard_name="eastward_wind")},
        {"u10": field(1.0, units="m s**-1", long_name="10 metre U wind component")},
        {"u10": field(1.0, units="m s-1"), "v10": field(5.0, units="m s-1")},
    ],
)
def test_a_component_of_the_wind_is_not_its_speed(read_grid, components):
    with pytest.warns(cw.CropweaveWarning, match="u10 .*not used: the daily means of the wind's components"):
        assert "wind" not in read_grid(dataset(**components)).columns


@pytest.mark.parametrize(("stamp", "start"), [(1, 0), (0, 0), (1.25, 0.25), (0.5, -0.5)])
def test_a_value_belongs_to_the_day_within_its_bounds(read_grid, stamp, start):
    data = dataset(time_bnds=(("time", "nv"), np.arange(DAYS)[:, None] + [start, start + 1.0]))
    data["time"] = ("time", np.arange(DAYS) + stamp, data["time"].attrs | {"bounds": "time_bnds"})
    assert read_grid(data).first == datetime.date(2001, 7, 15)
    data["time_bnds"][:, 1] += 4
    with pytest.raises(cw.InputError, match="stands for 120 h"):
        read_grid(data)


@pytest.mark.parametrize(
    ("value", "attributes", "encoding"),
    [
        (999, {"valid_range": [0.0, 500.0]}, {}),
        (-5, {"valid_min": 0.0}, {}),
        (999, {"valid_max": np.int16(5000)}, {"dtype": "int16", "scale_factor": 0.1, "_FillValue": -1}),
        (999, {"valid_max": np.float32(500)}, {"dtype": "int16", "scale_factor": 0.1, "_FillValue": -1}),
        (9.969209968386869e36, {}, {"dtype": "float32", "_FillValue": None}),
    ],
)
def test_invalid_and_unwritten_values_are_missing(read_grid, value, attributes, encoding):
    data = dataset(pr=field([0.0, value, 500, 1, 1, 1], units="mm", **attributes))
    data["pr"].encoding = encoding
    np.testing.assert_allclose(read_grid(data).columns["rain"][0], [0, np.nan, 500, 1, 1, 1])


@pytest.mark.parametrize(("name", "height", "at_2m"), [("sfcWind", 2, 4), ("wind", 10, 2.992)])
def test_the_wind_is_at_the_height_of_its_coordinate(read_grid, name, height, at_2m):
    data = dataset(**{name: field(4.0, units="m s-1")}).assign_coords(height=((), float(height), {"units": "m"}))
    assert read_grid(data).wind_height == height
    np.testing.assert_allclose(read_grid(data, wind_to_2m=True).columns["wind"], at_2m, atol=1e-3)


def test_variables_are_known_by_their_standard_names_and_by_era5_s(read_grid):
    radiation = "integral_wrt_time_of_surface_downwelling_shortwave_flux_in_air"
    data = dataset(
        pr=field(2e-3 / 86400, units="m s-1", standard_name="lwe_precipitation_rate"),
        a=field(2e7, units="W s m-2", standard_name=radiation),
        b=field(1200.0, units="Pa", standard_name="water_vapor_partial_pressure_in_air"),
    ).rename(pr="c", tmin="mn2t", tmax="mx2t")
    first_day = {name: column[0, 0] for name, column in read_grid(data).columns.items()}
    assert first_day == pytest.approx({"tmin": 14.8, "tmax": 26.6, "rain": 2, "radiation": 20, "vapour_pressure": 1.2})
    assert read_grid(dataset(d2m=field(283.15, units="K"))).columns["vapour_pressure"] == pytest.approx(1.228, abs=1e-3)


def test_what_is_left_out_is_named(read_grid):
    data = dataset(tas=field(20.0, units="degC"), hurs=field(1.0, units="furlong"), mask=("lat", [0, 1]))
    with pytest.warns(cw.CropweaveWarning) as caught:
        grid = read_grid(data.assign(elevation=("lat", [1000.0, 0], {"units": "ft"})))
    unused, unclear = (str(warning.message) for warning in caught)
    assert unused.endswith("tas and mask are not used.")
    assert "hurs is not used: column hurs: 'furlong' is not a unit" in unclear
    assert grid.site["elevation"][0] == pytest.approx(304.8)


def test_rain_with_no_units_is_doubted_until_the_user_gives_them(read_grid):
    data = dataset(pr=field(5 / 86400), rsds=field(200.0, units="W m-2"))
    assert "pr has no units, and is taken to be in mm" in notes_of(read_grid(data))
    assert '--column "rain=pr (kg m-2 s-1)"' in notes_of(read_grid(data))
    grid = read_grid(data, columns={"rain": "pr (kg m-2 s-1)"})
    np.testing.assert_allclose(grid.columns["rain"], 5)
    assert "pr " not in notes_of(grid)


def test_radiation_is_estimated_for_each_cell(read_grid):
    # Example 15 of FAO-56: Lyon in July, from 14.8 to 26.6 degC, gets 22.3 MJ m-2 d-1.
    radiation = read_grid(dataset(), estimate_radiation="temperature").columns["radiation"]
    assert radiation[0, 0] == pytest.approx(22.3, abs=0.05)
    coastal = read_grid(dataset(), estimate_radiation="temperature", radiation_coefficients=0.19)
    np.testing.assert_allclose(coastal.columns["radiation"], radiation * 19 / 16)
    sunny = read_grid(dataset(sunshine=field(8.0, units="h")), estimate_radiation="sunshine")
    table = read_grid(dataset()).cell(1).to_pandas().assign(sunshine=8.0)
    expected = cw.read_weather(table, latitude=30, estimate_radiation="sunshine").columns["radiation"]
    np.testing.assert_allclose(sunny.columns["radiation"][1], expected)


def test_codes_gaps_and_rounding_are_mended_in_the_cells_that_have_them(read_grid):
    data = dataset(tmax=field(np.arange(20.0, 26), units="degC"), rsds=field(200.0, units="W m-2"))
    data["tmax"][2:4, 1] = 99.9
    data["pr"][1, 1] = -2e-5
    with pytest.raises(cw.InputError, match=r"--missing 99\.9 --fill-gaps 2"):
        notes_of(read_grid(data.astype("float32")), 1)
    grid = read_grid(data.astype("float32"), missing=99.9, fill_gaps=2)
    assert (grid.columns["tmax"][1].tolist(), grid.columns["rain"][1, 1]) == ([20, 21, 22, 23, 24, 25], 0)
    assert "filled by straight lines from 2001-07-17 to 2001-07-18" in notes_of(grid, 1)
    assert "taken as 0, on 2001-07-16" in notes_of(grid, 1)
    assert "filled" not in notes_of(grid, 0)


def test_the_command_follows_its_own_advice_on_a_grid(command):
    dataset().drop_isel(time=2).to_netcdf("grid.nc")
    line = "run glam --weather grid.nc --sowing 2001-07-15 --days 5"
    for advice in ("--estimate-radiation temperature", "--fill-gaps 1"):
        assert advice in command(line, status=1).err
        line += f" {advice}"
    assert "2 seasons" in command(line).out


@pytest.mark.parametrize("zone", [" +01:00", "+10:00", " -0600", ""])
def test_dates_are_those_of_the_file_s_own_time_zone(read_grid, zone):
    data = dataset()
    data["time"].attrs["units"] = f"days since 2001-07-15 00:00:00{zone}"
    assert read_grid(data).first == datetime.date(2001, 7, 15)


def test_metres_of_water_equivalent_are_metres(read_grid):
    np.testing.assert_allclose(read_grid(dataset(pr=field(0.004, units="m of water equivalent"))).columns["rain"], 4)


@pytest.mark.parametrize(
    ("name", "attributes", "note"),
    [
        ("rsds", {"standard_name": "surface_net_downward_shortwave_flux"}, "its standard_name is surface_net"),
        ("pr", {"standard_name": "convective_precipitation_amount"}, "its standard_name is convective"),
        ("pr", {"units": "m", "cell_methods": "time: mean"}, "it is a mean of depths"),
        ("rsds", {"cell_methods": "area: mean time: maximum"}, "it is the day's maximum"),
    ],
)
def test_attributes_that_contradict_a_name_are_told(read_grid, name, attributes, note):
    data = dataset(rsds=field(200.0, units="W m-2"), pr=field(0.004, units="mm", cell_methods="time: mean"))
    assert "is read as" not in notes_of(read_grid(data))
    data[name].attrs.update(attributes)
    assert note in notes_of(read_grid(data))


def test_extremes_of_humidity_serve_as_a_pair_that_is_in_order(read_grid):
    air = {"tmin": field(18.0, units="degC"), "tmax": field(25.0, units="degC")}
    grid = read_grid(dataset(**air, hursmin=field(54.0, units="%"), hursmax=field(82.0, units="%")))
    np.testing.assert_allclose(grid.columns["vapour_pressure"], 1.70, atol=0.005)
    with pytest.warns(cw.CropweaveWarning, match="hursmin is not used"):
        read_grid(dataset(hursmin=field(54.0, units="%")))
    crossed = read_grid(dataset(rsds=field(200.0, units="W m-2"), hursmin=field(90.0), hursmax=field(40.0)))
    notes = cw.load("gecros-wheat").run(crossed.cell(0), days=2).notes
    assert any("the lowest relative humidity is above the highest" in note for note in notes)
