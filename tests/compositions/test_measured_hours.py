"""Measured hours in place of the estimated course of a day."""

import numpy as np
import pytest
import rich.console
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw
from cropweave.compose.alternatives import find_problems, needs_only_hours
from cropweave.report.descriptions import describe_model
from cropweave_components.weather.humidity import saturation_vapour_pressure

MIDDLES = np.arange(24) + 0.5
HOURS = {
    "temperature": {"hourly_temperature": 17 + 6 * np.cos(np.pi * (MIDDLES - 14) / 12)},
    "radiation": {
        "hourly_radiation": 600 * np.cos(np.pi * (MIDDLES - 12) / 13).clip(0) * (1 - 0.5 * (MIDDLES % 3 < 1))
    },
    "humidity": {"hourly_vapour_pressure": 1.1 + 0.005 * MIDDLES},
}
CLOCKS = ["DaylightHours", "EveryHour", "EveryFewMinutes", "GaussPoints", "TabulatedGaussPoints"]
WITH_CLOCKS = {name: cw.load(name) for name in ("wheat", "sq-wheatlai", "dcaps-wheat", "dcaps-sorghum", "gecros-wheat")}
WITH_CLOCKS |= {
    "semac-dcaps": cw.load("glam-parti").swap(growth="dcaps-growth"),
    "gecros-sq": cw.load("gecros-wheat").swap(phenology="gecros-sq-phenology"),
    "gecros-layered": cw.load("gecros-wheat").swap(soil_water="gecros-layered-water"),
}


def with_hours(model, *kinds):
    for kind in kinds:
        model = model.preset(f"hourly-{kind}").set(HOURS[kind])
    return model


@pytest.mark.parametrize("name", WITH_CLOCKS)
def test_the_presets_need_hours_and_leave_no_estimate_in_any_clock(name):
    model = WITH_CLOCKS[name]
    kinds = [kind for kind in HOURS if f"hourly-{kind}" in model.presets]
    assert kinds == (["temperature"] if name == "sq-wheatlai" else list(HOURS))
    for kind in kinds:
        assert needs_only_hours(set(find_problems(model.preset(f"hourly-{kind}"))))
    result = with_hours(model, *kinds).run(engine="python", subdaily="air_temperature")
    assert result.finished
    steps = result.subdaily["air_temperature"]
    expected = np.interp(steps.index.get_level_values("solar_time"), MIDDLES, *HOURS["temperature"].values())
    np.testing.assert_allclose(steps, expected, rtol=1e-12)


@given(
    hours=st.lists(st.floats(0, 500), min_size=24, max_size=24),
    clock=st.sampled_from(CLOCKS),
    latitude=st.floats(-85, 60),
)
def test_any_clock_gets_all_the_radiation_of_any_hours(hours, clock, latitude):
    model = cw.load("dcaps-wheat").preset("hourly-radiation").swap(clock=clock).set(hourly_radiation=hours)
    day = model.run(latitude=latitude, sowing="2001-11-10", engine="python").final
    received = day["intercepted_radiation"] + day["transmitted_radiation"]
    assert received == pytest.approx(0.0036 * sum(hours), abs=1e-12)


def test_a_cloud_darkens_its_own_hour():
    hours = np.where(np.abs(MIDDLES - 12) < 5, 500.0, 0.0)
    hours[9] = 50
    model = cw.load("dcaps-wheat").preset("hourly-radiation").swap(clock="EveryFewMinutes")
    steps = model.set(hourly_radiation=hours).run(engine="python", subdaily="irradiance").subdaily["irradiance"]
    np.testing.assert_allclose(steps, hours.repeat(12), atol=1e-9)


@pytest.mark.parametrize(
    ("name", "course", "outcome"),
    [
        ("dcaps-wheat", "irradiance", "canopy_assimilation"),
        ("gecros-wheat", "daylight_share", "potential_photosynthesis"),
    ],
)
def test_hours_that_follow_the_estimate_give_nearly_its_result(name, course, outcome):
    model, day = cw.load(name).set(radiation=20, tmin=10, tmax=22), {"days": 1, "engine": "python"}
    if "emergence_thermal_time" in model.run(**day).parameters:
        model = model.set(emergence_thermal_time=0)
    fine = model.swap(clock="EveryFewMinutes").run(subdaily=course, **day).subdaily[course].to_numpy()
    hours = fine.reshape(24, 12).mean(axis=1)
    measured = model.preset("hourly-radiation").set(hourly_radiation=500 * hours / hours.max())
    assert measured.run(**day).final[outcome] == pytest.approx(model.run(**day).final[outcome], rel=0.02)


def test_measured_humidity_reaches_the_leaves():
    dcaps = with_hours(cw.load("dcaps-wheat"), "humidity").run(subdaily=["air_vpd", "air_temperature"]).subdaily
    held = 1.1 + 0.005 * dcaps.index.get_level_values("solar_time").to_numpy()
    deficit = dcaps["air_temperature"].map(saturation_vapour_pressure) - held
    np.testing.assert_allclose(dcaps["air_vpd"], deficit.clip(0), atol=1e-12)

    gecros = cw.load("gecros-wheat")
    daily, hourly = gecros.set(vapour_pressure=0.4), gecros.preset("hourly-humidity").set(hourly_vapour_pressure=0.4)
    first, second = (each.run(days=30, engine="python")["evapotranspiration"] for each in (daily, hourly))
    np.testing.assert_allclose(first, second, rtol=1e-12)


def test_describe_says_which_alternatives_need_hours():
    model, console = cw.load("dcaps-wheat"), rich.console.Console(width=200)
    with console.capture() as shown:
        console.print(describe_model(model))
    assert "HourlyTemperature (with hourly weather)" in shown.get()
    assert not cw.alternatives(model)["diurnal_temperature"]["HourlyTemperature"]
