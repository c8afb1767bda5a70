"""Ensembles on a Dask cluster, whose workers run the client's code or nothing."""

import contextlib
import importlib
import itertools
import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster

import cropweave as cw
from helpers.edits import EDITS, strategy_with
from helpers.programs import define
from helpers.toy_crop import CROP, WEATHER

pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")

SWEEP = {"sowing": "1997-05-19", "engine": "compiled"}
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
HALVING = """
import cropweave as cw

HALF = 0.5

@cw.strategy(process="halving")
class Halving:
    a: float = cw.parameter("1", default=1.0)
    b: float = cw.parameter("1", default=0.0)
    y: float = cw.output("1")

    def step(self):
        self.y = HALF * self.a + self.b
"""


_numbers = itertools.count()


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, silence_logs=50, **LOOPBACK) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def module(tmp_path, monkeypatch):
    """One that holds a strategy, and that only this process can import."""
    name = f"halving_{next(_numbers)}"
    (tmp_path / f"{name}.py").write_text(HALVING)
    monkeypatch.syspath_prepend(tmp_path)
    return importlib.import_module(name)


def install(folder, module, text):
    folder.mkdir()
    (folder / f"{module.__name__}.py").write_text(text)
    return f"import sys; sys.path.insert(0, {str(folder)!r}); sys.modules.pop({module.__name__!r}, None)"


def halve(module, **options):
    model = cw.Composition(module.Halving)
    return cw.ensemble(model, vary={"a": [1, 2, 3]}, days=1, record="y", **options)["y"].values.tolist()


def batches_in(folder):
    return sorted(folder.glob("batch-*.npz"))


@pytest.mark.parametrize("theirs", [("= 0.5", "= 0.25"), ("default=0.0", "default=1.0")])
def test_workers_with_other_code_are_refused_until_they_have_the_same(client, module, tmp_path, engine, theirs):
    client.run(exec, install(tmp_path / "other", module, HALVING.replace(*theirs)), {})
    with pytest.raises(cw.InputError, match=r"A worker has another version of Halving.* Install the same"):
        halve(module, dask=client, engine=engine, store=tmp_path / "kept")
    assert not batches_in(tmp_path / "kept")
    client.run(exec, install(tmp_path / "same", module, HALVING), {})
    assert halve(module, dask=client, engine=engine, store=tmp_path / "kept") == [0.5, 1, 1.5]


def test_workers_are_checked_again_in_each_ensemble(client, module, tmp_path):
    def run():
        return cw.ensemble(cw.Composition(module.Halving), vary={"a": "1:80"}, days=1, record="y", dask=client)

    client.run(exec, install(tmp_path / "same", module, HALVING), {})
    assert run()["y"].sum() == 80 * 81 / 4
    change = f"import {module.__name__} as module; module.HALF = 0.25"
    client.run(exec, change, {})
    with pytest.raises(cw.InputError, match="another version of Halving"):
        run()


def test_code_that_cannot_be_looked_into_is_compared_by_its_file(client, module, tmp_path):
    opaque = HALVING.replace("HALF * self.a", "float(os.environ.get('NOT_SET', HALF)) * self.a") + "import os\n"
    Path(module.__file__).write_text(opaque)
    importlib.reload(module)
    client.run(exec, install(tmp_path / "other", module, f"{opaque}UNSEEN = 1\n"), {})
    with pytest.raises(cw.InputError, match="another version of the file that defines Halving"):
        halve(module, dask=client)
    client.run(exec, install(tmp_path / "same", module, opaque), {})
    with pytest.warns(cw.CropweaveWarning, match="cannot prove that they run all your code"):
        assert halve(module, dask=client) == [0.5, 1, 1.5]


def test_a_module_that_workers_lack_is_sent_as_it_now_stands(client, module, engine):
    assert halve(module, dask=client, engine=engine) == [0.5, 1, 1.5]
    module.HALF = 2.0
    assert halve(module, dask=client, engine=engine) == [2, 4, 6]


@pytest.mark.parametrize("edit", [edit for edit in EDITS if edit != "unpickled attribute"])
def test_whatever_a_notebook_s_strategy_uses_is_sent(client, edit):
    model = cw.Composition(strategy_with(*EDITS[edit], 2.0))
    assert cw.ensemble(model, vary={"x": [1]}, days=1, record="out", dask=client)["out"].item() == 2


def test_what_workers_cannot_prove_is_noted(client):
    model = cw.Composition(define("self.out = float(os.environ.get('CROP_K', 2))", "import os"))
    with pytest.warns(cw.CropweaveWarning, match="cannot prove .* Trying uses os"):
        cw.ensemble(model, vary={"x": [1]}, days=1, record="out", dask=client)


PLUGIN = """
import cropweave as cw
import beside
from beside import halved

@cw.strategy(process="adding")
class Adding:
    rise: float = cw.parameter("m", default=1.0)
    height: float = cw.state("m")

    def step(self):
        self.height += halved(self.rise) + beside.EXTRA
"""


def test_a_plugin_and_a_script_bring_the_files_beside_them(client, tmp_path):
    (tmp_path / "beside.py").write_text("EXTRA = 1.0\ndef halved(x):\n    return x / 2\n")
    (tmp_path / "mine.py").write_text(PLUGIN)
    (tmp_path / "adding.toml").write_text('model = { parts = ["Adding"] }\ndays = 10\nvary = { rise = [1, 2] }')
    address = client.scheduler.address
    run = f"cw.ensemble(cw.Composition(Adding), vary={{'rise': [1, 2]}}, days=10, dask='{address}')"
    (tmp_path / "script.py").write_text(f"{PLUGIN}\nprint({run}['height'].values)")

    def output_of(line):
        return subprocess.check_output([sys.executable, *line.split()], cwd=tmp_path, text=True)

    printed = output_of(f"-m cropweave run adding.toml --plugin mine.py --dask {address} --json")
    assert [member["height"] for member in json.loads(printed)["members"]] == [15, 20]
    assert output_of("script.py").strip() == "[15. 20.]"


@cw.strategy(process="shading")
class Shading:
    mass: float = cw.input("g m-2", previous=True)
    response: cw.Table = cw.table("1", x="mass", x_unit="g m-2", default=[(0, 1), (50, 0.5)])
    tmax: float = cw.modified()

    def step(self):
        self.tmax *= self.response(self.mass)


def test_tables_and_modifiers_give_the_serial_result(client, engine):
    model = cw.Composition(CROP, Shading).add(cw.scale("co2", 0.9))
    options = {"vary": {"response[1]": [0.2, 0.9], "co2_scale": [1, 1.1]}, "sowing": "1997-05-19", "engine": engine}
    serial = cw.ensemble(model, WEATHER, **options)
    assert len(np.unique(serial["mass"])) == 4
    assert cw.ensemble(model, WEATHER, dask=client, **options).identical(serial)


def test_a_worker_that_is_killed_in_mid_run_loses_nothing(client, tmp_path):
    options = SWEEP | {"vary": {"gain": "0:5:100", "needed": "100:4000:200"}}
    whole, killed = cw.ensemble(CROP, WEATHER, **options), []
    victim = min(client.run(os.getpid).values())

    def kill():
        while len(batches_in(tmp_path)) < 3 and not killed:
            time.sleep(0.002)
        os.kill(victim, signal.SIGKILL)
        killed.append(len(batches_in(tmp_path)))

    killer = threading.Thread(target=kill)
    killer.start()
    try:
        seasons = cw.ensemble(CROP, WEATHER, dask=client, store=tmp_path, **options)
    finally:
        killed.append(np.inf)
        killer.join()
    assert seasons.identical(whole)
    assert killed[0] < len(batches_in(tmp_path))


@contextlib.contextmanager
def started(line, folder):
    process = subprocess.Popen([sys.executable, "-m", *line.split()], cwd=folder, stderr=subprocess.PIPE, text=True)
    with process:
        try:
            yield process
        finally:
            process.kill()


def read_until(process, words):
    return next(line for line in process.stderr if words in line)


def test_a_scheduler_with_no_workers_says_so_and_a_late_worker_is_checked(module, tmp_path):
    (tmp_path / "mine.py").write_text(
        f"import cropweave as cw, {module.__name__} as module\n"
        "@cw.hookimpl\ndef cropweave_strategies():\n    return [module.Halving]\n"
    )
    (tmp_path / "halving.toml").write_text('model = { parts = ["Halving"] }\ndays = 1\nvary = { a = [1, 2] }')
    install(tmp_path / "other", module, HALVING.replace("= 0.5", "= 0.25"))
    quiet = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
    with started(f"dask scheduler --port 0 {quiet}", tmp_path) as scheduler:
        address = read_until(scheduler, "Scheduler at").split()[-1]
        line = f"cropweave run halving.toml --plugin mine.py --dask {address}"
        with started(line, tmp_path) as run:
            remedy = read_until(run, "has no workers").partition("Start one: ")[2]
            with started(f"{remedy} --no-nanny --nthreads 1 {quiet}", tmp_path / "other"):
                assert "another version of Halving" in run.stderr.read()
        with started(line, tmp_path) as run:
            read_until(run, "has no workers")
            scheduler.kill()
            told = run.stderr.read()
            assert told.startswith("Error: The connection to the Dask scheduler was lost.")
            assert (told.count("\n"), run.wait()) == (1, 1)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(cw.CropweaveError, match=r'pip install "cropweave\[dask\]"'):
        cw.ensemble(CROP, WEATHER, sowing="05-19", dask="tcp://127.0.0.1:1")
