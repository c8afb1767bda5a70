"""Weather that is shifted for a climate scenario."""

import datetime
import pickle

import numpy as np
import pytest

import cropweave as cw


def saturation(temperature):
    return 0.6108 * np.exp(17.27 * temperature / (temperature + 237.3))


def test_a_shift_keeps_relative_humidity_and_leaves_the_original_alone():
    hours = np.linspace(5, 20, 48).reshape(2, 24)
    daily = {"tmin": [5, 6], "tmax": [15, 20], "rain": [0, 4], "radiation": [10, 20], "vapour_pressure": [0.8, 0.9]}
    hourly = {"hourly_temperature": hours, "hourly_vapour_pressure": saturation(hours) / 2, "hourly_radiation": hours}
    weather = cw.Weather(datetime.date(2001, 6, 1), hourly | daily, {"latitude": 50})
    shifted = pickle.loads(pickle.dumps(weather.shifted(temperature=2, rain=0.5, radiation=1.1)))
    old, new = weather.columns, shifted.columns
    assert (shifted.last, shifted.site) == (datetime.date(2001, 6, 2), {"latitude": 50})
    assert (old["tmin"].tolist(), new["tmin"].tolist(), new["rain"].tolist()) == ([5, 6], [7, 8], [0, 2])
    np.testing.assert_allclose(new["radiation"], [11, 22])
    np.testing.assert_allclose(new["hourly_radiation"], 1.1 * hours)
    np.testing.assert_allclose(new["hourly_vapour_pressure"], saturation(hours + 2) / 2)
    before, after = (c["vapour_pressure"] / (saturation(c["tmin"]) + saturation(c["tmax"])) for c in (old, new))
    np.testing.assert_allclose(after, before)


@pytest.mark.parametrize("shift", [{"rain": -0.1}, {"radiation": 0}, {"temperature": float("nan")}])
def test_an_impossible_shift_is_refused(shift):
    with pytest.raises(cw.InputError, match=f"{next(iter(shift))} cannot be"):
        cw.synthetic_weather(45).shifted(**shift)
