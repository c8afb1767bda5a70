"""The closed forms of C3 and C4 assimilation, put back into the equations that they solve."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw

OXYGEN = 210_000
LEAF = st.fixed_dictionaries(
    {
        "intercellular_co2": st.floats(150, 1500),
        "vcmax": st.floats(30, 200),
        "electron_transport": st.floats(60, 400),
        "day_respiration": st.floats(0, 2),
        "mesophyll_conductance": st.floats(0.1, 2),
        "rubisco_kc": st.floats(200, 1500),
        "rubisco_ko": st.floats(1.5e5, 3e5),
        "half_inverse_specificity": st.floats(1e-4, 3e-4),
    }
)
PUMP = {"leaf_temperature": 25, "photosynthetic_nitrogen": 1.2}


def inside(leaf, rate):
    return leaf["intercellular_co2"] - rate / leaf["mesophyll_conductance"]


def net_fixation(leaf, co2, oxygen, capacity, half_saturation):
    gross = capacity * (co2 - leaf["half_inverse_specificity"] * oxygen) / (co2 + half_saturation)
    return gross - leaf["day_respiration"]


def by_rubisco(leaf, co2, oxygen):
    return net_fixation(leaf, co2, oxygen, leaf["vcmax"], leaf["rubisco_kc"] * (1 + oxygen / leaf["rubisco_ko"]))


def in_the_sheath(leaf, rate, pumped):
    """CO2 and oxygen, by Eqs A56 and A57."""
    co2 = inside(leaf, rate) + (pumped - rate - leaf["day_respiration"] / 2) / 0.003
    return co2, OXYGEN + 0.1 * rate / (0.047 * 0.003)


@given(LEAF)
def test_c3_rates_solve_their_equations(leaf):
    out = cw.call("C3Assimilation", leaf)
    ac, aj = out["enzyme_limited_assimilation"], out["light_limited_assimilation"]
    compensation = leaf["half_inverse_specificity"] * OXYGEN
    by_light = net_fixation(leaf, inside(leaf, aj), OXYGEN, leaf["electron_transport"] / 4, 2 * compensation)
    assert ac == pytest.approx(max(0, by_rubisco(leaf, inside(leaf, ac), OXYGEN)), rel=1e-10)
    assert aj == pytest.approx(by_light, rel=1e-10)
    assert out["net_assimilation"] == min(ac, aj)


@given(LEAF)
def test_c4_light_limited_rate_solves_its_equations_with_respiration(leaf):
    """The printed Eq A69 fails this, unless the leaf does not respire."""
    aj, j = cw.call("C4Assimilation", leaf | PUMP)["light_limited_assimilation"], leaf["electron_transport"]
    co2, oxygen = in_the_sheath(leaf, aj, 0.4 * j / 2)
    half_saturation = 7 / 3 * leaf["half_inverse_specificity"] * oxygen
    assert aj == pytest.approx(net_fixation(leaf, co2, oxygen, 0.6 * j / 3, half_saturation), rel=1e-9)


@given(LEAF, st.floats(10, 100))
def test_c4_enzyme_limited_rate_is_within_the_papers_one_percent_of_the_root(leaf, regeneration):
    out = cw.call("C4Assimilation", leaf | PUMP, leaf_pep_regeneration=regeneration)
    low, high = 0, leaf["intercellular_co2"] * leaf["mesophyll_conductance"]
    for _ in range(60):
        rate = (low + high) / 2
        pumped = min(regeneration, out["vpmax"] * inside(leaf, rate) / (inside(leaf, rate) + out["pepc_kp"]))
        co2, oxygen = in_the_sheath(leaf, rate, pumped)
        low, high = (rate, high) if co2 > 0 and by_rubisco(leaf, co2, oxygen) > rate else (low, rate)
    assert out["enzyme_limited_assimilation"] == pytest.approx(rate, rel=0.01)


@pytest.mark.parametrize(("curvature", "expected"), [(0, 85 * 100 / 185), (1, 85)])
def test_electron_transport_at_the_limits_of_curvature(curvature, expected):
    out = cw.call("HyperbolicElectronTransport", absorbed_par=[0, 0, 200], jmax=[0, 100, 100], theta=curvature)
    assert out["electron_transport"] == pytest.approx([0, 0, expected])
