"""Turns the columns of the GECROS reference files into models, weather and expected values."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cropweave as cw
from helpers.support import SHARED

FOLDER = SHARED / "reference" / "gecros"
SAMPLES = Path(__file__).parents[1] / "samples" / "gecros"
FOLDERS = [pytest.param(SAMPLES, id="sample"), pytest.param(FOLDER, id="reference", marks=pytest.mark.shared)]


def pairs(text):
    """From `column=name column=name`."""
    return dict(pair.split("=") for pair in text.split())


def columns(rows, names):
    return {name: rows[column].to_numpy() for column, name in pairs(names).items()}


LEAF_PARAMETERS = pairs("""
    model=pathway phi2ll=psii_efficiency r21=photosystem_ratio theta=electron_curvature f_cyc=cyclic_share
    f_pseudo=pseudocyclic_share t_opt=psii_optimum omega=psii_width sco25=specificity25 kmc25=michaelis_co2_25
    kmo25=michaelis_o2_25 chi_vcmax25=vcmax_per_nitrogen chi_jmax25=jmax_per_nitrogen rd_ratio=respiration_per_vcmax
    g0=residual_conductance a1=humid_ci_ratio b1=ci_ratio_decline e_gamma=specificity_activation
    e_vcmax=vcmax_activation e_kmc=michaelis_co2_activation e_kmo=michaelis_o2_activation e_rd=respiration_activation
    e_jmax=jmax_activation d_jmax=jmax_deactivation s_jmax=jmax_entropy chi_gm25=mesophyll_per_nitrogen
    e_gm=mesophyll_activation d_gm=mesophyll_deactivation s_gm=mesophyll_entropy f_q=q_cycle_share h=protons_per_atp
    alpha=sheath_photosystem_share x=pump_atp_share phi=pump_atp_cost rm_ratio=mesophyll_respiration_share
    chi_eps25=pep_per_nitrogen e_eps=pep_activation d_eps=pep_deactivation s_eps=pep_entropy
    chi_gbs25=sheath_per_nitrogen e_gbs=sheath_activation d_gbs=sheath_deactivation s_gbs=sheath_entropy
    uoc25=oxygen_diffusivity25 e_uoc=oxygen_diffusivity_activation
""")
V1_LEAF_PARAMETERS = pairs("""
    e_jmax=v1_jmax_activation v1_chi_v=v1_vcmax_per_nitrogen v1_chi_j=v1_jmax_per_nitrogen
    v1_theta=v1_electron_curvature
""")
PARAMETERS = pairs("""
    ca=co2 f_cv=vegetative_carbon_fraction y_gv=vegetative_growth_efficiency f_lip=seed_lipid f_lig=seed_lignin
    f_oac=seed_organic_acid f_min=seed_mineral n_cri0=seedling_nitrogen_concentration t_b=base_temperature
    t_o=optimum_temperature t_c=ceiling_temperature c_t=temperature_curvature ds_1=photoperiod_start_stage
    ds_2=photoperiod_end_stage sun_angle=twilight_elevation p_sen=photoperiod_sensitivity m_v=vegetative_days
    m_r=filling_days leaf_width=leaf_width leaf_angle=leaf_angle h_max=max_height d_max=max_rooting_depth
    rho_stem=stem_mass_per_height p_height=fastest_stem_growth p_seed=fastest_seed_filling c_fix=fixation_cost
    n_maxup=max_nitrogen_uptake s_la=new_leaf_area_per_mass n_b=base_leaf_nitrogen
    n_rmin=min_root_nitrogen_concentration n_smin=stem_nitrogen_concentration w_rb=base_root_density s_w=seed_weight
    n_so=seed_nitrogen_concentration nu_c=seedling_shoot_carbon_share nu_n=seedling_shoot_nitrogen_share
    p_pre=stored_seed_nitrogen_share c_b=first_seed_richness c_x=last_seed_richness t_m=seed_richness_stage
    water_input=prescribed_water nh4_input=prescribed_ammonium no3_input=prescribed_nitrate
    r_soil=soil_surface_resistance d_1=evaporation_layer_depth clay=mean_clay initial_moisture=initial_moisture
    toc=initial_organic_carbon bhc=initial_humified_carbon nh4_init=initial_ammonium no3_init=initial_nitrate
    w_0=mass_at_emergence
""")
DRIVERS = [
    "doy",
    "radiation",
    "t_min",
    "t_max",
    "vapour_pressure",
    "wind",
    "rain",
    "irrigation",
    "fert_nh4",
    "fert_no3",
]
# A file holds these as they are in the morning, so its next row holds our value at the end of the day.
STATES = pairs("""
    ds=development_stage c_lv=leaf_carbon c_lvd=dead_leaf_carbon c_lvs=shed_leaf_carbon c_st=stem_carbon
    c_so=seed_carbon c_sr=structural_root_carbon c_rd=dead_root_carbon c_vs=stem_reserve_carbon
    c_vr=root_reserve_carbon n_lv=leaf_nitrogen n_lvt=cumulative_leaf_nitrogen n_st=stem_nitrogen n_so=seed_nitrogen
    n_r=root_nitrogen n_lvd=dead_leaf_nitrogen n_rd=dead_root_nitrogen n_e=mobile_nitrogen_at_seed_set
    n_f=mobile_nitrogen_at_flowering b_so=seed_backlog b_st=stem_backlog lai_c=carbon_limited_lai
    n_bot=bottom_leaf_nitrogen height=height root_depth=root_depth n_fix_pool=fixed_nitrogen_pool
    r_u=uptake_respiration d_st_prev=stem_demand n_dem_prev=nitrogen_demand n_sup_prev=ammonium_supply+nitrate_supply
    t_soil=soil_temperature w_u=root_zone_water w_l=subsoil_water dpm=decomposable_carbon rpm=resistant_carbon
    bio=microbial_carbon hum=humus_carbon dpn=decomposable_nitrogen rpn=resistant_nitrogen nh4_u=root_zone_ammonium
    nh4_l=subsoil_ammonium no3_u=root_zone_nitrate no3_l=subsoil_nitrate urea=volatile_fertiliser lai=lai
    lai_n=nitrogen_limited_lai lai_t=total_lai k_r=par_diffuse_extinction k_n=nitrogen_extinction w_shoot=biomass
    w_so=grain w_root=root_mass
""")
RATES = pairs("""
    water_supply=water_supply nh4_supply=ammonium_supply no3_supply=nitrate_supply theta_u=topsoil_water_content
    n_top=top_leaf_nitrogen p_pot=potential_photosynthesis p_can=gross_photosynthesis
    p_can_plus=enriched_photosynthesis e_pot=potential_transpiration e_can=transpiration e_soil=soil_evaporation
    par_abs=canopy_par dt_soil=soil_warming dev_rate=development_rate r_m=maintenance_respiration
    r_total=crop_respiration n_fix=nitrogen_fixation g_net=carbon_supply dsigma=activity_slope
    n_dem_a=activity_nitrogen_demand n_dem_d=deficiency_nitrogen_demand n_dem=nitrogen_demand n_upt=nitrogen_uptake
    lambda_c=shoot_carbon_share lambda_n=shoot_nitrogen_share seed_number=seed_number f_so=carbon_to_seed
    f_st=carbon_to_stem f_lv=carbon_to_leaf remob=stem_remobilisation+root_remobilisation leaf_loss=leaf_death
    root_loss=root_carbon_death
""")


def table(name, folder=FOLDER, **options):
    return pd.read_csv(folder / f"{name}.csv", **options)


def leaf_set(name, folder=FOLDER):
    column = table("leaf_parameters", folder, index_col=0)[name].dropna()
    return {LEAF_PARAMETERS[key]: value if key == "model" else float(value) for key, value in column.items()}


def cases():
    return table("season_parameters", index_col=0)


def model_of(case, profile):
    given = cases()[case]
    model = cw.load("gecros-wheat").preset("v1" if profile == "v1" else "unguarded")
    if profile == "v1":
        leaf = {name: given[key] for key, name in V1_LEAF_PARAMETERS.items()}
    else:
        leaf = leaf_set("c3") | {"jmax_activation": given.e_jmax} if given.c3 else leaf_set("c4")
    return model.set(leaf | {name: given[key] for key, name in PARAMETERS.items()}).set(
        pathway="c3" if given.c3 else "c4",
        legume=bool(given.legume),
        short_day=bool(given.short_day),
        seed_set_end=1.0 if given.determinate else given.t_e_indeterminate,
        water_source="soil" if given.soil_water_coupled else "prescribed",
        nitrogen_source="soil" if given.soil_n_coupled else "prescribed",
    )


def field_of(case, rows):
    """The arguments of a run on a file's drivers."""
    given = cases()[case]
    year = 2004 if rows.doy.max() == 366 else 2001
    first = datetime.date(year, 1, 1) + datetime.timedelta(int(rows.doy.iloc[0]) - 1)
    dates = pd.date_range(first, periods=len(rows), name="date")
    assert list(dates.day_of_year) == list(rows.doy)
    fertiliser = rows.fert_nh4 + rows.fert_no3
    weather = rows[["vapour_pressure", "wind", "rain", "irrigation"]].assign(
        date=dates,
        tmin=rows.t_min,
        tmax=rows.t_max,
        radiation=rows.radiation / 1e6,
        fertiliser=10 * fertiliser,
        fertiliser_ammonium_share=(rows.fert_nh4 / fertiliser).fillna(0),
    )
    soil = cw.Soil([150], wilting_point=given.theta_min, field_capacity=given.theta_fc, saturation=given.theta_max)
    return {"weather": weather, "soil": soil, "sowing": first, "latitude": given.latitude}


def errors(result, rows):
    """For each column that a file has, the largest difference and the largest reference value."""
    found = {}
    for column in rows.columns.drop(DRIVERS):
        expected = rows[column].to_numpy() / (1e6 if column == "par_abs" else 1)
        actual = sum(result[name].to_numpy() for name in (STATES | RATES)[column].split("+"))
        difference = actual - (expected[1:] if column in STATES else expected[:-1])
        found[column] = np.abs(difference).max(), np.abs(expected).max()
    return found
