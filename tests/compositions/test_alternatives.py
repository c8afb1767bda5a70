"""Whatever `describe` says fits a model runs in it for a season."""

import pytest

import cropweave as cw
from cropweave.compose.alternatives import problems_of
from cropweave.plugins import registry

MODELS = [name for name, model in registry.compositions().items() if not problems_of(model)]


@pytest.mark.parametrize("name", MODELS)
def test_every_alternative_that_is_said_to_fit_runs_a_season(name):
    model, failures = cw.load(name), {}
    for process, candidates in cw.alternatives(model).items():
        for candidate in (candidate for candidate, fits in candidates.items() if fits):
            try:
                result = model.swap({process: candidate}).run(engine="python", days=None if model.ends else 120)
                if not result.finished:
                    failures[process, candidate] = result.reason
            except cw.CropweaveError as error:
                failures[process, candidate] = str(error)
    assert failures == {}


def test_an_alternative_that_needs_more_than_a_swap_is_not_said_to_fit():
    found = cw.alternatives(cw.load("glam"))
    assert (found["growth"]["RadiationDrivenGrowth"], found["root_profile"]["GaleGrigalRootProfile"]) == (True, False)
