"""Units mean what an agronomist means by them, wherever they are written."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw

GLAM = cw.load("glam")

IN_G_PER_M2 = {
    **dict.fromkeys(["ton/ha", "tons/ha", "TON/HA", "Tons ha-1", "tonnes per hectare", "metric tons/ha"], 100),
    **dict.fromkeys(["t/ha", "T/ha", "MT/ha", "mt/ha", "Mg/ha", "mg/ha", "t.ha-1", "t DM/ha"], 100),
    **dict.fromkeys(["gr/m2", "gm/m2", "gm-2", "g/m²", "g m^-2", "g m**(-2)"], 1),
    **dict.fromkeys(["q/ha", "dt/ha"], 10),
    **dict.fromkeys(["Kg/Ha", "kgha-1"], 0.1),
    **dict.fromkeys(["lb/ac", "lbs/A", "lb per acre"], 0.1120847),
    "ton/acre": 224.1693,
    "short_ton/ha": 90.718474,
}


@cw.strategy(process="keeping")
class Keeping:
    mass: float = cw.parameter("g m-2", default=0.0)
    pressure: float = cw.parameter("Pa", default=0.0)
    kept_mass: float = cw.output("g m-2")

    def step(self):
        self.kept_mass = self.mass


def keep(**values):
    return cw.call(Keeping, **values)["kept_mass"]


@pytest.mark.parametrize(("unit", "size"), IN_G_PER_M2.items())
def test_a_unit_means_the_same_after_a_number_and_in_a_header(trial_folder, unit, size):
    assert keep(mass=f"2 {unit}") == pytest.approx(2 * size)
    (trial_folder / "summary.csv").write_text(f'treatment,"grain ({unit})"\nwet,2\n', encoding="utf-8")
    if "(" not in unit:
        assert cw.read_trial(trial_folder).treatments["wet"].harvest["grain"] == pytest.approx(2 * size)


def test_a_port_s_ton_per_hectare_is_metric():
    @cw.strategy(process="reporting")
    class InTons:
        grain: float = cw.input("ton ha-1")
        tons: float = cw.output("1")

        def step(self):
            self.tons = self.grain

    final = GLAM.add(InTons).run().final
    assert final["tons"] == pytest.approx(final["grain"] / 100)


@pytest.mark.parametrize("unit", ["bu/ac", "u/ha", "g/plant", "g C/m2", "kg N/ha", "1000 kg/ha", "qq/ha"])
def test_what_is_no_dry_mass_per_area_is_refused(unit):
    with pytest.raises(cw.CropweaveError, match="does not convert to g m-2"):
        keep(mass=f"2 {unit}")


@pytest.mark.parametrize(
    "unit",
    [
        "Pa**9**9**9",
        "Pa^9^9^9",
        "Pa⁹⁹⁹⁹⁹⁹⁹⁹⁹",
        "kPa999 Pa-998",
        "YPa9 YPa9 yPa-9 yPa-8",
        "Pa 9" + " squared" * 9,
        "((((((((9 Pa)**9 s)**9 s)**9 s)**9 s)**9 s)**9 s)**9 s)**9",
        "Pa " * 130_000,
    ],
    ids=lambda unit: unit[:30],
)
def test_a_unit_is_not_arithmetic(unit):
    with pytest.raises(cw.CropweaveError, match="pressure cannot be 3") as caught:
        keep(pressure=f"3 {unit}")
    assert len(str(caught.value)) < 300


@given(st.lists(st.sampled_from([*"gm/()^*-. 129²", "**", "kg", "ha", "ton", "per", "%"]), max_size=12))
def test_any_text_is_a_unit_or_is_refused(pieces):
    try:
        assert keep(mass="1 " + "".join(pieces)) > 0
    except cw.CropweaveError as error:
        assert "mass cannot be" in str(error)
