"""Soils from tables, DSSAT files and textures."""

import re

import pandas as pd
import pytest

import cropweave as cw
from cropweave.inputs.soil.soil import find_soil
from cropweave.inputs.soil.textures import TEXTURES
from helpers.support import SHARED, shared_cases

LIMITS = {"wilting_point": (0.1, 0.2), "field_capacity": (0.3, 0.35), "saturation": 0.45}
SOL = """*SOILS: made up
! a remark
*XXAA000001  TEST        L        99 First
@ SCOM  SALB
    BN  0.13
@  SLB  SLMH  SLLL  SDUL  SSAT  SSKS  SBDM  SLOC  SLCL
    15 Ap      .10 0.300 0.450100.00  1.30   1.2   -99
    35       0.200 0.350 0.450  0.50  1.40         -99  ! no carbon
@  SLB  SLPX  SLHW
    15  96.0   6.0
    35  56.0   7.0

*XXAA000002  TEST        L        20 Second
@  SLB  SLLL  SDUL  SSAT
    20 0.100 0.200 0.400
"""


@pytest.fixture
def read(tmp_path):
    def read(text, suffix="", **options):
        (tmp_path / "file").write_text(text, encoding="utf-8")
        return cw.read_soil(f"{tmp_path / 'file'}{suffix}", **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "Plot 4\nDepth (mm);PWP (%);Field capacity (vol%);SAT [cm³/cm³]\n150;10;30;0,45\n350;20;35;0,45\n",
        "thickness_m,ll15,dul_pct,sat\n0.15,0.1,30,0.45\n0.2,0.2,35,0.45\n",
        "depth\tWP\tFC\tSat\ncm\tmm/m\t-\t-\n0-15\t100\t30%\t0.45\n15-35\t200\t35%\t0.45\n",
        "profile,top,bottom_cm,WiltingPoint,fc,sat\na,0,15,0.1,0.3,0.45\na,15,35,0.2,0.35,0.45\n",
    ],
)
def test_columns_are_recognised_and_converted(read, text):
    assert read(text) == cw.Soil((15, 35), **LIMITS)


def test_other_properties_are_converted_or_left_out_with_a_note(read):
    text = "bottom_cm,wp,fc,sat,BD (Mg/m3),OC (g/kg),ksat_cm_h,clay,sand\n"
    text += "15,.1,.3,.45,1.3,12,1,20,5\n35,.2,.35,.45,1.3,12,1,,5"
    with pytest.warns(cw.CropweaveWarning) as notes:
        assert read(text) == cw.Soil((15, 35), **LIMITS, bulk_density=1.3, organic_carbon=1.2, ksat=240)
    assert re.search("not used: sand.*clay is left out.*line 3", " ".join(str(note.message) for note in notes))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("depth,wp,fc,sat\n15,.1,.3,.45", "column depth needs its unit"),
        ("bottom_cm,wp,fc,sat\n15,10,30,45", r"line 2, column wp: .*name the column 'wp \(%\)'"),
        ("bottom_cm,wp (g/g),fc,sat\n15,.1,.3,.45", "column wp: the unit 'g/g' does not convert"),
        ("bottom_cm,wp,pwp,fc,sat\n15,.1,.1,.3,.45", "wp and pwp are both wilting_point"),
        ("depth_cm,wp,fc,sat\n0-15,.1,.3,.45\n20-30,.1,.3,.45", "line 3, .*starts at 20 cm, not 15"),
        (SOL, "2 profiles: XXAA000001, XXAA000002. Choose one, as in file:XXAA000001"),
        (SOL.split("\n\n")[0].replace(" 0.200 0.350", "    0.200   "), "line 8: .* is not under a column name"),
        (SOL.split("\n\n")[0].replace("0.350", "  -99"), "line 8, column sdul: a value is needed"),
    ],
)
def test_what_is_unclear_is_refused(read, text, message):
    with pytest.raises(cw.InputError, match=message):
        read(text)


def test_a_dssat_profile_is_chosen_by_its_id(read):
    expected = cw.Soil((15, 35), **LIMITS, bulk_density=(1.3, 1.4), ksat=(24000, 120), ph=(6, 7))
    with pytest.warns(cw.CropweaveWarning, match="organic_carbon is left out.*line 8"):
        assert read(SOL, ":xxaa000001") == expected
    assert read(SOL, profile="XXAA000002").bottom_cm == (20,)
    with pytest.raises(cw.InputError, match="Did you mean 'XXAA000002'"):
        read(SOL, ":XXAA00002")


def test_a_sheet_is_chosen_like_a_profile(tmp_path):
    with pd.ExcelWriter(tmp_path / "soils.xlsx") as book:
        for sheet, depths in {"north": (15, 35), "south": (10, 20)}.items():
            pd.DataFrame({"bottom_cm": depths, **LIMITS}).to_excel(book, sheet_name=sheet, index=False)
    assert find_soil("soils.xlsx:south", tmp_path) == (cw.Soil((10, 20), **LIMITS), (tmp_path / "soils.xlsx",))


def test_a_texture_gives_a_soil_that_a_model_runs_on():
    assert cw.read_soil("Sandy loam").properties["field_capacity"][0] == 0.22
    assert len({cw.read_soil(name) for name in TEXTURES}) == 12
    assert cw.load("glam").run(soil="clay", days=1, record="wilting_point").final["wilting_point"][0] == 0.39
    with pytest.raises(cw.InputError, match="Did you mean 'sandy-loam'"):
        cw.read_soil("sandy-lome")


def published_profiles():
    table = re.findall(
        r"\| (\w{10}) \| (\d+) \| (\d+) \| ([\d.]+) \|", (SHARED / "formats/README.md").read_text("utf-8")
    )
    files = sorted(SHARED.glob("formats/*/*.SOL"))
    return [(path, *row) for row in table for path in files if f"*{row[0]}".encode() in path.read_bytes()]


@pytest.mark.shared
@pytest.mark.parametrize("case", shared_cases(published_profiles))
def test_published_profiles_hold_their_water(case):
    path, profile, *expected = case
    layers = cw.read_soil(path, profile).variables()
    columns = (layers[name] for name in ("wilting_point", "field_capacity", "layer_thickness"))
    water = sum(10 * (upper - lower) * thickness for lower, upper, thickness in zip(*columns, strict=True))
    found = layers["soil_layer_count"], layers["layer_bottom"][-1], water
    assert found == pytest.approx(tuple(map(float, expected)), abs=0.051)
