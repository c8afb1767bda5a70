"""Strategies that were written elsewhere are connected without new code."""

import pytest

import cropweave as cw
from cropweave.cli.main import main
from helpers.support import run_on

DEPTH = cw.Dimension("depth", 5, "depth_count")
SOIL = cw.Soil([10, 30, 60], wilting_point=[0.1, 0.15, 0.2], field_capacity=0.3, saturation=0.4)


@cw.strategy(process="skin_temperature")
class Skin:
    """Its `rad` is really a daily rate in kJ, and its `wind` is a count of windings."""

    rad: float = cw.input("MJ m-2")
    dryness: float = cw.input("percent")
    wind: int = cw.input("1")
    skinT: float = cw.state("degC")  # noqa: N815

    def step(self):
        self.skinT = self.rad / 1000 + self.dryness + self.wind


@cw.strategy(process="summing")
class Sum:
    amounts: list[float] = cw.input("percent", over=DEPTH)
    depth_count: int = cw.input("1")
    amount: float = cw.output("percent")

    def step(self):
        self.amount = 0.0
        for i in range(self.depth_count):
            self.amount += self.amounts[i]


FITTED = (
    cw.Composition(Skin)
    .correct_units(rad="kJ m-2 d-1")
    .rename(rad="radiation", wind="windings", skinT="soil_temperature")
    .bind(dryness="wilting_point[1]", windings=2)
)


def test_names_units_and_one_element_are_connected(engine):
    result = run_on(engine, FITTED.set(radiation=8), soil=SOIL, days=1)
    assert result.final == {"soil_temperature": pytest.approx(8 + 15 + 2)}


def test_a_new_name_reaches_the_constructs_and_values_that_used_the_old():
    hours = cw.clock("hour", "EveryHour", "PartonLoganTemperature", warmth=cw.mean("air_temperature"))
    model = cw.Composition(hours, "BrockSolarGeometry", cw.scope("a", "CardinalThermalTime").bind(tmax="warmth"))
    model = model.lag("thermal_time", "tmin").set(tmin=3)
    renamed = model.rename(air_temperature="air", warmth="heat", tmin="low")
    before, after = (each.run(days=2, record="*").final for each in (model, renamed))
    assert (after["heat"], after["low"], after["a.thermal_time"]) == (before["warmth"], 3, before["a.thermal_time"])


@pytest.mark.parametrize(
    ("amounts", "count", "expected"), [("wilting_point", "soil_layer_count", 45), ([1, 2.5], 2, 3.5), (4, 5, 20)]
)
def test_a_list_is_bound_to_another_dimension_or_to_numbers(engine, amounts, count, expected):
    model = cw.Composition(Sum).bind(amounts=amounts, depth_count=count)
    assert run_on(engine, model, soil=SOIL, days=1).final["amount"] == pytest.approx(expected)


def test_an_element_beyond_those_in_use_stops_the_run(engine):
    model = cw.Composition(Skin).rename(wind="turns").bind(dryness="wilting_point[3]", rad=1, turns=1)
    with pytest.raises(cw.RunError, match=r"dryness is bound to wilting_point\[3\] .* has only 3 elements"):
        model.run(soil=SOIL, days=1, engine=engine)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda: FITTED.rename(skin="x"), "Unknown variable 'skin'"),
        (lambda: FITTED.rename(radiation="a b"), "must be one word"),
        (lambda: cw.load("glam").rename(max_lai_rate="x"), "is a parameter"),
        (lambda: FITTED.correct_units(radd="m"), "Did you mean 'rad'"),
        (lambda: FITTED.correct_units(rad="furlongs per nonsense"), "nonsense"),
        (lambda: cw.Composition(Sum).bind(amounts=["tmin", "tmax"]), "a list of numbers, but not to"),
        (lambda: cw.Composition(Sum).bind(amounts="clay[-1]"), r"an element such as x\[0\]"),
        (lambda: cw.Composition(Sum).bind(amounts="clay[0]", depth_count=1).check(), "only go to an input that is a"),
        (lambda: cw.Composition(Sum).bind(amounts=[1] * 6, depth_count=1).check(), "holds at most 5"),
        (lambda: cw.Composition(Sum).bind(amounts=1, depth_count=[1, 2]).check(), "takes one value, not a list"),
        (lambda: cw.Composition(Sum).bind(amounts=1, depth_count="lst[0]").check(), "Unknown list 'lst'"),
    ],
)
def test_a_bad_connection_is_refused(change, message):
    with pytest.raises(cw.CropweaveError, match=message):
        change()


def test_connections_are_written_and_read(tmp_path):
    model = cw.Composition("SoilWaterBalance", "TopLayerWetness").rename(topsoil_water_content="top")
    model = model.correct_units(layer_uptake="cm").bind(layer_uptake=[0.1, 0.2], soil_layer_count="layers[0]")
    cw.write(model, tmp_path / "model.toml")
    assert cw.read_experiment(tmp_path / "model.toml").model == model


def test_a_file_stands_for_a_part_on_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    lines = [
        'parts = ["TypicalWind"]',
        'units.wind = "kPa"',
        'rename.wind = "daytime_vpd"',
        'supersedes = "daytime_vpd"',
    ]
    (tmp_path / "dry.toml").write_text("\n".join(lines))
    with pytest.raises(SystemExit, match="0"):
        main(["run", "glam", "--swap", "daytime_vpd=dry.toml", "--record", "daytime_vpd", "--days", "1", "--json"])
    assert '"daytime_vpd": 2.0' in capsys.readouterr().out
