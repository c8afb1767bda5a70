"""Every parameter set that we ship runs, and scores on its trial as its file and the manual say."""

import functools
import tomllib

import pandas as pd
import pytest
from rich.console import Console

import cropweave as cw
from cropweave.plugins import registry
from cropweave.report.descriptions import describe_model, installed_json
from helpers.support import SHARED

SETS = registry.parameter_sets()
each_set = pytest.mark.parametrize(("model", "name"), sorted(SETS))
LINCOLN = "lincoln_wheat_1991"
HIGHEST_HARVEST_INDEX = {"rice": 0.7}  # the rice at Pila measured up to 0.68


def fit_of(model, name):
    """Its last stage."""
    fit = tomllib.loads(SETS[model, name].read_text(encoding="utf-8"))["fit"]
    return fit[-1] if isinstance(fit, list) else fit


@functools.cache
def evaluation(model, name, group):
    cultivar = cw.load(model).with_parameters(name)
    return cw.evaluate(cultivar, SHARED / "trials" / name, fit_of(model, name)[group], engine="python")


def loss_of(found, weights):
    """As the manual defines it."""
    rows = found.harvests
    scale = (0.3 * rows["observed"]).mask(rows["variable"].isin(["flowered", "mature"]), 10)
    once = (((rows["simulated"] - rows["observed"]) / scale) ** 2).groupby(rows["variable"]).mean()
    losses = (1 - found.overall["efficiency"]).dropna().to_dict() | once.to_dict()
    return sum(weight * losses[kind] for kind, weight in weights.items()) / sum(weights.values())


@each_set
def test_it_gives_a_plausible_crop_on_synthetic_weather(model, name):
    cultivar = cw.load(model).with_parameters(name)
    result = cultivar.run(engine="python")
    assert result.finished
    assert 100 < result.final["grain"] < 1600
    assert 0.2 < result.final["grain"] / result.final["biomass"] < HIGHEST_HARVEST_INDEX.get(cultivar.crop, 0.62)
    assert 1 < result["lai"].max() < 10


@each_set
def test_it_fits_few_parameters_and_leaves_treatments_out(model, name):
    fit = fit_of(model, name)
    assert len(fit["bounds"]) <= 8
    assert fit["left_out"]
    assert not set(fit["left_out"]) & set(fit["treatments"])


def test_a_model_lists_its_own_sets():
    models = installed_json()["models"]
    assert {(model, name) for model, each in models.items() for name in each["parameter_sets"]} == set(SETS)
    console = Console(width=120)
    with console.capture() as captured:
        console.print(describe_model(cw.load("glam-parti")))
    assert LINCOLN in captured.get()
    assert "ashland" not in captured.get()


@pytest.mark.shared
@each_set
def test_it_still_has_the_loss_that_its_file_states(model, name):
    """If this fails, the model has changed: fit the set again, and rewrite its figures in the manual."""
    fit = fit_of(model, name)
    assert loss_of(evaluation(model, name, "treatments"), fit["against"]) == pytest.approx(fit["loss"], rel=1e-3)


@pytest.mark.shared
def test_wheat_meets_its_targets_at_lincoln():
    fitted, left_out = (evaluation("wheat", LINCOLN, group) for group in ("treatments", "left_out"))
    assert (list(fitted.results), list(left_out.results)) == (["1", "5", "6", "11"], ["3", "7", "8"])
    assert fitted.scores["efficiency"].mean() >= 0.85
    assert left_out.scores["efficiency"].mean() >= 0.80
    grain = pd.concat([fitted.harvests, left_out.harvests]).query("variable == 'final_grain'")
    assert len(grain) == 7
    assert (grain["simulated"] / grain["observed"] - 1).abs().mean() < 0.15


@pytest.mark.shared
@pytest.mark.parametrize("model", ["wheat", "glam-parti"])
def test_the_watered_crop_at_lincoln_keeps_the_assumed_dates(model):
    result = evaluation(model, LINCOLN, "treatments").results["1"]
    assert [f"{result[event].idxmax():%m-%d}" for event in ("flowered", "mature")] == ["11-27", "01-15"]
