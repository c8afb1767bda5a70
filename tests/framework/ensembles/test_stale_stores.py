"""A store never gives the results of other code or other data."""

import importlib.metadata
import os
import shutil
import sys
import tempfile
import types

import pandas as pd
import pytest

import cropweave as cw
from cropweave.ensembles import fingerprints
from helpers.edits import EDITS, strategy_with
from helpers.programs import define
from helpers.toy_crop import CROP, WEATHER


def run(strategy, store, **options):
    options = {"vary": {"x": [1]}, "days": 1, "record": "out", "progress": False} | options
    return cw.ensemble(cw.Composition(strategy), store=store, **options)["out"].item()


def times_written(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.iterdir()}


def assert_refused(strategy, store):
    with pytest.raises(cw.InputError, match=r"holds another ensemble.* Name a new folder"):
        run(strategy, store)


@pytest.mark.parametrize("edit", EDITS)
def test_a_store_serves_the_same_code_and_refuses_an_edit(tmp_path, edit):
    assert run(strategy_with(*EDITS[edit], 2.0), tmp_path) == 2
    written = times_written(tmp_path)
    assert run(strategy_with(*EDITS[edit], 2.0), tmp_path) == 2
    assert times_written(tmp_path) == written != {}
    assert_refused(strategy_with(*EDITS[edit], 3.0), tmp_path)
    assert run(strategy_with(*EDITS[edit], 3.0), tmp_path / "new") == 3


@pytest.mark.parametrize("body", ["self.out = consts.K", "from consts import K\nself.out = K"])
@pytest.mark.parametrize("attribute", ["K", "__version__"])
def test_a_store_refuses_an_edit_to_another_module(tmp_path, monkeypatch, body, attribute):
    module = types.ModuleType("consts")
    module.K = 2.0
    monkeypatch.setitem(sys.modules, "consts", module)
    strategy = define(body, "import consts")
    assert run(strategy, tmp_path) == 2
    setattr(module, attribute, 3.0)
    assert_refused(strategy, tmp_path)


@pytest.mark.parametrize("method", ["start", "validate"])
def test_a_store_refuses_an_edit_to_any_method(tmp_path, method):
    def strategy(k):
        @cw.strategy(process="trying")
        class Trying:
            x: float = cw.parameter("1", default=0.0)
            out: float = cw.state("1")

            def start(self):
                self.out = first

            def validate(self):
                if self.x > most:
                    raise ValueError

            def step(self):
                self.out += self.x

        first, most = (k, 9) if method == "start" else (2, k)
        return Trying

    assert run(strategy(2), tmp_path) == 3
    assert_refused(strategy(3), tmp_path)


def test_a_method_that_is_replaced_is_the_one_that_runs(tmp_path, engine):
    strategy = define("self.out = 2.0")
    assert run(strategy, tmp_path, engine=engine) == 2
    strategy.step = define("self.out = 3.0").step
    assert run(strategy, tmp_path / "new", engine=engine) == 3


def test_a_store_refuses_an_edit_to_a_bridge(tmp_path, monkeypatch):
    model = cw.load("wheat")
    options = {"vary": {"co2": [400]}, "days": 1, "store": tmp_path}
    cw.ensemble(model, **options)
    bridge = next(each.part for each in model.bridged_placements if each not in model.placements)
    monkeypatch.setattr(bridge, "step", lambda self: None)
    with pytest.raises(cw.InputError, match="holds another ensemble"):
        cw.ensemble(model, **options)


def test_a_store_refuses_another_version_of_a_library(tmp_path, monkeypatch):
    strategy = define("self.out = 2.0")
    run(strategy, tmp_path)
    monkeypatch.setattr(fingerprints, "_find_version", lambda name: importlib.metadata.version(name) + ".1")
    assert_refused(strategy, tmp_path)


@pytest.mark.parametrize(
    ("expression", "named"),
    [
        ("float(os.environ['CROP_K'])", "os"),
        ("float(np.loadtxt(FILE))", "numpy's loadtxt"),
        ("float(PATH.read_text())", "pathlib"),
        ("h()", "open"),
    ],
)
def test_what_could_change_unseen_runs_afresh_until_it_is_read_at_import(tmp_path, monkeypatch, expression, named):
    file = tmp_path / "k.txt"
    helpers = f"import os, pathlib\nFILE = {str(file)!r}\nPATH = pathlib.Path(FILE)\n"
    helpers += "def h():\n    with open(FILE) as file:\n        return float(file.read())\n"
    store = tmp_path / "kept"

    def change(value):
        file.write_text(value)
        monkeypatch.setenv("CROP_K", value)

    for value in "23":
        change(value)
        with pytest.warns(cw.CropweaveWarning, match=f"runs afresh.* Trying uses [^ ]*{named}"):
            assert run(define(f"self.out = {expression}", helpers), store) == float(value)
    assert not store.exists()
    assert run(define("self.out = K", f"{helpers}K = {expression}"), store) == 3
    change("4")
    assert_refused(define("self.out = K", f"{helpers}K = {expression}"), store)


def test_no_installed_strategy_is_in_doubt():
    from cropweave.ensembles.reach import find_reach
    from cropweave.plugins.registry import strategies

    assert not [name for name, strategy in strategies().items() if find_reach(strategy).doubts]


def test_crossed_factors_do_not_pass_for_paired_ones(tmp_path):
    levels = {"gain": [1, 2], "bonus": [3, 4]}
    options = {"sowing": "1997-05-19", "days": 2, "store": tmp_path}
    cw.ensemble(CROP, WEATHER, members=pd.DataFrame(levels), **options)
    with pytest.raises(cw.InputError, match="holds another ensemble"):
        cw.ensemble(CROP, WEATHER, vary=levels, **options)


def test_a_batch_from_another_store_is_run_again(tmp_path):
    two, three = define("self.out = 2.0"), define("self.out = 3.0")
    run(two, tmp_path / "two")
    run(three, tmp_path / "three")
    shutil.copy(tmp_path / "two" / "batch-000000.npz", tmp_path / "three")
    assert run(three, tmp_path / "three") == 3


@pytest.mark.parametrize(
    "edit",
    [
        ("soil.csv", "0.3,", "0.31,"),
        ("run.toml", "fill_gaps = 1", "fill_gaps = 1, columns = { rain = 'rain (cm)' }"),
        ("run.toml", "latitude = 45", "latitude = 46"),
        ("gauge.csv", ",7", ",8"),
    ],
)
def test_a_store_outlasts_a_move_of_the_files_but_no_edit_to_them(command, trial_folder, edit):
    (trial_folder / "gauge.csv").write_text("date,irrigation\n2001-03-02,7\n")
    (trial_folder / "run.toml").write_text(
        'model = "glam"\nweather = "weather.csv"\nsoil = "soil.csv"\nsowing = 2001-03-01\ndays = 3\n'
        'site = { latitude = 45 }\nread_weather = { fill_gaps = 1 }\nforce = { irrigation = "gauge.csv" }\n'
    )
    first = command("run trial/run.toml --vary k=0.5 --store kept --json").out
    moved = trial_folder.rename(trial_folder.with_name("moved"))
    assert command("run moved/run.toml --vary k=0.5 --store kept --json").out == first
    name, old, new = edit
    (moved / name).write_text((moved / name).read_text().replace(old, new))
    assert "holds another ensemble" in command("run moved/run.toml --vary k=0.5 --store kept", status=1).err


def test_a_store_that_cannot_be_written_is_found_before_the_work(tmp_path, monkeypatch):
    def refuse(*arguments, **options):
        raise PermissionError(13, os.strerror(13))

    strategy = define("print('ran')\nself.out = 2.0")
    run(strategy, tmp_path)
    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)  # permissions do not bind every user
    assert run(strategy, tmp_path) == 2
    (tmp_path / "batch-000000.npz").unlink()
    monkeypatch.setattr("cropweave.ensembles.group.GroupRunner.run", None)
    with pytest.raises(cw.InputError, match=r"Cannot keep results in .*: Permission denied. Name another folder"):
        run(strategy, tmp_path)
    with pytest.raises(cw.InputError, match="Cannot keep results in"):
        run(strategy, tmp_path / "ensemble.json" / "kept")
