"""Results, and all that leads to them, pickle and come back whole."""

import multiprocessing
import pickle

import pytest
import xarray as xr

import cropweave as cw
from helpers import pickling
from helpers.support import ENGINES
from helpers.toy_crop import CROP, WEATHER


def copied(thing):
    return pickle.loads(pickle.dumps(thing))


def test_other_processes_take_runs_and_give_back_results():
    runs = [cw.Simulation(CROP, WEATHER, sowing="1997-05-19", engine=engine).start() for engine in ENGINES]
    for run in runs:
        run.advance(3, irrigation=5)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        results = pool.map(pickling.run_season, ENGINES)
        finals = pool.map(pickling.finish, runs)
        rotation = pool.apply(pickling.rotate, ["1997-12-31"])
    for engine, result in zip(ENGINES, results, strict=True):
        xr.testing.assert_identical(result.to_xarray(), pickling.run_season(engine).to_xarray())
        assert "incomplete" in result.notes[-1]
    assert finals == [run.finish().final for run in runs]
    assert rotation.daily.equals(pickling.rotate("1997-12-31").daily)


def test_a_large_model_with_clocks_pickles():
    result = cw.load("gecros-wheat").run(days=2, subdaily=True)
    again = copied(result)
    assert again.model == result.model
    assert again.subdaily.equals(result.subdaily)
    xr.testing.assert_identical(again.to_xarray(), result.to_xarray())


def test_a_simulation_and_a_model_function_give_the_same_numbers(engine):
    simulation = cw.Simulation(CROP, WEATHER, sowing="1997-05-19", engine=engine)
    function = cw.ModelFunction(CROP, WEATHER, sowing="1997-05-19", parameters=["gain"], record="mass", engine=engine)
    result = copied(simulation).run()
    assert result.engine == engine
    assert result.final["mass"] == simulation.run().final["mass"] == pytest.approx(copied(function)([2.0]))


@pytest.mark.parametrize("kind", ["comparison", "rotation", "evaluation", "calibration", "sensitivity"])
def test_an_analysis_can_be_shown_and_drawn_afterwards(kind, trial_folder):
    glam = cw.load("glam")
    fit = {"fit": {"k": (0.4, 0.6)}, "generations": 1, "population": 5, "engine": "python"}
    ranking = {"parameters": ["gain", "bonus"], "samples": 2, "sowing": "1997-05-19", "engine": "python"}
    made = {
        "comparison": lambda: cw.compare({"a": CROP, "b": CROP.set(gain=1)}, WEATHER, sowing="1997-05-19"),
        "rotation": lambda: pickling.rotate("1997-12-31"),
        "evaluation": lambda: cw.evaluate(glam, trial_folder, ["dry"]),
        "calibration": lambda: cw.calibrate(glam, trial_folder, ["dry"], **fit),
        "sensitivity": lambda: cw.sensitivity(CROP, WEATHER, **ranking),
    }[kind]()
    again = copied(made)
    assert (repr(again), again._repr_html_()) == (repr(made), made._repr_html_())
    assert cw.plot(again).axes


def test_inputs_pickle(trial_folder, write, year, tmp_path):
    trial = cw.read_trial(trial_folder)
    glam = cw.load("glam")
    assert cw.evaluate(glam, copied(trial), ["dry"]).pairs.equals(cw.evaluate(glam, trial, ["dry"]).pairs)
    text = 'model = "glam"\nweather = "trial/weather.csv"\nsoil = "clay"\ndays = 5\nsite = { latitude = 45 }'
    experiment = cw.read_experiment(write(text, "field.toml"))
    assert copied(experiment).run().final == experiment.run().final
    cube = year[["tmin", "tmax"]].rename_axis("time").to_xarray().expand_dims(lat=[45.0], lon=[1.0, 2.0])
    cube.to_netcdf(tmp_path / "grid.nc")
    grid = cw.read_weather_grid(tmp_path / "grid.nc")
    assert copied(grid).cell(1).to_pandas().equals(grid.cell(1).to_pandas())


def test_errors_pickle_with_their_notes():
    with pytest.raises(cw.WiringError) as caught:
        cw.compare({"bad": CROP.set(gain=-1, gane=2)})
    again = copied(caught.value)
    assert (str(again), again.problems) == (str(caught.value), caught.value.problems)
    assert again.__notes__ == ["This is in the variant 'bad'."]
    for kind in (cw.InputError, cw.RunError, cw.DeclarationError, cw.CropweaveWarning):
        assert repr(copied(kind("why"))) == repr(kind("why"))
