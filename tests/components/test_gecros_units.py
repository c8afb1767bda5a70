"""Single processes of GECROS, against the subroutines of the authors' Fortran."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cropweave as cw
from cropweave_components.canopy.energy_balance import LeafClimate, LeafEnergyBalance
from cropweave_components.canopy.nitrogen_limited_area import SunShadeProfileNitrogen, TwoPhaseLeafAreaGrowth
from cropweave_components.clocks.steps import EveryHour
from cropweave_components.growth.sinks import StemSink
from cropweave_components.nitrogen.organs import SeedFirstNitrogenPartitioning
from cropweave_components.phenology.beta_stages import (
    AfternoonCosineTemperature,
    BetaPhenology,
    BetaTemperatureResponse,
)
from cropweave_components.radiation.extinction import DuncanExtinction
from cropweave_components.radiation.sun_shade import beam_reflection
from cropweave_components.radiation.two_wavebands import SkyZoneExtinction, TwoWavebandAbsorption
from cropweave_components.weather.hazy_day import BruntSky, GoudriaanSolarGeometry, TwilightPhotoperiod
from cropweave_components.weather.moist_air import molar_density
from helpers.gecros_reference import FOLDERS, columns, pairs, table

pytestmark = pytest.mark.parametrize("folder", FOLDERS)


def assert_matches(found, rows, names):
    for column, name in pairs(names).items():
        assert_allclose(found[name], rows[column], rtol=1e-7, atol=1e-9, err_msg=column)


def test_astronomy(folder):
    rows = table("unit_astronomy", folder)
    found = cw.call(
        cw.Composition(GoudriaanSolarGeometry, TwilightPhotoperiod),
        columns(rows, "doy=day_of_year latitude=latitude sun_angle=twilight_elevation"),
    )
    assert_matches(found, rows, "solar_constant=solar_beam a=sin_elevation_offset b=sin_elevation_amplitude")
    assert_matches(found, rows, "daylength=day_length daylength_photo=photoperiod d_sinbe=weighted_sun_integral")


def test_canopy_light_and_nitrogen(folder):
    rows = table("unit_canopy_light", folder)
    inputs = columns(
        rows,
        "sin_beta=sin_elevation leaf_angle=leaf_angle sigma=leaf_par_scattering lai=active_lai lai_t=total_lai "
        "i_beam=direct_irradiance i_diffuse=diffuse_irradiance rho_cd=par_sky_reflection n_top=top_leaf_nitrogen "
        "n_b=base_leaf_nitrogen k_n=nitrogen_extinction",
    )
    model = cw.Composition(DuncanExtinction, SkyZoneExtinction, TwoWavebandAbsorption, SunShadeProfileNitrogen)
    found = cw.call(model, inputs, sun_is_up=True, par_fraction=1, nir_sky_reflection=0)
    found["scattered"] = found["beam_extinction"] * np.sqrt(1 - rows.sigma)
    found["reflection"] = np.vectorize(beam_reflection)(found["beam_extinction"], rows.sigma)
    assert_matches(found, rows, "k_b=beam_extinction k_b_scattered=scattered k_d=par_diffuse_extinction")
    assert_matches(found, rows, "rho_cb=reflection i_sunlit=sunlit_radiation i_shaded=shaded_radiation")
    assert_matches(found, rows, "n_sunlit=sunlit_nitrogen n_shaded=shaded_nitrogen")


def test_energy_balance(folder):
    rows = table("unit_energy_balance", folder)
    inputs = columns(
        rows,
        "t_air=air_temperature vapour_pressure=vapour_pressure absorbed=absorbed_radiation tau=transmissivity "
        "fraction=sky_share",
    )
    found = cw.call(
        cw.Composition(BruntSky, LeafClimate, LeafEnergyBalance),
        inputs,
        overcast_transmissivity=0.25,
        warming=0,
        co2_resistance=1,
        stomatal_conductance=molar_density(rows.t_air.to_numpy()) / (1.6 * rows.r_sw.to_numpy()),
        heat_resistance=(rows.r_bh + rows.r_t).to_numpy(),
        vapour_resistance=(0.93 * rows.r_bh + rows.r_t).to_numpy(),
    )
    assert_matches(found, rows, "net_radiation=net_radiation delta_t=implied_warming")
    assert_allclose(found["wet_flux"], rows.transpiration, rtol=1e-7)


def test_phenology(folder):
    rows = table("unit_phenology", folder)
    inputs = columns(
        rows,
        "ds=development_stage t_max=tmax t_min=tmin dt_soil=soil_warming daylength=day_length t_b=base_temperature "
        "t_o=optimum_temperature t_c=ceiling_temperature c_t=temperature_curvature daylength_photo=photoperiod "
        "ds_1=photoperiod_start_stage ds_2=photoperiod_end_stage p_sen=photoperiod_sensitivity m_v=vegetative_days "
        "m_r=filling_days",
    )
    hours = cw.clock(
        "hour",
        EveryHour,
        AfternoonCosineTemperature,
        BetaTemperatureResponse,
        mean_development_factor=cw.mean("development_factor"),
    )
    found = cw.call(cw.Composition(hours, BetaPhenology), inputs, short_day=rows.short_day.to_numpy(bool))
    assert_matches(found, rows, "g_t=mean_development_factor dev_rate=development_rate")


def test_sink(folder):
    rows = table("unit_sink", folder)
    inputs = columns(
        rows,
        "dev_rate=development_rate ds_i=development_stage y_g=vegetative_growth_efficiency backlog=stem_backlog "
        "supply=shoot_carbon_supply",
    )
    found = cw.call(
        StemSink,
        inputs,
        carbon_to_seed=0,
        stem_demand=1e-9,
        seed_set_end=2 * rows.ds_e.to_numpy() - 1,
        fastest_stem_growth=(rows.ds_m / rows.ds_e).to_numpy(),
        stem_mass_per_height=rows.c_total.to_numpy(),
        max_height=2,
        vegetative_carbon_fraction=0.5,
    )
    found["with_backlog"] = found["stem_demand"] + rows.backlog
    assert_matches(found, rows, "beta_rate=stem_extension demand_new=stem_demand demand=with_backlog")
    assert_matches(found, rows, "flow=carbon_to_stem")


def test_nitrogen_partitioning(folder):
    rows = table("unit_nitrogen_partition", folder)
    inputs = columns(
        rows,
        "ds=development_stage lambda_n=shoot_nitrogen_share n_upt=nitrogen_uptake w_lv=living_leaf_mass "
        "w_root=root_mass n_lv=leaf_nitrogen n_r=root_nitrogen dw_stem=stem_mass_gain dw_so=seed_carbon_gain "
        "n_loss_leaf=leaf_nitrogen_death n_loss_root=root_nitrogen_death n_smin=stem_nitrogen_concentration "
        "n_rmin=min_root_nitrogen_concentration n_so=seed_nitrogen_concentration c_b=first_seed_richness "
        "c_x=last_seed_richness t_m=seed_richness_stage",
    )
    found = cw.call(
        SeedFirstNitrogenPartitioning,
        inputs,
        stems_overdraw_nitrogen=True,
        seed_carbon_fraction=1,
        new_leaf_area_per_mass=0.025,
        base_leaf_nitrogen=rows.n_lmin.to_numpy() / 0.025,
    )
    found["leaves_gained"] = found["leaf_nitrogen_gain"].clip(0)
    assert_matches(found, rows, "dn_r=root_nitrogen_gain dn_st=stem_nitrogen_gain dn_so=seed_nitrogen_gain")
    assert_matches(found, rows, "dn_lv=leaf_nitrogen_gain dn_lvt=leaves_gained")
    gained = rows.dn_r + rows.dn_st + rows.dn_lv + rows.dn_so + rows.n_loss_leaf + rows.n_loss_root
    assert_allclose(found["nitrogen_overdraft"], gained - rows.n_upt, atol=1e-9)


def test_leaf_area(folder):
    rows = table("unit_leaf_area", folder)
    inputs = columns(
        rows,
        "ds=development_stage s_la=new_leaf_area_per_mass dw_lv=leaf_mass_gain lai_c=carbon_limited_lai "
        "k_n=nitrogen_extinction n_lv=leaf_nitrogen dn_lv=leaf_nitrogen_gain n_bot=bottom_leaf_nitrogen",
    )
    bottom = (rows.n_bot + rows.dn_bot).to_numpy()
    found = cw.call(TwoPhaseLeafAreaGrowth, inputs, seedling_leaf_carbon=1, profile_bottom_nitrogen=bottom)
    assert_matches({"gain": found["carbon_limited_lai"] - rows.lai_c}, rows, "dlai_c=gain")
