"""Real files in every format give the figures that were worked out for them independently."""

import csv
import json
import math

import numpy as np
import pandas as pd
import pytest

import cropweave as cw
from cropweave.cli.main import main
from helpers.support import SHARED, shared_cases

pytestmark = pytest.mark.shared

FORMATS = SHARED / "formats"
MEANS = {
    "tmin": "mean_tmin_c",
    "tmax": "mean_tmax_c",
    "radiation": "mean_radiation_mj_m2_d",
    "vapour_pressure": "mean_vp_kpa",
    "wind": "mean_wind_m_s",
}


def expectations():
    with (FORMATS / "expected.csv").open(encoding="utf-8") as file:
        return [pytest.param(row, id=row["file"]) for row in csv.DictReader(file)]


@pytest.mark.parametrize("expected", shared_cases(expectations))
def test_a_real_file_gives_its_figures(expected, tmp_path, capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["weather", str(FORMATS / expected["file"]), "--json", "-o", str(tmp_path / "clean.csv")])
    summary = json.loads(capsys.readouterr().out)
    for name in ("first_date", "last_date", "rows", "absent_days", "repeated_rows", "incomplete_rows"):
        assert str(summary[name]) == expected[name], name
    assert summary["files"][0]["step"] == expected["step"]
    assert summary["site"].get("latitude") == (float(expected["latitude"]) if expected["latitude"] else None)
    assert summary["wind_height"] == (float(expected["wind_height_m"]) if expected["wind_height_m"] else None)
    clean = cw.read_weather(tmp_path / "clean.csv").to_pandas()
    pd.testing.assert_frame_equal(clean, cw.read_weather(FORMATS / expected["file"]).to_pandas()[clean.columns])
    assert set(clean) == {name for name, key in (MEANS | {"rain": "total_rain_mm"}).items() if expected[key]}
    for name in clean:
        if name == "rain":
            assert math.isclose(clean[name].sum(), float(expected["total_rain_mm"]), abs_tol=0.01)
        elif expected["step"] == "hourly" and name in ("vapour_pressure", "wind"):  # means of rows, not of days
            assert summary["files"][0]["means"][name] == pytest.approx(float(expected[MEANS[name]]), abs=1e-4)
        else:
            assert np.nanmean(clean[name]) == pytest.approx(float(expected[MEANS[name]]), abs=1e-4), name
