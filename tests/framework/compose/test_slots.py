"""Parts, bridges, the ranks of values, and series of swaps."""

import functools

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cropweave as cw
from helpers.toys import Counter, Doubler, Finish, Multiplier, Total

GLAM, PARTI, WHEAT, GECROS = map(cw.load, ("glam", "glam-parti", "wheat", "gecros-wheat"))


@cw.strategy(process="weighing")
class Weigher:
    doubled: float = cw.input("m")
    increment: float = cw.parameter("m", default=7.0)
    weight: float = cw.output("m")

    def step(self):
        self.weight = self.doubled + self.increment


COUNTING = cw.Composition(Counter, slot="source", name="counting")
DOUBLING = cw.Composition(Doubler, Total, slot="middle", name="doubling")
TRIPLING = cw.Composition(Multiplier, slot="middle", name="tripling")
WEIGHING = cw.Composition(Weigher, slot="sink", name="weighing")
LINE = cw.Composition(COUNTING, DOUBLING, WEIGHING)


def first_day(model, **options):
    return model.run(days=1, engine="python", **options)


def notes_of(model, **options):
    return "\n".join(first_day(model, **options).notes)


def test_a_part_replaces_all_that_filled_its_slot():
    swapped = LINE.swap(middle=TRIPLING)
    assert swapped.slots == {"source": "counting", "middle": "tripling", "sink": "weighing"}
    assert first_day(swapped).final == {"distance": 1, "doubled": 3, "weight": 10}
    assert swapped == cw.Composition(COUNTING, TRIPLING, WEIGHING)


def test_values_presets_and_ends_leave_with_their_part():
    presets = {"fast": cw.Preset("Fast.", values={"factor": 9})}
    part = cw.Composition(Multiplier, Finish, slot="middle", presets=presets, ends={"arrived": "it arrived"}).set(
        factor=4
    )
    model = cw.Composition(COUNTING, part, WEIGHING)
    assert (model.run().reason, first_day(model.preset("fast")).final["doubled"]) == ("it arrived", 9)
    assert model.swap(middle=DOUBLING) == LINE


def test_a_part_stands_in_the_scopes_around_the_old_one_but_inherits_none_of_its_own_constructs():
    bound = cw.Composition(cw.Composition(Doubler).bind(distance=50), slot="middle")
    model = cw.Composition(COUNTING, cw.scope("a", bound), cw.scope("b", bound))
    final = first_day(model.swap({"b.middle": TRIPLING}), record="doubled").final
    assert final == {"a.doubled": 100, "b.doubled": 3}


def test_a_part_s_values_and_defaults_reach_no_other_part():
    model = cw.Composition(COUNTING.set(increment=2), DOUBLING, WEIGHING)
    result = first_day(model)
    assert (result.final["distance"], result.final["weight"]) == (2, 11)
    assert (result.parameters["source.increment"], result.parameters["sink.increment"]) == (2, 7)
    assert first_day(model.set(increment=3)).final["weight"] == 9
    assert first_day(model.set({"sink.increment": 0})).final["weight"] == 4


def test_a_strategy_of_no_part_takes_the_parts_values_unless_they_differ():
    assert first_day(cw.Composition(COUNTING.set(increment=2), Doubler, Weigher)).final["weight"] == 6
    clashing = cw.Composition(COUNTING.set(increment=2), DOUBLING, WEIGHING.set(increment=3), cw.scope("a", Counter))
    with pytest.raises(cw.WiringError, match="give increment different values"):
        clashing.check()
    assert first_day(clashing.set(increment=5), record="a.distance").final == {"a.distance": 5}


def test_a_strategy_that_is_swapped_into_a_part_finds_the_crop_s_values():
    @cw.strategy(process="seed_number")
    class WarmSeeds:
        ceiling_temperature: float = cw.parameter("degC", default=1.0)
        seed_number: float = cw.output()

        def step(self):
            self.seed_number = self.ceiling_temperature

    assert first_day(cw.load("gecros-rice").swap(seed_number=WarmSeeds)).parameters["ceiling_temperature"] == 42


def test_values_rank_as_the_user_s_a_parameter_set_s_the_part_s_and_the_model_s_general_ones(tmp_path):
    def factor_of(model):
        return first_day(model).parameters["factor"]

    path = tmp_path / "fit.toml"
    path.write_text("[parameters]\nfactor = 6\n")
    general = cw.Composition(COUNTING, TRIPLING, values={"factor": 4})
    part = TRIPLING.set(factor=5)
    assert [factor_of(general), factor_of(general.swap(middle=part))] == [4, 5]
    assert factor_of(general.with_parameters(path).swap(middle=part)) == 6
    assert factor_of(general.with_parameters(path).set(factor=7).swap(middle=part)) == 7
    with pytest.warns(cw.CropweaveWarning, match="factor stays 7, as it was set, although fit.toml has 6"):
        assert factor_of(general.set(factor=7).with_parameters(path)) == 7


@pytest.mark.parametrize("name", ["sq-winter-phenology", "gecros-sq-phenology", "sq-phenology"])
def test_a_user_s_value_survives_any_swap_and_a_file(name, tmp_path):
    cw.write(WHEAT.set(Dgf=300), tmp_path / "mine.toml")
    for model in (WHEAT.set(Dgf=300), cw.read_experiment(tmp_path / "mine.toml").model):
        away = model.swap(phenology="glam-phenology")
        assert "These values have no effect, as a swap has replaced what used them: Dgf." in notes_of(away)
        for start in (model, away):
            assert first_day(start.swap(phenology=name)).parameters["grain_filling_duration"] == 300


def test_a_part_that_comes_later_follows_the_presets_that_were_chosen():
    old = GECROS.preset("v1")
    assert old.swap(roots="thermal-front-roots").swap(roots="gecros-roots") == old
    hourly = WHEAT.preset("hourly-temperature").swap(phenology="gecros-phenology")
    assert hourly.processes["diurnal_temperature"] == ("HourlyTemperature",)


CHOICES = {
    "phenology": ["glam-phenology", "sq-phenology", "gecros-phenology", "sq-winter-phenology"],
    "leaf_area": ["glam-leaf-area", "semac-leaf-area", "sq-leaf-layers"],
    "roots": ["gecros-roots", "gale-grigal-roots", "thermal-front-roots"],
    "soil_water": ["two-zone-soil-water", "layered-soil-water", "gecros-layered-water"],
    "water_demand": ["priestley-taylor-demand", "co2-sensitive-demand"],
    "grain": ["linear-harvest-index", "source-limited-grain"],
}
ONE_SWAP = st.sampled_from([(slot, part) for slot, parts in CHOICES.items() for part in parts])


@settings(max_examples=25)
@given(model=st.sampled_from([GLAM, PARTI, WHEAT]), swaps=st.lists(ONE_SWAP, min_size=2, max_size=6))
def test_a_series_of_swaps_depends_only_on_where_it_ends(model, swaps):
    model = model.set(co2=550)
    stepwise = functools.reduce(lambda earlier, swap: earlier.swap(dict([swap])), swaps, model)
    assert stepwise == model.swap(dict(sorted(dict(swaps).items())))


@pytest.mark.parametrize("first", ["dcaps-growth", "dcaps-canopy", "gecros-exchange", "wheat-exchange"])
@pytest.mark.parametrize("second", ["RadiationDrivenGrowth", "TranspirationDrivenGrowth", "transpiration-growth"])
def test_a_second_swap_takes_the_place_of_the_first(first, second):
    changed = PARTI.swap(growth=first).set(co2=500).add(cw.scale("rain", 0.1))
    assert changed.swap(growth=second) == PARTI.swap(growth=second).set(co2=500).add(cw.scale("rain", 0.1))


@pytest.mark.parametrize(
    ("process", "other", "own"),
    [
        ("leaf_photosynthesis", "CubicPhotosynthesis", "C3Assimilation"),
        ("canopy_water_demand", "GrowthDrivenWaterDemand", "BeerLawWaterDemand"),
        ("specific_leaf_nitrogen", "AgeingLeafNitrogen", "RipeningLeafNitrogen"),
    ],
)
def test_what_a_strategy_superseded_comes_back(process, other, own):
    assert WHEAT.swap({process: other}).swap({process: own}) == WHEAT


def test_a_second_swap_that_needs_the_first_builds_on_it():
    @cw.strategy(process="growth")
    class HalfAssimilation:
        canopy_assimilation: float = cw.input()
        potential_growth: float = cw.output()

        def step(self):
            self.potential_growth = 0.009 * self.canopy_assimilation

    model = GLAM.swap(growth="dcaps-growth").swap(growth=HalfAssimilation)
    assert model.processes["leaf_photosynthesis"] == ("C3Assimilation",)
    model.check()


def test_what_a_preset_brought_beside_a_process_stays_when_that_is_swapped():
    model = WHEAT.preset("carbon-limit").swap(layer_nitrogen="UniformLeafNitrogen")
    assert model.processes["leaf_nitrogen_supply"] == ("CarbonLimitedLeafSupply",)


def test_what_a_swap_leaves_unread_is_named_with_the_values_that_go_to_it():
    assert "effect" not in notes_of(WHEAT.swap(leaf_photosynthesis="CubicPhotosynthesis"))
    notes = notes_of(WHEAT.swap(growth="RadiationDrivenGrowth").set(ci_ca_slope=-0.1, co2=800))
    [leftovers] = [note for note in notes.splitlines() if "left these processes without effect" in note]
    assert "leaf_photosynthesis" in leftovers
    assert "water_account" not in leftovers
    assert "replaced what used them: ci_ca_slope." in notes
    assert "effect" not in notes_of(GLAM.swap(leaf_area="gecros-crop"))
    assert "replaced what used them: E_T." in notes_of(GLAM.preset("radiation-driven").set(E_T=3))


def test_an_exported_model_still_names_what_a_swap_left_unread(tmp_path):
    cw.write(GLAM.swap(growth="RadiationDrivenGrowth"), tmp_path / "model.toml")
    assert "results: transpiration_efficiency." in notes_of(cw.read_experiment(tmp_path / "model.toml").model)


def test_bridges_come_with_their_reader_are_reported_and_leave_with_it():
    layered = GLAM.swap(leaf_area="sq-leaf-layers")
    assert "LeavesFromStage, RootedAvailableWater." in notes_of(layered)
    assert layered.processes["available_water"] == ("RootedAvailableWater",)
    assert "leaves_from_stage" not in layered.swap(phenology="sq-phenology").processes
    assert "bridges" not in notes_of(GLAM)


def test_a_bridge_gives_way_to_a_value_to_data_and_to_a_swap():
    @cw.strategy(process="daytime_vpd")
    class DryAir:
        daytime_vpd: float = cw.output()

        def step(self):
            self.daytime_vpd = 3.0

    demand = cw.Composition("PriestleyTaylorDemand")
    assert "bridges derive what no part gives: TemperatureRangeVPD." in notes_of(demand)
    weather = pd.DataFrame({"date": ["2001-06-01"], "tmin": 5, "tmax": 20, "radiation": 20, "daytime_vpd": 3.0})
    estimating = weather.drop(columns="daytime_vpd")
    expected = demand.run(weather).final["evaporative_demand"]
    assert demand.run(estimating).final["evaporative_demand"] != expected
    for model in (demand.set(daytime_vpd=3), demand.force(daytime_vpd=3), demand.swap(daytime_vpd=DryAir)):
        assert model.run(estimating).final["evaporative_demand"] == expected
    assert cw.call(demand, tmin=5, tmax=20, radiation=20, daytime_vpd=3)["evaporative_demand"] == expected


def test_a_strategy_in_the_place_of_a_bridge_reads_what_its_neighbours_do():
    @cw.strategy(process="evaporation_limit")
    class ShadedEvaporation:
        wet_flux: float = cw.input()
        total_lai: float = cw.input()
        evaporation_rate: float = cw.output()
        implied_warming: float = cw.output()

        def step(self):
            self.evaporation_rate = self.wet_flux / (10 + self.total_lai)
            self.implied_warming = 0.0

    shaded = first_day(GECROS.swap(evaporation_limit=ShadedEvaporation))
    assert 0 < shaded.final["soil_evaporation"] < 0.2 * first_day(GECROS).final["soil_evaporation"]


def test_a_column_of_weather_replaces_an_estimate_but_not_what_the_parts_compute():
    weather = cw.synthetic_weather(52, "2001-04-01", 30).to_pandas()
    season = {"latitude": 52, "days": 30, "engine": "python", "record": "soil_water"}
    assert GECROS.run(weather.assign(evapotranspiration=9.0), **season).final == GECROS.run(weather, **season).final
    measured = GLAM.run(weather.assign(daytime_vpd=3.0), **season)
    assert measured.final == GLAM.set(daytime_vpd=3).run(weather, **season).final
    assert "The weather has daytime_vpd, so the estimate of TemperatureRangeVPD is not used." in measured.notes


def test_a_bridge_outranks_a_default_only_where_the_slot_says_so():
    assert "available_water" in WHEAT.processes
    assert "specific_leaf_nitrogen" not in cw.load("sq-wheatlai").processes


def test_a_bridge_that_is_removed_stays_away_even_in_a_file(tmp_path):
    cw.write(WHEAT.remove("available_water"), tmp_path / "model.toml")
    model = cw.read_experiment(tmp_path / "model.toml").model
    assert first_day(model, record="available_water_fraction").final == {"available_water_fraction": 1}
    assert "available_water" not in model.processes


def test_bridges_follow_the_bindings_and_scopes_around_a_model():
    plain = first_day(GLAM.set(tmin=5), record="daytime_vpd").final["daytime_vpd"]
    assert first_day(GLAM.bind(tmin=5), record="daytime_vpd").final == {"daytime_vpd": plain}
    plots = cw.Composition(cw.scope("a", GLAM), cw.scope("b", GLAM.bind(tmin=5)), example=GLAM.example)
    assert first_day(plots, record="daytime_vpd").final["b.daytime_vpd"] == plain


def test_an_empty_slot_is_named_for_what_it_would_give():
    with pytest.raises(cw.WiringError, match=r"Nothing provides root_length_density .* the slot roots gives it"):
        GLAM.remove("roots").check()


def test_a_bridge_that_would_close_a_cycle_is_passed_over():
    assert GECROS.processes["crop_warming"] == ("TodaysSoilWarming",)
    assert GECROS.swap(leaf_area="glam-crop").processes["crop_warming"] == ("YesterdaysSoilWarming",)


def test_a_part_of_several_slots_leaves_when_all_are_filled_at_once():
    singly = {"growth": "dcaps-canopy", "water_demand": "co2-sensitive-demand", "water_stress": "stomatal-water-stress"}
    assert GECROS.swap(singly) == GECROS.swap(growth="wheat-exchange")
    with pytest.raises(cw.InputError, match=r"Give water_stress a part .* glam-exchange, wheat-exchange"):
        GECROS.swap(growth="dcaps-canopy", water_demand="co2-sensitive-demand")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda: GLAM.swap(roots="sq-phenology"), "cannot replace the slot 'roots': it fills phenology.*gecros-roots"),
        (lambda: GLAM.swap(roots="ThermalRootFront"), "the slot 'roots': it fills root_depth. Installed for it"),
        (lambda: GLAM.swap(root="gecros-roots"), "Did you mean 'roots'"),
        (lambda: GLAM.swap({"a.roots": "gecros-roots"}), "Unknown process 'a.roots'"),
        (lambda: GLAM.swap(phenology="nope"), "Unknown alternative for phenology 'nope'. Choose from: .*sq-phenology"),
        (lambda: cw.Composition(Counter, slot="two words"), "must be one word"),
    ],
)
def test_a_bad_swap_is_refused(change, message):
    with pytest.raises(cw.InputError, match=message):
        change()


@pytest.mark.parametrize("model", [GLAM, WHEAT, GECROS], ids=lambda model: model.name)
def test_empty_ends_let_a_crop_stand_past_maturity_whatever_is_swapped_in(model):
    endless = cw.Composition(model, ends={}).swap(phenology="gecros-phenology")
    result = endless.run(days=300, engine="python")
    assert (len(result.daily), result.final["mature"]) == (300, True)


def test_a_clock_goes_with_the_last_strategy_that_it_runs():
    hours = cw.clock("hour", "EveryHour", "PartonLoganTemperature", warmth=cw.mean("air_temperature"))
    assert cw.Composition(Counter, hours).remove("diurnal_temperature") == cw.Composition(Counter)
