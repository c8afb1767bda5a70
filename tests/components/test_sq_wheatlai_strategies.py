"""Responses of single strategies, at values that whole seasons do not reach."""

import numpy as np
import pytest

import cropweave as cw


def test_the_three_hourly_temperatures_are_those_of_the_corrected_eq_15():
    found = cw.call("CosineAirTemperature", tmin=0, tmax=1, solar_time=1.5 + 3 * np.arange(8))["air_temperature"]
    assert sorted(found) == pytest.approx(sorted((1 + np.cos((2 * np.arange(1, 9) - 1) * np.pi / 16)) / 2))


def test_development_peaks_at_the_optimum_and_stops_outside_the_cardinal_temperatures():
    found = cw.call("WangEngelTemperature", air_temperature=[-5, 0, 27.5, np.nextafter(40, 0), 40, 50])
    assert found["development_temperature"] == pytest.approx([0, 0, 27.5, 0, 0, 0], abs=1e-12)


def test_ageing_is_linear_from_the_base_and_steeper_in_heat():
    found = cw.call("HeatAcceleratedAgeing", air_temperature=[-5, 12, 30, 40], T_min=2)
    assert found["ageing_temperature"] == pytest.approx([0, 10, 28, 2.1 * 40 - 2])


def test_dry_air_acts_only_by_day_and_only_between_its_thresholds():
    found = cw.call(
        "LeafExpansionDroughtFactor", daytime_vpd=[0, 1.5, 3, 4.5, 9], photoperiod=6, LowerVPD=15, UpperVPD=45
    )
    assert found["expansion_drought_factor"] == pytest.approx([1, 1, 0.875, 0.75, 0.75])
    assert (found["senescence_drought_factor"] == 1).all()


def test_the_sowing_date_shortens_the_phyllochron_in_each_hemisphere():
    days = [30, 151, 181, 199, 200, 300]
    found = cw.call("SowingDatePhyllochron", latitude=[[45], [-45]], day_of_year=days)["season_phyllochron"]
    delays = np.array([[30, 90, 90, 90, 0, 0], [0, 0, 30, 48, 49, 90]])
    np.testing.assert_allclose(found, 120 * (1 - 0.003 * delays))


def test_fewer_than_one_leaf_appears_in_a_day():
    found = cw.call("LeafAppearance", shoot_thermal_time=25, phyllochron=[50, 10], emerged=True, flag_ligule=False)
    assert found["leaf_number"] == pytest.approx([0.5, 0.999])


def test_shoots_multiply_as_a_fibonacci_series():
    found = cw.call("FibonacciTillering", leaf_number=[0, 3, 3.1, 4.1, 5.1, 6.1, 30], sowing_density=10)
    assert list(found["shoot_density"]) == [10, 10, 20, 30, 50, 80, 600]


def test_polar_days_and_nights_have_a_photoperiod():
    found = cw.call("ApparentDayLength", latitude=[90, 80, -80, -90], day_of_year=172)
    assert list(found["photoperiod"]) == [24, 24, 0, 0]
