"""Ensembles that are stored, interrupted, or run by several processes at once."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import cropweave as cw
from helpers.toy_crop import CROP, WEATHER

SWEEP = {"sowing": "1997-05-19", "vary": {"gain": "0:5:40", "needed": "100:900:25"}, "engine": "compiled"}

SCRIPT = """
import sys, cropweave as cw

@cw.strategy(process="adding")
class Adding:
    rise: float = cw.parameter("m", default=1.0)
    height: float = cw.state("m")

    def step(self):
        self.height += halved(self.rise)

def halved(x):
    return x / 2

def sweep(**options):
    model = cw.Composition(Adding)
    return cw.ensemble(model, vary={"rise": "1:2:300"}, days=10, engine="compiled", **options)["height"]
"""


def python(code, folder, **environment):
    path = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
    return subprocess.Popen(
        [sys.executable, "-W", "ignore", "-c", code],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": path} | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def batches_in(folder):
    return sorted(folder.glob("batch-*.npz"))


def test_a_store_runs_only_what_it_lacks(tmp_path):
    record = ["mass", "daily_stored"]
    whole = cw.ensemble(CROP, WEATHER, record=record, **SWEEP)
    assert cw.ensemble(CROP, WEATHER, record=record, store=tmp_path, **SWEEP).identical(whole)
    lost, damaged, *kept = batches_in(tmp_path)
    lost.unlink()
    damaged.write_bytes(damaged.read_bytes()[:200])
    written = [path.stat().st_mtime_ns for path in kept]
    assert cw.ensemble(CROP, WEATHER, record=record, store=tmp_path, threads=3, **SWEEP).identical(whole)
    assert (lost.exists(), [path.stat().st_mtime_ns for path in kept]) == (True, written)


@pytest.mark.parametrize(
    ("model", "weather", "options"),
    [
        (CROP.set(bonus=2), WEATHER, {}),
        (CROP, WEATHER.shifted(rain=1.001), {}),
        (CROP, WEATHER, {"vary": {"gain": [1, 3]}}),
        (CROP, WEATHER, {"record": "stored"}),
        (CROP, WEATHER, {"sowing": "1997-05-20"}),
    ],
)
def test_a_store_refuses_another_ensemble(tmp_path, model, weather, options):
    usual = {"sowing": "1997-05-19", "vary": {"gain": [1, 2]}, "store": tmp_path}
    cw.ensemble(CROP, WEATHER, **usual)
    with pytest.raises(cw.InputError, match="holds another ensemble"):
        cw.ensemble(model, weather, **usual | options)


PLUGIN = """
import cropweave as cw

@cw.strategy(process="adding")
class Adding:
    rise: float = cw.parameter()
    lift: float = cw.input()
    level: float = cw.state()

    def step(self):
        self.level += self.rise + self.lift

@cw.hookimpl
def cropweave_variables():
    return [
        cw.Variable("rise", "m", default=1.0),
        cw.Variable("lift", "m", default=2.0),
        cw.Variable("level", "m", initial=3.0),
    ]
"""


def run_with(plugin, folder):
    (folder / "mine.py").write_text(plugin)
    line = "-m cropweave run adding.toml --plugin mine.py --store kept"
    return subprocess.run([sys.executable, *line.split()], cwd=folder, capture_output=True, text=True)


@pytest.fixture(scope="module")
def stored_folder(tmp_path_factory):
    """Holds the store that the plugin gives as it stands. A refusal leaves it as it is, so tests can share it."""
    folder = tmp_path_factory.mktemp("stored")
    (folder / "adding.toml").write_text('model = { parts = ["Adding"] }\ndays = 2\nvary = { year = [2001] }')
    assert run_with(PLUGIN, folder).returncode == 0
    return folder


@pytest.mark.parametrize("changed", ["default=1.0", "default=2.0", "initial=3.0"])
def test_a_store_refuses_an_ensemble_whose_catalogue_has_changed(stored_folder, changed):
    plugin = PLUGIN.replace(changed, changed + "5")
    assert "holds another ensemble" in run_with(plugin, stored_folder).stderr


def test_a_store_keeps_out_of_a_folder_of_other_files(tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    with pytest.raises(cw.InputError, match="neither empty nor the store"):
        cw.ensemble(CROP, WEATHER, sowing="05-19", store=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.txt"]


def test_ctrl_c_stops_a_run_which_another_process_then_finishes(tmp_path):
    cw.ensemble(CROP, WEATHER, **SWEEP)  # so that the machine code is in the cache
    options = SWEEP | {
        "vary": {"gain": "0:5:200", "needed": "1000:4000:300"},
        "store": str(tmp_path / "kept"),
        "threads": 1,
    }
    # Under a shell's background job, processes inherit an order to ignore Ctrl-C.
    listen = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    run = f"import cropweave as cw, helpers.toy_crop as t; cw.ensemble(t.CROP, t.WEATHER, **{options})"
    process = python(f"{listen}; {run}", tmp_path)
    while not batches_in(tmp_path / "kept") and process.poll() is None:
        time.sleep(0.002)
    process.send_signal(signal.SIGINT)
    assert "KeyboardInterrupt" in process.communicate()[1]
    done = len(batches_in(tmp_path / "kept"))
    assert cw.ensemble(CROP, WEATHER, **options).identical(cw.ensemble(CROP, WEATHER, **options | {"store": None}))
    assert 0 < done < len(batches_in(tmp_path / "kept"))
    assert not list((tmp_path / "kept").glob(".*"))


def test_processes_share_an_empty_cache_and_need_none(tmp_path):
    (tmp_path / "file").touch()
    caches = [tmp_path / "cache", tmp_path / "cache", tmp_path / "file" / "unwritable"]
    code = f"{SCRIPT}\nprint(sweep().values.sum().hex())"
    processes = [python(code, tmp_path, CROPWEAVE_CACHE=str(cache)) for cache in caches]
    printed = [process.communicate() for process in processes]
    assert printed == [printed[0]] * 3
    assert float.fromhex(printed[0][0].split()[0]) == pytest.approx(300 * 7.5)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cache", "file"]
    assert not [path for path in (tmp_path / "cache").rglob("*") if "tmp" in path.name or path.name.startswith(".")]
