"""Experiment files, and the layers that calls and factors put on top of them."""

import datetime

import pytest

import cropweave as cw

WEATHER = "date,tmin,tmax,radiation,rain\n2001-06-01,5,15,10,0\n2001-06-02,6,16,11,2.5\n2001-06-03,7,17,12,0\n"
SOIL = "bottom_cm,wilting_point,field_capacity,saturation\n15,0.1,0.3,0.45\n35,0.2,0.4,0.45\n"
TREATMENTS = (
    "treatment,date,event,amount\ndry,2001-06-01,sowing,250\nwet,2001-06-01,sowing,250\nwet,2001-06-02,irrigation,10\n"
)

EXPERIMENT = """
format = 1
model = "glam-parti"
presets = ["yellowing"]
parameters = "cultivar.toml"
weather = "weather.csv"
soil = "soil.csv"
sowing = 2001-06-01
site = { latitude = 50, co2 = 380 }
swap = { growth = "RadiationDrivenGrowth" }
set = { k = 0.5 }
force = { rain = "rain.csv:zero" }
initial = { soil_water_content = 0.25 }

[set_state.2001-06-03]
soil_water_content = "profile.csv"
"""


@pytest.fixture
def experiment(write):
    write(WEATHER, "weather.csv")
    write(SOIL, "soil.csv")
    write("date,gauge\n2001-06-02,4\n", "rain.csv")
    write("bottom_cm,water\n20,0.2\n40,0.3\n", "profile.csv")
    write("format = 1\n[parameters]\nRUE = 1.5\nextinction_coefficient = 0.9\n", "cultivar.toml")
    return lambda text: write(text, "experiment.toml")


def test_an_experiment_file_equals_the_same_calls(experiment, tmp_path):
    model = cw.load("glam-parti").preset("yellowing").swap(growth="RadiationDrivenGrowth").set(RUE=1.5, k=0.5)
    model = model.force(rain=cw.Series({"2001-06-02": 4}, "zero")).initial(soil_water_content=0.25)
    model = model.set_state("2001-06-03", soil_water_content=cw.Profile([20, 40], [0.2, 0.3]))
    expected, found = (
        model.run(tmp_path / "weather.csv", soil=tmp_path / "soil.csv", sowing="2001-06-01"),
        cw.read_experiment(experiment(EXPERIMENT)).run(),
    )
    assert found.to_xarray().identical(expected.to_xarray())
    assert found.parameters["extinction_coefficient"] == 0.5


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 3", "has format 3, but this cropweave reads formats up to 2"),
        ("sowing", "sown", "Unknown key 'sown'. Did you mean 'sowing'"),
        ("k = 0.5", "extinction = 0.5", "Did you mean 'extinction_coefficient'"),
        ("k = 0.5", "k = ", "is not valid TOML"),
        ('model = "glam-parti"', "", "names no model"),
        ('"soil.csv"', '"dirt.csv"', "Cannot read .*dirt.csv"),
        ('"soil.csv"', "3", "soil must be text"),
        (":zero", ":step", "Unknown rule between measurements 'step'"),
        ("latitude = 50", "latitude = 500", "latitude cannot be 500"),
    ],
)
def test_a_bad_experiment_file_is_explained(experiment, old, new, message):
    with pytest.raises(cw.CropweaveError, match=message):
        cw.read_experiment(experiment(EXPERIMENT.replace(old, new))).run()


MANAGED = """
model = "glam"
weather = "weather.csv"
site = { latitude = 50 }
management = "treatments.csv"
treatment = "wet"
irrigation = { date = 2001-06-03, amount = 4 }
set = { k = 0.5 }
force = { rain = "rain.csv:zero" }
"""


@pytest.fixture
def managed(experiment, write):
    write(TREATMENTS, "treatments.csv")
    return cw.read_experiment(experiment(MANAGED))


def test_another_management_drops_the_treatment_that_came_with_the_first_but_keeps_added_water(managed):
    assert managed.run().array("irrigation").tolist() == [0, 10, 4]
    other = managed.run(management=cw.Management(sowing="2001-06-02"))
    assert (other.first_day, other.array("irrigation").tolist()) == (datetime.date(2001, 6, 2), [0, 4])


def test_another_model_gets_the_values_of_the_file(managed):
    results = cw.ensemble(managed, vary={"model": ["glam-parti"]}, record="daily_rain")
    assert results["daily_rain"].values.tolist() == [[0, 4, 0]]
    assert '"extinction_coefficient": 0.5' in results.attrs["parameters"]


def test_an_experiment_that_has_been_read_needs_its_files_no_more(managed):
    for path in managed.files:
        path.unlink()
    assert managed.run(days=2).array("irrigation").tolist() == [0, 10]
    results = cw.ensemble(managed, vary={"treatment": ["dry", "wet"]}, record="daily_irrigation")
    assert results["daily_irrigation"].values.tolist() == [[0, 0, 4], [0, 10, 4]]


@pytest.mark.parametrize(
    "call",
    [
        cw.Simulation,
        cw.ensemble,
        cw.rotation,
        cw.alternatives,
        lambda model: cw.compare({"a": model}),
        lambda model: cw.evaluate(model, "trial"),
        lambda model: cw.calibrate(model, "trial", fit="k"),
    ],
)
def test_the_name_of_a_model_is_not_taken_for_one(call):
    with pytest.raises(cw.InputError, match=r"Expected a model, such as cropweave.load\('NAME'\) gives, not 'glam'"):
        call("glam")


def test_what_is_about_a_model_alone_says_where_an_experiment_keeps_its_model(managed):
    with pytest.raises(cw.InputError, match=r"not the whole Experiment\. Give its attribute model"):
        cw.alternatives(managed)
