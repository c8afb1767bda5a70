"""SQ-WheatLAI and SQ-Phenology against seasons from their authors' programs."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cropweave as cw
from cropweave_components.catalogue.leaf_layers import LayerStatus
from cropweave_compositions.sq_wheatlai import drivers
from helpers.support import SHARED, run_on, shared_cases

SAMPLES = Path(__file__).parents[1] / "samples"
AREA, THERMAL_TIME, PHENOLOGY = 1e-9, 1e-8, 1e-8
"""Absolute tolerances."""
THERMAL_TIME_ROUNDING, DAY_LENGTH_ROUNDING = 0.5e-6, 0.5e-3
"""The most by which the authors' programs were given something other than the exact value."""
PHASE_NUMBERS = np.array([0, 1, 2, 3, 4, 4.5, 5, 6])

CANOPY_PARAMETERS = {
    "PexpL": "pexp_l",
    "PlagSL": "plag_sl",
    "PlagLL": "plag_ll",
    "PsenSL": "psen_sl",
    "PsenLL": "psen_ll",
    "UpperFPAWexp": "upper_fpaw_exp",
    "LowerFPAWexp": "lower_fpaw_exp",
    "UpperFPAWsen": "upper_fpaw_sen",
    "LowerFPAWsen": "lower_fpaw_sen",
    "MaxDSF": "max_dsf",
    "NLL": "nll",
    "AreaPL": "area_pl",
    "AreaSL": "area_sl",
    "AreaSS": "area_ss",
    "RatioFLPL": "ratio_flpl",
    "SLNcri": "sln_cri",
    "SLNmin": "sln_min",
}
PHENOLOGY_PARAMETERS = {
    "latitude": "latitude",
    "sowing_density": "sowing_density",
    "TargetFertileShoot": "target_fertile_shoot",
    "P": "p",
    "VAI": "vai",
    "VBEE": "vbee",
    "SLDL": "sldl",
    "AMNLFNO": "amnlfno",
    "Dse": "dse",
    "Dgf": "dgf",
    "Degfm": "degfm",
}
CANOPY_INPUTS = {
    "photoperiod": "day_length",
    "shoot_thermal_time": "delta_tt",
    "shoot_thermal_time_sum": "cumul_tt",
    "ageing_thermal_time": "delta_tt_sen",
    "phyllochron": "phyllochron",
    "leaf_number": "leaf_number",
    "final_leaf_number": "final_leaf_number",
    "shoot_density": "shoot_density",
}
CANOPY_OUTPUTS = {
    "leaf_layer_count": "n_layers",
    "expansion_drought_factor": "def",
    "senescence_drought_factor": "dsf",
    "potential_expansion": "inc_potential",
    "water_limited_expansion": "inc_water_limited",
    "actual_expansion": "inc_actual",
    "senesced_area": "dec_senescence",
    "lai": "lamina_ai",
    "gai": "gai",
}
LAYER_CONSTANTS = {
    "layer_appearance": ("tt_em", THERMAL_TIME),
    "layer_lamina_duration": ("tt_gro_lamina", THERMAL_TIME),
    "layer_sheath_duration": ("tt_gro_sheath", THERMAL_TIME),
    "layer_mature_duration": ("tt_mat", THERMAL_TIME),
    "layer_senescence_duration": ("tt_sen", THERMAL_TIME),
    "layer_potential_lamina_area": ("pot_lamina_ai", AREA),
    "layer_potential_sheath_area": ("pot_sheath_ai", AREA),
    "layer_peak_gai": ("max_ai", AREA),
}
PHENOLOGY_OUTPUTS = {
    "shoot_thermal_time_sum": "cumul_tt",
    "vernalisation": "vernalisation",
    "min_final_leaf_number": "min_final_leaf_number",
    "final_leaf_number": "final_leaf_number",
    "leaf_number": "leaf_number",
    "phyllochron": "phyllochron",
    "flag_ligule": "flag_ligule",
    "shoot_density": "shoot_density",
    "grain_thermal_time": "grain_tt",
}


def cases(discover):
    """The season files that `discover(folder)` finds in the sample, and then in the reference folder."""
    sample = [pytest.param(path, id=f"sample-{path.stem}") for path in discover(SAMPLES)]
    full = shared_cases(lambda: [pytest.param(path, id=path.stem) for path in discover(SHARED / "reference")])
    return [*sample, *(pytest.param(*case.values, id=case.id, marks=pytest.mark.shared) for case in full)]


def canopy_seasons(folder):
    return season_files(folder / "sq_wheatlai")


def phenology_seasons(folder):
    return season_files(folder / "sq_phenology")


def chained_seasons(folder):
    return [path for path in canopy_seasons(folder) if phenology_behind(path)]


def season_files(folder):
    return [folder / f"{season}.csv" for season in pd.read_csv(folder / "parameters.csv").season]


def phenology_behind(canopy):
    """The phenology season whose outputs were this canopy season's inputs, if there is one."""
    columns = ["doy", "tmin", "tmax", "leaf_number", "shoot_density"]
    inputs = pd.read_csv(canopy)[columns].to_numpy()
    for path in phenology_seasons(canopy.parents[1]):
        outputs = pd.read_csv(path)[columns].to_numpy()
        if np.allclose(inputs[: len(outputs)], outputs[: len(inputs)]):
            return path
    return None


def days_of(path):
    """A season's rows by date. Like the reference, the years 2001 to 2003 have 365 days."""
    days = pd.read_csv(path)
    sowing = pd.Timestamp("2000-12-31") + pd.Timedelta(days=days.doy[0])
    return days.set_index(pd.date_range(sowing, periods=len(days), name="date"))


def parameters_of(path):
    return pd.read_csv(path.with_name("parameters.csv"), index_col="season").loc[path.stem]


def canopy_values(path):
    row = parameters_of(path)
    return {"isPotentialLAI": bool(row.is_potential_lai)} | {k: row[v] for k, v in CANOPY_PARAMETERS.items()}


def phenology_values(path):
    row = parameters_of(path)
    return {"IsVernalizable": bool(row.is_vernalizable)} | {k: row[v] for k, v in PHENOLOGY_PARAMETERS.items()}


def weather_of(days):
    return days[["tmin", "tmax"]].reset_index()


def assert_close(actual, expected, tolerance, name=""):
    np.testing.assert_allclose(np.asarray(actual, float), np.asarray(expected, float), 0, tolerance, err_msg=name)


def water_and_nitrogen(days):
    layers = np.arange(1, days.n_layers.max() + 1)
    return {
        "FPAW": days.fpaw,
        "daytime_vpd": days.vpd_day / 10,
        "Nav": days.available_n,
        "layer_leaf_nitrogen": {date: np.where(layers <= low, 0.3, 1.8) for date, low in days.low_sln_layers.items()},
    }


def assert_layer_constants(result, expected):
    created = result.daily.reset_index().query("new_layer")
    assert list(created.index + 1) == list(expected.day_created)
    assert list(created.small_phytomer) == list(expected.is_small == 1)
    assert_close(created.phyllochron, expected.phyllochron, THERMAL_TIME)
    for name, (column, tolerance) in LAYER_CONSTANTS.items():
        assert_close(result.final[name], expected[column], tolerance, name)


def assert_layer_states(result, expected):
    def ours(name):
        return result[name].to_numpy()[expected.day - 1, expected.layer - 1]

    assert len(expected) == result["leaf_layer_count"].sum()
    assert_close(ours("layer_lamina_area"), expected.lamina_ai, AREA)
    assert_close(ours("layer_sheath_area"), expected.sheath_ai, AREA)
    assert_close(ours("layer_starved"), expected.prematurely_dying, 0)
    # The authors' program leaves a residue of rounding in a spent layer, which may then die late.
    morning_area = (expected.lamina_ai + expected.sheath_ai).groupby(expected.layer).shift(fill_value=0)
    spent = ((expected.state >= LayerStatus.SENESCING) & (morning_area < 1e-12)).to_numpy()
    assert (ours("layer_status")[spent] >= LayerStatus.SENESCING).all()
    assert_close(ours("layer_status")[~spent], expected.state[~spent], 0)
    assert_close(ours("layer_age")[~spent], expected.age[~spent], THERMAL_TIME)


@pytest.mark.parametrize("path", cases(canopy_seasons))
def test_the_canopy_matches_the_authors_program(path, engine):
    days = days_of(path)
    inputs = {name: days[column] for name, column in CANOPY_INPUTS.items()} | water_and_nitrogen(days)
    result = run_on(engine, cw.load("sq-canopy").set(canopy_values(path)).force(inputs), weather_of(days))
    for name, column in CANOPY_OUTPUTS.items():
        assert_close(result[name], days[column], AREA, name)
    assert_close(result["layer_sheath_area"].sum(axis=1), days.sheath_ai, AREA)
    assert_close(result["layer_gai"].sum(axis=1), days.gai, AREA)
    constants = pd.read_csv(path.with_name("layer_constants.csv"))
    assert_layer_constants(result, constants[constants.season == path.stem])
    if (layers := path.with_stem(f"{path.stem}_layers")).exists():
        assert_layer_states(result, pd.read_csv(layers))


@pytest.mark.parametrize("path", cases(phenology_seasons))
def test_the_phenology_matches_the_authors_program(path, engine):
    days = days_of(path)
    model = cw.load("sq-phenology").set(phenology_values(path))
    result = run_on(
        engine, model.force(shoot_thermal_time=days.delta_tt, photoperiod=days.day_length), weather_of(days)
    )
    assert (result.reason, result.last_day) == ("the crop matured", days.index[-1].date())
    assert list(PHASE_NUMBERS[result["wheat_phase"]]) == list(days.phase)
    for name, column in PHENOLOGY_OUTPUTS.items():
        assert_close(result[name], days[column], PHENOLOGY, name)
    for event, phase in {"emerged": 1, "flowered": 4, "mature": 6}.items():
        assert list(result[event]) == list(days.phase >= phase)


@pytest.mark.parametrize("path", cases(canopy_seasons))
def test_thermal_times_match_to_their_rounding(path, engine):
    days = days_of(path)
    result = run_on(engine, drivers, weather_of(days), latitude=45)
    assert_close(result["shoot_thermal_time"], days.delta_tt, THERMAL_TIME_ROUNDING + 1e-12)
    assert_close(result["ageing_thermal_time"], days.delta_tt_sen, THERMAL_TIME_ROUNDING + 1e-12)


@pytest.mark.parametrize("path", cases(phenology_seasons))
def test_day_length_matches_to_its_rounding(path):
    days = pd.read_csv(path)
    found = cw.call("ApparentDayLength", latitude=parameters_of(path).latitude, day_of_year=days.doy, engine="python")
    assert_close(found["photoperiod"], days.day_length, DAY_LENGTH_ROUNDING)


@pytest.mark.parametrize("path", cases(chained_seasons))
def test_the_chain_from_temperature_to_area_matches_to_the_rounding_of_its_inputs(path, engine):
    days, phenology = days_of(path), phenology_behind(path)
    model = cw.load("sq-wheatlai").set(canopy_values(path) | phenology_values(phenology))
    result = run_on(engine, model.force(water_and_nitrogen(days), mature=False), weather_of(days))

    # Each day's change of area is proportional to a thermal time, and in dry air depends on day length too.
    per_degree_day = (days.inc_potential / days.delta_tt).fillna(0) + (days.dec_senescence / days.delta_tt_sen).fillna(
        0
    )
    per_hour = days.inc_potential / 24 * (days.vpd_day > 12.5)
    explained = AREA + (per_degree_day * THERMAL_TIME_ROUNDING + per_hour * DAY_LENGTH_ROUNDING).cumsum()
    assert (np.abs(result["gai"].to_numpy() - days.gai) <= explained).all()
    assert list(result["leaf_layer_count"]) == list(days.n_layers)
