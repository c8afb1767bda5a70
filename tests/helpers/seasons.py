"""Seasons to run whole crop models on, and the balances that they must keep."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st

import cropweave as cw
from helpers.support import SHARED, assert_engines_agree

LINCOLN, ASHLAND, SWIFT_CURRENT = (
    SHARED / "trials" / name for name in ("lincoln_wheat_1991", "ashland_wheat_1981", "swift_current_wheat_1975")
)

# Thickness, wilting point, available water and drainable water.
SOIL_LAYERS = st.lists(
    st.tuples(st.floats(1, 60), st.floats(0, 0.3), st.floats(0.01, 0.3), st.floats(0, 0.3)), min_size=1, max_size=5
)


def soil_of(layers):
    """A soil, and the water that it holds at field capacity."""
    thickness, wilting, available, drainable = np.array(layers).T
    capacity = wilting + available
    soil = cw.Soil(thickness.cumsum(), wilting_point=wilting, field_capacity=capacity, saturation=capacity + drainable)
    return soil, 10 * thickness @ capacity


def random_weather(seed, warmth, wetness, days):
    random = np.random.default_rng(seed)
    tmin = random.normal(warmth - 5, 5, days)
    columns = {
        "tmin": tmin,
        "tmax": tmin + random.uniform(-1, 15, days).clip(0),
        "radiation": random.uniform(-1, 35, days).clip(0),
        "rain": random.exponential(wetness, days) * (random.random(days) < 0.3),
    }
    return pd.DataFrame(columns, pd.date_range("2001-01-01", periods=days))


def trial_season(model, folder, treatment):
    """One treatment on the python engine."""
    return cw.evaluate(model, folder, [treatment], engine="python").results[str(treatment)]


def checked_trial_season(model, folder, treatment):
    """One treatment, on which both engines agree, the crop matures, and water and biomass are accounted for."""
    trial = cw.read_trial(folder)
    plot = trial.treatments[str(treatment)]
    [(date, profile)] = plot.soil_water.items()
    model = model.initial(soil_water_content=profile)
    if date > plot.management.sowing:
        model = model.set_state(date, soil_water_content=profile)
    result = assert_engines_agree(model, trial.weather, soil=trial.soil, management=plot.management)
    assert result.reason == "the crop matured"
    measured = pd.read_csv(folder / "initial.csv").query(f"treatment == {treatment}")
    assert_water_balance_closes(result, 10 * np.diff(measured["bottom_cm"], prepend=0) @ measured["water"])
    assert_biomass_is_accounted_for(result)
    return result


def day_of(event, result):
    assert result[event].any()
    return result[event].idxmax()


def assert_biomass_is_accounted_for(result):
    gains = result.daily.filter(["growth", "seedling_growth"]).sum(axis=1)
    assert np.abs(gains.cumsum() - result["biomass"]).max() <= 1e-9
    assert (result["grain"] <= result["biomass"]).all()


def assert_water_balance_closes(result, initial_water):
    daily = result.daily
    thickness = np.diff(np.atleast_2d(result.to_xarray()["layer_bottom"])[-1], prepend=0)
    stored = 10 * result.array("soil_water_content") @ thickness
    came = daily["rain"] + daily["irrigation"] + daily["soil_water_reset"]
    went = daily["runoff"] + daily["drainage"] + daily["transpiration"] + daily["soil_evaporation"]
    assert np.abs(initial_water + (came - went).cumsum() - stored).max() <= 1e-9
    assert daily["water_balance_error"].abs().max() <= 1e-9


def assert_mass_balance_closes(result):
    daily = result.daily
    solved = daily[(daily["canopy_phase"] == 2) & ~daily["no_mass_balance"]]
    assert ((solved["structural_mass"] - solved["biomass"]).abs() <= 1e-8).all()
    return len(solved)
