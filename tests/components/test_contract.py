"""What every built-in strategy promises."""

import pytest

import cropweave as cw
from cropweave.declare.strategy import declaration_of
from cropweave.testing import check_strategy

_HOURS = [*range(12), *range(12, 0, -1)]
_HUMIDITY = {"hourly_vapour_pressure": [hour / 10 for hour in _HOURS], "solar_time": 9.2}
_STEP = {"tick": 0, "solar_time": 9.2, "step_duration": 1, "day_length": 13, "sun_is_up": True}
STAND_ALONE = {
    "HourlyTemperature": {"hourly_temperature": _HOURS, "solar_time": 9.2},
    "HourlyShootTemperature": {"hourly_temperature": _HOURS, "solar_time": 24},
    "HourlyVapourPressure": _HUMIDITY,
    "HourlyVPD": _HUMIDITY | {"air_temperature": 20},
    "HourlyRadiationCourse": _STEP | {"hourly_radiation": _HOURS},
    "RadiationFromHours": {"hourly_radiation": _HOURS},
    "SharedOutRadiation": {"radiation": 2e7, "daylight_share": 3e-5, "sin_elevation": 0.8},
    "SingleCellCcm": {
        "C_m": 200,
        "V_p": 30,
        "g_x": 0.1,
        "x_1": 60,
        "x_2": 500,
        "Gamma_star": 35,
        "day_respiration": 1,
        "R_m": 0.5,
    },
}
"""Values for the strategies that no installed model can run as it is."""


@pytest.mark.parametrize("strategy", cw.strategies_in("cropweave_components"), ids=lambda each: each.__name__)
def test_it_is_installed_and_cited_and_keeps_the_contract(strategy):
    assert cw.Composition(strategy.__name__) == cw.Composition(strategy)
    assert str(declaration_of(strategy).source)
    check_strategy(strategy, **STAND_ALONE.get(strategy.__name__, {}))
