"""Whatever `describe` says fits a model runs in it for a season, and all that does not fit is listed by name."""

import tomllib
from pathlib import Path

import pytest

import cropweave as cw
from cropweave.compose.alternatives import find_problems, needs_only_hours, try_swaps
from cropweave.report.descriptions import installed_json
from helpers.support import run_on

MODELS = [name for name in installed_json()["models"] if not cw.load(name).fills]
HOURS = cw.Composition(
    defaults={"hourly_temperature": 20, "hourly_radiation": [0] * 7 + [400] * 10 + [0] * 7, "hourly_vapour_pressure": 1}
)
MISFITS = tomllib.loads(Path(__file__).with_name("known_misfits.toml").read_text())["misfit"]


def quicker_engine(model, candidate):
    """Compiling pays only where a season solves the costly cubic leaf every few minutes."""
    has_cubic_leaf = "CubicPhotosynthesis" in model.processes.get("leaf_photosynthesis", ())
    return "compiled" if has_cubic_leaf and candidate == "EveryFewMinutes" else "python"


@pytest.mark.filterwarnings("ignore:C3Assimilation is a C3 leaf")
@pytest.mark.parametrize("name", MODELS)
def test_every_alternative_runs_a_season_unless_it_is_a_known_misfit(name):
    model = cw.load(name)
    assert find_problems(model) == []
    misfits = set()
    failures = {}
    for process, candidates in try_swaps(model).items():
        for candidate, problems in candidates.items():
            if problems and not needs_only_hours(problems):
                misfits.add(f"{process}={candidate}")
                continue
            try:
                swapped = model.swap({process: candidate}).add(HOURS)
                result = run_on(quicker_engine(model, candidate), swapped, days=None if model.ends else 120)
                if not result.finished:
                    failures[process, candidate] = result.reason
            except cw.CropweaveError as error:
                failures[process, candidate] = str(error)
    assert failures == {}
    assert misfits == {swap for known in MISFITS if name in known["models"] for swap in known["swaps"]}


def test_an_alternative_that_needs_more_than_a_swap_is_not_said_to_fit():
    found = cw.alternatives(cw.load("glam"))
    assert (found["growth"]["RadiationDrivenGrowth"], found["growth"]["AssimilationDrivenGrowth"]) == (True, False)


def test_a_part_for_one_crop_is_not_offered_to_another_and_warns_if_it_is_put_there():
    sorghum = cw.load("dcaps-sorghum")
    assert "dcaps-growth" in cw.alternatives(cw.load("dcaps-wheat"))["growth"]
    assert "dcaps-growth" not in cw.alternatives(sorghum.add("NoColdLimit"))["growth"]
    with pytest.warns(cw.CropweaveWarning, match="dcaps-growth is for wheat, but the model .* is for sorghum"):
        assert sorghum.swap(growth="dcaps-growth").crop == "sorghum"


def test_what_fills_a_process_is_listed_as_a_part_even_if_it_runs_alone():
    listed = installed_json()
    assert {"sq-phenology", "sq-winter-phenology", "gecros-sq-phenology", "sq-canopy"} <= listed["parts"].keys()
    assert {"wheat", "sq-wheatlai", "dcaps-sorghum", "gecros-pea"} <= listed["models"].keys()


def test_plain_sq_phenology_in_gecros_differs_from_the_winter_one_only_in_its_values():
    plain, winter = (cw.load("gecros-wheat").swap(phenology=name) for name in ("sq-phenology", "gecros-sq-phenology"))
    assert set(plain.placements) == set(winter.placements)
    assert "mean_development_factor" not in plain.processes


def test_a_c3_leaf_on_the_values_of_a_c4_crop_warns():
    with pytest.warns(cw.CropweaveWarning, match="C3 leaf, but the crop's values are those of a C4 leaf"):
        cw.load("dcaps-sorghum").swap(leaf_photosynthesis="C3Assimilation").check()
