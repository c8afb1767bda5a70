"""`check` finds whatever would stop `run`, and the remedy that it offers works."""

import pandas as pd
import pytest

import cropweave as cw
from cropweave.ensembles import running

SITE = "glam --weather weather.csv --latitude 45"
KINDS = {
    "a season": "--sowing 2001-03-01",
    "factors": "--sowing 2001-03-01 --vary k=0.5,0.6",
    "years": "--sowing 03-01",
    "a rotation": "--sowing 03-01 --carry-soil",
}


@pytest.mark.parametrize("flags", KINDS.values(), ids=KINDS)
def test_a_gap_that_the_crop_reaches_is_named(command, year, flags):
    year.drop("2001-04-10").to_csv("weather.csv")
    assert "on 2001-04-10. Supply the values" in command(f"check {SITE} {flags}", status=1).err
    assert "no problems" in command(f"check {SITE} {flags} --fill-gaps 1").out


def test_a_gap_after_maturity_is_no_problem(command, year):
    year.drop("2001-12-10").to_csv("weather.csv")
    assert "no problems" in command(f"check {SITE} --sowing 2001-03-01").out
    assert "failed" not in command(f"check {SITE} --sowing 2001-03-01 --vary k=0.5,0.6").err


def test_a_model_checks_for_gaps_too(year):
    glam = cw.load("glam")
    glam.check(year.drop("2001-12-10"), latitude=45, sowing="2001-03-01")
    with pytest.raises(cw.InputError, match="on 2001-04-10"):
        glam.check(year.drop("2001-04-10"), latitude=45, sowing="2001-03-01")


def test_a_strategy_that_fails_on_the_way_is_found(command, write):
    plugin = """import cropweave as cw

@cw.strategy(process="fading")
class Fading:
    days_after_sowing: int = cw.input()
    vigour_left: float = cw.output("1", min=0)

    def step(self):
        self.vigour_left = 20.0 - self.days_after_sowing
"""
    write(plugin, "fading.py")
    assert "vigour_left is -1" in command("check glam --plugin fading.py --add Fading", status=1).err


def test_members_that_would_fail_are_counted(command, year, monkeypatch):
    year.drop("2001-04-10").to_csv("weather.csv")
    line = f"check {SITE} --days 20 --vary sowing=2001-03-01,2001-04-01,2001-05-01,2001-06-01"
    assert "1 of 4 seasons failed. The reason of the first: weather.csv has no" in command(line).err
    monkeypatch.setattr(running, "_MOST_MEMBERS_CHECKED", 2)
    assert "Only 2 of the 4 members were tried" in command(line).err


def test_a_workbook_that_is_too_small_is_refused_before_the_work(command):
    error = command("run glam --vary k=0.4:0.6:1100 --vary co2=400:500:1000 -o big.xlsx", status=1).err
    assert "Cannot write big.xlsx: it has 1,100,000 rows" in error


def test_a_model_s_name_with_a_control_code_goes_into_a_workbook(command, write):
    write('[model]\nname = "\\u001b[2Jx"\nparts = ["glam"]\n', "odd.toml")
    command("compare odd.toml glam --days 3 -o both.xlsx")
    assert "\\x1b[2Jx" in pd.read_excel("both.xlsx", "about").to_csv()
