"""Random fields to run GECROS in, and the balances that it must keep there."""

import numpy as np
import pandas as pd

import cropweave as cw

CROPS = ["wheat", "rice", "maize", "soybean", "pea"]


def random_field(seed):
    """A crop, weather and soil, much of it harsher than any farmer would choose."""
    draw = np.random.default_rng(seed)
    days, latitude = 250, draw.uniform(-75, 75)
    weather = cw.synthetic_weather(latitude, np.datetime64("2001-01-01") + draw.integers(365), days)
    tmin = weather.columns["tmin"] + draw.uniform(-3, 10) + draw.normal(0, 3, days)
    frame = pd.DataFrame(
        {
            "date": pd.date_range(weather.first, periods=days),
            "tmin": tmin,
            "tmax": tmin + draw.uniform(0, 20, days),
            "radiation": weather.columns["radiation"] * draw.uniform(-0.1, 1.2, days).clip(0),
            "rain": draw.exponential(15, days) * (draw.random(days) < draw.uniform(0, 0.5)),
            "vapour_pressure": 0.6 * np.exp(17.4 * tmin / (tmin + 239)) * draw.uniform(0.1, 1, days),
            "wind": draw.uniform(-1, 9, days).clip(0),
            "fertiliser": 60.0 * (draw.random(days) < draw.choice([0, 0.02])),
        }
    )
    wilting, available, drainable = draw.uniform([0, 0.03, 0], [0.25, 0.25, 0.2])
    soil = cw.Soil(
        [draw.uniform(30, 200)],
        wilting_point=wilting,
        field_capacity=wilting + available,
        saturation=wilting + available + drainable,
    )
    crop, profile = draw.choice(CROPS), str(draw.choice(["v1", "v4", "unguarded", "v4"]))
    size = draw.uniform(1, 30)
    seedlings = {"sowing_density": 10 * size} if profile == "v4" else {"mass_at_emergence": size}
    model = cw.load(f"gecros-{crop}").preset(profile)
    model = model.set(
        seedlings,
        co2=draw.uniform(250, 900),
        emergence_thermal_time=draw.choice([0, 80]),
        leaf_angle=draw.uniform(5, 90),
        max_height=draw.uniform(0.3, 3.5),
        initial_moisture=draw.uniform(0.2, 1.3),
        initial_nitrate=draw.choice([0, 5, 30]),
        water_source="soil",
    )
    if crop != "wheat":
        model = model.set(frost_kills=False)  # or most of these seasons would last a few days
    return model, {"weather": frame, "soil": soil, "latitude": latitude}


def assert_balances_close(result, weather):
    daily = result.daily
    assert np.isfinite(daily.to_numpy(float)).all()
    assert daily.carbon_balance_error.abs().max() < 1e-9
    assert daily.nitrogen_balance_error.abs().max() < 1e-10
    assert daily.water_balance_error.abs().max() < 1e-8
    if not result.parameters["stems_overdraw_nitrogen"]:
        assert daily.nitrogen_overdraft.sum() < 1e-4
    assert (daily.grain <= daily.biomass).all()
    assert (daily.transpiration <= daily.potential_transpiration * (1 + 1e-12)).all()

    # As published, microbes get the nitrogen that they need even from a soil that lacks it.
    zones = ("root_zone", "subsoil")
    released = sum(daily[f"{zone}.{form}_release"] for zone in zones for form in ("ammonium", "nitrate"))
    if not result.parameters["soil_overdraws_nitrogen"]:
        assert (released - daily.net_mineralisation).abs().max() < 1e-12
    gained = weather.fertiliser.to_numpy()[: len(daily)] / 10 + daily.litter_nitrogen - daily.soil_nitrogen_loss
    gained += released - daily.net_mineralisation - daily.ammonium_uptake - daily.nitrate_uptake
    assert ((daily.soil_mineral_nitrogen + daily.soil_organic_nitrogen).diff() - gained).iloc[1:].abs().max() < 1e-9
    carbon = daily.decomposable_carbon + daily.resistant_carbon + daily.microbial_carbon + daily.humus_carbon
    assert (carbon.diff() - daily.litter_carbon + daily.soil_respiration).iloc[1:].abs().max() < 1e-8
