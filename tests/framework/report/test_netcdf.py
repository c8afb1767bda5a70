"""Written NetCDF follows the CF conventions, and reads back as it was."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import cropweave as cw
from helpers.toy_crop import CROP, WEATHER

SEASON = {"sowing": "1997-05-19", "engine": "python"}


def make_grid(folder):
    days = WEATHER.to_pandas()[["tmin", "tmax", "rain"]].rename_axis("time")
    days.to_xarray().expand_dims(lat=[45.0, 46.0], lon=[1.0, 2.0]).to_netcdf(folder / "grid.nc")
    return cw.read_weather_grid(folder / "grid.nc")


CONTENTS = {
    "run": lambda trial: cw.load("wheat").run(days=3),
    "subdaily": lambda trial: cw.load("dcaps-wheat").run(subdaily=True),
    "comparison": lambda trial: cw.compare({"Łódź": CROP, "b": CROP.set(gain=1)}, WEATHER, **SEASON),
    "evaluation": lambda trial: cw.evaluate(cw.load("glam"), trial, ["dry"]),
    "ensemble": lambda trial: cw.ensemble(CROP, WEATHER, vary={"gain": [1, 2]}, record=["daily_age"], **SEASON),
    "grid": lambda trial: cw.ensemble(CROP, make_grid(trial), **SEASON),
    "rotation": lambda trial: cw.rotation(CROP, WEATHER, sowing="05-01", end="1997-12-31"),
}


@pytest.mark.parametrize("kind", CONTENTS)
def test_every_kind_of_result_has_the_types_and_attributes_of_cf(kind, trial_folder, tmp_path):
    cw.write(CONTENTS[kind](trial_folder), tmp_path / "out.nc", subdaily=kind == "subdaily")
    with netCDF4.Dataset(tmp_path / "out.nc") as file:
        assert file.Conventions == "CF-1.8"
        assert file.title.startswith("Results of ")
        assert file.history.startswith("Written by cropweave ")
        for name, variable in file.variables.items():
            assert variable.dtype in (str, "S1", "i1", "i4", "f8")
            assert variable.long_name
            if variable.dimensions == (name,):
                assert variable.dtype is not str
                assert "_FillValue" not in variable.ncattrs()
            if "flag_values" in variable.ncattrs():
                assert variable.flag_values.dtype == variable.dtype


def test_dates_bools_and_labels_read_back(tmp_path):
    result = cw.load("wheat").run(days=3)
    cw.write(result, tmp_path / "run.nc")
    back = xr.load_dataset(tmp_path / "run.nc")
    written = result.to_xarray()
    # Older releases of xarray tell dates in seconds from the same dates in nanoseconds.
    xr.testing.assert_equal(back, written.assign_coords(date=written["date"].astype(back["date"].dtype)))
    assert (back["date"].dtype.kind, back["emerged"].dtype) == ("M", bool)
    assert back["date"].attrs["standard_name"] == "time"
    assert "date" in back.encoding["unlimited_dims"]
    cw.write(CONTENTS["comparison"](None), tmp_path / "variants.nc")
    assert xr.load_dataset(tmp_path / "variants.nc")["variant"].values.tolist() == ["Łódź", "b"]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("delta_degC", "K"),
        ("delta_degC d-1", "K d-1"),
        ("degC", "degC"),
        ("kg ha-1 a-1", "kg ha-1 Julian_year-1"),
        ("ton/ha", "tonne/ha"),
        ("ton/acre", "ton/acre"),
    ],
)
def test_a_unit_is_spelt_as_udunits_means_it(ours, theirs, tmp_path):
    cw.write(xr.Dataset({"x": ("row", [1.0], {"units": ours})}), tmp_path / "out.nc")
    assert xr.load_dataset(tmp_path / "out.nc")["x"].attrs["units"] == theirs


@pytest.mark.parametrize(
    ("index", "count", "conventions"), [([3, 2, 1], 1, "CF-1.8"), ([1, 2, 3], 2**40, "CF-1.9"), ([3, 1, 2], 1, None)]
)
def test_a_file_claims_only_a_version_that_it_follows(index, count, conventions, tmp_path):
    cw.write(pd.DataFrame({"count": np.int64(count)}, pd.Index(index, name="level")), tmp_path / "out.nc")
    back = xr.load_dataset(tmp_path / "out.nc")
    assert back.attrs.get("Conventions") == conventions
    assert (back["level"].values.tolist(), back["count"].values.tolist()) == (index, [count] * 3)
