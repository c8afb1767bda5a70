"""The examples in the README and the manual work."""

import re
import runpy
import sys
from pathlib import Path

import pytest

import cropweave as cw

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "docs" / "examples"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


PAGES = [page for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))] if blocks(page, "python")]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    monkeypatch.setattr(sys, "argv", ["example"])


def assert_runs_and_shows_something(script, capsys):
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out or list(Path().glob("*.png"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_python_on_a_page(page, capsys):
    Path("page.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    assert_runs_and_shows_something("page.py", capsys)


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.name)
def test_an_example_script(script, capsys):
    assert_runs_and_shows_something(script, capsys)


@pytest.mark.parametrize("experiment", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.name)
def test_an_example_experiment(experiment):
    assert cw.read_experiment(experiment).run().finished


def test_the_files_in_the_manual():
    [parameters], [experiment] = (blocks(ROOT / "docs" / page, "toml") for page in ("files.md", "experiments.md"))
    for year in (1991, 1992):
        cw.synthetic_weather(-43.6, f"{year}-01-01", 365).to_pandas().assign(tmin=5).to_csv(f"{year}.csv")
    files = {
        "cultivar.toml": parameters,
        "experiment.toml": experiment,
        "soil.csv": "bottom_cm,wilting_point,field_capacity,saturation\n150,0.1,0.3,0.45\n",
        "management.csv": "treatment,date,event,amount\n1,1991-10-01,irrigation,30\n",
        "gauge.csv": "date,rain\n1991-07-01,20\n",
        "profile.csv": "bottom_cm,water\n150,0.28\n",
    }
    for name, text in files.items():
        Path(name).write_text(text, encoding="utf-8")
    result = cw.read_experiment("experiment.toml").run()
    assert (result.finished, result.parameters["radiation_use_efficiency"], result["rain"].sum()) == (True, 2.2, 20)


def test_the_rotation_in_the_manual():
    Path("rotation.toml").write_text(*blocks(ROOT / "docs" / "seasons.md", "toml"), encoding="utf-8")
    cw.synthetic_weather(35, "1990-09-01", 800).to_pandas().to_csv("weather.csv")
    seasons = cw.rotation(cw.read_experiment("rotation.toml"), latitude=35, end="1992-09-30").seasons
    assert (seasons["crop"].values.tolist(), bool((seasons["grain"] > 300).all())) == (["wheat", "gecros-maize"], True)
