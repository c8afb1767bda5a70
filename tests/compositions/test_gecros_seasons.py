"""Whole seasons of GECROS: `v1` against the authors' Fortran, and `v4` against a second reading of the paper."""

import pandas as pd
import pytest

from helpers.gecros_reference import FOLDER, RATES, cases, errors, field_of, leaf_set, model_of, table
from helpers.support import run_on, shared_cases

pytestmark = pytest.mark.shared

DIFFERENCES_OF_A_THOUSANDTH = ("dsigma", "n_dem_a")
NEAR_ZERO = ("b_so", "b_st")


def seasons():
    found = [(profile, case) for profile in ("v1", "v4") for case in cases()]
    return [
        pytest.param(each, id="-".join(each)) for each in found if (FOLDER / "season_{}_{}.csv".format(*each)).exists()
    ]


def assert_reproduced(result, rows):
    # A file's last row is the morning after the crop matured.
    assert result.finished
    assert len(result.daily) + 1 == len(rows)
    for column, (difference, largest) in errors(result, rows).items():
        tolerance = 1e-3 if column in DIFFERENCES_OF_A_THOUSANDTH else 1e-4
        near_zero = column in NEAR_ZERO or largest < 1e-6
        assert difference <= tolerance * largest + (1e-6 if near_zero else 0), column


@pytest.mark.parametrize("season", shared_cases(seasons))
def test_a_free_run(season, engine):
    profile, case = season
    rows = table(f"season_{profile}_{case}")
    assert_reproduced(run_on(engine, model_of(case, profile), **field_of(case, rows)), rows)


@pytest.mark.parametrize("case", shared_cases(lambda: [each.values[0][1] for each in seasons() if "v1" in each.id]))
def test_a_replay_with_the_fluxes_of_the_canopy_forced(case):
    rows = table(f"season_v1_{case}")
    field = field_of(case, rows)
    fluxes = ("p_can", "p_can_plus", "e_can", "e_soil", "dt_soil")
    forced = {RATES[column]: pd.Series(rows[column].to_numpy(), field["weather"].date) for column in fluxes}
    assert_reproduced(model_of(case, "v1").force(forced).run(**field), rows)


@pytest.mark.parametrize(
    "route",
    shared_cases(lambda: list(table("routes").itertuples())),
    ids=lambda row: row and f"{row.case}-{row.parameter_set}",
)
def test_a_route_in_rice(route):
    weather = max((table(f"season_v4_{case}") for case in table("routes").case.unique()), key=len)
    model = model_of(route.case, "v4")
    model = (
        model.preset(route.parameter_set)
        if route.parameter_set in model.presets
        else model.set(leaf_set(route.parameter_set))
    )
    result = run_on("compiled", model, **field_of(route.case, weather))
    assert len(result.daily) + 1 == route.n_rows
    found = [
        result.final["biomass"],
        result.final["grain"],
        result["gross_photosynthesis"].sum(),
        result["transpiration"].sum(),
    ]
    assert found == pytest.approx([route.w_shoot, route.w_so, route.p_can_sum, route.e_can_sum], rel=1e-4)
