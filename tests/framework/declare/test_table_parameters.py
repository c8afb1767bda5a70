"""Tables and lists as parameters, and lists as initial values."""

import json
import pickle
import tomllib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw
from cropweave.plugins import registry
from cropweave.testing import check_strategy

pytestmark = pytest.mark.filterwarnings("ignore:.*synthetic weather", "error:.*(cannot be compiled|Compiled code)")

DEFAULT = ((0, 0.5), (2, 0.25), (4, 0.0))
RAMP = cw.Table([(0, 0), (10, 1)])
POOL = cw.Dimension("pool", 4, "pool_count")


def look_up_in(curve, x):
    return curve(x)


@cw.strategy(process="reading")
class Reading:
    """Uses a table in every way that compiles."""

    at: float = cw.input("1")
    """Where."""
    curve: cw.Table = cw.table("1", x="place", x_unit="1", default=[(0, 1)])
    """What."""
    direct: float = cw.output("1")
    """By a call."""
    handed: float = cw.output("1")
    """By a function."""
    others: float = cw.output("1")
    """By its points, and from a constant."""

    def step(self):
        self.direct = self.curve(self.at)
        self.handed = look_up_in(self.curve, self.at)
        self.others = len(self.curve) + self.curve[-1][0] + RAMP(self.at)
        for _, y in self.curve:
            self.others += y


@cw.strategy(process="leafing")
class Leafing:
    """Over five days the default gives 0.5 + 0.375 + 0.25 + 0.125 + 0, and the doses 3."""

    days_after_sowing: int = cw.input()
    share: cw.Table = cw.table("1", min=0, max=1, x="age", x_unit="d", x_min=0, default=DEFAULT, symbol="FLTB")
    """To leaves."""
    doses: list[float] = cw.parameter("g m-2", default=[1, 2], min=0, max=50)
    """Amounts."""
    dose_days: list[int] = cw.parameter("d", default=[1, 3])
    """When."""
    are_given: list[bool] = cw.parameter(default=[True, True])
    """Whether."""
    leafage: float = cw.state("g m-2")
    """Sum of shares."""
    dosed: float = cw.state("g m-2")
    """Sum of doses."""

    def validate(self):
        if self.share.y[-1] > self.share(0):
            raise ValueError("the share must end below its start")
        if self.dose_days != sorted(self.dose_days):
            raise ValueError("the days must be in order")

    def start(self):
        self.leafage = self.share(1000)

    def step(self):
        self.leafage += self.share(self.days_after_sowing)
        for index in range(len(self.doses)):
            if self.are_given[index] and self.dose_days[index] == self.days_after_sowing:
                self.dosed += self.doses[index]


MODEL = cw.Composition(Leafing, name="leafing", highlights=["leafage", "dosed"])


def run(model, engine="python"):
    return model.run(days=5, engine=engine)


def share_of(model):
    return run(model).parameters["share"]


@pytest.fixture
def installed(monkeypatch):
    strategies = {**registry.strategies(), "Leafing": Leafing}
    monkeypatch.setattr(registry, "strategies", lambda: strategies)
    monkeypatch.setattr(registry, "find", strategies.get)


NUMBERS = st.floats(-1e3, 1e3, allow_subnormal=False).filter(lambda x: x == 0 or abs(x) > 1e-9)


@given(st.dictionaries(NUMBERS, NUMBERS, min_size=1, max_size=15), st.lists(NUMBERS, min_size=9, max_size=9))
def test_a_look_up_is_numpys_and_the_same_to_the_bit_on_each_engine(points, places):
    table = cw.Table(sorted(points.items()))
    places = [*places, *table.x, *np.nextafter(table.x, -np.inf)]
    python = cw.call(Reading, curve=table, at=places, engine="python")
    lanes = cw.call(Reading, curve=table, at=places, engine="compiled")
    scalar = cw.call(Reading, curve=table, at=places[0], engine="compiled")
    assert python["direct"] == pytest.approx(np.interp(places, table.x, table.y), rel=0, abs=1e-12)
    assert min(table.y) <= python["direct"].min() <= python["direct"].max() <= max(table.y)
    assert python["handed"].tolist() == python["direct"].tolist()
    for name, column in python.items():
        assert lanes[name].tobytes() == column.tobytes()
        assert scalar[name] == column[0]


def test_the_longest_table_and_list_run_without_compiling_again(engine, monkeypatch):
    assert run(MODEL, engine).final == pytest.approx({"leafage": 1.25, "dosed": 3, "days_after_sowing": 4})
    monkeypatch.setattr("cropweave.engine.compiled.build.type_model", None)
    lists = {"doses": [0.5] * 400, "dose_days": [2] * 400, "are_given": [True, False] * 200}
    result = run(MODEL.set(lists, FLTB=[(x / 33, 0.1) for x in range(100)]), engine)
    assert (result.engine, result.final["leafage"], result.final["dosed"]) == (engine, pytest.approx(0.6), 100)
    assert run(MODEL.set(doses=[]), engine).final["dosed"] == 0
    with pytest.raises(cw.RunError, match=r"Leafing: failed .* list index out of range"):
        run(MODEL.set(doses=[1, 2, 3]), engine)


def test_a_solver_in_two_scopes_looks_up_its_own_table(engine):
    @cw.strategy(process="inverting")
    class Inverting:
        rising: cw.Table = cw.table("1", x="root", x_unit="1", default=[(0, -1), (4, 1)])
        root: float = cw.unknown("1", min=0, max=10)

        def residual(self):
            return self.rising(self.root)

    model = cw.Composition(cw.scope("a", Inverting), cw.scope("b", Inverting)).set({"b.rising[1]": 3})
    assert cw.call(model, engine=engine) == pytest.approx({"a.root": 2, "b.root": 1})


def test_points_and_the_factor_change_the_table_unless_a_whole_one_outranks_them():
    edits = {"share_scale": 2, "FLTB[1]": 0.125}
    assert share_of(MODEL.set(edits)) == ((0, 1), (2, 0.25), (4, 0))
    assert share_of(MODEL.set(edits).set(share=[(0, 0.25), (1, 0)])) == ((0, 0.5), (1, 0.25))
    with_preset = cw.Composition(
        MODEL, values={"share": [(0, 0.25), (9, 0)]}, presets={"p": cw.Preset("", values=edits)}
    )
    assert share_of(with_preset.preset("p")) == ((0, 0.5), (9, 0.25))
    assert share_of(with_preset.preset("p").set(share=DEFAULT)) == DEFAULT
    assert run(MODEL.set({"doses[0]": "50 kg ha-1", "doses_scale": 2})).parameters["doses"] == pytest.approx((10, 4))


def test_a_point_outlasts_the_swap_of_its_strategy():
    @cw.strategy(process="leafing")
    class Bare:
        leafage: float = cw.state("g m-2")

        def step(self):
            self.leafage += 1

    with pytest.warns(cw.CropweaveWarning, match=r"no effect.*share\[1\], share_scale"):
        run(MODEL.set({"share[1]": 0.1, "share_scale": 0.5}).swap(leafing=Bare))


def test_namesakes_share_a_table_in_their_own_units():
    def make(process, unit, x_unit, default):
        @cw.strategy(process=process)
        class Digging:
            dug: cw.Table = cw.table(unit, x="age", x_unit=x_unit, default=default)

            def step(self):
                pass

        return cw.scope(process, Digging)

    model = cw.Composition(make("a", "m", "d", [(1, 2)]), make("b", "cm", "h", [(24, 200)]))
    assert run(model).parameters == {"a.dug": ((1, 2),), "b.dug": ((24, 200),)}
    assert run(model.set(dug=[(2, 3)])).parameters == {"a.dug": ((2, 3),), "b.dug": ((48, 300),)}
    assert run(model.set({"dug[0]": 4})).parameters == {"a.dug": ((1, 4),), "b.dug": ((24, 400),)}
    with pytest.raises(cw.WiringError, match="dug has conflicting defaults"):
        run(cw.Composition(make("a", "m", "d", [(1, 2)]), make("b", "m", "d", [(1, 2), (2, 2)])))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"share": [(0, 0.5), (1, 1.5)]}, r"Leafing: parameter share\[1\] cannot be 1.5 \(allowed: 0 to 1\)"),
        ({"share": [(-1, 0.5)]}, "share, point 0: age cannot be -1"),
        ({"share": [(0, 0.5), (2, 0), (2, 0)]}, "share needs x that rise, but point 2 has 2 after 2"),
        ({"share": [(x, 0) for x in range(101)]}, "share has more than 100 points"),
        ({"share": []}, "share has 0 points"),
        ({"share": 0.5}, r"share takes \(x, y\) points"),
        ({"share": [0, 0.5, 1, 0]}, "Table.from_flat"),
        ({"share[3]": 0}, r"There is no share\[3\]: share has 3 points"),
        ({"share[0]": 2}, r"share\[0\] cannot be 2"),
        ({"share_scale": 3}, r"with share_scale = 3, share\[0\] cannot be 1.5"),
        ({"share_scal": 3}, "Did you mean 'share_scale'"),
        ({"share[2]": 0.75}, r"must end below its start \(share = \[\[0, 0.5\], \[2, 0.25\], \[4, 0.75\]\]"),
        ({"doses": [1] * 401}, "doses has 401 values, but a list holds at most 400"),
        ({"doses": 1}, "doses takes a list"),
        ({"dose_days": [1, 2.5]}, r"dose_days\[1\] cannot be 2.5"),
        ({"dose_days": [3, 1]}, "the days must be in order"),
        ({"dose_days_scale": 2}, "does not hold floats"),
    ],
)
def test_bad_values_are_named(values, message):
    with pytest.raises(cw.WiringError, match=message):
        run(MODEL.set(values))


@pytest.mark.parametrize(
    ("kind", "port", "message"),
    [
        (cw.Table, cw.parameter("1"), "A table is declared as"),
        (float, cw.table("1", x="age"), "A table is declared as"),
        (cw.Table, cw.table("1", x="age", max=1, default=[(0, 2)]), r"default, odd\[0\] cannot be 2"),
        (cw.Table, cw.table("1", x="age", default=[(0, 2)]), "needs x_unit="),
        (float, cw.parameter("1", default=[1, 2]), "default value of odd is"),
        (list[float], cw.parameter("1", over=cw.SOIL_LAYER), "cannot have a dimension.*make it an input"),
        (list[float], cw.state("1", over=POOL, initial=[1] * 5), "pool holds at most 4"),
        (list[float], cw.state("1", over=POOL, initial=[1, -1], min=0), "odd cannot be -1"),
    ],
)
def test_bad_declarations_are_named(kind, port, message):
    cls = type("Odd", (), {"__annotations__": {"odd": kind}, "odd": port, "step": lambda self: None})
    with pytest.raises(cw.CropweaveError, match=message):
        run(cw.Composition(cw.strategy(process="odd")(cls)))


def test_a_table_by_itself():
    assert cw.Table.from_flat([0, 0.5, 2, 0, 0, 0, 0, 0]) == ((0, 0.5), (2, 0))
    assert cw.Table.from_flat([-5, 1, 0, 0, 0, 0]) == ((-5, 1), (0, 0))
    assert cw.Table(np.array(DEFAULT))(1) == 0.375
    for flat, message in [([0, 1, 2], "3 numbers"), ([1, 1, 0, 0, 2, 1], "x that rise"), ([0, np.nan], "finite")]:
        with pytest.raises(cw.InputError, match=message):
            cw.Table.from_flat(flat)
    table = pickle.loads(pickle.dumps(share_of(MODEL)))
    [axes] = cw.plot(table).axes
    assert (axes.get_xlabel(), axes.get_title("left")) == ("age (d)", "share")
    assert table._repr_html_().startswith("<svg")


def test_members_have_their_own_elements_and_match_single_runs(engine):
    vary = {"share_scale": [3, 0.3, 1.1], "share[2]": [0.1, 0.6], "dose_days[1]": [4, 9], "are_given[0]": [False]}
    model = MODEL.set({"share[1]": 0.3})
    with pytest.warns(cw.CropweaveWarning, match="fail"):
        runs = cw.ensemble(model, days=5, vary=vary, engine=engine).squeeze()
    for factor in (0.3, 1.1):
        values = {"share_scale": factor, "share[2]": 0.1}
        assert runs["leafage"].sel(values).values.tolist() == [run(model.set(values)).final["leafage"]] * 2
    assert runs["dosed"].values[1, 0].tolist() == [2, 0]
    assert "with share_scale = 3, share[0] cannot be 1.5" in runs["reason"].values[0, 0, 0]
    assert "must end below its start" in runs["reason"].values[1, 1, 0]


def test_whole_tables_and_lists_are_levels_and_a_store_tells_them_apart(engine, tmp_path):
    vary = {"share": [cw.Table([(0, 0.5)]), DEFAULT], "share_scale": [1, 2], "doses": [[5], [5, 6]]}
    runs = cw.ensemble(MODEL, days=5, vary=vary, engine=engine, store=tmp_path)
    assert runs["leafage"].values[:, :, 0].tolist() == [[3, 6], [1.25, 2.5]]
    assert runs["dosed"].values[0, 0].tolist() == [5, 11]
    with pytest.raises(cw.InputError, match="holds another ensemble"):
        cw.ensemble(
            MODEL, days=5, vary=vary | {"share": [cw.Table([(0, 0.4)]), DEFAULT]}, engine=engine, store=tmp_path
        )


def test_a_file_of_members_has_columns_for_points(tmp_path):
    (tmp_path / "members.csv").write_text("share[0],share[1],doses[1],share_scale [1]\n0.5,0.5,7,1\n0.25,0,8,2\n")
    runs = cw.ensemble(MODEL, days=5, members=tmp_path / "members.csv")
    assert (runs["leafage"].values.tolist(), runs["dosed"].values.tolist()) == ([1.75, 0.75], [8, 9])


def test_elements_in_calls_and_functions(engine):
    outputs = cw.call(
        Leafing, {"share[0]": [0.25, 0.5]}, share=[(0, 0), (2, 0)], share_scale=2, days_after_sowing=1, engine=engine
    )
    assert outputs["leafage"].tolist() == [0.25, 0.5]
    parameters = {"FLTB[1]": None, "share_scale": (0, 3), "doses[0]": None}
    season = cw.ModelFunction(
        MODEL.set(share_scale=0.5), days=5, parameters=parameters, record="leafage", engine=engine
    )
    assert (season.start.tolist(), season.bounds) == ([0.25, 0.5, 1], [(0, 1), (0, 3), (0, 50)])
    np.testing.assert_equal(season([[0.5, 2, 1], [0.5, 3, 1]]), [3.5, np.nan])
    with pytest.raises(cw.InputError, match=r"Name one, as in share\[0\]"):
        cw.ModelFunction(MODEL, days=5, parameters=["share"], record="leafage")


def test_a_fit_comes_back_from_its_file(tmp_path, monkeypatch):
    (tmp_path / "trial.toml").write_text('name = "Known"\n[site]\nlatitude = 45\n[observed.leafage]\n')
    cw.synthetic_weather(45, "2001-03-01", 6).to_pandas().to_csv(tmp_path / "weather.csv")
    (tmp_path / "management.csv").write_text("treatment,date,event,amount\na,2001-03-01,sowing,100\n")
    observed = {"treatment": "a", "date": pd.date_range("2001-03-01", periods=4), "leafage": [0.75, 1.2, 1.35, 1.425]}
    pd.DataFrame(observed).to_csv(tmp_path / "observed.csv", index=False)
    fit = {"share[1]": (0, 0.5), "share_scale": (0.5, 2.5)}
    found = cw.calibrate(MODEL, tmp_path, fit=fit, generations=8, population=5, engine="python", progress=False)
    assert found.values == pytest.approx({"share[1]": 0.1, "share_scale": 1.5}, abs=0.005)
    found.save(tmp_path / "fit.toml")
    assert tomllib.loads((tmp_path / "fit.toml").read_text())["format"] == 2
    assert share_of(MODEL.with_parameters(tmp_path / "fit.toml")) == share_of(found.model)

    # A whole table replaces that fit, in the next file too.
    monkeypatch.setattr(registry, "compositions", lambda: {"leafing": MODEL})
    second = MODEL.with_parameters(tmp_path / "fit.toml").set(share=[(0, 0.5), (3, 0)], doses=[4, 5])
    found = cw.calibrate(second, tmp_path, fit=["share[0]"], generations=1, population=5, engine="python")
    found.save(tmp_path / "second.toml")
    assert run(MODEL.with_parameters(tmp_path / "second.toml")).parameters == run(found.model).parameters


def test_a_model_is_exported_and_read_back(installed, tmp_path):
    model = MODEL.set({"share": cw.Table([(0, 0.5), (3, 0.1)]), "share[1]": 0.2, "doses": [4], "are_given": [True]})
    cw.write(model, tmp_path / "model.toml")
    assert "    { x = 3.0, y = 0.1 },\n" in (tmp_path / "model.toml").read_text()
    result = run(cw.read_experiment(tmp_path / "model.toml").model)
    assert result.parameters == run(model).parameters
    assert json.loads(result.to_xarray().attrs["parameters"])["share"] == [[0, 0.5], [3, 0.2]]


def test_the_command_line_sets_and_describes_them(installed, command, tmp_path):
    cw.write(MODEL, tmp_path / "model.toml")
    (tmp_path / "set.toml").write_text("[parameters]\nshare = [[0, 0.3], { x = 1, y = 0.2 }]\n")

    def parameters(flags):
        return json.loads(command(f"run model.toml --days 5 --json {flags}").out)["parameters"]

    assert parameters("--parameters set.toml")["share"] == [[0, 0.3], [1, 0.2]]
    given = parameters("--set share=0:0.4,2:0.1 --set share[1]=0.2 --set doses=[7] --set dose_days=2,3")
    assert (given["share"], given["doses"], given["dose_days"]) == ([[0, 0.4], [2, 0.2]], [7], [2, 3])
    described = " ".join(command("describe Leafing").out.split())
    assert "0 to 1; a table against age (d), 0 or more" in described
    assert "[2, 0.25]" in described


def test_a_run_is_branched_saved_and_resumed(engine, tmp_path):
    simulation = cw.Simulation(MODEL, days=5, engine=engine)
    started = simulation.start()
    started.advance(2)
    started.save(tmp_path / "run.json")
    assert started.branch().finish().final["leafage"] == 1.25
    assert not any("days before" in note for note in simulation.resume(tmp_path / "run.json").finish().notes)
    with pytest.warns(cw.CropweaveWarning, match=r"were run with share = \[\[0, 0.5\]"):
        doubled = cw.Simulation(MODEL.set(share_scale=2), days=5, engine=engine).resume(tmp_path / "run.json").finish()
    assert doubled.final["leafage"] == 1.625


def test_the_contract_covers_them():
    check_strategy(Leafing, cw.Composition(Leafing, example=cw.Example(days=3)))
    check_strategy(Reading, at=0.5, curve=[(0, 1), (1, 3)])

    @cw.strategy(process="meddling")
    class Meddling:
        """Changes its parameter."""

        tally: list[float] = cw.parameter("1", default=[1])
        """Numbers."""

        def step(self):
            self.tally[0] += 1

    with pytest.raises(AssertionError, match=r"(?s)changes its parameter tally.*assigns to an element of a parameter"):
        check_strategy(Meddling, tally=[2])


@cw.strategy(process="decaying")
class Decaying:
    litter: list[float] = cw.state("g m-2", over=POOL, initial=[8, 4, 2])
    lost: list[float] = cw.output("g m-2", over=POOL, initial=(1, 2, 3, 4))

    def step(self):
        for pool in range(4):
            self.lost[pool] = self.litter[pool] / 2
            self.litter[pool] -= self.lost[pool]


@cw.strategy(process="recalling")
class Recalling:
    lost: list[float] = cw.input("g m-2", over=POOL, previous=True)
    recalled: float = cw.output("g m-2")

    def step(self):
        self.recalled = sum(self.lost)


def test_arrays_start_from_lists(engine):
    model = cw.Composition(Decaying, Recalling)
    final = model.run(days=1, engine=engine).final
    assert (final["litter"], final["recalled"]) == ([4, 2, 1, 0], 10)
    assert model.initial(litter=[2, 6]).run(days=1, engine=engine).final["litter"] == [1, 3, 0, 0]
    assert Decaying().litter == [8, 4, 2, 0]


@pytest.mark.parametrize("other", [8, [8, 4, 1]])
def test_two_writers_must_agree_on_a_list(other):
    @cw.strategy(process="resting")
    class Resting:
        litter: list[float] = cw.state("g m-2", over=POOL, initial=other)

        def step(self):
            pass

    model = cw.Composition(cw.when("warm", True, Decaying), cw.when("warm", False, Resting))
    with pytest.raises(cw.WiringError, match=r"writers of litter start it from both \[8, "):
        run(model.set(warm=True))


def test_a_list_over_the_soil_must_suit_its_layers():
    @cw.strategy(process="wetting")
    class Wetting:
        soil_water_content: list[float] = cw.state(initial=[0.1, 0.2])

        def step(self):
            pass

    with pytest.raises(cw.InputError, match="soil_water_content has 2 values, but the model cuts the soil into"):
        run(cw.Composition(Wetting))
