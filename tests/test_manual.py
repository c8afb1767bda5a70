"""Every example in the README and the manual runs, and gives the output and the pictures that its page shows.

A page's blocks run in order, in a folder of made-up files:

- `python` blocks share one namespace, and `console` blocks are commands.
- A `python` or `toml` block whose first line is a comment such as `# mine.py` is saved under that name. Any other
  `toml` block is run, as a parameter file or as an experiment.
- The lines of an `output` block must be among those that the block before it printed. `...` stands for anything.
- The picture `images/NAME.png` must be the file `NAME.png` that the page's examples write. With CROPWEAVE_REDRAW=1,
  that file replaces it.
"""

import contextlib
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import tomllib
import types
from pathlib import Path

import pytest
from PIL import Image

import cropweave as cw
from cropweave.cli.main import main

LEFT_OUT = {  # all the commands, pictures and pages that are not run or made here
    r"^python3 -m venv ": "The README's two commands need the network, and one runs these tests. .ci/run runs both.",
    r"^pip install (?!docs/examples/)": "Installing an extra needs the network.",
    r"python -m benchmarks": "The benchmarks take minutes.",
    r"TRIAL|CROPWEAVE_SHARED": "The measured trials belong to others, and we do not ship them.",
    r"^skill-.*\.png$": "These show the measured trials.",
    r"^docs/(_build|reference/generated)/": "Building the manual writes these. Their commands are only synopses.",
}


ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "docs" / "examples"
MAKE_DATA = EXAMPLES / "make_data.py"
BLOCK = re.compile(r"^```(python|console|toml|output)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def is_left_out(text):
    return any(re.search(pattern, text) for pattern in LEFT_OUT)


PAGES = [
    page
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    if not is_left_out(page.relative_to(ROOT).as_posix()) and BLOCK.search(page.read_text(encoding="utf-8"))
]


@pytest.fixture(scope="module")
def made_up_files(tmp_path_factory):
    """Those of make_data.py, and stand-ins for the user's own files that the page on weather names."""
    with contextlib.chdir(tmp_path_factory.mktemp("made-up")):
        runpy.run_path(str(MAKE_DATA))
        days = cw.synthetic_weather(52, "1976-01-01", 731).to_pandas()
        days.assign(TX=days["tmax"] * 10).drop(columns="tmax").head(60).to_excel("station.xlsx")
        for year, rows in days.groupby(days.index.year):
            lines = [
                f"1 {day.Index:%Y %j} {day.radiation * 1000:.0f}. {day.tmin} {day.tmax} 0.6 2.5 {day.rain}"
                for day in rows.itertuples()
            ]
            Path(f"NL1.{year % 1000}").write_text("\n".join(["* Made up", "5.67 52.0 7. -0.18 -0.55", *lines]))
        return Path.cwd()


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    monkeypatch.setattr(sys, "argv", ["example"])


class Terminal:
    """Runs the commands of one page."""

    def __init__(self, made_up_files):
        self.made_up_files = made_up_files
        self.installed = []

    def run(self, line):
        match shlex.split(line, comments=True):
            case []:
                pass
            case ["cropweave", *arguments]:
                self.cropweave(arguments)
            case ["python", script] if Path(script).name == MAKE_DATA.name:
                shutil.copytree(self.made_up_files, ".", dirs_exist_ok=True)
            case ["pip", "install", folder]:
                self.install(ROOT / folder)
            case _:
                pytest.fail("This is no command that the test can run. Change it, or give the reason in LEFT_OUT.")

    def cropweave(self, arguments):
        if "--dask" in arguments:
            self.on_a_cluster_of_our_own(arguments)
        elif self.installed or "--plugin" in arguments:  # a plugin would stay in this process for all later tests
            path = os.pathsep.join(filter(None, [*self.installed, os.environ.get("PYTHONPATH")]))
            command = [sys.executable, "-m", "cropweave", *arguments]
            done = subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            print(done.stdout, done.stderr)
        else:
            self.in_this_process(arguments)
        for flag in {"-o", "--plot", "--daily", "--subdaily"}.intersection(arguments):
            assert Path(arguments[arguments.index(flag) + 1]).stat().st_size

    def in_this_process(self, arguments):
        with pytest.raises(SystemExit) as stopped:
            main(arguments)
        assert not stopped.value.code

    def on_a_cluster_of_our_own(self, arguments):
        from distributed import LocalCluster

        with LocalCluster(n_workers=1, processes=False, protocol="inproc://", dashboard_address=None) as cluster:
            arguments[arguments.index("--dask") + 1] = cluster.scheduler_address
            self.in_this_process(arguments)

    def install(self, package):
        """Declares the entry points as pip would. test_example_plugin.py builds and installs the package itself."""
        project = tomllib.loads((package / "pyproject.toml").read_text(encoding="utf-8"))["project"]
        record = Path("site", f"plugin-{project['version']}.dist-info").resolve()
        record.mkdir(parents=True)
        (record / "METADATA").write_text(f"Name: {project['name']}\nVersion: {project['version']}\n")
        entries = [f"{name} = {module}" for name, module in project["entry-points"]["cropweave"].items()]
        (record / "entry_points.txt").write_text("\n".join(["[cropweave]", *entries]))
        self.installed += [str(record.parent), str(package)]


def python_of(text):
    """The page with all but its Python blanked, so that a traceback gives the page's own lines."""
    lines = [""] * text.count("\n")
    for block in BLOCK.finditer(text):
        if block[1] == "python":
            first = text.count("\n", 0, block.start(2))
            lines[first : first + block[2].count("\n")] = block[2].splitlines()
    return "\n".join(lines) + "\n"


def run_toml(text):
    Path("block.toml").write_text(text, encoding="utf-8")
    content = tomllib.loads(text)
    if isinstance(content.get("parameters"), dict):
        assert cw.load(content["model"]).with_parameters("block.toml").run().finished
    else:
        assert cw.read_experiment("block.toml").run().finished


def assert_shown(expected, printed):
    printed = "\n".join(" ".join(line.split()) for line in printed.splitlines())
    for line in expected.splitlines():
        pattern = ".*".join(map(re.escape, " ".join(line.split()).split("...")))
        assert re.search(f"^{pattern}$", printed, re.MULTILINE), f"'{line}' is not in:\n{printed}"


def redraw(made, shown):
    Image.open(made).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(shown, optimize=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_page(page, made_up_files, capsys, monkeypatch):
    text, terminal, module = page.read_text(encoding="utf-8"), Terminal(made_up_files), types.ModuleType("page")
    terminal.run(f"python {MAKE_DATA.name}")
    module.__file__ = str(Path("page.py").resolve())
    Path("page.py").write_text(python_of(text), encoding="utf-8")
    monkeypatch.setitem(sys.modules, "page", module)

    for block in BLOCK.finditer(text):
        language, code = block.groups()
        printed = "\n".join(capsys.readouterr())
        if named := re.match(r"# (\w+\.(?:py|toml))\n", code):
            Path(named[1]).write_text(code, encoding="utf-8")
        if language == "python":
            exec(compile("\n" * text.count("\n", 0, block.start(2)) + code, module.__file__, "exec"), vars(module))
        elif language == "console":
            for line in code.replace("\\\n", " ").splitlines():
                if not is_left_out(line := line.removeprefix("$ ")):
                    print("$", line)
                    terminal.run(line)
        elif language == "output":
            assert_shown(code, printed)
        elif named:
            assert any(named[1] in later[2] for later in BLOCK.finditer(text, block.end())), (
                "No example uses this file."
            )
        else:
            run_toml(code)

    for link in re.findall(r"!\[.*?\]\(([^)]*images/[^)]*\.png)\)", text, re.DOTALL):
        shown = page.parent / link
        if not is_left_out(shown.name):
            assert Path(shown.name).is_file(), f"No example on the page draws {shown.name}."
            if os.environ.get("CROPWEAVE_REDRAW"):
                redraw(shown.name, shown)
            assert shown.is_file(), f"Draw {link} by running this test with CROPWEAVE_REDRAW=1."


@pytest.mark.parametrize("script", sorted(set(EXAMPLES.glob("*.py")) - {MAKE_DATA}), ids=lambda path: path.name)
def test_an_example_script(script, capsys):
    if "--seasons" in script.read_text(encoding="utf-8"):
        sys.argv += ["--seasons", "1"]
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out or list(Path().glob("*.png"))


@pytest.mark.parametrize("experiment", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.name)
def test_an_example_experiment(experiment):
    assert cw.read_experiment(experiment).run().finished


def test_made_up_files_never_replace_a_users_own():
    Path("weather.csv").write_text("mine")
    with pytest.raises(SystemExit, match=r"already has weather\.csv"):
        runpy.run_path(str(MAKE_DATA))
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("weather.csv", "mine")]
