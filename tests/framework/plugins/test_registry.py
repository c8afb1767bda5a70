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
