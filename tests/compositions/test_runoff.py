"""Runoff follows the soil's curve number, and otherwise the model's own rule."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cropweave as cw
from cropweave_components.soil.water_flow import CurveNumberRunoff, SCSRunoff
from helpers.seasons import assert_water_balance_closes
from helpers.support import SHARED, assert_engines_agree

GLAM = cw.load("glam")
CLAY = {"wilting_point": 0.39, "field_capacity": 0.54, "saturation": 0.55}
CURVE_NUMBERS = {
    46: "sand loamy-sand sandy-loam",
    61: "loam silt-loam silt",
    72: "sandy-clay-loam clay-loam silty-clay-loam silty-clay",
    77: "sandy-clay clay",
}
FROM_50_MM = {77: 10.9566, 80: 13.8025, 90: 27.1077}
"""(P - 0.2 S)^2 / (P + 0.8 S), with S = 25400 / CN - 254."""


def storm(model, soil=None, days=1):
    return model.set(rain=50).run(soil=soil, days=days, record="*", engine="python")


def test_each_texture_has_its_curve_number():
    for number, names in CURVE_NUMBERS.items():
        assert {cw.read_soil(name).properties["curve_number"][0] for name in names.split()} == {number}


@pytest.mark.parametrize(
    "model",
    [
        *map(cw.load, ["glam", "glam-parti", "wheat"]),
        GLAM.swap(runoff=CurveNumberRunoff),
        cw.load("gecros-wheat").preset("field"),
        cw.load("gecros-wheat").swap(soil_water="layered-soil-water"),
    ],
)
def test_the_soils_curve_number_holds_unless_one_is_set(model):
    by_soil = storm(model, "clay")
    assert (by_soil.final["runoff"], by_soil.parameters["curve_number"]) == pytest.approx(
        (FROM_50_MM[77], 77), abs=1e-4
    )
    assert not any("curve number" in note for note in by_soil.notes)
    by_user = storm(model.set(curve_number=90), "clay")
    assert by_user.final["runoff"] == pytest.approx(FROM_50_MM[90], abs=1e-4)
    assert "The soil's curve number, 77, is not used, because curve_number is set." in by_user.notes


def test_without_one_each_strategy_keeps_its_rule():
    by_glam = 50 * (50 / (50 + 370 * ((0.55 - 0.54) / 0.54) ** 2))
    assert storm(GLAM, cw.Soil([150], **CLAY)).final["runoff"] == by_glam
    assert storm(GLAM.set(curve_number=0), "clay").final["runoff"] == by_glam
    assert cw.call(SCSRunoff, rain=50, irrigation=0, field_capacity=[0.54], saturation=[0.55])["runoff"] == by_glam
    assert storm(GLAM.swap(runoff=CurveNumberRunoff)).final["runoff"] == pytest.approx(FROM_50_MM[80], abs=1e-4)


def test_a_curve_number_that_is_a_fraction_is_refused():
    with pytest.raises(cw.WiringError, match="from 30 to 100, or 0"):
        storm(GLAM.set(curve_number=0.8))
    with pytest.raises(cw.InputError, match=r"curve_number cannot be 0\.8"):
        cw.Soil([150], **CLAY, curve_number=0.8)


def test_a_model_without_runoff_names_only_a_curve_number_that_was_chosen():
    gecros = cw.load("gecros-wheat")
    assert not any("curve number" in note for note in storm(gecros, "clay").notes)
    assert any("70, is not used" in note for note in storm(gecros, cw.Soil([150], **CLAY, curve_number=70)).notes)


def test_members_take_their_own_curve_numbers():
    options = {"days": 1, "record": "total_runoff", "engine": "python"}
    by_value = cw.ensemble(GLAM.set(rain=50), soil="clay", vary={"curve_number": [80, 90]}, **options)
    assert by_value["total_runoff"].to_numpy().ravel() == pytest.approx([FROM_50_MM[80], FROM_50_MM[90]], abs=1e-4)
    by_soil = cw.ensemble(GLAM.set(rain=50), vary={"soil": ["clay", "sand"]}, **options)
    assert by_soil["total_runoff"].to_numpy().ravel() == pytest.approx([FROM_50_MM[77], 0], abs=1e-4)


def is_cautioned(result):
    return any("Over a quarter of the rain ran off" in note for note in result.notes)


@pytest.mark.parametrize("name", ["glam-parti", "wheat"])
def test_much_runoff_gets_a_note_whose_advice_works(name):
    model = cw.load(name)
    options = {"soil": cw.Soil([150], **CLAY), "days": 90, "engine": "python"}
    shedding = model.run(**options)
    assert shedding["runoff"].sum() > 0.9 * shedding["rain"].sum()
    assert is_cautioned(shedding)
    advised = model.set(curve_number=77).run(**options)
    assert advised["runoff"].sum() < 0.1 * advised["rain"].sum()
    assert not is_cautioned(advised)


def test_the_note_needs_a_quarter_of_enough_rain():
    assert is_cautioned(storm(GLAM.set(curve_number=80)))
    assert not is_cautioned(storm(GLAM.set(curve_number=77)))
    assert not is_cautioned(GLAM.set(rain=49, curve_number=100).run(days=1))


def test_an_ensemble_gets_the_note():
    seasons = cw.ensemble(GLAM.set(rain=50), vary={"curve_number": [60, 90]}, days=1, engine="python")
    assert "In one season or more: Over a quarter of the rain ran off" in seasons.attrs["notes"]


@settings(max_examples=10)
@given(st.floats(30, 100))
def test_the_balance_closes_at_any_curve_number(number):
    result = storm(GLAM, cw.Soil([150], **CLAY, curve_number=number), days=4)
    assert_water_balance_closes(result, 1500 * 0.54)
    assert result["runoff"].between(0, 50).all()


@pytest.mark.shared
def test_a_dutch_season_on_clay():
    weather = SHARED / "formats/pcse/nl1.csv"
    result = assert_engines_agree(cw.load("glam-parti"), weather, sowing="2007-03-15", soil="clay")
    assert (round(result["runoff"].sum()), round(result.final["grain"])) == (3, 694)
