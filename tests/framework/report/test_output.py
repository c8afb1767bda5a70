"""Results as CSV, xlsx and NetCDF."""

import datetime
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import cropweave as cw

GLAM = cw.load("glam")
LABELS = ["=1+1", "+2 C", "@x", "1-2", "007", "-2", "Müller"]
READERS = {
    ".csv": pd.read_csv,
    ".xlsx": pd.read_excel,
    ".nc": lambda path: xr.load_dataset(path).to_dataframe().reset_index(),
}


@pytest.fixture(scope="module")
def result():
    return GLAM.run(days=20)


@pytest.fixture
def ensemble():
    dims = ("k", "label")
    mature = np.array([["2001-07-01"] * 7, ["NaT"] * 7], "M8[s]")
    members = {
        "grain": (dims, np.arange(14.0).reshape(2, 7), {"units": "g m-2"}),
        "finished": (dims, ~np.isnat(mature)),
        "reason": (dims, np.array([["ripe"] * 7, [None] * 7], object)),
        "mature": (dims, mature),
        "flowered": (dims, np.full((2, 7), "NaT", "M8[s]")),
        "lai": ((*dims, "day"), np.ones((2, 7, 3))),
    }
    return xr.Dataset(members, {"k": [0.4, 0.5], "label": LABELS}, {"seeded": True, "set": {"k": 1}})


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_run_has_a_row_for_each_day(result, tmp_path, suffix):
    cw.write(result, path := tmp_path / f"run{suffix}")
    table = READERS[suffix](path)
    assert (list(table), str(table["date"][0])[:10]) == (["date", *result.daily], str(result.first_day))
    np.testing.assert_allclose(table.iloc[:, 1:].to_numpy(float), result.daily.to_numpy(float), rtol=1e-12)
    cw.write(result, path, arrays=True)
    assert READERS[suffix](path)["soil_water_content_2"].tolist() == pytest.approx(
        result["soil_water_content"][2].tolist()
    )


def test_netcdf_and_xlsx_carry_units_and_provenance(result, tmp_path):
    import netCDF4

    cw.write(result, tmp_path / "run.nc")
    seconds = xr.coders.CFDatetimeCoder(time_unit="s")  # to pandas 2.2, dates in unlike units are unequal
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "run.nc", decode_times=seconds), result.to_xarray())
    with netCDF4.Dataset(tmp_path / "run.nc") as file:
        assert (file["biomass"].units, json.loads(file.parameters)) == ("g m-2", result.parameters)
    cw.write(result, tmp_path / "run.xlsx")
    about = [row[:3] for row in openpyxl.load_workbook(tmp_path / "run.xlsx")["about"].values]
    assert ("biomass", "g m-2") in [row[:2] for row in about]
    assert ("parameters", "extinction_coefficient", result.parameters["extinction_coefficient"]) in about


def test_an_ensemble_has_a_row_for_each_member_and_its_text_stays_text(ensemble, tmp_path):
    for name in ("a.csv", "a.xlsx"):
        with pytest.warns(cw.CropweaveWarning, match="leaves out lai"):
            cw.write(ensemble, tmp_path / name)
    lines = (tmp_path / "a.csv").read_text("utf-8").splitlines()
    assert lines[:2] == ["k,label,grain,finished,reason,mature,flowered", "0.4,'=1+1,0.0,1,ripe,2001-07-01,"]
    assert [line.split(",")[1] for line in lines[8:]] == ["'=1+1", "'+2 C", "'@x", "1-2", "007", "-2", "Müller"]
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["data"]
    assert [(cell.value, cell.data_type) for cell in sheet["B"][1:]] == [(label, "s") for label in LABELS * 2]
    assert (sheet["F2"].value, sheet["F9"].value) == (datetime.datetime(2001, 7, 1), None)


def test_an_ensemble_comes_back_from_netcdf(ensemble, tmp_path):
    cw.write(ensemble, tmp_path / "a.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "a.nc"), ensemble.assign(reason=ensemble["reason"].fillna("")))


@pytest.mark.parametrize("suffix", READERS)
def test_comparisons_evaluations_and_frames_are_written(trial_folder, tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    comparison, evaluation = cw.compare({"a": GLAM, "b": GLAM.set(k=0.3)}, days=60), cw.evaluate(GLAM, trial_folder)
    cases = [(comparison, comparison.table), (evaluation, evaluation.pairs), (evaluation.scores, evaluation.scores)]
    for content, expected in cases:
        cw.write(content, path)
        table = READERS[suffix](path)
        assert set(table) >= {*expected, *filter(None, expected.index.names)}
        for name in expected.select_dtypes(float):
            np.testing.assert_allclose(table[name], expected[name])


def test_sub_daily_values_have_their_units(tmp_path):
    result = cw.load("dcaps-wheat").run(subdaily=True)
    cw.write(result, tmp_path / "a.nc", subdaily=True)
    data = xr.load_dataset(tmp_path / "a.nc")
    assert (data.sizes["row"], data["solar_time"].units) == (len(result.subdaily), "h")
    assert all(each.units for each in data.data_vars.values())


def test_an_input_is_never_written_over(tmp_path):
    soil = tmp_path / "soil.csv"
    soil.write_text(text := "bottom_cm,wp,fc,sat\n50,0.1,0.3,0.4\n")
    (tmp_path / "soft.csv").symlink_to(soil)
    (tmp_path / "hard.csv").hardlink_to(soil)
    result = GLAM.run(soil=tmp_path / "soft.csv", days=2)
    for name in ("soil.csv", "soft.csv", "hard.csv"):
        with pytest.raises(cw.InputError, match="which is an input"):
            cw.write(result, tmp_path / name)
    assert soil.read_text() == text


@pytest.mark.parametrize(
    ("table", "name", "message"),
    [
        (pd.DataFrame({"label": ["a\x07"]}), "a.xlsx", "in label has a control character"),
        (pd.DataFrame({"x": np.zeros(1_048_576)}), "a.xlsx", "a.xlsx: it has 1,048,576 rows"),
        (pd.DataFrame({"x": ["a" * 40_000]}), "a.xlsx", "a cell holds 32,767"),
        (pd.DataFrame({"g/m2": [1]}), "a.nc", "does not allow the name"),
        (pd.DataFrame({"x": [1]}), "a.txt", "must end in .csv or .xlsx or .nc"),
        ([1], "a.csv", "Cannot write a list"),
    ],
)
def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path, table, name, message):
    (tmp_path / name).write_text("old")
    with pytest.raises(cw.InputError, match=message):
        cw.write(table, tmp_path / name)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "old")]
