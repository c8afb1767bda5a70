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


def test_a_saved_run_of_the_first_format():
    rules = [cw.Rule(20, "stored < 95", every=6), cw.Rule(5, "heat > 20")]
    simulation = cw.Simulation(CROP, WEATHER, management=cw.Management(sowing="1997-05-19", irrigation=rules))
    resumed = simulation.resume(SAMPLES / "run-1.json").finish()
    assert resumed.final["mass"] == pytest.approx(simulation.run().final["mass"], rel=1e-12)
