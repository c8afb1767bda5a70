"""Whatever `describe` says fits a model runs in it for a season."""

import pytest

import cropweave as cw
from cropweave.compose.alternatives import find_problems, needs_only_hours, try_swaps
from cropweave.plugins import registry
from cropweave.report.descriptions import installed_json

MODELS = [name for name, model in registry.compositions().items() if not model.process and not find_problems(model)]
HOURS = cw.Composition(
    defaults={"hourly_temperature": 20, "hourly_radiation": [0] * 7 + [400] * 10 + [0] * 7, "hourly_vapour_pressure": 1}
)


@pytest.mark.parametrize("name", MODELS)
def test_every_alternative_that_is_said_to_fit_runs_a_season(name):
    model, failures = cw.load(name), {}
    for process, candidates in try_swaps(model).items():
        for candidate, problems in candidates.items():
            if problems and not needs_only_hours(problems):
                continue
            try:
                swapped = model.swap({process: candidate}).add(HOURS)
                result = swapped.run(engine="python", days=None if model.ends else 120)
                if not result.finished:
                    failures[process, candidate] = result.reason
            except cw.CropweaveError as error:
                failures[process, candidate] = str(error)
    assert failures == {}


def test_an_alternative_that_needs_more_than_a_swap_is_not_said_to_fit():
    found = cw.alternatives(cw.load("glam"))
    assert (found["growth"]["RadiationDrivenGrowth"], found["root_profile"]["GaleGrigalRootProfile"]) == (True, False)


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
