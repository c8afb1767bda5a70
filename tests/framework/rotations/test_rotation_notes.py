"""Rotations and comparisons give the notes of single runs, and `check` finds what would stop a rotation."""

import math

import pytest

import cropweave as cw
from cropweave.plugins import registry
from helpers.toy_crop import CROP, WEATHER

CAUTION = "The crop grew too heavy."


@pytest.fixture
def too_heavy(monkeypatch):
    """A catalogue's entry with a caution, for one test."""
    variable = cw.Variable("too_heavy", "1", kind=bool, initial=False, caution=CAUTION)
    monkeypatch.setitem(registry._variables.load(), variable.name, variable)
    yield
    registry._catalogue.cache_clear()


@cw.strategy(process="weighing")
class Weighing:
    mass: float = cw.input("g m-2")
    too_heavy: bool = cw.output()

    def step(self):
        self.too_heavy = self.mass > 100


def test_a_caution_names_the_crops_and_variants_that_raised_it(too_heavy):
    model = CROP.add(Weighing)
    assert CAUTION in model.run(WEATHER, sowing="1996-05-01").notes
    crops = [{"sowing": "1996-05-01"}, {"sowing": "1997-05-01", "set": {"gain": 0}}, {"sowing": "1998-05-01"}]
    assert f"{CAUTION} This is in the toy of 1996, the toy of 1998." in cw.rotation(model, WEATHER, crops=crops).notes
    with pytest.warns(cw.CropweaveWarning) as caught:
        comparison = cw.compare({"fed": model, "starved": model.set(gain=0)}, WEATHER, sowing="05-01")
    assert tuple(str(warning.message) for warning in caught) == comparison.notes
    assert comparison.notes[-1] == f"{CAUTION} This is in 'fed'."
    assert comparison.notes[:-1] == comparison.results["starved"].notes
    assert CAUTION in comparison._repr_html_()


def test_a_state_that_could_not_be_set_and_a_crop_after_the_weather_are_named():
    first = {"sowing": "1996-05-01", "model": CROP.set_state("1997-05-10", mass=5).set_state("1996-05-10", mass=1)}
    notes = cw.rotation(CROP, WEATHER, crops=[first, {"sowing": "1997-05-01"}, {"sowing": "2010-05-01"}]).notes
    assert [note for note in notes if "not set" in note] == [
        "Another crop had the field on 1997-05-10, so mass was not set then."
    ]
    assert "The rotation ends on 2003-12-31, so the toy of 2010 and any after it are not sown." in notes


@pytest.mark.parametrize(("gap", "stops"), [("2001-05-01", True), ("2002-01-10", True), ("2001-01-10", False)])
def test_check_finds_a_gap_that_a_crop_or_a_fallow_reaches(gap, stops, command, tmp_path):
    days = cw.synthetic_weather(45, "2001-01-01", 470).to_pandas()
    days.loc[gap, "tmax"] = math.nan
    days.to_csv(tmp_path / "gap.csv")
    line = "check glam --weather gap.csv --latitude 45 --sowing 03-15 --carry-soil"
    assert (f"no tmax on {gap}" in command(line, status=stops).err) == stops
    assert "ready to run" in command(f"{line} --fill-gaps 1").out
