import json
from pathlib import Path

import pandas as pd
import pytest

import cropweave as cw


def is_picture(name):
    return Path(name).read_bytes().startswith(b"\x89PNG")


def test_run_prints_results_and_keeps_notes_apart(command):
    printed = command("run glam-parti -o season.csv --plot season.png")
    assert "the crop matured" in printed.out
    assert ("synthetic" in printed.err, "synthetic" in printed.out) == (True, False)
    table = pd.read_csv("season.csv")
    assert table.columns[:4].tolist() == ["date", "lai", "biomass", "grain"]
    assert table["grain"].tolist() == pytest.approx(cw.load("glam-parti").run().array("grain"))
    assert is_picture("season.png")


def test_flags_equal_the_same_calls(command, trial_folder):
    Path("lai.csv").write_text("date,lai\n2001-03-01,0.5\n2001-06-01,4\n")
    flags = """--weather trial/weather.csv --soil trial/soil.csv --management trial/management.csv --treatment wet
        --preset yellowing --swap growth=RadiationDrivenGrowth --set k=0.5 --force lai=lai.csv --force rain=1
        --initial biomass=5 --set-state 2001-04-01:soil_water_content=0.2 --json"""
    model = cw.load("glam-parti").preset("yellowing", "radiation-driven").set(k=0.5).initial(biomass=5)
    model = model.force(lai={"2001-03-01": 0.5, "2001-06-01": 4}, rain=1).set_state(
        "2001-04-01", soil_water_content=0.2
    )
    trial = cw.read_trial(trial_folder)
    expected = model.run(trial.weather, soil=trial.soil, management=trial.treatments["wet"].management)
    assert json.loads(command(f"run glam-parti {flags}").out)["final"] == expected.final


def test_flags_change_what_an_experiment_file_says(command):
    Path("mine.toml").write_text('model = "glam"\ndays = 9\n[set]\nk = 0.5\nalbedo = 0.1\n')
    found = json.loads(command("run mine.toml --set extinction_coefficient=0.6 --end 2001-06-10 --json").out)
    assert (found["parameters"]["extinction_coefficient"], found["parameters"]["albedo"]) == (0.6, 0.1)
    assert (found["last_day"], found["finished"]) == ("2001-06-10", False)
    assert "NOT FINAL" in command("run mine.toml").out
    assert "no problems" in command("check mine.toml").out


def test_processes_can_be_removed_and_added(command):
    found = json.loads(command("run glam --remove growth --add RadiationDrivenGrowth --json").out)
    assert found["final"] == cw.load("glam").preset("radiation-driven").run().final


def test_recorded_arrays_get_a_column_for_each_element(command):
    command("run glam --days 2 --record lai,soil_water_content -o water.csv --plot water.png")
    assert pd.read_csv("water.csv").columns.tolist() == [
        "date",
        "lai",
        *(f"soil_water_content_{n}" for n in range(1, 16)),
    ]


def test_evaluate_gives_json_a_table_and_a_plot(command, trial_folder):
    Path("cultivar.toml").write_text("[parameters]\nE_T = 3.0\n")
    found = json.loads(command("evaluate glam trial --parameters cultivar.toml --json --plot fit.png").out)
    expected = cw.evaluate(cw.load("glam").set(E_T=3), trial_folder).scores
    assert found["treatments"]["wet"]["biomass"] == expected.loc["wet", "biomass"].to_dict()
    assert found["treatments"]["dry"]["biomass"]["efficiency"] is None
    assert is_picture("fit.png")
    assert "dry" not in command("evaluate glam trial --treatments wet").out


def test_compare_makes_a_variant_of_each_change(command):
    line = "compare glam-parti --swap growth=RadiationDrivenGrowth --set k=0.4,0.6 --preset yellowing --force rain=0"
    printed = command(f"{line} -o variants.csv --plot variants.png").out
    table = pd.read_csv("variants.csv", index_col="variant")
    assert table.index.tolist() == ["glam-parti", "yellowing", "RadiationDrivenGrowth", "k=0.4", "k=0.6"]
    expected = cw.load("glam-parti").set(k=0.4).force(rain=0).run().daily
    figures = [expected["lai"].max(), expected["biomass"].iloc[-1], expected["evapotranspiration"].sum()]
    assert table.loc["k=0.4", ["peak_lai", "final_biomass", "total_evapotranspiration"]].tolist() == pytest.approx(
        figures
    )
    assert "lai, peak" in printed
    assert is_picture("variants.png")
    assert list(json.loads(command("compare glam glam-parti --json").out)["variants"]) == ["glam", "glam-parti"]


def test_an_exported_model_runs_as_the_original(command):
    command("export glam-parti --set k=0.5 -o mine.toml")
    assert command("run mine.toml --json").out == command("run glam-parti --set k=0.5 --json").out


def test_list_and_describe(command):
    listed = json.loads(command("list --json").out)
    assert {"glam", "glam-parti", "glam-parti-seq"} <= listed["models"].keys()
    assert "RadiationDrivenGrowth" in listed["processes"]["growth"]
    assert "SEMACSolver" in command("list --processes").out
    for name in ["wheat", "sq-canopy", "gecros-crop", "dcaps-growth", *listed["strategies"]]:
        assert name in command(f"describe {name}").out
    assert "0.19*" in command("describe glam-parti").out
    assert "Eq 11" in command("describe SEMACSolver").out
    assert "BeerLawWaterDemand" in command("describe extinction_coefficient").out


def test_graph_gives_mermaid_dot_and_a_picture(command):
    mermaid, dot = command("graph glam-parti --full").out, command("graph glam-parti --full --dot").out
    assert mermaid.startswith("flowchart TD")
    assert mermaid.count("subgraph") == mermaid.count("  end\n") == dot.count("subgraph") > 0
    loop = mermaid.split("solve for potential.lai")[1].split("  end\n")[0]
    assert ("TranspirationDrivenGrowth" in loop, "AccumulatedTmaxSLA" in loop) == (True, False)
    command("graph glam-parti --full -o model.dot")
    command("graph glam-parti --full -o model.png")
    assert Path("model.dot").read_text() == dot
    assert is_picture("model.png")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run glamparti", "Did you mean 'glam-parti'"),
        (
            "run glam --set extinction_coeficient=1",
            "Did you mean 'extinction_coefficient' (no unit, in BeerLawWaterDemand)",
        ),
        ("run glam --set albedo=1.5", "albedo cannot be 1.5 (allowed: 0 to 1)"),
        ("run glam --set albedo=high", "albedo cannot be high"),
        ("run glam --set albedo=0,2", "albedo cannot be [0, 2]"),
        ("run glam --set albedo", "--set takes NAME=VALUE"),
        ("run glam --set anthesis_thermal_time=3000", "each stage must need at least"),
        ("run glam --set-state biomass=1", "DATE:NAME=VALUE"),
        ("run glam --swap growth=Nothing", "Unknown alternative for growth"),
        ("run glam --weather absent.csv", "Cannot read absent.csv"),
        ("run glam --weather trial", "Cannot read trial"),
        ("run glam --sowing 2001-02-30", "is not a date"),
        ("run glam --sowing 0091-06-08", "between the years 1000 and 9000"),
        ("run glam --days 0", "whole number of days"),
        ("run glam --latitude 100", "latitude cannot be 100"),
        ("run glam --management trial/management.csv", "holds the treatments wet, dry"),
        ("run glam -o out.txt", "must end in .csv"),
        ("run glam --plot absent/out.png", "there is no folder absent"),
        ("run glam --weather trial/weather.csv -o trial/weather.csv", "which is an input"),
        ("run glam --subdaily out.csv", "has no clock"),
        ("compare glam", "Name two models or more"),
        ("compare glam --set k=0.5,9", "in the variant 'k=9'"),
        ("run glam --plugin absent.py", "absent.py is not a Python file"),
        ("run absent.toml", "Cannot read absent.toml"),
        ("evaluate glam .", "is not a trial folder"),
        ("evaluate glam trial --treatments 9", "no treatment '9'. It has: wet, dry"),
        ("describe SemacSolve", "Did you mean 'SEMACSolver'"),
        ("describe soil_watr", "Did you mean 'soil_water'"),
        ("list --json --search lai", "--json prints all that is installed"),
        ("list --search ' '", "--search needs some text"),
        ("graph glam --slot root -o a.png", "Unknown slot 'root'. Did you mean 'roots'"),
        ("graph glam --slot soil_nitrogen", "The slot soil_nitrogen is empty in glam"),
        ("graph dcaps-wheat --slot growth", "dcaps-wheat has no slots"),
        ("graph glam --slot roots --full", "--slot and --full ask for different graphs"),
        ("graph glam --full --compact", "--full and --compact ask for different graphs"),
        ("check glam --swap leaf_expansion=MassBalanceLeafArea --set k=9", "3 problems"),
    ],
)
def test_bad_input_exits_with_a_message(command, trial_folder, line, message):
    before = sorted(Path().rglob("*"))
    printed = command(line, status=1)
    assert (printed.out, sorted(Path().rglob("*"))) == ("", before)
    assert message in printed.err
