"""Water limits from texture, by Saxton and Rawls (2006)."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw

NAMES = ("wilting_point", "field_capacity", "saturation")
# The paper's Table 3, for 2.5 % organic matter, as T. Hilinski's SWCharEst quotes it: sand, clay and the limits, in %.
TABLE_3 = [
    (88, 5, 5, 10, 46),
    (80, 5, 5, 12, 46),
    (65, 10, 8, 18, 45),
    (40, 20, 14, 28, 46),
    (20, 15, 11, 31, 48),
    (10, 5, 6, 30, 48),
    (60, 25, 17, 27, 43),
    (30, 35, 22, 36, 48),
    (10, 35, 22, 38, 51),
    (10, 45, 27, 41, 52),
    (50, 40, 25, 36, 44),
    (25, 50, 30, 42, 50),
]
LOAM = pytest.approx([0.14, 0.28, 0.46], abs=0.005)


def limits_of(soil, layer=0):
    return [soil.properties[name][layer] for name in NAMES]


@pytest.mark.parametrize("row", TABLE_3)
def test_the_papers_table(row):
    sand, clay, *percents = row
    soil = cw.Soil([100], sand=sand, clay=clay, organic_matter=2.5)
    assert [round(100 * limit) for limit in limits_of(soil)] == percents


def test_a_worked_example_of_swcharest():
    soil = cw.Soil([100], sand=15, clay=18, organic_matter=3.05)
    assert limits_of(soil) == pytest.approx([0.1286, 0.3315, 0.5050], abs=5e-5)


@pytest.mark.parametrize(
    "text",
    [
        "depth (cm),sand (%),silt (%),clay (%),organic carbon (%)\n0-100,40,40,20,1.45",
        "bottom_cm,sand,clay,om\n100,40,20,2.5",
        "bottom_cm,sand,silt,oc\n100,40,40,1.45",
        "depth,silt (g/kg),clay_g_kg,soc_dg_kg\n0-100cm,400,200,145",
        "bottom_cm,texture,oc\n100,Loam,1.45",
        "*MADE000001\n@  SLB  SLLL  SDUL  SSAT  SLOC  SLCL  SLSI\n   100   -99   -99   -99  1.45  20.0  40.0",
        "*MADE000001\n@  SLB  SLOC  SLCL  SLSI\n   100  1.45  20.0  40.0",
    ],
)
def test_any_statement_of_a_loam_gives_its_limits(write, text):
    with pytest.warns(cw.CropweaveWarning) as notes:
        soil = cw.read_soil(write(text))
    assert any("by Saxton and Rawls (2006)" in str(note.message) for note in notes)
    assert limits_of(soil) == LOAM
    assert (soil.properties["clay"], soil.properties["silt"]) == ((20,), (40,))
    assert soil.properties["organic_carbon"] == pytest.approx([1.45], abs=0.001)


def test_stated_limits_stand(write):
    soil = cw.read_soil(write("bottom_cm,wp,fc,sand,clay,om\n30,.11,.33,40,20,2.5\n100,,,40,20,2.5"))
    assert limits_of(soil) == [0.11, 0.33, pytest.approx(0.46, abs=0.005)]
    assert limits_of(soil, 1) == LOAM


def test_classes_give_the_curve_number_of_the_top_unless_one_is_stated():
    assert cw.Soil([30, 100], texture=["clay", "sand"]).properties["curve_number"] == (77, 77)
    assert cw.Soil([100], texture="clay", curve_number=85).properties["curve_number"] == (85,)
    assert "curve_number" not in cw.Soil([100], sand=22, clay=58).properties


def test_missing_carbon_is_assumed_with_a_note():
    with pytest.warns(cw.CropweaveWarning) as notes:
        soil = cw.Soil([10, 100], sand=40, clay=20)
    assert "assume 1.5 % at the top" in str(notes[0].message)
    assert limits_of(soil) == limits_of(cw.Soil([100], sand=40, clay=20, organic_carbon=1.5))
    assert "organic_carbon" not in soil.properties


@pytest.mark.parametrize(
    ("beyond", "edge"), [({"clay": 75}, {"clay": 60}), ({"organic_matter": 20}, {"organic_matter": 8})]
)
def test_beyond_the_fitted_range_its_edge_is_taken(beyond, edge):
    usual = {"sand": 10, "clay": 30, "organic_matter": 2}
    with pytest.warns(cw.CropweaveWarning) as notes:
        soil = cw.Soil([100], **usual | beyond)
    assert "the estimate holds only to" in str(notes[-1].message)
    assert limits_of(soil) == limits_of(cw.Soil([100], **usual | edge))


@pytest.mark.parametrize(
    ("text", "message", "mended"),
    [
        ("clay\n100,20", "give two of sand, silt and clay, or a texture", "clay,sand\n100,20,40"),
        ("wp,fc\n100,.14,.28", "no column saturation.*or a texture", "wp,fc,texture\n100,.14,.28,loam"),
        ("sand,clay\n100,.4,.2", "add up to 0.6 % at most. Give them in percent", "sand,clay\n100,40,20"),
        ("sand,silt,clay\n100,40,40,50", "add up to 130 %", "sand,silt,clay\n100,40,40,20"),
        ("sand,clay\n30,40,20\n100,40,", "line 3, column clay: a value is needed", "sand,clay\n100,40,20"),
        ("texture\n100,lome", "line 2, column texture: .*Did you mean 'loam'", "texture\n100,loam"),
    ],
)
def test_what_gives_no_estimate_is_refused_with_a_way_on(write, text, message, mended):
    with pytest.raises(cw.InputError, match=message):
        cw.read_soil(write(f"bottom_cm,{text}"))
    assert limits_of(cw.read_soil(write(f"bottom_cm,{mended}"))) == pytest.approx([0.14, 0.28, 0.46], abs=0.05)


@given(st.floats(0, 100), st.floats(0, 1), st.floats(0, 60))
def test_every_texture_has_ordered_limits(clay, sandiness, carbon):
    sand = (100 - clay) * sandiness
    soil = cw.Soil([100], sand=sand, silt=100 - clay - sand, clay=clay, organic_carbon=carbon)
    wilting, capacity, saturation = limits_of(soil)
    assert 0 <= wilting < capacity < saturation < 1
