"""Trial folders, measurement files and TOML, as people save them."""

import datetime
import re
from pathlib import Path

import attrs
import pandas as pd
import pytest

import cropweave as cw
from cropweave.inputs.value_files import read_value
from helpers.support import SHARED, shared_cases

SUMMARY = (
    "treatment,name,anthesis,maturity,grain (t/ha),lai_max\nwet,Wet,2001-06-05,2001-07-08,6.5,\nDRY,Dry,,-99,3,2.5\n"
)


def day(text):
    return datetime.date.fromisoformat(text)


def contents(trial):
    treatments = {label: attrs.asdict(each, recurse=False) for label, each in trial.treatments.items()}
    return trial.soil, trial.weather.to_pandas().to_dict(), dict(trial.weather.site), treatments


def test_the_summary_gives_events_and_the_harvest(trial_folder):
    (trial_folder / "summary.csv").write_text(SUMMARY)
    trial = cw.read_trial(trial_folder)
    wet, dry = trial.treatments.values()
    assert (wet.events, wet.harvest) == ({"flowered": day("2001-06-05"), "mature": day("2001-07-08")}, {"grain": 650})
    assert (dry.name, dry.events, dry.harvest) == ("Dry", {}, {"grain": 300, "lai_max": 2.5})
    assert set(trial.files) == set(trial_folder.iterdir())


def test_mineral_nitrogen_is_read_by_date(trial_folder):
    rows = "dry,2001-04-01,300,20,3,9\ndry,2001-04-01,1000,15,,4\n"
    (trial_folder / "initial.csv").write_text("treatment,date,bottom_mm,water (%),ammonium,nitrate (mg N/kg)\n" + rows)
    with pytest.warns(cw.CropweaveWarning, match="line 3, column ammonium: no value"):
        dry = cw.read_trial(trial_folder).treatments["dry"]
    assert dry.soil_nitrogen == {"nitrate": {day("2001-04-01"): cw.Profile([30, 100], [9, 4])}}
    assert dry.soil_water == {day("2001-04-01"): cw.Profile([30, 100], [0.2, 0.15])}


@pytest.mark.parametrize("spelling", [r"\3/\2/\1", r"\2/\3/01", r"\3/\2/01", r"\3.\2.\1", r"\1\2\3"])
def test_a_trial_is_the_same_however_it_is_saved(trial_folder, spelling):
    (trial_folder / "summary.csv").write_text(SUMMARY)
    expected = contents(cw.read_trial(trial_folder))
    for path in trial_folder.glob("*.csv"):
        header, _, rows = path.read_text().replace(",", ";").replace(".", ",").partition("\n")
        rows = re.sub(r"(\d{4})-(\d\d)-(\d\d)", spelling, rows)
        path.write_text(f"Trial 1; spring\n\n{header.upper()}\n;;\n{rows}", encoding="utf-16")
    path = trial_folder / "trial.toml"
    text = re.sub(r"(?m)^\[.*|^\w+", lambda key: key[0].upper(), path.read_text())
    path.write_text(text.replace("2001-05-01", '"1 May 2001"'), encoding="utf-16-le")
    assert contents(cw.read_trial(trial_folder)) == expected


def test_a_trial_s_tables_may_be_spreadsheets(trial_folder):
    expected = contents(cw.read_trial(trial_folder))
    path = trial_folder / "observed.csv"
    pd.read_csv(path, parse_dates=["date"]).to_excel(trial_folder / "Observed.xlsx", index=False)
    with pytest.raises(cw.InputError, match=r"both Observed\.xlsx and observed\.csv"):
        cw.read_trial(trial_folder)
    path.unlink()
    assert contents(cw.read_trial(trial_folder)) == expected


@pytest.mark.shared
@pytest.mark.parametrize("path", shared_cases(lambda: sorted(SHARED.glob("trials/*/summary.csv"))))
def test_published_summaries_are_read(path):
    treatments = cw.read_trial(path.parent).treatments
    for row in pd.read_csv(path).to_dict("records"):
        treatment = treatments[str(row["treatment"])]
        assert treatment.harvest["grain"] == row["grain"]
        assert str(treatment.events.get("mature")) == str(row.get("maturity"))
        assert treatment.soil_nitrogen.keys() == {"ammonium", "nitrate"}


def test_a_year_s_value_holds_all_year(tmp_path):
    pd.DataFrame({"Year": [2000, 2010], "CO2 (umol/mol)": [370, 390]}).to_excel(tmp_path / "co2.xlsx", index=False)
    expected = cw.Series({"2000-01-01": 370, "2000-12-31": 370, "2010-01-01": 390, "2010-12-31": 390})
    assert read_value("co2", "co2.xlsx", tmp_path) == expected


def test_measurements_are_converted_from_a_stated_unit(tmp_path):
    (tmp_path / "a.csv").write_text("date;gauge (in)\n13.6.2001;0,5\n")
    assert read_value("rain", "a.csv:zero", tmp_path) == cw.Series({"2001-06-13": 12.7}, "zero")
    (tmp_path / "a.csv").write_text("year,doy,rain\n2001,100,4\n")
    with pytest.raises(cw.InputError, match="give a column named date"):
        read_value("rain", "a.csv", tmp_path)


def test_our_keys_may_be_in_any_case(tmp_path):
    text = 'format = 1\nsowing = "8 June 1991"\n[model]\nparts = ["glam"]\n[site]\nlatitude = 50\n'
    text += '[force]\nrain = { between = "zero", series = { 1991-06-09 = 4 } }\n'
    (tmp_path / "a.toml").write_text(text)
    expected = cw.read_experiment(tmp_path / "a.toml")
    (tmp_path / "a.toml").write_text(re.sub(r"\[\w+\]|\b(?!rain)\w+ =", lambda key: key[0].title(), text))
    assert cw.read_experiment(tmp_path / "a.toml") == expected
    assert expected.sowing == day("1991-06-08")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("My cultivar\n[parameters]", "line 1.*\n  My cultivar\n.*Start a title or a remark with #"),
        ("[parameters]\nk = 0,5\n", "line 2(.|\n)*not a decimal comma"),
        ("sowing = 8.6.1991", "year-month-day"),
        ("description = \u201cmine\u201d", "straight quotation marks"),
        ('soil = "C:\\Users\\soil.csv"', "path with /"),
        ("Parameters = {}\nparameters = {}", "parameters twice"),
        ("a = " + "[" * 5000 + "]" * 5000, "more than 100 deep"),
        ("a = " + "[" * 150 + "]" * 150, "more than 100 deep"),
        ("a." * 50_000 + "a = 1", "more than 100 deep"),
        ("a = " + "9" * 400, "more than 18 digits"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_not_toml_is_explained(tmp_path, text, message):
    Path(tmp_path, "a.toml").write_text(text, encoding="utf-8")
    with pytest.raises(cw.InputError, match=message):
        cw.read_parameters(tmp_path / "a.toml")
