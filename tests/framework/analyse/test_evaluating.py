import numpy as np
import pandas as pd
import pytest

import cropweave as cw
from helpers.support import SHARED, shared_cases

MODEL = cw.load("glam")


def test_scores_follow_their_definitions(trial_folder):
    evaluation = cw.evaluate(MODEL, trial_folder)
    daily = evaluation.results["wet"].daily
    simulated = np.array(
        [daily.loc["2001-05-01", "biomass"], daily.loc["2001-06-01", "biomass"], daily["biomass"].iloc[-1]]
    )
    observed = np.array([200, 900, 1500])
    squares = ((simulated - observed) ** 2).sum()
    expected = [3, np.sqrt(squares / 3), 1 - squares / ((observed - observed.mean()) ** 2).sum()]
    assert evaluation.scores.loc["wet", "biomass"].tolist() == pytest.approx(expected)


def test_a_running_total_covers_the_days_before_the_measurement(trial_folder):
    evaluation = cw.evaluate(MODEL, trial_folder, ["wet"])
    daily = evaluation.results["wet"]["evapotranspiration"]
    simulated = evaluation.pairs.query("variable == 'evapotranspiration'")["simulated"]
    assert simulated.tolist() == pytest.approx([0, daily["2001-05-01":"2001-05-31"].sum(), daily["2001-05-01":].sum()])


def test_one_measurement_has_an_error_but_no_efficiency(trial_folder):
    score = cw.evaluate(MODEL, trial_folder, ["dry"]).scores.loc["dry", "biomass"]
    assert (score["n"], score["rmse"] > 0, pd.isna(score["efficiency"])) == (1, True, True)


def test_soil_water_starts_from_its_measurement_and_is_set_again_on_the_date(trial_folder):
    daily = cw.evaluate(MODEL, trial_folder).results["dry"].daily
    morning = (daily["soil_water"].shift() + daily["soil_water_reset"])["2001-04-01"]
    assert morning == pytest.approx(300 * 0.2 + 700 * 0.15)
    assert daily["soil_water"].iloc[0] == pytest.approx(morning, abs=10)
    assert daily.index[daily["soil_water_reset"] != 0].tolist() == [pd.Timestamp("2001-04-01")]


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("trial.toml", "latitude", "latitud", "Did you mean 'latitude'"),
        ("trial.toml", '"water_used"', '"water_use"', "has no column water_use"),
        ("trial.toml", "2001-05-01", "2001-01-01", "before the run starts"),
        ("observed.csv", "dry,", "moist,", "'moist' is not in management.csv"),
        ("management.csv", "dry,2001-03-01,sowing", "dry,2001-03-01,irrigation", "treatment dry has no sowing"),
        ("initial.csv", "0.15", "15", "line 3, column water: it cannot be 15"),
    ],
)
def test_a_bad_trial_is_explained(trial_folder, file, old, new, message):
    (trial_folder / file).write_text((trial_folder / file).read_text().replace(old, new))
    with pytest.raises(cw.InputError, match=message):
        cw.evaluate(MODEL, trial_folder)


@pytest.mark.shared
@pytest.mark.parametrize(
    "folder",
    shared_cases(lambda: (path.parent for path in sorted(SHARED.glob("trials/*/trial.toml")))),
    ids=lambda path: path and path.name,
)
def test_every_published_trial_can_be_evaluated(folder):
    evaluation = cw.evaluate(cw.load("glam-parti"), folder)
    observed = pd.read_csv(folder / "observed.csv")
    assert evaluation.scores.xs("biomass", level="variable")["n"].sum() == observed["biomass"].count()
    assert np.isfinite(evaluation.scores["rmse"]).all()
