import json
import pickle
import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import cropweave as cw
from helpers.toy_crop import CROP, WEATHER

TRUTH = {"gain": 3.25, "bonus": 0.6, "half_way": 90.0}
MAY = {"sowing": "1997-05-19"}


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    """Measurements that the toy crop makes with known values. The left-out treatment's are twice too large."""
    folder = tmp_path_factory.mktemp("trial")
    (folder / "trial.toml").write_text('name = "Known"\n[site]\nlatitude = 45\n[observed.mass]\n[observed.stored]\n')
    WEATHER.to_pandas()["1997":"1997"].to_csv(folder / "weather.csv")
    management, observed = [], []
    for label, sowing, water in [("a", "1997-04-01", 0), ("b", "1997-05-19", 80), ("c", "1997-06-01", 30)]:
        management += [(label, sowing, "sowing", 100), (label, sowing, "irrigation", water)]
        run = CROP.set(TRUTH).run(WEATHER, management=cw.Management(sowing=sowing, irrigation={sowing: water}))
        observed.append((run.daily[["mass", "stored"]][::3] * (1 + (label == "c"))).assign(treatment=label))
    pd.DataFrame(management, columns=["treatment", "date", "event", "amount"]).to_csv(
        folder / "management.csv", index=False
    )
    pd.concat(observed).to_csv(folder / "observed.csv")
    return folder


def test_known_parameters_are_recovered_whatever_the_left_out_treatment_says(trial, tmp_path):
    fit = {"gain": None, "bonus": None, "half_way": (0, 300)}
    found = cw.calibrate(CROP, trial, ["a", "b"], fit=fit, generations=40, threads=2)
    assert found.values == pytest.approx(TRUTH, rel=0.03)
    assert found.values["gain"] == pytest.approx(TRUTH["gain"], rel=1e-3)
    assert found.table.loc["gain", ["before", "low", "high"]].tolist() == [2, 0, 10]
    assert (list(found.fitted.results), list(found.left_out.results)) == (["a", "b"], ["c"])
    assert found.fitted.scores["efficiency"].min() > 0.9999 > 0.5 > found.left_out.scores["efficiency"].max()
    assert found.loss == pytest.approx(1 - found.fitted.overall["efficiency"].mean(), abs=1e-12)
    assert cw.calibrate(CROP, trial, ["a", "b"], fit=fit, generations=40, threads=1).values == found.values
    found.save(tmp_path / "found.toml")
    assert CROP.with_parameters(tmp_path / "found.toml") == found.model


def test_members_that_fail_are_passed_over(trial):
    found = cw.calibrate(CROP.set(TRUTH), trial, "b", fit={"needed": (0, 400), "ceiling": (0, 2000)}, generations=15)
    assert found.loss < 1e-9


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fit": ["gian"]}, "Did you mean 'gain'"),
        ({"fit": ["ceiling"]}, "ceiling is not bounded at both ends"),
        ({"fit": {"gain": (1, 20)}}, "gain cannot be 20"),
        ({"fit": {"gain": (3, 1)}}, "must be below its highest"),
        ({"fit": ["needed", "TT"]}, "name the same parameter"),
        ({"fit": ["latitude"]}, "Vary it in an ensemble"),
        ({"fit": []}, "at least one parameter"),
        ({"fit": ["gain"], "against": ["mas"]}, "Did you mean 'mass'"),
        ({"fit": ["gain"], "left_out": ["a"]}, "both fitted and left out"),
        ({"fit": {"ceiling": (0, 1)}, "generations": 2}, "No values within the bounds.*Growing: failed"),
    ],
)
def test_a_fit_that_cannot_work_is_explained(trial, options, message):
    with pytest.raises(cw.CropweaveError, match=message):
        cw.calibrate(CROP, trial, "a", **options)


def test_the_commands_hand_a_fit_on_with_its_presets(trial_folder, tmp_path, command):
    (trial_folder / "summary.csv").write_text("treatment,anthesis,grain\nwet,2001-06-10,500\ndry,2001-06-10,400\n")
    quick = f"{trial_folder} --treatments wet --generations 3 --population 5 --engine python"
    printed = command(
        f"calibrate glam {quick} --preset radiation-driven --set k=0.6 "
        "--fit anthesis_thermal_time=800:1600 --against flowered -o 1.toml"
    )
    assert "Left-out treatments" in printed.out
    printed = command(f"calibrate glam {quick} --parameters 1.toml --fit RUE=0.5:3 -o 2.toml --plot fit.png --json")
    fitted = json.loads(printed.out)
    printed = command(f"evaluate glam {trial_folder} --treatments wet --parameters 2.toml --json")
    assert json.loads(printed.out) == fitted["fitted"]
    flowering = fitted["fitted"]["harvests"]["wet"]["flowered"]
    assert flowering["simulated"] == pytest.approx(flowering["observed"], abs=2)
    assert cw.load("glam").with_parameters("2.toml").run(days=1).parameters["extinction_coefficient"] == 0.6
    written = tomllib.loads((tmp_path / "2.toml").read_text())
    assert 0.6 in written["parameters"].values()
    stages = [(list(each["bounds"]), each["generations"], each["population"]) for each in written["fit"]]
    assert stages == [(["anthesis_thermal_time"], 3, 5), (["RUE"], 3, 5)]


def test_a_model_is_a_function_for_any_optimiser():
    mass = cw.ModelFunction(CROP, WEATHER, parameters=["gain", "TT"], record="mass", **MAY)
    assert (mass.bounds, mass.start.tolist()) == ([(0, 10), (0, 5000)], [2, 300])
    assert mass([3, 400]) == CROP.set(gain=3, needed=400).run(WEATHER, engine="compiled", **MAY).final["mass"]
    assert optimize.brentq(lambda gain: mass([gain, 400]) - mass([3, 400]), 0, 10) == pytest.approx(3)
    rows = pickle.loads(pickle.dumps(mass))([[3, 400], [3, 10]])
    assert (rows[0], np.isnan(rows[1])) == (mass([3, 400]), True)
    with pytest.raises(cw.InputError, match="a value for each of gain, TT"):
        mass([1, 2, 3])


def test_sensitivity_finds_the_shares_of_a_sum():
    mass = cw.ModelFunction(CROP, WEATHER, parameters=["gain", "bonus"], record="mass", **MAY)
    effects = np.array([mass([1, 0]), mass([0, 5])]) - mass([0, 0])
    parameters = {"gain": (0, 1), "bonus": None, "ceiling": (1e6, 1e7)}
    options = {"parameters": parameters, "record": "mass", **MAY}
    morris = cw.sensitivity(CROP, WEATHER, **options).table.loc["mass"]
    assert morris["mu_star"][list(parameters)].tolist() == pytest.approx([*effects, 0])
    sobol = cw.sensitivity(CROP, WEATHER, method="sobol", **options)
    for index in ("total", "first_order"):
        shares = sobol.table.loc["mass"][index][list(parameters)].tolist()
        assert shares == pytest.approx([*effects**2 / (effects**2).sum(), 0], abs=0.01)
    assert sobol.table.equals(cw.sensitivity(CROP, WEATHER, method="sobol", threads=1, **options).table)


def test_failed_members_give_no_indices():
    with pytest.raises(cw.InputError, match=r"Narrow the bounds.*half_way must come before"):
        cw.sensitivity(CROP, WEATHER, parameters={"needed": (0, 400)}, record="mass", samples=20, **MAY)


def test_the_sensitivity_command(tmp_path, command):
    printed = command(
        "sensitivity glam --vary k=0.3:0.8 --vary dHIdt=0.005:0.01 --samples 3 --engine python -o s.csv --plot s.png"
    )
    indices = pd.read_csv("s.csv").set_index(["output", "parameter"])["mu_star"]
    assert indices["biomass", "dHIdt"] == 0 < indices["grain", "dHIdt"]
    assert "Morris's indices from 9 seasons" in printed.out


def test_what_is_not_a_number_for_a_season_is_refused():
    season = {"parameters": {"gain": (1, 3)}, "sowing": "1997-05-01", "engine": "python"}
    with pytest.raises(cw.InputError, match="not of a daily course"):
        cw.sensitivity(CROP, WEATHER, record="daily_mass", **season)
    with pytest.raises(cw.InputError, match="Give a value for each of gain"):
        cw.ModelFunction(CROP, WEATHER, record="mass", **season)(["much"])


def test_a_parameter_file_gives_a_swapped_part_its_presets_as_an_experiment_does(tmp_path):
    changes = 'model = "gecros-wheat"\npresets = ["winter-wheat"]\nswap = { phenology = "gecros-sq-phenology" }\n'
    (tmp_path / "both.toml").write_text(changes)
    model = cw.load("gecros-wheat").with_parameters(tmp_path / "both.toml")
    assert model == cw.read_experiment(tmp_path / "both.toml").model
