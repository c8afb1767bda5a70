"""A model can be built in a file, and written to one."""

import pytest

import cropweave as cw
from cropweave.plugins import registry
from helpers.toys import Counter

CHANGED = (
    cw.load("glam-parti")
    .preset("yellowing")
    .swap(growth="RadiationDrivenGrowth")
    .remove("transpiration_efficiency")
    .lag("grain_growth", "lai", initial=0.5)
    .add(cw.fallback(cw.scope("extra", "TemperatureRangeVPD")))
    .set({"k": 0.5, "potential.stem_exponent": 1.4, "max_transpiration": "0.7 cm"})
    .force(rain=cw.Series({"2001-07-01": 20}, "zero"), tmax={"2001-06-01": 19, "2001-12-01": 25})
    .initial(soil_water_content=cw.Profile([30, 150], [0.2, 0.3]))
    .set_state("2001-09-01", biomass=300, soil_water_content=[0.25] * 15)
)


def read(tmp_path, text):
    (tmp_path / "model.toml").write_text(text)
    return cw.read_experiment(tmp_path / "model.toml").model


@pytest.mark.parametrize("model", [*registry.compositions().values(), CHANGED], ids=lambda model: model.name)
def test_a_model_is_read_back_equal(model, tmp_path):
    cw.write(model, tmp_path / "model.toml")
    found = cw.read_experiment(tmp_path / "model.toml").model
    assert (found, found.name, found.description, found.process) == (
        model,
        model.name,
        model.description,
        model.process,
    )
    assert found != model.set(k=0.1)


def test_a_model_that_is_read_back_runs_the_same(tmp_path):
    cw.write(CHANGED, tmp_path / "model.toml")
    assert cw.read_experiment(tmp_path / "model.toml").run().to_xarray().identical(CHANGED.run().to_xarray())


def test_writing_a_strategy_that_is_not_installed_says_so(tmp_path):
    with pytest.warns(cw.CropweaveWarning, match="Counter is not installed"):
        cw.write(cw.Composition(Counter), tmp_path / "model.toml")


def test_a_file_builds_what_python_does(tmp_path):
    text = """
        [model]
        parts = ["BrockSolarGeometry", { when = "flowered", is = false, parts = ["SEMACSolver"] }]
        group = [
            { clock = "hour", parts = ["EveryHour"], reductions.hot = { maximum = "tmax", unit = "K", idle = 0 } },
            { lag = "growth", lag_initial = 1, parts = ["BiomassAccumulation"] },
        ]
    """
    assert read(tmp_path, text) == cw.Composition(
        "BrockSolarGeometry",
        cw.when("flowered", False, "SEMACSolver"),
        cw.clock("hour", "EveryHour", hot=cw.maximum("tmax", "K", idle=0)),
        cw.Composition("BiomassAccumulation").lag("biomass", "growth", initial=1),
    )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('{ parts = ["SEMACSolve"] }', "model: Unknown strategy or composition 'SEMACSolve'. Did you mean"),
        ("{ part = [] }", "Unknown key 'part'. Did you mean 'parts'"),
        ("{ parts = [3] }", "model.parts must be a table"),
        ('{ scope = "a", clock = "b" }', "has both scope and clock"),
        ('{ scope = "import os" }', "must be one word"),
        ('{ scope = "a", provisional = "yes" }', "must be true or false"),
        ('{ when = "flowered", is = 0.5 }', "needs bools, enum members or whole numbers"),
        ('{ clock = "c", reductions.x = { sum = "y" } }', "Unknown key 'sum'"),
        ('{ clock = "c", reductions.x = { mean = "y", idle = "z" } }', "idle must be a number"),
        ('{ parts = ["SEMACSolver"], bind = { growth = ["a"] } }', "or a list of numbers, but not to"),
        ('{ example = { latitude = "north" } }', "must be a number"),
        ("3", "model must be a table"),
    ],
)
def test_a_bad_model_table_is_explained(tmp_path, table, message):
    with pytest.raises(cw.InputError, match=message):
        read(tmp_path, f"model = {table}")
