"""Plugins load from entry points and from files that the user names."""

import json
import os
import shlex
import subprocess
import sys
import textwrap

import pytest

PLUGIN = """
    import cropweave as cw

    @cw.strategy(process="growth")
    class SteadyGrowth:
        daily_gain: float = cw.parameter()
        potential_growth: float = cw.output()

        def step(self):
            self.potential_growth = self.daily_gain

    @cw.strategy(process="runoff")
    class SCSRunoff:
        def step(self):
            pass

    @cw.hookimpl
    def cropweave_variables():
        return [cw.Variable("daily_gain", "g m-2", "Growth on every day.", default=1.0)]

    @cw.hookimpl
    def cropweave_strategies():
        return cw.strategies_in(__name__)
"""


def test_plugins_are_found_through_entry_points_and_bad_ones_do_no_harm(tmp_path):
    (tmp_path / "steady.py").write_text(textwrap.dedent(PLUGIN))
    (tmp_path / "broken.py").write_text("raise RuntimeError('out of order')")
    metadata = tmp_path / "another-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: another\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text("[cropweave]\nsteady = steady\nbroken = broken\n")
    search_path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    line = [sys.executable, *shlex.split("-m cropweave run glam --swap growth=SteadyGrowth --days 3 --json")]
    done = subprocess.run(
        line, env=os.environ | {"PYTHONPATH": search_path}, capture_output=True, text=True, check=True
    )
    assert json.loads(done.stdout)["final"]["biomass"] == 3
    assert "The plugin broken is left out" in done.stderr
    assert "'SCSRunoff' of the plugin steady is left out" in done.stderr


@pytest.mark.parametrize(
    ("old", "new", "status", "expected"),
    [
        ("SCSRunoff", "NoRunoff", 0, '"biomass": 3.0'),
        ("", "", 1, "the name SCSRunoff is already in use"),
        ("import cropweave as cw", "import cropweave", 1, "mine.py failed to load at line 4: NameError"),
    ],
)
def test_a_strategy_comes_from_a_named_file(tmp_path, old, new, status, expected):
    (tmp_path / "mine.py").write_text(textwrap.dedent(PLUGIN).replace(old, new))
    line = shlex.split("-m cropweave run glam --plugin mine.py --swap growth=SteadyGrowth --days 3 --json")
    done = subprocess.run([sys.executable, *line], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (status, False)
    assert expected in done.stdout + done.stderr


READER = """
    import pandas as pd
    import cropweave as cw

    def read_log(file):
        return cw.read_weather(pd.DataFrame({"date": ["2001-01-01"], "tmax": [file.text.split()[1]]}))

    @cw.hookimpl
    def cropweave_weather_readers():
        return [cw.WeatherReader("a log", lambda head: head.startswith("LOG"), read_log)]
"""


def test_an_error_in_a_plugin_s_weather_reader_names_the_file(tmp_path):
    (tmp_path / "mine.py").write_text(textwrap.dedent(READER))
    (tmp_path / "station.log").write_text("LOG warm")
    line = shlex.split("-m cropweave weather station.log --plugin mine.py")
    done = subprocess.run([sys.executable, *line], cwd=tmp_path, capture_output=True, text=True)
    assert "station.log could not be read as a log: the DataFrame" in done.stderr


def install(folder, **modules):
    """Modules of a distribution, each but `*_models` an entry point. Gives the environment in which it is found."""
    for name, source in modules.items():
        (folder / f"{name}.py").write_text(textwrap.dedent(source))
    metadata = folder / "another-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: another\nVersion: 1.0\n")
    entries = "".join(f"{name} = {name}\n" for name in modules if not name.endswith("_models"))
    (metadata / "entry_points.txt").write_text(f"[cropweave]\n{entries}")
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")])}


def building_on(base, name):
    return f"""
        import cropweave as cw

        model = cw.Composition(cw.load("{base}").set(E_T=3).swap(growth="RadiationDrivenGrowth"), name="{name}")

        @cw.hookimpl
        def cropweave_compositions():
            return [model]
    """


@pytest.mark.parametrize(
    "first",
    ["cropweave", "mine", "before", "late_models", "cropweave_compositions.gecros, cropweave_compositions.glam"],
)
def test_plugins_build_on_installed_models_in_any_order_of_imports(tmp_path, first):
    environment = install(
        tmp_path,
        mine=building_on("glam-parti", "mine"),
        before=building_on("mine", "on-mine"),
        late="from late_models import cropweave_compositions",
        late_models=building_on("on-mine", "late"),
    )
    script = f"import {first}, cropweave as cw\nfor name in ('late', 'mine', 'on-mine', 'wheat'): cw.load(name)"
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", script], env=environment, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")


PESTS = """
    import cropweave as cw

    @cw.strategy(process="appetite", bridge=True)
    class AppetiteFromWarmth:
        tmax: float = cw.input()
        appetite: float = cw.output("1")

        def step(self):
            self.appetite = 0.5 if self.tmax > -90 else 0.0

    @cw.strategy(process="grazing")
    class Grazing:
        appetite: float = cw.input("1")
        growth: float = cw.modified()
        eaten: float = cw.state("g m-2")

        def step(self):
            self.eaten += self.appetite * self.growth
            self.growth *= 1 - self.appetite

    @cw.hookimpl
    def cropweave_strategies():
        return cw.strategies_in(__name__)

    @cw.hookimpl
    def cropweave_slots():
        return [cw.Slot("pests", gives=["eaten"], optional=True)]

    @cw.hookimpl
    def cropweave_compositions():
        return [cw.Composition(Grazing, slot="pests", name="slugs")]
"""


def test_a_plugin_adds_a_slot_a_part_and_a_bridge(tmp_path):
    script = """
        import cropweave as cw

        glam = cw.load("glam")
        assert cw.alternatives(glam)["pests"] == {"slugs": True}
        result = glam.swap(pests="slugs").run(engine="python")
        assert result.final["eaten"] == sum(result["growth"]) > 100
        assert "These bridges derive what no part gives: AppetiteFromWarmth." in result.notes
    """
    line = [sys.executable, "-W", "ignore", "-c", textwrap.dedent(script)]
    done = subprocess.run(line, env=install(tmp_path, pests=PESTS), capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
