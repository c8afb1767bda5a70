"""DCaPS against its authors' program, through the wired models."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cropweave as cw
from helpers.support import SHARED, run_on, shared_cases

SAMPLE = Path(__file__).parents[1] / "samples" / "dcaps"
REFERENCE = SHARED / "reference" / "dcaps"
KEY = ["case_id", "profile"]
MODELS = {"C3": "dcaps-wheat", "C4": "dcaps-sorghum"}
INPUTS = {
    "t_max": "tmax",
    "t_min": "tmin",
    "transmission_ratio": "transmission_ratio",
    "radiation": "radiation",
    "lai": "lai",
    "sln": "specific_leaf_nitrogen",
    "leaf_angle": "leaf_angle",
    "co2": "co2",
}
DAILY = {
    "day_length": "day_length",
    "s_o": "extraterrestrial_radiation",
    "s_g": "radiation",
    "k_n": "nitrogen_decay",
    "assimilation": "canopy_assimilation",
    "total_biomass": "whole_plant_growth",
    "shoot_biomass": "potential_growth",
    "intercepted_radiation": "intercepted_radiation",
    "rue": "rue_day",
    "k_day": "k_day",
}
CLASSES = {"sun": "sunlit", "shade": "shaded"}
OF_A_CLASS = {
    "lai": "{}_leaf_area",
    "par_abs": "{}_par",
    "vcmax25": "{}.vcmax25",
    "vcmax": "{}.vcmax",
    "jmax": "{}.jmax",
    "rd": "{}.day_respiration",
    "vpmax": "{}.vpmax",
    "gm": "{}.mesophyll_conductance",
    "j": "{}.electron_transport",
    "ac": "{}.enzyme_limited_assimilation",
    "aj": "{}.light_limited_assimilation",
    "a": "{}.net_assimilation",
}
HOURLY = {
    "sin_elevation": "sin_elevation",
    "t_air": "air_temperature",
    "vpd": "air_vpd",
    "ci_ca": "sunlit.ci_ca_line",
    "i_o": "irradiance",
    "par_direct": "direct_par",
    "par_diffuse": "diffuse_par",
    "k_b": "beam_extinction",
    "k_c": "sunlit.rubisco_kc",
    "k_o": "sunlit.rubisco_ko",
    "gamma_star": "sunlit.half_inverse_specificity",
    "k_p": "sunlit.pepc_kp",
    **{f"{stem}_{end}": name.format(scope) for stem, name in OF_A_CLASS.items() for end, scope in CLASSES.items()},
}
ONLY_C4 = ("k_p", "vpmax_sun", "vpmax_shade")


def days_in(folder):
    return [pytest.param(day, id=f"{day['case_id']}-{day['profile']}") for day in _days(folder).to_dict("records")]


def hours_in(folder):
    if not (folder / "hourly.csv").exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason=f"{folder} has no hourly.csv"))]
    days = _days(folder).set_index(KEY)
    return [
        pytest.param((days.loc[key].to_dict() | {"profile": key[1]}, hours), id="-".join(key))
        for key, hours in pd.read_csv(folder / "hourly.csv").groupby(KEY)
    ]


def _days(folder):
    return pd.read_csv(folder / "daily.csv")


def run(day, engine, **options):
    model = cw.load(MODELS[day["pathway"]]).preset(*{"corrected": [], "original": ["original"]}[day["profile"]])
    model = model.set({name: day[column] for column, name in INPUTS.items() if not pd.isna(day[column])})
    date = datetime.date(2004, 1, 1) + datetime.timedelta(int(day["day_of_year"]) - 1)
    return run_on(engine, model, sowing=date, latitude=day["latitude"], **options)


def assert_close(actual, expected, name):
    np.testing.assert_allclose(actual, expected, rtol=1e-8, atol=1e-9, equal_nan=False, err_msg=name)


def check_day(day, engine):
    final = run(day, engine, record=DAILY.values()).final
    for column, name in DAILY.items():
        # Where the program's value is undefined, ours is 0.
        assert_close(final[name], 0 if pd.isna(day[column]) else day[column], column)


def check_hours(day, expected, engine):
    hours = run(day, engine, subdaily=True).subdaily.droplevel("date")
    expected = expected.set_index("hour")
    assert set(expected.columns) == {*KEY, *HOURLY}
    assert set(hours.index[hours["sun_is_up"]]) <= set(expected.index)
    hours = hours.loc[expected.index]
    for column, name in HOURLY.items():
        if day["pathway"] == "C3" and column in ONLY_C4:
            assert name not in hours
            continue
        # With no CO2 in the leaf, the program's light-limited rate means nothing.
        rows = (expected["ci_ca"] > 0).to_numpy() | (not column.startswith("aj_"))
        assert_close(hours[name][rows], expected[column][rows], column)


@pytest.mark.parametrize("day", days_in(SAMPLE))
def test_sample_days(day, engine):
    check_day(day, engine)


@pytest.mark.parametrize("case", hours_in(SAMPLE))
def test_sample_hours(case, engine):
    check_hours(*case, engine)


@pytest.mark.shared
@pytest.mark.parametrize("day", shared_cases(lambda: days_in(REFERENCE)))
def test_every_reference_day(day, engine):
    check_day(day, engine)


@pytest.mark.shared
@pytest.mark.parametrize("case", shared_cases(lambda: hours_in(REFERENCE)))
def test_every_reference_hour(case, engine):
    check_hours(*case, engine)
