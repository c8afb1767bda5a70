"""Every part fits every model of its crop by one swap, but for the misfits that are listed here with their reasons."""

import functools

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import cropweave as cw
from cropweave.compose.alternatives import find_problems
from cropweave.plugins import registry
from helpers.support import ENGINES, run_on

INSTALLED = registry.compositions()
SLOTS = registry.slots()
PARTS = [name for name, part in INSTALLED.items() if part.fills]
REQUIRED = {name for name, slot in SLOTS.items() if not slot.optional}
MODELS = [name for name, model in INSTALLED.items() if not model.fills and model.slots.keys() >= REQUIRED]
FAMILIES = ("glam", "glam-parti", "wheat", "gecros-wheat")
WET, DRY = 1.0, 0.2

_ONE_CONDUCTANCE = "gecros-exchange fills the slots growth, water_demand and water_stress together.*one stomatal"
_SHARED_POOLS = "gecros-crop fills the slots leaf_area, partitioning, grain and crop_nitrogen together.*share pools"
MISFITS_IN_GECROS = {
    "transpiration-growth": _ONE_CONDUCTANCE,
    "dcaps-canopy": _ONE_CONDUCTANCE,
    "priestley-taylor-demand": _ONE_CONDUCTANCE,
    "co2-sensitive-demand": _ONE_CONDUCTANCE,
    "glam-water-stress": _ONE_CONDUCTANCE,
    "stomatal-water-stress": _ONE_CONDUCTANCE,
    "glam-leaf-area": _SHARED_POOLS,
    "semac-leaf-area": _SHARED_POOLS,
    "sequential-leaf-area": _SHARED_POOLS,
    "sq-leaf-layers": _SHARED_POOLS,
    "shoot-partitioning": _SHARED_POOLS,
    "baret-partitioning": _SHARED_POOLS,
    "wheat-partitioning": _SHARED_POOLS,
    "linear-harvest-index": _SHARED_POOLS,
    "source-limited-grain": _SHARED_POOLS,
    "dilution-curve-nitrogen": _SHARED_POOLS,
}


def is_misfit(model, part):
    return model.startswith("gecros") and part in MISFITS_IN_GECROS


def is_foreign(model, part):
    return INSTALLED[model].shares_crop(INSTALLED[part]) and not (
        INSTALLED[part].slots.items() <= INSTALLED[model].slots.items()
    )


def swap_in(model, part):
    return model.swap({INSTALLED[part].fills[0]: part})


SWAPS = [(model, part) for model in MODELS for part in PARTS if is_foreign(model, part)]
FITTING = [swap for swap in SWAPS if not is_misfit(*swap)]


def season(model, rain, engine="python"):
    return run_on(engine, model, shift={"rain": rain})


@functools.cache
def host_yields(name, rain, rainfed=False):
    host = INSTALLED[name]
    return season(host.set(water_source="soil") if rainfed else host, rain).final


def assert_like_the_host(result, name, rain):
    # A layered soil is never flooded, so rice on one is compared with a rainfed crop.
    rainfed = name == "gecros-rice" and "runoff" in result.final
    assert result.reason == "the crop matured"
    assert abs(result.final["water_balance_error"]) < 1e-9
    for mass in ("grain", "biomass"):
        assert 0.4 < result.final[mass] / host_yields(name, rain, rainfed)[mass] < 1.8, mass


def test_the_contracts_name_only_variables_of_the_catalogue():
    named = {name for slot in SLOTS.values() for name in (*slot.gives, *slot.may_give, *slot.reads, *slot.bridged)}
    assert {name.removesuffix("'") for name in named} <= registry.catalogue().variables.keys()


def test_there_are_models_and_parts_to_try():
    assert {*FAMILIES, "glam-parti-seq", "gecros-maize"} <= set(MODELS)
    assert len([swap for swap in FITTING if swap[0] in FAMILIES]) >= 70


@pytest.mark.parametrize(("name", "part"), FITTING)
def test_a_part_runs_wet_and_dry_and_gives_what_its_slots_promise(name, part):
    model = swap_in(INSTALLED[name], part)
    dry = season(model, DRY)
    assert_like_the_host(dry, name, DRY)
    assert {variable for slot in model.slots for variable in SLOTS[slot].gives} <= dry.final.keys()
    if name not in FAMILIES:
        assert_like_the_host(season(model, WET), name, WET)
        return
    assert_like_the_host(season(model, WET, "compiled"), name, WET)
    assert season(model, DRY, "compiled").final["grain"] == pytest.approx(dry.final["grain"], rel=1e-7)


@pytest.mark.parametrize(("name", "part"), [swap for swap in SWAPS if is_misfit(*swap)])
def test_a_misfit_is_refused_with_its_reason_and_a_remedy(name, part):
    with pytest.raises(cw.InputError, match=MISFITS_IN_GECROS[part] + ".* in the same swap"):
        swap_in(INSTALLED[name], part)


@pytest.mark.parametrize("name", MODELS)
def test_swapping_the_original_back_gives_an_equal_model(name):
    model = INSTALLED[name].set(co2=500)
    for part in (part for host, part in FITTING if host == name):
        swapped = swap_in(model, part)
        slots = INSTALLED[part].fills
        originals = {model.slots[slot]: slot for slot in reversed(slots) if slot in model.slots}
        back = swapped.swap({slot: part for part, slot in originals.items()}) if originals else swapped.remove(*slots)
        assert swapped != model
        assert back == model, part


def part_for(slot):
    return st.sampled_from([name for name in PARTS if INSTALLED[name].fills == (slot,)])


@settings(max_examples=30)
@given(
    parts=st.fixed_dictionaries({slot: part_for(slot) for slot in sorted(REQUIRED)}),
    of_gecros=st.sets(st.sampled_from(["gecros-exchange", "gecros-crop", "gecros-soil-nitrogen"])),
)
@example(
    parts={"phenology": "gecros-phenology", "roots": "thermal-front-roots", "soil_water": "fixed-rate-soil-water"},
    of_gecros={"gecros-exchange", "gecros-crop"},
)
@example(parts={"roots": "extraction-front-roots", "soil_water": "fixed-rate-soil-water"}, of_gecros={"gecros-crop"})
def test_any_choice_of_parts_wires(parts, of_gecros):
    model = functools.reduce(swap_in, sorted(of_gecros), INSTALLED["wheat"].swap(parts))
    assert find_problems(model) == []


@pytest.mark.parametrize("name", PARTS)
def test_a_part_survives_being_written_and_read_alone_and_in_a_model(name, tmp_path):
    for file, model in {"part.toml": INSTALLED[name], "model.toml": swap_in(INSTALLED["glam"], name)}.items():
        cw.write(model, tmp_path / file)
        assert cw.read_experiment(tmp_path / file).model == model


@pytest.mark.parametrize("name", [name for name, each in INSTALLED.items() if each.settings])
def test_every_value_that_is_shipped_names_something(name):
    ports = {port for strategy in registry.strategies().values() for port in strategy.__annotations__}
    assert {setting.name for setting in INSTALLED[name].settings} - ports <= {"soil_grid"}


@pytest.mark.parametrize("name", MODELS)
def test_no_preset_is_said_to_leave_something_without_effect(name):
    model = INSTALLED[name]
    variants = [model.preset(preset) for preset in model.presets if not preset.startswith("hourly")]
    notes = {note for variant in variants for note in variant.run(days=1, engine="python").notes}
    assert [note for note in notes if "effect" in note] == []


def test_a_parameter_set_and_a_swap_go_together_in_either_order():
    wheat = INSTALLED["wheat"]
    first = wheat.with_parameters("lincoln_wheat_1991").swap(phenology="glam-phenology")
    second = wheat.swap(phenology="glam-phenology").with_parameters("lincoln_wheat_1991")
    assert first == second
    assert any("replaced what used them: P, Dgf." in note for note in season(second, WET).notes)


@cw.strategy(process="frost")
class Frost:
    tmin: float = cw.input()
    surviving_share: float = cw.state("1", initial=1.0)
    intercepting_lai: float = cw.modified()

    def step(self):
        if self.tmin < 8 and self.intercepting_lai > 0:
            self.surviving_share = max(0.3, 0.95 * self.surviving_share)
        self.intercepting_lai *= self.surviving_share


@pytest.mark.parametrize("name", FAMILIES)
def test_one_modifier_of_leaves_or_of_growth_works_in_every_family(name):
    model = INSTALLED[name]
    whole = host_yields(name, WET)["biomass"]
    frosted = season(model.add(Frost), WET)
    assert frosted.final["biomass"] < 0.95 * whole
    assert not any("does not follow" in note for note in frosted.notes)
    for variable, factor in {"intercepting_lai": 0.5, "potential_growth": 0.7, "growth": 0.7}.items():
        assert 0.4 * whole < season(model.add(cw.scale(variable, factor)), WET).final["biomass"] < 0.9 * whole
    assert season(model.add(cw.scale("growth", 1.0)), WET).final["biomass"] == whole


@pytest.mark.parametrize("name", ["wheat", "gecros-wheat"])
def test_a_run_says_when_only_the_results_show_a_modifier(name):
    result = INSTALLED[name].add(cw.scale("lai", 0.5)).run(days=2, engine="python")
    assert any("changes lai, but" in note and "gives intercepting_lai" in note for note in result.notes)


@cw.strategy(process="growth")
class LightGrowth:
    radiation: float = cw.input()
    intercepting_lai: float = cw.input()
    light_use: float = cw.parameter("g MJ-1", default=0.5, min=0)
    potential_growth: float = cw.output()

    def step(self):
        self.potential_growth = self.light_use * self.radiation * (1 - 0.6**self.intercepting_lai)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("name", FAMILIES)
def test_a_new_part_for_growth_works_in_every_family(name, engine):
    part = cw.Composition(LightGrowth, slot="growth", name="light-growth").set(light_use=1.1)
    result = season(INSTALLED[name].swap(growth=part, water_demand="wheat-exchange"), WET, engine)
    assert_like_the_host(result, name, WET)
    assert result.parameters["light_use"] == 1.1


def test_gecros_s_leaves_bring_the_values_of_their_host_s_crop_or_say_that_they_have_none():
    assert INSTALLED["glam"].swap(growth="gecros-exchange").run(days=1).parameters["jmax_activation"] == 48270
    barley = cw.Composition(INSTALLED["glam"], crop="barley").swap(growth="gecros-exchange").run(days=1)
    assert barley.parameters["jmax_activation"] == 88380
    assert any(
        "gecros-exchange has values for wheat, rice" in note and "none for barley" in note for note in barley.notes
    )


@pytest.mark.parametrize("part", ["sq-leaf-layers", "sq-phenology", "baret-partitioning"])
def test_a_part_for_wheat_warns_in_another_crop(part):
    with pytest.warns(cw.CropweaveWarning, match=f"{part} is for wheat, but .* is for barley"):
        swap_in(cw.Composition(INSTALLED["glam"], crop="barley"), part)


def test_soil_nitrogen_limits_any_crop_and_fertiliser_relieves_it():
    for model in (INSTALLED["wheat"], INSTALLED["glam"].swap(growth="gecros-exchange")):
        model = model.swap(soil_nitrogen="gecros-soil-nitrogen")
        starved, fed = (season(model.set(fertiliser=amount), WET) for amount in (0, 2))
        assert starved["nitrogen_nutrition_index"].min() < 0.5
        assert starved.final["biomass"] < 0.7 * fed.final["biomass"]
        taken = fed["ammonium_uptake"] + fed["nitrate_uptake"]
        assert taken.sum() == pytest.approx(fed.final["shoot_nitrogen"])


def test_growth_from_transpiration_with_demand_from_growth_is_a_cycle():
    with pytest.raises(cw.WiringError, match=r"(?s)form a cycle.*potential_growth"):
        INSTALLED["glam"].swap(canopy_water_demand="GrowthDrivenWaterDemand").check()


def test_a_leaf_with_no_conductance_cannot_join_the_energy_balance():
    with pytest.raises(cw.WiringError, match=r"(?s)Nothing provides stomatal_conductance.*swap growth=dcaps-canopy"):
        INSTALLED["gecros-wheat"].swap(leaf_photosynthesis="C3Assimilation").check()
