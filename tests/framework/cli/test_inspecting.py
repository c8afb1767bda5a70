"""What `list` and `describe` say of slots, parts, processes and variables."""

import json
import re

import cropweave as cw
from cropweave.cli import console


def squeezed(printed):
    """The lines, with one space between the columns."""
    return [" ".join(line.split()) for line in printed.out.splitlines()]


def test_the_list_fits_one_screen(command, monkeypatch):
    monkeypatch.setattr(console, "_WIDTH_IN_A_FILE", 100)
    lines = squeezed(command("list"))
    assert len(lines) <= 45
    assert "grain linear-harvest-index, source-limited-grain" in lines
    assert "growth, water_demand, water_stress gecros-exchange, glam-exchange, wheat-exchange" in lines
    assert "--search" in lines[-1]
    assert not re.search("SEMACSolver|dcaps-growth", " ".join(lines))


def test_processes_and_variables_are_behind_flags(command):
    processes = command("list --processes").out
    assert all(name in processes for name in ("SEMACSolver", "dcaps-growth", "sq-canopy"))
    variables = squeezed(command("list --variables --search TMIN"))
    assert "tmin degC The day's lowest air temperature." in variables
    assert not any(line.startswith(("rain", "Strategies")) for line in variables)


def test_a_search_looks_in_names_symbols_and_descriptions(command):
    found = command("list --search semac").out
    assert all(name in found for name in ("glam-parti ", "semac-leaf-area", "SEMACSolver"))
    assert "max_lai_rate (dLdt_max)" in command("list --search dldt_max").out
    assert "dcaps-growth" in command("list --search 'older name'").out
    assert command("list --search [/zzz]").out == "Nothing matches '[/zzz]'.\n"


def test_json_has_the_slots_variables_and_bridges(command):
    listed = json.loads(command("list --json").out)
    growth = listed["slots"]["growth"]
    assert (growth["gives"], growth["optional"]) == (["potential_growth"], False)
    assert {"dcaps-canopy", "gecros-exchange", "glam-exchange"} <= set(growth["parts"])
    assert listed["models"]["glam"]["slots"]["roots"] == "extraction-front-roots"
    assert listed["parts"]["glam-phenology"]["slots"] == {"phenology": "glam-phenology"}
    assert listed["variables"]["rain"]["unit"] == "mm"
    assert {"strategies": ["TemperatureRangeVPD"], "gives": ["daytime_vpd"], "reads": ["tmax", "tmin"]} in listed[
        "bridges"
    ]


def test_a_slot_a_process_and_a_variable_of_one_name_are_told_apart(command):
    _, slot, process, variable = re.split(
        r"The (?:slot|process|variable) growth", " ".join(squeezed(command("describe growth")))
    )
    assert all(words in slot for words in ("gives potential_growth g m-2", "may read intercepting_lai", "dcaps-canopy"))
    assert all(words in process for words in ("gives potential_growth g m-2", "may need lai", "RadiationDrivenGrowth"))
    assert all(words in variable for words in ("slot water_stress gives it", "WaterLimitedGrowth output"))


def test_a_part_says_what_it_needs_and_where_it_fits(command):
    lines = squeezed(command("describe linear-harvest-index"))
    assert lines[3:7] == [
        "It fills the slot grain, and is for wheat.",
        "It is in glam, glam-parti and glam-parti-seq.",
        "One swap puts it in wheat.",
        "It needs more than one swap in gecros-wheat.",
    ]
    roles = [" ".join(line.split()[:2]) for line in lines]
    assert {"gives grain", "needs biomass", "needs grain_filling'"} <= set(roles)


def test_a_variable_names_its_bridges_and_needs_no_user(command):
    assert "Bridges that can give it: TemperatureRangeVPD." in command("describe daytime_vpd").out
    assert squeezed(command("describe ph")) == ["The variable ph", "Soil pH.", "No installed strategy uses it."]


def test_a_model_opens_with_its_slots_bridges_and_modifiers(command):
    cw.write(cw.load("glam").add(cw.scale("radiation", 0.8)), "shaded.toml")
    lines = squeezed(command("describe shaded.toml"))
    expected = [
        "phenology glam-phenology gecros-phenology, sq-phenology",
        "soil_nitrogen (empty) gecros-soil-nitrogen",
        "TemperatureRangeVPD daytime_vpd",
        "radiation Scale",
        "Processes, in the order of a day",
    ]
    assert [line for line in lines if line in expected] == expected
