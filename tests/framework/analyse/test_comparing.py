"""Variants side by side."""

import pytest

import cropweave as cw
from helpers.toy_crop import WEATHER


def test_an_experiment_is_compared_on_the_weather_that_is_given(write):
    experiment = cw.read_experiment(write('model = "glam"\nsowing = 1997-04-01\nset = { k = 0.3 }', "thin.toml"))
    table = cw.compare({"file": experiment, "calls": cw.load("glam").set(k=0.3)}, WEATHER, sowing="1998-04-01").table
    assert table.loc["file"].tolist() == table.loc["calls"].tolist()
    assert table.loc["file", "last_day"].year == 1998


def test_an_error_names_its_variant():
    glam = cw.load("glam")
    with pytest.raises(cw.WiringError) as caught:
        cw.compare({"good": glam, "bad": glam.set(k=-1)}, days=2)
    assert caught.value.__notes__ == ["This is in the variant 'bad'."]
