"""What users have stored opens in every later release."""

import json
from pathlib import Path

import pytest

import cropweave as cw
from helpers.toy_crop import CROP, WEATHER

SAMPLES = Path(__file__).parent / "samples" / "formats"


def test_an_experiment_and_its_parameters_of_the_first_format():
    seasons = cw.ensemble(cw.read_experiment(SAMPLES / "experiment-1.toml"), record=["total_irrigation", "radiation"])
    parameters, strategies = (json.loads(seasons.attrs[name]) for name in ("parameters", "strategies"))
    assert dict(seasons.sizes) == {"year": 2, "dHIdt": 2}
    assert ((seasons["total_irrigation"] == 41) & (seasons["radiation"] == 5)).all()
    assert (parameters["radiation_use_efficiency"], parameters["extinction_coefficient"]) == (2.2, 0.6)
    assert {"LinearColdLimit", "RadiationDrivenGrowth"} <= {name for _, name in strategies}


def test_a_model_of_the_first_format():
    result = cw.read_experiment(SAMPLES / "model-1.toml").run()
    assert result.finished
    assert result.final["biomass"] > 0


def test_a_trial_of_the_first_format():
    trial = cw.read_trial(SAMPLES / "trial-1")
    treatment = trial.treatments["A"]
    assert (trial.weather.days, trial.weather.site["latitude"]) == (4, 45)
    assert {name: observed.points[0][1] for name, observed in treatment.observed.items()} == {
        "biomass": 2,
        "evapotranspiration": 3,
    }
    assert treatment.harvest == {"grain": 450, "biomass": 1100, "lai_max": 4.1}
    assert treatment.events.keys() == {"flowered", "mature"}
    assert treatment.soil_nitrogen.keys() == {"ammonium", "nitrate"}


def test_a_saved_run_of_the_first_format():
    rules = [cw.Rule(20, "stored < 95", every=6), cw.Rule(5, "heat > 20")]
    simulation = cw.Simulation(CROP, WEATHER, management=cw.Management(sowing="1997-05-19", irrigation=rules))
    resumed = simulation.resume(SAMPLES / "run-1.json").finish()
    assert resumed.final["mass"] == pytest.approx(simulation.run().final["mass"], rel=1e-12)


@pytest.mark.parametrize(
    ("name", "change", "grain"),
    [
        ("glam-parti", lambda model: model, 702.245103716115),
        ("glam-parti", lambda model: model.swap(growth="dcaps-growth"), 613.7604023227955),
        ("glam-parti", lambda model: model.swap(phenology="sq-winter-phenology"), 609.1698952346076),
        ("gecros-wheat", lambda model: model, 512.0204518001079),
        ("gecros-wheat", lambda model: model.preset("field"), 564.4047687693728),
        ("gecros-wheat", lambda model: model.preset("v1"), 579.8784372028548),
    ],
)
def test_a_model_and_its_export_from_before_slots_give_the_numbers_of_the_first_release(name, change, grain):
    for model in (cw.load(name), cw.read_experiment(SAMPLES / f"{name}-1.toml").model):
        result = change(model).run(engine="python", shift={"rain": 0.4})
        assert result.final["grain"] == pytest.approx(grain, rel=1e-9)


def test_a_resumed_run_names_a_value_that_its_strategies_have_gained():
    simulation = cw.Simulation(cw.load("glam-parti").set(curve_number=61), engine="python")
    notes = simulation.resume(SAMPLES / "run-glam-parti-1.json").result.notes
    assert any(note.endswith("were run without curve_number = 61.") for note in notes)


def test_a_saved_run_resumes_in_a_model_that_has_gained_outputs():
    simulation = cw.Simulation(cw.load("glam-parti"), engine="python")
    resumed = simulation.resume(SAMPLES / "run-glam-parti-1.json").finish()
    assert resumed.final["grain"] == pytest.approx(simulation.run().final["grain"], rel=1e-12)
    assert resumed["intercepting_lai"].isna().sum() == 3
