"""The strategies that join the parts of different models, each on one worked day."""

import pytest

import cropweave as cw

TWO_LAYERS = {"soil_layer_count": 2, "layer_bottom": [10, 30], "layer_thickness": [10, 20], "wilting_point": [0.1, 0.1]}


def test_closing_stomata_save_more_water_than_carbon():
    found = cw.call("StomatalGrowthLimit", potential_growth=13, water_supply_ratio=[0, 0.5, 1])
    assert found["growth"] == pytest.approx([0, 10, 13])


def test_cold_cuts_growth_below_ten_degrees():
    found = cw.call("LinearColdLimit", tmin=[-9, 0, 8], tmax=[1, 8, 20])
    assert found["cold_growth_factor"] == pytest.approx([0, 0.4, 1])


def test_the_water_that_co2_saves_has_a_limit():
    found = cw.call("LinearCO2WaterSaving", co2=[350, 700, 5000])
    assert found["co2_transpiration_factor"] == pytest.approx([1, 0.9, 0.7])


def test_only_the_rooted_part_of_a_layer_counts_as_available():
    soil = TWO_LAYERS | {"field_capacity": [0.3, 0.3], "soil_water_content": [0.05, 0.3]}
    found = [cw.call("RootedAvailableWater", root_depth=depth, **soil) for depth in (0, 10, 15, 100)]
    assert [each["available_water_fraction"] for each in found] == pytest.approx([1, 0, 1 / 3, 2 / 3])


def test_uptake_follows_the_rooted_water_and_how_well_roots_grow():
    soil = TWO_LAYERS | {"drained_water_content": [0.2, 0.3], "root_growth_factor": [1, 0.5]}
    assert cw.call("FixedRateUptake", root_depth=15, **soil)["potential_uptake"] == pytest.approx(0.06 * (10 + 5))


def test_grain_is_limited_by_ripeness_or_by_what_can_fill_it():
    day = {"had_flowered": True, "morning_biomass": 1000, "anthesis_biomass": 1000}
    found = cw.call("SourceLimitedHarvestIndex", ripeness=[0.2, 1, 1], biomass=[1000, 1000, 2000], **day)
    assert found["grain"] == pytest.approx([90, 250, 900])


def test_drought_hastens_ripening_only_after_anthesis():
    day = {"morning_stage": [0.5, 1.0], "development_stage": [0.6, 1.1], "water_supply_ratio": 0}
    assert cw.call("DroughtHastenedRipening", **day)["ripeness"] == pytest.approx([0, 0.15])


def test_the_carbon_limit_gives_nitrogen_for_the_area_that_biomass_can_still_bear(engine):
    layers = {"leaf_layer_count": 2, "layer_lamina_area": [1, 0.5], "layer_sheath_area": [0.5, 0]}
    found = [cw.call("CarbonLimitedLeafSupply", biomass=mass, **layers, engine=engine) for mass in (50, 100)]
    assert [each["labile_nitrogen"] for each in found] == pytest.approx([0, 1.5])


def test_demand_follows_growth_up_to_what_the_weather_can_evaporate(engine):
    day = {"daytime_vpd": 1.2, "evaporative_demand": 4, "lai": 0, "co2": 350}
    found = cw.call("GrowthDrivenWaterDemand", potential_growth=[10, 40], **day, engine=engine)
    assert found["potential_transpiration"] == pytest.approx([2, 6])
    assert found["soil_evaporative_demand"] == pytest.approx([2.4, 2.4])


def test_a_frozen_seedling_keeps_its_specific_leaf_area():
    assert cw.call("AccumulatedTmaxSLA", tmax=-15, tmax_sum=10)["specific_leaf_area"] == pytest.approx(0.0501)


@pytest.mark.parametrize(
    ("strategy", "values", "message"),
    [
        ("LinearColdLimit", {"tmin": 0, "tmax": 9, "full_growth_temperature": 0}, "higher temperature"),
        ("RipeningLeafNitrogen", {"green_share": 1, "green_leaf_nitrogen": 0.3}, "more nitrogen than the base"),
    ],
)
def test_parameters_in_the_wrong_order_are_refused(strategy, values, message):
    with pytest.raises(cw.CropweaveError, match=message):
        cw.call(strategy, **values)
