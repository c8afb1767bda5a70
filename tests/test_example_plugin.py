"""The example plugin, installed into an environment of its own and used from the command line."""

import json
import os
import shlex
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

import cropweave as cw

PLUGIN = Path(__file__).parents[1] / "docs" / "examples" / "heat_plugin"


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs the new environment's Python. It borrows cropweave and its dependencies from ours, so needs no network."""
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder)
    paths = sysconfig.get_paths("venv", {"base": str(folder), "platbase": str(folder)})
    borrowed = "".join(f"import site; site.addsitedir({path!r})\n" for path in site.getsitepackages())
    Path(paths["purelib"], "borrowed.pth").write_text(borrowed)

    def python(*arguments):
        program = Path(paths["scripts"], "python.exe" if os.name == "nt" else "python")
        done = subprocess.run([program, *arguments], cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=PLUGIN, check=True)
    [wheel] = folder.glob("*.whl")
    shutil.unpack_archive(wheel, paths["purelib"], "zip")  # not every environment has pip
    return python


def command(python, line):
    return json.loads(python("-m", "cropweave", *shlex.split(line), "--json"))


def test_it_is_listed(python):
    listed = command(python, "list")
    assert "wheat-heat" in listed["models"]
    assert "heat-limited-grain" in listed["slots"]["grain"]["parts"]


def test_its_strategies_keep_the_contract(python):
    code = "import cropweave as cw, cropweave.testing as testing\n"
    code += "print([testing.check_strategy(each) for each in cw.strategies_in('cropweave_heat')])"
    assert python("-c", code) == "[None, None]\n"


def test_heat_cuts_the_yield_on_both_engines_with_weather_in_its_own_format(python, tmp_path):
    days = cw.synthetic_weather(30, "2001-01-01", 250).to_pandas()
    rows = [
        f"{day.Index:%Y%m%d} {day.tmin * 1.8 + 32} {day.tmax * 1.8 + 32} {day.radiation / 0.0864} {day.rain / 25.4}"
        for day in days.itertuples()
    ]
    (tmp_path / "field.log").write_text("\n".join(["FIELDLOG latitude=30", "day low high sun rain", *rows]))
    line = f"run glam --weather {(tmp_path / 'field.log').as_posix()} --sowing 2001-03-01"
    line += " --swap grain_growth=heat-limited-grain"
    plain, compiled = (
        command(python, f"{line} --set sterility_threshold=24 --engine {each}") for each in ("python", "compiled")
    )
    tolerant = command(python, f"{line} --set sterility_threshold=45")["final"]
    assert compiled["engine"] == "compiled"
    assert compiled["final"]["grain"] == pytest.approx(plain["final"]["grain"], rel=1e-10)
    assert 0 < plain["final"]["grain_set"] < 0.9
    assert plain["final"]["grain"] == pytest.approx(plain["final"]["grain_set"] * tolerant["grain"])
    assert tolerant["biomass"] == pytest.approx(cw.load("glam").run(days, sowing="2001-03-01").final["biomass"])
