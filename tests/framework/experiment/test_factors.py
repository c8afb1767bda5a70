"""Factors as people give them: in flags, in tables of members, and on top of experiment files."""

import json

import numpy as np
import pandas as pd
import pytest

import cropweave as cw
from helpers.toy_crop import CROP, WEATHER, Age, Ageing, Bucket

TREATMENTS = (
    "treatment,date,event,amount\n"
    "01,1997-05-19,sowing,300\n01,1997-05-20,irrigation,10\n02,1997-05-19,sowing,300\n02,1997-05-20,irrigation,20\n"
)


def seasons_of(vary, model=CROP, **options):
    return cw.ensemble(model, WEATHER, vary=vary, **{"sowing": "1997-05-19", "engine": "python"} | options)


def test_all_years_are_run():
    every, named = (seasons_of({"year": years, "gain": [1, 2]}) for years in ("all", range(1996, 2004)))
    assert every["finished"].all()
    assert every.equals(named)


@cw.strategy(process="growing")
class GrowingAtOneAge:
    age: Age = cw.input()
    when: Age = cw.parameter(default=Age.YOUNG)
    twice: bool = cw.parameter(default=False)
    mass: float = cw.state("g m-2")

    def step(self):
        if self.age == self.when:
            self.mass += 2.0 if self.twice else 1.0


def test_enums_and_bools_are_levels(engine):
    model = cw.Composition(Ageing, Bucket, GrowingAtOneAge, ends={"ripe": "it ripened"})
    seasons = seasons_of({"when": ["seed", Age.OLD], "twice": "no,yes"}, model, record="mass", engine=engine)
    alone = model.set(when="old").run(WEATHER, sowing="1997-05-19", engine="python").final["mass"]
    assert alone > 0
    assert seasons["mass"].values.tolist() == [[0, 0], [alone, 2 * alone]]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"TT": [200, 300], "needed": [400]}, "TT and needed name the same parameter"),
        ({"site": {"a": {"set": {"gain": 1}}}, "gain": [1, 2]}, "site and gain both change gain"),
        ({"site": {"a": {"sowing": "1997-04-01"}}, "sowing": ["1997-05-01"]}, "site and sowing both change sowing"),
        ({"site": {"a": {"vary": {"gain": [1, 2]}}}}, "A level of site cannot have vary"),
        ({"shift.rain": [1, -1]}, "With shift.rain = -1: .* cannot be -1"),
        ({"days": [5, "x"]}, "With days = x: A run lasts a whole number"),
        ({"year": [1997, None]}, "year cannot be None"),
        ({"gain": np.array(3.0)}, "needs a list"),
        ({"gain": [10**400]}, "too large"),
        ({"sowng": ["05-01"]}, "can also vary 'sowing'"),
        ({"sowing": "1997-05-01:06-01"}, "both ends of a range with a year"),
        ({"gain": "1 g:2 kg:3"}, "the same unit"),
    ],
)
def test_factors_that_cannot_be_meant_are_refused(vary, message):
    with pytest.raises(cw.CropweaveError, match=message):
        seasons_of(vary)


def test_a_range_may_have_a_unit():
    converted, plain = (seasons_of({"bonus": levels})["mass"].values for levels in ("10 kg ha-1:30 kg ha-1:3", "1:3"))
    assert converted == pytest.approx(plain)


def test_irrigation_is_a_factor_and_adds_to_what_all_have():
    levels = {"dry": [], "once": {"date": "05-25", "amount": 7}, "rule": [cw.Rule(5, "days_after_sowing >= 2")]}
    shared = cw.Management(irrigation={"05-20": 100})
    seasons = seasons_of({"irrigation": levels}, management=shared, record="total_irrigation")
    assert seasons["total_irrigation"].values.tolist() == [100, 107, 105]


def test_dated_amounts_that_later_seasons_miss_are_noted():
    with pytest.warns(cw.CropweaveWarning, match="irrigation that is dated from 1997-05-20 on keeps its dates"):
        seasons_of({"year": [1997, 1998]}, management=cw.Management(irrigation={"1997-05-20": 5}))


@pytest.mark.parametrize(
    ("line", "totals"),
    [
        ("glam --management plan.csv --vary treatment=01,02", [10, 20]),
        ("plan.toml --vary treatment=01,02", [110, 120]),
        ("plan.toml --treatment 02 --vary k=0.5", [120]),
        ("plan.toml --management other.csv --vary k=0.5", [103]),
        ("plan.toml --vary management=other.csv --irrigation amount=1,date=05-22", [104]),
        ("glam --treatment 02 --vary management=plan.csv", [20]),
    ],
)
def test_the_file_the_treatment_and_added_amounts_change_apart(command, tmp_path, line, totals):
    (tmp_path / "plan.csv").write_text(TREATMENTS)
    (tmp_path / "other.csv").write_text("date,event,amount\n1997-05-19,sowing,300\n1997-05-20,irrigation,3\n")
    (tmp_path / "plan.toml").write_text(
        'model = "glam"\nmanagement = "plan.csv"\ntreatment = "01"\nirrigation = [{ date = "05-21", amount = 100 }]\n'
    )
    printed = command(f"run {line} --days 5 --record total_irrigation --engine python --json")
    assert [each["total_irrigation"] for each in json.loads(printed.out)["members"]] == totals


def test_a_table_of_members_as_a_spreadsheet_saves_it(tmp_path):
    (tmp_path / "co2.csv").write_text("year,co2\n1997,700\n1998,700\n")
    (tmp_path / "members.csv").write_text("Member,Sowing,Year,Days,co2\na,05-19,1997,9,700\nb,05-19,1997,9,co2.csv\n")
    seasons = cw.ensemble(CROP, WEATHER, members=tmp_path / "members.csv", engine="python")
    alone = CROP.set(co2=700).run(WEATHER, sowing="1997-05-19", days=9, engine="python")
    assert seasons["mass"].sel(member=["a", "b"]).values.tolist() == [alone.final["mass"]] * 2
    with pytest.raises(cw.InputError, match="a member is given twice: a"):
        seasons_of({}, members=pd.DataFrame({"member": ["a", "a"], "gain": [1, 2]}))


def test_a_factor_may_be_one_of_the_usual_outputs():
    model = cw.Composition(CROP, highlights=["mass", "co2"])
    assert seasons_of({"co2": [400, 700]}, model)["co2"].values.tolist() == [400, 700]


def test_the_result_names_every_model():
    assert seasons_of({"model": [CROP, cw.Composition(CROP, name="twin")]}).attrs["model"] == "toy, twin"


@pytest.mark.parametrize("flags", ["--vary k=0.5,0.6", "--carry-soil"])
def test_check_finds_that_no_season_can_start(command, trial_folder, flags):
    line = f"check glam --weather {trial_folder}/weather.csv --latitude 45 --sowing 1990-04-01 {flags}"
    assert "The run starts on 1990-04-01, but" in command(line, status=1).err


def test_a_slip_in_a_column_of_numbers_is_placed(tmp_path):
    (tmp_path / "members.csv").write_text("member,gain\na,1\nb,#DIV/0!\n")
    with pytest.raises(cw.InputError, match="line 3, column gain"):
        seasons_of({}, members=tmp_path / "members.csv")
