"""The overview of a model, and an opened slot."""

import itertools
import re

import pytest
from matplotlib.patches import FancyBboxPatch, PathPatch

import cropweave as cw
from helpers.toy_crop import CROP, Ageing, Bucket, Growing

GLAM = cw.load("glam")


def read_arrows(text):
    """The style and label of each arrow, by the first lines of its boxes."""
    names = dict(re.findall(r'(n\d+)\(?\["([^"<]+)', text))
    arrows = re.findall(r'(n\d+) (-->|-\.->)\|"(.*)"\| (n\d+)', text)
    return {(names[start], names[end]): (style, label) for start, style, label, end in arrows}


def test_the_overview_has_a_box_for_each_part_and_arrows_through_bridges(command):
    text = command("graph glam").out
    assert text == cw.diagram(GLAM, overview=True)
    arrows = read_arrows(text)
    assert set(itertools.chain(*arrows)) == {*GLAM.slots, "Weather and site", "Soil", "Management"}
    assert arrows["growth", "water_stress"] == ("-->", "potential_growth")
    assert arrows["partitioning", "leaf_area"] == ("-.->", "biomass")
    assert arrows["soil_water", "water_stress"] == ("-->", "water_supply_ratio†")
    assert arrows["Management", "soil_water"] == ("-->", "irrigation")
    assert "TemperatureRangeVPD: daytime_vpd" in text
    assert command("graph glam --dot").out.count(" -> ") == len(arrows)


def test_a_part_for_several_slots_is_one_box():
    text = cw.diagram(GLAM.swap(growth="gecros-exchange"), overview=True)
    assert text.count("gecros-exchange") == text.count('"growth, water_demand, water_stress<br>gecros-exchange"') == 1


def test_an_opened_slot_has_its_strategies_and_only_its_neighbours(command):
    arrows = read_arrows(command("graph glam --slot grain").out)
    assert arrows == {
        ("partitioning", "LinearHarvestIndex"): ("-->", "biomass"),
        ("leaf_area", "LinearHarvestIndex"): ("-->", "lai"),
        ("phenology", "LinearHarvestIndex"): ("-.->", "grain_filling"),
    }


def test_a_modifier_stands_between_a_writer_and_its_readers():
    model = GLAM.add(cw.scale("potential_growth", 0.5))
    overview = read_arrows(cw.diagram(model, overview=True))
    assert overview["growth", "Scale"] == overview["Scale", "water_stress"] == ("-->", "potential_growth")
    assert ("growth", "water_stress") not in overview
    full = read_arrows(cw.diagram(model))
    assert {("TranspirationDrivenGrowth", "Scale"), ("Scale", "WaterLimitedGrowth")} <= full.keys()
    assert ("TemperatureRangeVPD (bridge)", "TranspirationEfficiency") in full


def test_many_modifiers_share_a_box():
    scales = [cw.scale(name, 0.9) for name in ("rain", "radiation", "lai", "growth", "grain", "biomass")]
    text = cw.diagram(GLAM.add(*scales), overview=True)
    assert (text.count('["Modifiers<br>'), text.count("modifies"), "Scale" in text) == (1, 6, False)


def test_a_forced_variable_comes_from_the_inputs():
    model = GLAM.force(grain=0, harvest_index=0, biomass=100)
    assert read_arrows(cw.diagram(model, overview=True))["Other inputs", "leaf_area"] == ("-.->", "biomass")
    with pytest.raises(cw.InputError, match="Nothing runs in the slot grain"):
        cw.diagram(model, slot="grain")


def test_a_model_with_no_slots_is_drawn_in_full():
    assert cw.diagram(CROP, overview=True) == cw.diagram(CROP)


def test_keywords_that_cannot_apply_are_refused():
    with pytest.raises(cw.InputError, match="overview and compact ask for different graphs"):
        cw.diagram(GLAM, overview=True, compact=True)
    with pytest.raises(cw.InputError, match="for the graph of a model, not for a Weather"):
        cw.plot(cw.synthetic_weather(45, "2001-01-01", 5), slot="roots")


def test_a_users_names_stay_text(tmp_path):
    name = '<b>"$x_$"</b>\n`#1'
    model = cw.Composition(cw.Composition(Ageing, slot="age", name=name), Bucket, Growing, name=name)
    mermaid = cw.diagram(model, overview=True)
    assert '"age<br>#60;b#62;#34;#36;x_#36;#34;#60;/b#62; #96;#35;1"' in mermaid
    assert read_arrows(mermaid)["Bucket", "Growing"] == ("-->", "used")
    assert "\"age\\n<b>'$x_$'</b> `#1\"" in cw.diagram(model, "dot", overview=True)
    figure = cw.plot(model, tmp_path / "model.pdf", overview=True)
    assert '<b>"$x_$"</b> `#1' in [text.get_text() for text in figure.axes[0].texts]


@pytest.mark.parametrize(("name", "view"), [("wheat", {"overview": True}), ("glam-parti", {"slot": "leaf_area"})])
def test_nothing_in_a_picture_runs_over_a_text(name, view):
    figure = cw.plot(cw.load(name), **view)
    [axes] = figure.axes
    texts = [text.get_window_extent().padded(-1) for text in axes.texts]
    frames = [patch.get_window_extent() for patch in axes.patches if isinstance(patch, FancyBboxPatch)]
    lines = [patch.get_path().transformed(axes.transData) for patch in axes.patches if isinstance(patch, PathPatch)]
    assert len(frames) >= 12
    assert not any(first.overlaps(second) for first, second in itertools.combinations(texts, 2))
    for text in texts:
        assert not any(line.intersects_bbox(text, filled=False) for line in lines)
        for frame in (figure.bbox, *filter(text.overlaps, frames)):
            assert all(frame.contains(*corner) for corner in text.corners())
