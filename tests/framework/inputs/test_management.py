import datetime
import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw
from helpers.toy_crop import CROP, WEATHER, days_of, weather_with


def irrigated(*entries, engine="python", weather=WEATHER):
    return CROP.run(weather, management=cw.Management(sowing="1997-05-19", irrigation=entries), engine=engine).daily


def doses(daily):
    return dict(
        zip(days_of(daily.index[daily["irrigation"] > 0]), daily["irrigation"][daily["irrigation"] > 0], strict=True)
    )


def test_amounts_by_date_by_day_of_the_year_and_by_days_after_sowing_add_up(engine):
    daily = irrigated(
        ("1997-05-25", 5), ("05-25", 7), ("1998-05-26", 9), cw.Rule(3, "days_after_sowing >= 2"), engine=engine
    )
    assert doses(daily) == {"1997-05-21": 3, "1997-05-25": 12}


def test_a_stage_brings_one_dose_on_the_next_morning(engine):
    daily = irrigated(cw.Rule(30, "age >= old"), engine=engine)
    assert doses(daily) == {days_of([daily.index[daily["age"] == 2][1]])[0]: 30}


@given(
    st.floats(20, 120), st.floats(0, 40), st.integers(1, 9), st.floats(0, 200), st.sampled_from(["python", "compiled"])
)
def test_a_threshold_is_obeyed_within_its_interval_and_limit(threshold, amount, every, limit, engine):
    rule = cw.Rule(amount, f"stored < {threshold} and rain <= 0 and not ripe", every=every, limit=limit)
    daily = irrigated(rule, engine=engine)
    expected, left, waits = [], limit, 0
    for day, (morning, rain) in enumerate(zip(daily["stored"].shift(), daily["rain"], strict=True)):
        due = morning < threshold and rain <= 0 and day >= waits
        expected.append(min(amount, left) * due)
        left, waits = left - expected[-1], day + every if due else waits
    assert daily["irrigation"].tolist() == pytest.approx(expected, abs=1e-9)
    assert daily["stored"].iloc[-1] == pytest.approx(100 + (daily["rain"] + daily["irrigation"] - daily["used"]).sum())


@pytest.mark.parametrize(
    ("when", "message"),
    [
        ("stord < 5", "Did you mean 'stored'"),
        ("stored", "not true or false"),
        ("stored == 5", "may never equal"),
        ("stored < -5", "stored cannot be -5"),
        ("age >= ancient", "allowed: seed, young, old"),
        ("stored < 5 or ripe", "Give a rule for each case"),
        ("__import__('os')", "Cannot read the condition"),
    ],
)
def test_a_bad_condition_is_explained(when, message):
    with pytest.raises(cw.InputError, match=message):
        irrigated(cw.Rule(1, when))


def test_a_threshold_may_have_its_own_unit():
    assert doses(irrigated(cw.Rule(5, "stored < 9 cm"))) == doses(irrigated(cw.Rule(5, "stored < 90"))) != {}


@pytest.mark.parametrize(("day", "in_common_years"), [("05-19", "05-19"), ("02-29", "02-28")])
def test_yearly_sowing_keeps_its_calendar_date(day, in_common_years):
    seasons = cw.ensemble(CROP, WEATHER, sowing=day)
    expected = [f"{year}-{in_common_years if year % 4 else day}" for year in range(1996, 2004)]
    assert days_of(seasons["first_day"].values) == expected


def rain_on(*dates):
    frame = weather_with(rain=0.0).to_pandas()
    frame.loc[list(dates), "rain"] = 12.0
    return cw.read_weather(frame, latitude=45)


def test_a_window_over_new_year_sows_once_after_the_rain():
    weather = rain_on("1996-12-20", "1996-12-21", "1997-01-05", "1997-01-06", "1998-01-09", "1998-01-11")
    window = cw.SowingWindow("12-15", "01-15", rain=20)
    for seasons in (cw.ensemble(CROP, weather, sowing=window), cw.rotation(CROP, weather, sowing=window).seasons):
        assert seasons["year"].values[:3].tolist() == [1996, 1997, 1998]
        assert days_of(seasons["first_day"].values[:3]) == ["1996-12-22", "1998-01-12", "1999-01-15"]


def test_a_window_can_skip_the_year():
    window = cw.SowingWindow("05-01", "05-31", rain=20, otherwise="skip")
    seasons = cw.ensemble(CROP, rain_on("1997-05-10", "1997-05-11"), sowing=window)
    assert seasons["finished"].values.tolist() == [year == 1997 for year in range(1996, 2004)]
    assert seasons["reason"].values[0] == "No day met the sowing rule by 1996-05-31, so no crop is sown."


def test_a_window_waits_for_warmth():
    mean = WEATHER.to_pandas().eval("(tmin + tmax) / 2").rolling(5).mean().shift()["1997-03-01":]
    window = cw.SowingWindow("1997-03-01", "1997-07-01", temperature=14, days=5)
    assert CROP.run(WEATHER, sowing=window).first_day == mean.index[mean >= 14][0].date() > datetime.date(1997, 3, 1)


def test_a_gap_does_not_pass_for_a_dry_spell():
    weather = weather_with(rain=("1997-05-03", "1997-05-03", math.nan))
    with pytest.raises(cw.InputError, match="needs the days before 1997-05-04"):
        CROP.run(weather, sowing=cw.SowingWindow("1997-05-01", "1997-05-31", rain=1000))


@pytest.mark.parametrize(
    ("sowing", "message"),
    [
        ("19-05", "Write the month and then the day"),
        ({"opens": "05-01"}, "needs opens and closes"),
        ({"opens": "05-01", "closes": "1997-06-01"}, "both ends"),
        ({"opens": "1997-07-01", "closes": "1997-06-01"}, "must close within a year after"),
        ({"opens": "05-01", "closes": "06-01", "rian": 5}, "Did you mean 'rain'"),
    ],
)
def test_a_bad_sowing_is_explained(sowing, message):
    with pytest.raises(cw.InputError, match=message):
        CROP.run(WEATHER, sowing=sowing)


def test_a_file_and_flags_say_what_python_does(tmp_path, command):
    (tmp_path / "e.toml").write_text(
        'model = "glam"\nsoil = "sand"\nshift = { rain = 0.5 }\n'
        "sowing = { opens = 2001-06-01, closes = 2001-07-01, rain = 5 }\n"
        'irrigation = [{ date = "09-01", amount = 11 }]\n'
    )
    printed = command("run e.toml --irrigation amount=20,when=water_supply_ratio<1,every=7 --json")
    management = cw.Management(
        sowing=cw.SowingWindow("2001-06-01", "2001-07-01", rain=5),
        irrigation=[("09-01", 11), cw.Rule(20, "water_supply_ratio < 1", every=7)],
    )
    expected = cw.load("glam").run(soil="sand", management=management, shift={"rain": 0.5})
    printed = json.loads(printed.out)
    assert (printed["final"]["grain"], printed["totals"]["irrigation"] % 20) == (expected.final["grain"], 11)
    assert printed["totals"]["irrigation"] > 11
