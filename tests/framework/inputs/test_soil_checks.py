"""What a soil file states is used or named, and what cannot be meant is doubted."""

import re
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw
from helpers.support import SHARED, shared_cases

LIMITS = {"wilting_point": 0.1, "field_capacity": 0.3, "saturation": 0.45}
LAYERS = "@  SLB  SLLL  SDUL  SSAT  SSKS\n"
SURFACE = "@ SCOM  SALB  SLDR  SLRO\n   -99  0.13   -99{:>6}\n"
ROW = "   100 0.100 0.300 0.450  1.00\n"


def with_notes(make, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        made = make(*arguments, **options)
    return made, " ".join(str(warning.message) for warning in caught)


@pytest.fixture
def read(write):
    return lambda text: with_notes(cw.read_soil, write(text))


@pytest.mark.parametrize("code", ["-9.0", "-1", "-99"])
def test_a_negative_conductivity_is_missing_in_dssat(read, code):
    assert read(f"*MADE000001\n{LAYERS}   100 0.100 0.300 0.450{code:>6}\n") == (cw.Soil([100], **LIMITS), "")


def test_a_row_at_the_surface_is_left_out(read):
    soil, notes = read(f"*MADE000001\n{LAYERS}     0 0.200 0.300 0.450  1.00\n{ROW}")
    assert soil == cw.Soil([100], **LIMITS, ksat=240)
    assert "line 3 is left out" in notes


def test_depths_that_may_be_tops_are_refused(read):
    with pytest.raises(cw.InputError, match=r"line 2, .*must be above 0"):
        read("depth_cm,wp,fc,sat\n0,.1,.3,.45\n30,.1,.3,.45\n")


@pytest.mark.parametrize("model", ["glam-parti", "wheat", "gecros-wheat"])
def test_a_deep_layer_may_hold_no_water_for_roots(read, model):
    soil, notes = read(f"*MADE000001\n{LAYERS}    10 0.100 0.300 0.450  1.00\n   100 0.380 0.380 0.430  1.00\n")
    assert soil.properties["wilting_point"] == (0.1, 0.38)
    assert "down to 100 cm, wilting_point and field_capacity are both 0.38" in notes
    assert cw.load(model).run(soil=soil, days=40, engine="python").days == 40


def test_the_top_layer_must_hold_some():
    with pytest.raises(cw.InputError, match="Wilting point must be below"):
        cw.Soil([100], wilting_point=0.3, field_capacity=0.3, saturation=0.45)


def test_dssat_gives_its_curve_number_and_names_the_fields_that_have_no_use(read):
    soil, notes = read(f"*MADE000001\n{SURFACE.format('73.0')}{LAYERS}{ROW}@  SLB  SLPX  SLPT\n   100        20.0\n")
    assert soil.properties["curve_number"] == (73,)
    assert notes.endswith("these fields are not used: SALB, SLPT.")


@pytest.mark.parametrize(("cell", "is_named"), [("-99", False), ("", False), ("0", True), ("high", True)])
def test_a_profile_opens_without_a_curve_number_that_cannot_be(read, cell, is_named):
    soil, notes = read(f"*MADE000001\n{SURFACE.format(cell)}{LAYERS}{ROW}")
    assert "curve_number" not in soil.properties
    assert ("line 3: SLRO is left out" in notes) == is_named


@pytest.mark.parametrize(("second", "is_named"), [("70", False), ("", False), ("80", True)])
def test_a_table_gives_the_curve_number_of_its_top(read, second, is_named):
    soil, notes = read(f"bottom_cm,wp,fc,sat,Curve number\n30,.1,.3,.45,70\n100,.1,.3,.45,{second}\n")
    assert soil == cw.Soil([30, 100], **LIMITS, curve_number=70)
    assert ("Only that of the top layer, 70" in notes) == is_named


def table_of(heading, depths):
    return "\n".join([f"{heading},wp,fc,sat", *(f"{depth},.1,.3,.45" for depth in depths)])


@pytest.mark.parametrize(
    ("heading", "depths"),
    [
        ("depth", ["0-5cm", "5-15cm", "15-100cm"]),
        ("depth (cm)", ["0-5cm", "5-15cm", "15-100cm"]),
        ("depth", ["0 mm - 50 mm", "50 to 150 mm", "150\u20131000 MM"]),
        ("bottom", ["0.05 m", "0.15 m", "1 m"]),
    ],
)
def test_cells_may_state_the_unit_of_depth(read, heading, depths):
    assert read(table_of(heading, depths)) == (cw.Soil([5, 15, 100], **LIMITS), "")


@pytest.mark.parametrize(
    ("last", "message", "mended"),
    [
        ("60+", "'60\\+' has no base", "60-100"),
        (">60 cm", "'>60' has no base", "60-100 cm"),
        ("100", "'100' is not a range", "60-100"),
        ("600-1000mm", "'600-1000mm' is in mm, but the column in cm", "60-100cm"),
    ],
)
def test_the_odd_depth_is_blamed(read, last, message, mended):
    with pytest.raises(cw.InputError, match=f"line 4, column depth: {message}"):
        read(table_of("depth (cm)", ["0-30", "30-60", last]))
    assert read(table_of("depth (cm)", ["0-30", "30-60", mended]))[0].bottom_cm == (30, 60, 100)


@given(st.lists(st.integers(1, 60), min_size=1, max_size=8), st.sampled_from([("cm", 1), ("mm", 10)]))
def test_ranges_give_back_their_depths(tmp_path_factory, thicknesses, unit):
    name, per_cm = unit
    bottoms = [sum(thicknesses[: count + 1]) for count in range(len(thicknesses))]
    ranges = [f"{top * per_cm}-{bottom * per_cm}{name}" for top, bottom in zip([0, *bottoms], bottoms, strict=False)]
    path = tmp_path_factory.getbasetemp() / "ranges.csv"
    path.write_text(table_of("depth", ranges))
    assert cw.read_soil(path).bottom_cm == tuple(bottoms)


@pytest.mark.parametrize(
    ("wrong", "right", "depths", "found"),
    [
        ("cm", "m", [0.3, 1.2], "only 1.2 cm"),
        ("mm", "cm", [30, 120], "only 12 cm"),
        ("cm", "mm", [300, 1200], "1200 cm"),
        ("m", "cm", [30, 120], "12000 cm"),
    ],
)
def test_a_depth_in_another_unit_is_doubted(read, wrong, right, depths, found):
    assert re.search(f"{found} deep.*Check the unit", read(table_of(f"bottom ({wrong})", depths))[1])
    assert read(table_of(f"bottom ({right})", depths)) == (cw.Soil([30, 120], **LIMITS), "")


def test_a_soil_too_deep_to_cut_is_doubted_before_a_coarser_grid_is_advised():
    soil = cw.Soil([1200], **LIMITS)
    with pytest.raises(cw.InputError, match=r"Check the unit.*Set soil_grid to 19 cm"):
        cw.load("glam").run(soil=soil, days=1)
    assert cw.load("glam").set(soil_grid=19).run(soil=soil, days=1).days == 1


@pytest.mark.parametrize(
    ("columns", "values", "unit", "expected"),
    [
        ("sand,clay", "400,200", "g/kg", {"clay": 20, "silt": 40}),
        ("sand,silt,clay", ".4,.4,.2", "fraction", {"clay": 20, "silt": 40}),
        ("soc", "18", "g/kg", {"organic_carbon": 1.8}),
        ("soc", "180", "dg/kg", {"organic_carbon": 1.8}),
        ("oc", "0.018", "fraction", {"organic_carbon": 1.8}),
        ("bdod", "135", "cg/cm3", {"bulk_density": 1.35}),
        ("bd", "1350", "kg/m3", {"bulk_density": 1.35}),
        ("ksat", "1e-6", "m/s", {"ksat": 86.4}),
        ("srgf", "80", "%", {"root_growth_factor": 0.8}),
        ("phh2o", "65", "pH*10", {"ph": 6.5}),
    ],
)
def test_the_unit_that_is_advised_works(read, columns, values, unit, expected):
    names = columns.split(",")
    try:
        _, advice = read(f"bottom_cm,wp,fc,sat,{columns}\n100,.1,.3,.45,{values}\n")
    except cw.InputError as error:
        advice = str(error)
    assert any(f"'{name} ({unit})'" in advice for name in names)
    headings = ",".join(f"{name} ({unit})" for name in names)
    assert read(f"bottom_cm,wp,fc,sat,{headings}\n100,.1,.3,.45,{values}\n") == (
        cw.Soil([100], **LIMITS, **expected),
        "",
    )


@pytest.mark.parametrize(("values", "unit"), [("10,30,45", "%"), ("100,300,450", "mm/m")])
def test_one_message_names_the_unit_of_all_water_limits(read, values, unit):
    with pytest.raises(cw.InputError, match=re.escape(f"'wp ({unit})', and likewise fc and sat")):
        read(f"bottom_cm,wp,fc,sat\n100,{values}\n")
    assert read(f"bottom_cm,wp ({unit}),fc ({unit}),sat ({unit})\n100,{values}\n")[0] == cw.Soil([100], **LIMITS)


@pytest.mark.parametrize(
    ("properties", "note"),
    [
        ({"bulk_density": 1.9}, "saturation is 0.45, but a bulk_density of 1.9 g cm-3 leaves pores for only 0.28"),
        ({"clay": 60, "silt": 55}, "silt and clay add up to 115 %"),
        ({"sand": 30, "silt": 30, "clay": 20}, "sand, silt and clay add up to 80 %"),
        ({"organic_carbon": 18, "bulk_density": 1.3}, "Check whether the carbon is in g/kg"),
        ({"organic_carbon": 1, "organic_matter": 17}, "usually 1.724 times"),
    ],
)
def test_properties_that_disagree_are_doubted(properties, note):
    assert note in with_notes(cw.Soil, [100], **LIMITS, **properties)[1]


def test_every_column_without_a_use_is_named(read):
    text = "depth_cm,bottom_cm,wp,fc,sat,sand,texture,qc,qc,blank\n50,100,.1,.3,.45,40,loam,a,b,\n"
    soil, notes = read(text)
    assert soil == cw.Soil([100], **LIMITS)
    assert notes.endswith("not used: depth_cm, sand, texture, qc.")


@pytest.mark.parametrize(("column", "cell"), [("sand", "40-50"), ("om (t/ha)", "90"), ("curve_number", "0.8")])
def test_a_table_with_its_limits_opens_without_an_extra_that_cannot_be_read(read, column, cell):
    soil, notes = read(f"bottom_cm,wp,fc,sat,{column}\n100,.1,.3,.45,{cell}\n")
    assert soil == cw.Soil([100], **LIMITS)
    assert re.search(r"column (\w+): .* not used: \1\.", notes)


@pytest.mark.shared
@pytest.mark.parametrize("path", shared_cases(lambda: sorted(SHARED.glob("trials/*/soil.csv"))))
def test_measured_soils_raise_no_doubt(path):
    assert with_notes(cw.read_soil, path)[1] == ""


def test_a_bulk_density_of_zero_throughout_is_not_known(write):
    with pytest.warns(cw.CropweaveWarning, match="bulk_density is 0 in every layer"):
        soil = cw.read_soil(write("bottom_cm,wp,fc,sat,bulk_density\n30,.1,.3,.45,0.0\n90,.1,.3,.45,0.0\n"))
    assert soil.properties.keys() == {"wilting_point", "field_capacity", "saturation"}
