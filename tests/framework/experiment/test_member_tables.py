"""Whatever a table of members states is used, refused, or named in a note."""

import pandas as pd
import pytest

import cropweave as cw
from helpers.toy_crop import CROP, WEATHER


def run(members, **options):
    return cw.ensemble(CROP, WEATHER, members=members, engine="python", **options)


@pytest.mark.parametrize(
    ("stated", "plain"),
    [
        ("bonus (ton/ha)\na,0.02", "bonus\na,2"),
        ("bonus [kg DM/ha]\na,20", "bonus\na,2"),
        ("initial.stored (cm)\na,4", "initial.stored\na,40"),
        ("shift.rain (%)\na,80", "shift.rain\na,0.8"),
        ("days (weeks)\na,2", "days\na,14"),
    ],
)
@pytest.mark.filterwarnings("error:.*not used")
def test_a_unit_in_the_header_is_converted(write, stated, plain):
    options = {"sowing": "1997-05-19", "record": ["mass", "stored"]}
    converted, expected = (run(write(f"member,{text}"), **options) for text in (stated, plain))
    assert converted["last_day"].item() == expected["last_day"].item()
    for name in ("mass", "stored"):
        assert converted[name].item() == pytest.approx(expected[name].item())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("member,bonus (mm)\na,1", "'mm' does not convert"),
        ("member,days (kg)\na,1", "'kg' does not convert"),
        ("bonus (g/m2),bonus (kg/ha)\n1,50", "two columns for bonus"),
    ],
)
def test_a_header_that_cannot_be_meant_is_refused(write, text, message):
    with pytest.raises(cw.CropweaveError, match=message):
        run(write(text), sowing="1997-05-19")


@pytest.mark.parametrize(("header", "day"), [("dd-mm", "1997-06-05"), ("mm-dd", "1997-05-06")])
def test_the_header_gives_the_order_of_day_and_month(write, header, day):
    seasons = run(write(f"year,sowing ({header})\n1997,05-06"), days=1)
    assert str(seasons["first_day"].values[0])[:10] == day


def test_a_unit_that_has_no_use_is_named(write):
    with pytest.warns(cw.CropweaveWarning, match="the column year takes no unit, so 'harvest' is not used"):
        run(write("year (harvest),gain\n1997,1"), sowing="05-19", days=1)


def test_a_frame_loses_neither_a_column_nor_its_index():
    options = {"sowing": "1997-05-19", "days": 1}
    with pytest.raises(cw.InputError, match="two columns for gain"):
        run(pd.DataFrame([[1, 2]], columns=["gain", "gain"]), **options)
    frame = pd.DataFrame({"co2": [400, 700], "gain": [1, 2]}).set_index("co2")
    with pytest.warns(cw.CropweaveWarning, match=r"index .* is not used.* reset_index"):
        run(frame, **options)
    assert run(frame.reset_index(), **options)["co2"].values.tolist() == [400, 700]
