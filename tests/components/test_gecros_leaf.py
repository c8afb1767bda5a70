"""The leaf models of GECROS, against a root finder and against the authors' Fortran."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import cropweave as cw
from cropweave_components.photosynthesis.arrhenius import arrhenius, peaked_arrhenius
from cropweave_components.photosynthesis.coupled_c4 import Sheath, surface_compensation_point
from cropweave_components.photosynthesis.cubic_leaf import CubicPhotosynthesis, atp_per_electron, vpd_factor
from cropweave_components.photosynthesis.fixed_ratio import FixedRatioPhotosynthesis
from cropweave_components.photosynthesis.polynomials import lowest_cubic_root_within
from cropweave_components.photosynthesis.single_cell import SingleCellCcm
from cropweave_components.weather.moist_air import saturation_pressure
from helpers.gecros_reference import FOLDERS, SAMPLES, V1_LEAF_PARAMETERS, columns, leaf_set, table

CHAMBER = {"absorbed_par": 1500, "photosynthetic_nitrogen": 1.2, "leaf_temperature": 25, "leaf_vpd": 1.0, "co2": 400}


def cubic(rows, leaf, **more):
    inputs = columns(
        rows,
        "t_leaf=leaf_temperature i_abs=absorbed_par n_photo=photosynthetic_nitrogen vpd=leaf_vpd ca=co2 "
        "gb=leaf_boundary_conductance g0=residual_conductance o2=oxygen_pressure",
    )
    return cw.call(CubicPhotosynthesis, leaf | inputs, **more)


def assert_c4_kinetics(rows, leaf, found):
    t = rows.t_leaf.to_numpy()
    response = np.vectorize(peaked_arrhenius)(t, leaf["pep_activation"], leaf["pep_deactivation"], leaf["pep_entropy"])
    uoc = leaf["oxygen_diffusivity25"] * np.vectorize(arrhenius)(t, leaf["oxygen_diffusivity_activation"])
    sheath = Sheath(
        found["internal_conductance"],
        leaf["pep_per_nitrogen"] * rows.n_photo * response,
        0.0,
        found["half_inverse_specificity"],
        rows.o2,
        leaf["sheath_photosystem_share"] / uoc,
        found["day_respiration"],
        leaf["mesophyll_respiration_share"] * found["day_respiration"],
    )
    z = atp_per_electron(leaf["cyclic_share"], leaf["q_cycle_share"], leaf["protons_per_atp"])
    kinetics = {"gbs": sheath.gbs, "eps_p": sheath.pep_efficiency, "gamma_half": sheath.gamma, "rm": sheath.rm}
    for column, actual in (kinetics | {"uoc": uoc, "z": z, "cs_star": surface_compensation_point(sheath)}).items():
        assert_allclose(rows[column], actual, rtol=1e-9, err_msg=column)


@pytest.mark.parametrize("folder", FOLDERS)
@pytest.mark.parametrize("pathway", ["c3", "c4"])
def test_the_cubic_and_the_quadratic_find_the_root_of_the_unlumped_equations(folder, pathway, engine):
    for name, rows in table(f"leaf_{pathway}", folder).groupby("parameter_set"):
        leaf = leaf_set(name, folder)
        found = cubic(rows, leaf, engine=engine)
        kinetics = "vcmax=vcmax jmax=jmax j2=electron_transport kmc=rubisco_kc kmo=rubisco_ko rd=day_respiration"
        for output, expected in columns(rows, kinetics).items():
            assert_allclose(found[output], expected, rtol=1e-9, err_msg=output)
        f_vpd = np.vectorize(vpd_factor)(rows.vpd, leaf["humid_ci_ratio"], leaf["ci_ratio_decline"])
        assert_allclose(f_vpd, rows.f_vpd, rtol=1e-9)
        if pathway == "c3":
            assert_allclose(found["half_inverse_specificity"] * rows.o2, rows.gamma_star, rtol=1e-9)
            assert_allclose(found["internal_conductance"], rows.gm, rtol=1e-9)
        else:
            assert_c4_kinetics(rows, leaf, found)
        assert_allclose(found["net_assimilation"], rows.a, rtol=0, atol=1e-6)
        inside = "gs=stomatal_conductance ci=intercellular_co2 cc=carboxylation_co2"
        for output, expected in columns(rows, inside).items():
            assert_allclose(found[output], expected, rtol=1e-5, err_msg=output)
        imposed = cubic(rows, leaf, imposed_conductance=rows.gs_given.to_numpy(), engine=engine)
        assert_allclose(imposed["net_assimilation"], rows.a_given_gs, rtol=0, atol=1e-6)


@pytest.mark.parametrize("folder", FOLDERS)
def test_the_single_cell_pump(folder):
    rows = table("leaf_ccm", folder)
    names = (
        "zeta=photorespiration_outside x1=limiting_rate x2=half_saturation_co2 rd=day_respiration vp=pump_rate "
        "gamma_star=photorespiratory_compensation rm=cytosol_respiration cm=cytosol_co2 gx=leak_conductance"
    )
    found = cw.call(SingleCellCcm, columns(rows, names))
    assert_allclose(found["carboxylation_co2"], rows.cc, rtol=1e-8)
    assert_allclose(found["net_assimilation"], rows.a, rtol=1e-8)


@pytest.mark.parametrize("folder", FOLDERS)
def test_the_v1_leaf_matches_the_fortran(folder):
    rows = table("unit_leaf_v1", folder)
    found = cw.call(
        FixedRatioPhotosynthesis,
        columns(rows, "t_leaf=leaf_temperature ca=co2 i_abs=absorbed_par n_photo=photosynthetic_nitrogen"),
        **{name: rows[column].to_numpy() for column, name in V1_LEAF_PARAMETERS.items()},
        pathway=np.where(rows.c3, "c3", "c4"),
        leaf_vpd=(rows.t_leaf.map(saturation_pressure) - rows.vapour_pressure).clip(lower=0).to_numpy(),
    )
    assert_allclose(found["intercellular_co2"], rows.ci, rtol=1e-6)
    assert_allclose(44e-6 * found["day_respiration"], rows.r_dark, rtol=1e-6)
    assert_allclose(44e-6 * (found["net_assimilation"] + found["day_respiration"]), rows.p_gross, rtol=1e-6)


@given(
    name=st.sampled_from(["c3", "route3", "c4", "route4", "route7", "route9"]),
    absorbed_par=st.floats(1, 2000),
    photosynthetic_nitrogen=st.floats(0.01, 3),
    leaf_temperature=st.floats(0, 45),
    leaf_vpd=st.floats(0, 7),
    co2=st.floats(150, 1000),
    leaf_boundary_conductance=st.floats(0.02, 5),
)
def test_imposing_the_conductance_that_free_stomata_chose_changes_nothing(name, **inputs):
    inputs |= leaf_set(name, SAMPLES)
    free = cw.call(CubicPhotosynthesis, inputs)
    imposed = cw.call(CubicPhotosynthesis, inputs, imposed_conductance=free["stomatal_conductance"])
    assert imposed["net_assimilation"] == pytest.approx(free["net_assimilation"], abs=1e-6)
    assert imposed["conductance_was_imposed"]
    assert not free["conductance_was_imposed"]


@pytest.mark.parametrize("leaf", [CubicPhotosynthesis, FixedRatioPhotosynthesis])
@pytest.mark.parametrize("pathway", ["c3", "c4"])
def test_a_class_of_leaves_scales_with_its_area_down_to_none(leaf, pathway):
    area = np.array([1, 2.5, 0])
    totals = {"absorbed_par": 1500 * area, "photosynthetic_nitrogen": 1.2 * area, "leaf_area": area}
    found = cw.call(leaf, CHAMBER | totals, pathway=pathway)
    for name in ("net_assimilation", "stomatal_conductance"):
        assert_allclose(found[name], found[name][0] * area, atol=1e-5)


@pytest.mark.parametrize(("lead", "expected"), [(0.0, 2.0), (1e-13, 2.0), (-1e-9, 2.0)])
def test_a_cubic_that_is_nearly_a_quadratic_keeps_its_roots(lead, expected):
    assert lowest_cubic_root_within(lead, 1.0, -5.0, 6.0, 0.0, 10.0) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"co2": 20}, "compensation point"),
        ({"residual_conductance": 0, "absorbed_par": 0}, "residual_conductance"),
        ({"cyclic_share": 0.6, "pseudocyclic_share": 0.4}, "leave some electrons"),
    ],
)
def test_a_leaf_with_no_solution_says_why(change, message):
    with pytest.raises(cw.CropweaveError, match=message):
        cw.call(CubicPhotosynthesis, CHAMBER | change)
