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
        ("initial.csv", "0.15", "15", "line 3, column water: soil_water_content cannot be 15"),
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


def test_of_an_experiment_the_model_is_evaluated_and_the_rest_is_said_to_be_unused(trial_folder, write):
    experiment = cw.read_experiment(write('model = "glam"\nsowing = 2001-04-01\nset = { k = 0.3 }', "thin.toml"))
    with pytest.warns(cw.CropweaveWarning, match=r"Only the model of .*thin\.toml is used"):
        evaluation = cw.evaluate(experiment, trial_folder)
    assert evaluation.pairs.equals(cw.evaluate(MODEL.set(k=0.3), trial_folder).pairs)


def test_a_trial_s_starting_soil_reaches_a_strategy_in_its_own_units(trial_folder):
    @cw.strategy(process="sampling")
    class TopLayer:
        initial_soil_nitrate: list[float] = cw.input("g kg-1")
        initial_soil_water_content: list[float] = cw.input("percent")
        nitrate_on_top: float = cw.output("g kg-1")
        water_on_top: float = cw.output("percent")
        biomass: float = cw.output()

        def step(self):
            self.nitrate_on_top = self.initial_soil_nitrate[0]
            self.water_on_top = self.initial_soil_water_content[0]
            self.biomass = 0.0

    (trial_folder / "initial.csv").write_text("treatment,date,bottom_cm,water,nitrate\ndry,2001-03-01,100,0.2,8\n")
    final = cw.evaluate(cw.Composition(TopLayer), trial_folder, "dry").results["dry"].final
    assert (final["nitrate_on_top"], final["water_on_top"]) == pytest.approx((0.008, 20))
