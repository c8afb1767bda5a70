import math

import numpy as np
import pandas as pd
import pytest

import cropweave as cw
from helpers.toy_crop import CROP, WEATHER, Ageing, Bucket, SteadyGrowing, days_of, weather_with

OTHER = cw.Composition(CROP.swap(growing=SteadyGrowing), name="other")


def test_the_soil_goes_on_through_crops_and_fallows_and_each_crop_starts_afresh(engine):
    crops = [{"sowing": "04-01", "irrigation": {"date": "04-10", "amount": 9}}, {"sowing": "08-01", "set": {"gain": 1}}]
    rotation = cw.rotation(CROP, WEATHER, crops=crops, engine=engine)
    daily = rotation.daily
    assert daily.index.equals(pd.date_range("1996-04-01", daily.index[-1], unit="s"))
    gains = daily["rain"] + daily["irrigation"] - daily["used"]
    assert daily["stored"].tolist() == pytest.approx((100 + gains.cumsum()).tolist())
    assert (daily["irrigation"].sum(), daily.query("crop == 'fallow'")["mass"].max()) == (8 * 9, 0)
    second = rotation.runs[2][1]
    handed = (
        CROP.set(gain=1).initial(stored=daily["stored"]["1996-07-31"]).run(WEATHER, sowing="1996-08-01", engine=engine)
    )
    assert second.final["mass"] == handed.final["mass"] == rotation.seasons["mass"].sel(season=2)


def test_a_year_of_fallow_and_another_model():
    crops = [{"sowing": "05-01"}, "fallow", {"model": OTHER, "sowing": "04-01"}]
    seasons = cw.rotation(CROP, WEATHER, crops=crops).seasons
    assert seasons["crop"].values[:4].tolist() == ["toy", "other", "toy", "other"]
    assert days_of(seasons["first_day"].values[:2]) == ["1996-05-01", "1998-04-01"]


def test_a_standing_crop_is_never_cleared_and_the_missed_years_are_named():
    with pytest.warns(cw.CropweaveWarning, match="waits for the crop before it, so it is not sown in 1997, 1999, 2001"):
        seasons = cw.rotation(CROP.set(needed=4000), WEATHER, sowing="05-01").seasons
    assert seasons["year"].values.tolist() == [1996, 1998, 2000, 2002]
    assert seasons["finished"].all()
    limited = cw.rotation(CROP.set(needed=4000), WEATHER, sowing="05-01", days=300).seasons
    assert (limited.sizes["season"], limited["finished"].any()) == (8, False)


def test_a_dated_crop_whose_day_has_passed_is_not_sown():
    crops = [{"sowing": day} for day in ("1996-05-01", "1996-05-10", "1997-05-01")]
    seasons = cw.rotation(CROP, WEATHER, crops=crops).seasons
    assert seasons["finished"].values.tolist() == [True, False, True]
    assert "not free until 1996-05-29, which is after 1996-05-10" in seasons["reason"].values[1]


def test_a_gap_stops_the_rotation_and_keeps_the_earlier_seasons():
    weather = weather_with(rain=("1999-01-01", "1999-01-02", math.nan))
    with pytest.warns(cw.CropweaveWarning, match="stops at the toy of 1999: .* no rain from 1999-01-01 to 1999-01-02"):
        seasons = cw.rotation(CROP, weather, sowing="05-01").seasons
    assert seasons["mass"].notnull().values.tolist() == [True, True, True, False]


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (cw.Composition(Ageing), {"sowing": "05-01"}, "has no soil to carry over"),
        (cw.Composition(Bucket), {"sowing": "05-01"}, "cannot lie fallow"),
        (CROP, {}, "needs a sowing"),
        (CROP, {"crops": ["fallow"]}, "at least one crop"),
        (CROP, {"crops": [{"sowng": "05-01"}]}, "Did you mean 'sowing'"),
        (CROP, {"crops": [{}, {"model": "glam"}], "sowing": "05-01"}, "cannot hand the soil to each other"),
        (CROP, {"crops": [{"sowing": "05-01"}, {"sowing": "1999-05-01"}]}, "all have a year, or none"),
    ],
)
def test_a_rotation_that_cannot_work_is_refused(model, options, message):
    with pytest.raises(cw.CropweaveError, match=message):
        cw.rotation(model, WEATHER, **options)


def test_two_real_crops_close_their_water_balance_across_the_fallow(tmp_path, command):
    WEATHER.to_pandas().to_csv("weather.csv")
    (tmp_path / "r.toml").write_text(
        'weather = "weather.csv"\nsite = { latitude = 45 }\n'
        '[[rotation]]\nmodel = "wheat"\nsowing = 1996-10-15\n[[rotation]]\nmodel = "glam-parti"\nsowing = 1998-03-01\n'
    )
    command("check r.toml")
    command("run r.toml -o seasons.csv --daily days.csv --plot r.png")
    days, seasons = pd.read_csv("days.csv"), pd.read_csv("seasons.csv")
    assert (seasons["crop"].tolist(), seasons["finished"].all()) == (["wheat", "glam-parti"], True)
    gains = days.eval("rain + irrigation - runoff - drainage - evapotranspiration")
    assert days["soil_water"].diff()[1:].tolist() == pytest.approx(gains[1:].tolist(), abs=1e-9)
    assert days.groupby("crop")["biomass"].first().max() == days.query("crop == 'fallow'")["biomass"].max() == 0


@pytest.mark.parametrize("latitude", [60, 70, -78, 90])
@pytest.mark.parametrize("name", ["wheat", "glam-parti", "gecros-wheat", "dcaps-wheat", "sq-wheatlai"])
def test_high_latitudes_give_finite_results(name, latitude):
    mild = WEATHER.to_pandas().drop(columns="radiation")["1996":"1997"]
    mild["radiation"] = cw.synthetic_weather(latitude, "1996-01-01", len(mild)).columns["radiation"]
    for sowing in ("1996-06-01", "1996-12-01"):
        result = cw.load(name).run(mild, latitude=latitude, sowing=sowing, days=45)
        assert all(np.isfinite(result.array(each)).all() for each in result.highlights)
        assert result.daily.filter(regex="^(day_length|photoperiod)$").stack().between(0, 24).all()


def test_amounts_with_a_year_hold_whichever_crop_they_are_given_with():
    crops = [
        {"sowing": "1997-05-01", "irrigation": [{"date": "1998-05-10", "amount": 5}]},
        {"sowing": "1998-05-01"},
        {"sowing": "1999-05-01", "irrigation": [{"date": "1997-12-01", "amount": 100}]},
    ]
    shared = cw.Management(irrigation={"1998-01-01": 20})
    daily = cw.rotation(CROP, WEATHER, crops=crops, management=shared, engine="python").daily
    assert daily.query("irrigation > 0")["irrigation"].tolist() == [100, 20, 5]


def test_a_yearly_amount_that_falls_in_the_fallow_is_noted():
    with pytest.warns(cw.CropweaveWarning, match="irrigation of 04-20 is left out"):
        cw.rotation(CROP, WEATHER, sowing="05-01", end="1997-12-31", management=cw.Management(irrigation={"04-20": 9}))


def test_a_crop_with_its_own_days_stops_when_the_rotation_ends():
    rotation = cw.rotation(CROP, WEATHER, crops=[{"sowing": "05-01", "days": 10}], end="1997-05-03", engine="python")
    assert days_of(rotation.seasons["last_day"].values) == ["1996-05-10", "1997-05-03"]


def test_a_later_crops_bad_rule_is_refused_before_the_first_day():
    crops = [{"sowing": "04-01"}, {"sowing": "08-01", "irrigation": cw.Rule(5, "storde < 5")}]
    with pytest.raises(cw.InputError, match="Did you mean 'stored'"):
        cw.rotation(CROP, WEATHER, crops=crops)


@cw.strategy(process="salting")
class Salting:
    salt: float = cw.state("g m-2", carried=True)

    def step(self):
        self.salt += 1.0


def test_what_only_one_model_carries_waits_under_the_other():
    crops = [{"model": CROP.add(Salting), "sowing": "1997-04-01"}, {"model": OTHER, "sowing": "1997-08-01"}]
    with pytest.warns(cw.CropweaveWarning, match=r"Under other, .* only the other crop simulates \(salting\)"):
        rotation = cw.rotation(CROP, WEATHER, crops=[*crops, crops[0] | {"sowing": "1998-04-01"}], engine="python")
    salt = rotation.daily["salt"].dropna()
    assert salt.tolist() == list(range(1, len(salt) + 1))
