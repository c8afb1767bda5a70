"""Valid files, damaged at random, give a result or our own error."""

import io
import json
import zipfile

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cropweave as cw

FILES = {
    "soil.csv": "Plot 4\nDepth (mm);PWP (%);fc;sat;ksat_cm_h\n0-150;10;0,3;0,45;2\n150-400;20;0,35;0,45;1\n",
    "soil.sol": "*SOILS: ours\n*XXAA000001  TEST\n@  SLB  SLMH  SLLL  SDUL  SSAT  SBDM\n"
    "    15    AP 0.100 0.300 0.450  1.30\n    40       0.200 0.350 0.450   -99\n"
    "@  SLB  SLHW\n    15   6.0\n    40   7.0\n",
    "trial.toml": 'name = "Ours"\n[site]\nlatitude = 45\n[observed.grain]\ncolumn = "ear"\nsummed_from = 2001-06-13\n',
    "weather.csv": "date,tmin,tmax,radiation,rain\n2001-06-13,5,15,10,0\n2001-06-14,6,16,11,2.5\n",
    "management.csv": "treatment,date,event,amount\n1,2001-06-13,sowing,300\n1,2001-06-14,irrigation,40\n",
    "initial.csv": "treatment,date,bottom_cm,water,nitrate\n1,13/6/2001,15,0.2,4\n1,13/6/2001,40,0.25,3\n",
    "observed.csv": "treatment,date,biomass,ear\n-,-,kg/ha,g/m2\n1,13-Jun-2001,200,0\n1,14-Jun-2001,900,12\n",
    "summary.csv": "treatment,name,anthesis,maturity,grain\n1,wet,20010801,20010901,500\n",
    "rain.csv": "date gauge\n13.6.2001 4\n14.6.2001 2.5\n",
    "tmax.csv": "year,tmax\n2000,20\n2002,21.5\n",
    "water.csv": "date,bottom_cm,water (%)\n2001-06-14,20,20\n2001-06-14,40,30\n",
    "cultivar.toml": 'format = 1\ndescription = "Ours"\n[parameters]\nk = 0.5\n',
    "experiment.toml": 'format = 1\nparameters = "cultivar.toml"\nweather = ["weather.csv"]\nsoil = "soil.sol"\n'
    'sowing = 2001-06-13\nsite = { latitude = 50 }\n[model]\nparts = ["glam"]\n'
    '[force]\nrain = "rain.csv:zero"\ntmax = "tmax.csv"\nsoil_water_content = "water.csv"\n'
    'tmin = { between = "hold", series = { 2001-06-13 = 4 } }\n'
    "[initial]\nsoil_water_content = { bottom_cm = [15, 40], values = [0.2, 0.3] }\n",
}
TRIAL = ("soil.csv", "trial.toml", "management.csv", "initial.csv", "observed.csv", "summary.csv")
PIECES = [
    *'019-.,;:/\t\n\r "()[]{}=#*@%e\0é²',
    "",
    "-99",
    "nan",
    "inf",
    "1e308",
    "99999",
    "true",
    "[]",
    "{}",
    "(m)",
    "\x1a",
]
EDITS = st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 8), st.sampled_from(PIECES)), min_size=1, max_size=3)


def damaged(raw, edits):
    for position, length, piece in edits:
        position %= len(raw) + 1
        raw = raw[:position] + piece.encode() + raw[position + length :]
    return raw


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("damaged")
    for name, text in FILES.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def use(folder, name):
    if name in TRIAL:
        return cw.evaluate(cw.load("glam"), folder, engine="python").pairs["observed"]
    return cw.read_experiment(folder / "experiment.toml").run(days=2, engine="python")["biomass"]


@pytest.mark.parametrize("name", ["trial.toml", "experiment.toml"])
def test_the_files_are_valid_before_they_are_damaged(folder, name):
    assert use(folder, name).count() >= 2


@pytest.mark.parametrize("name", [name for name in FILES if name != "weather.csv"])
@settings(max_examples=25)
@given(edits=EDITS)
def test_a_damaged_text_file(folder, name, edits):
    (folder / name).write_bytes(damaged(FILES[name].encode(), edits))
    try:
        assert use(folder, name).notna().all()
    except cw.CropweaveError as error:
        assert str(error)
    finally:
        (folder / name).write_text(FILES[name], encoding="utf-8")


@given(part=st.sampled_from(["", "xl/workbook.xml", "xl/worksheets/sheet1.xml", "xl/styles.xml"]), edits=EDITS)
def test_a_damaged_spreadsheet(folder, part, edits):
    valid, path = io.BytesIO(), folder / "damaged.xlsx"
    pd.DataFrame({"bottom_cm": [15, 40], "wp": 0.1, "fc": 0.3, "sat": 0.45}).to_excel(valid, index=False)
    with zipfile.ZipFile(valid) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), damaged(source.read(name), edits if name == part else []))
    path.write_bytes(damaged(path.read_bytes(), [] if part else edits))
    try:
        assert cw.read_soil(path).bottom_cm
    except cw.InputError as error:
        assert "damaged.xlsx" in str(error)


DESIGNS = {
    "plan.csv": "treatment,date,event,amount\n1,2001-06-13,sowing,300\n2,2001-06-13,sowing,200\n",
    "members.csv": "member,days,treatment,albedo (%),soil\na,2,1,20,sand\nb,3,2,25,clay\n",
    "ensemble.toml": 'model = "glam"\nmanagement = "plan.csv"\nmembers = "members.csv"\nshift = { rain = 0.9 }\n'
    'irrigation = [{ date = "06-14", amount = 3 }, { when = "lai < 1", amount = 4, every = 2, limit = 9 }]\n'
    '[vary]\nk = "0.4:0.6:2"\nyear = [2001]\nshift.temperature = [1]\npreset = ["none"]\n'
    'sowing = [{ opens = "06-13", closes = "06-15", rain = 2 }]\nplace.north = { site = { latitude = 50 } }\n',
    "rotation.toml": 'model = "glam"\nend = 2001-01-12\n'
    '[[rotation]]\nsowing = "01-02"\ndays = 2\nirrigation = { date = 2001-01-05, amount = 5 }\n'
    '[[rotation]]\nmodel = "glam"\nset = { k = 0.4 }\n'
    'sowing = { opens = "01-06", closes = "01-08", temperature = 5, days = 2, otherwise = "skip" }\n',
}
ODD_VALUES = [None, True, -1, 0, 1.5, 1e308, 10**30, "", "x", [], [1], [[1]], {}, {"x": 1}]


@pytest.fixture(scope="module")
def designs(tmp_path_factory):
    designs = tmp_path_factory.mktemp("designs")
    for name, text in DESIGNS.items():
        (designs / name).write_text(text)
    return designs


def seasons_from(designs, name):
    if name == "rotation.toml":
        return cw.rotation(cw.read_experiment(designs / name), engine="python").seasons
    return cw.ensemble(cw.read_experiment(designs / "ensemble.toml"), engine="python")


@pytest.mark.parametrize(("name", "count"), [("ensemble.toml", 4), ("rotation.toml", 2)])
def test_the_designs_are_valid_before_they_are_damaged(designs, name, count):
    assert seasons_from(designs, name)["biomass"].count() == count


@pytest.mark.parametrize("name", ["members.csv", "ensemble.toml", "rotation.toml"])
@settings(max_examples=25)
@given(edits=EDITS)
def test_a_damaged_design(designs, name, edits):
    (designs / name).write_bytes(damaged(DESIGNS[name].encode(), edits))
    try:
        assert all(seasons_from(designs, name)["reason"].values.ravel())
    except cw.CropweaveError as error:
        assert str(error)
    finally:
        (designs / name).write_text(DESIGNS[name])


@pytest.fixture(scope="module")
def saved(designs):
    management = cw.Management(irrigation=cw.Rule(5, "lai < 1", every=2))
    simulation = cw.Simulation(cw.load("glam"), management=management, days=4, engine="python")
    run = simulation.start()
    run.advance(2)
    run.save(designs / "valid.json")
    return simulation, (designs / "valid.json").read_text()


@given(path=st.lists(st.integers(0, 999), min_size=1, max_size=3), value=st.sampled_from(ODD_VALUES))
def test_a_saved_run_with_a_wrong_entry(designs, saved, path, value):
    simulation, text = saved
    content = entry = json.loads(text)
    for step in path:
        if entry and isinstance(entry, dict | list):
            keys = list(entry) if isinstance(entry, dict) else range(len(entry))
            holder, key = entry, keys[step % len(keys)]
            entry = holder[key]
    holder[key] = value
    (designs / "run.json").write_text(json.dumps(content))
    try:
        assert len(simulation.resume(designs / "run.json").finish().daily) <= 4
    except cw.CropweaveError as error:
        assert str(error)
