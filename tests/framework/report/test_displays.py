"""Compact graphs, and what a notebook shows."""

import linecache
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import cropweave as cw
from cropweave import shorthands
from helpers.toy_crop import CROP, WEATHER, Ageing, Bucket, Growing

MARKUP = "<script>$x_$ & y</script>"
MAY = {"sowing": "1997-05-19", "engine": "python"}


def shown(thing):
    """The pieces of text in a display, which must be well formed and leave its colours to the page."""
    html = thing._repr_html_()
    assert "<script" not in html
    assert not re.search(r"color:|<text[^>]*fill: #1a202c|<style", html)
    page = ElementTree.fromstring(html.replace("<br>", " ").replace("<details open>", "<details>"))
    return [text.strip() for text in page.itertext() if text.strip()]


def test_a_compact_graph_folds_scopes_and_drops_what_is_implied():
    @cw.strategy(process="adding")
    class Adding:
        left: float = cw.input("g m-2", variable="left.mass")
        right: float = cw.input("g m-2", variable="right.mass")
        used: float = cw.input("mm")
        total: float = cw.output("g m-2")

        def step(self):
            self.total = self.left + self.right + self.used

    model = cw.Composition(Ageing, Bucket, cw.scope("left", Growing), cw.scope("right", Growing), Adding)
    text = cw.diagram(model, compact=True)
    names = dict(re.findall(r'(n\d+)\["(\w+)"\]', text))
    arrows = {(names[start], names[end]) for start, end in re.findall(r"(n\d+) -->\|.*\| (n\d+)", text)}
    assert sorted(names.values()) == ["adding", "ageing", "growing", "watering"]
    assert arrows == {("ageing", "growing"), ("watering", "growing"), ("growing", "adding")}
    assert "growing (2)" in shown(model)


def test_a_compact_graph_keeps_a_clock_and_what_its_reductions_carry(command, tmp_path):
    text = command("graph dcaps-wheat --compact").out
    [rate], [growth] = (re.findall(rf'(n\d+)\["{name}"\]', text) for name in ("canopy_assimilation_rate", "growth"))
    assert f'{rate} -->|"canopy_assimilation"| {growth}' in text
    assert (text.count("subgraph"), text.count('"leaf_photosynthesis"'), "integral" in text) == (1, 1, False)
    command("graph dcaps-wheat --compact -o compact.svg")
    assert "leaf_photosynthesis (2)" in (tmp_path / "compact.svg").read_text(encoding="utf-8")


def test_a_diagram_is_only_of_a_model():
    with pytest.raises(cw.InputError, match="Expected a model, such as"):
        cw.diagram("glam")
    with pytest.raises(cw.InputError, match="not the whole Experiment"):
        cw.diagram(cw.Experiment(CROP))


def test_showing_and_plotting_a_season_load_no_slow_library():
    code = """
import sys
import cropweave as cw
from cropweave.cli.main import app

app(["run", "glam", "--engine", "python"], standalone_mode=False)
assert "pandas" not in sys.modules
result = cw.load("glam").run(engine="python")
result._repr_html_()
result.model._repr_html_()
assert "pandas" not in sys.modules
cw.plot(result)
assert not {"xarray", "scipy", "SALib"} & sys.modules.keys()
"""
    finished = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert finished.returncode == 0, finished.stderr


def test_a_strategy_shows_its_ports_and_escapes_its_text():
    @cw.strategy(process="leaking", source=MARKUP)
    class Leaking:
        rate: float = cw.parameter("mm", default=2.5, min=0, symbol="<k>", unconfirmed=True)
        """Lost when a < b."""
        leak: float = cw.output("mm")

        def step(self):
            self.leak = self.rate

    assert {f"Source: {MARKUP}", "rate (<k>)", "parameter; mm; 0 or more; default 2.5* Lost when a < b."} <= {
        *shown(Leaking)
    }


def test_a_strategy_from_a_cell_keeps_the_text_under_its_ports(monkeypatch):
    cell = """@cw.strategy(process="dripping")
class Dripping:
    drip: float = cw.output("mm")
    "What falls from the leaves."
    def step(self):
        self.drip = 1.0
"""
    monkeypatch.setitem(linecache.cache, "<cell 1>", (len(cell), None, cell.splitlines(True), "<cell 1>"))
    exec(compile(cell, "<cell 1>", "exec"), names := {"cw": cw, "__name__": "__main__"})
    assert shown(names["Dripping"])[-1].endswith("What falls from the leaves.")


def test_a_model_shows_its_graph_and_values_and_a_run_its_summary():
    model = cw.Composition(CROP, name=MARKUP, description=MARKUP).set(gain=3.75)
    assert {MARKUP, "Graph", "watering", "Bucket", "3.75"} <= {*shown(model)}
    result = model.run(WEATHER, days=5, **MAY)
    texts = shown(result)
    assert (texts[0].startswith(MARKUP), "NOT FINAL" in texts[0], "stored" in texts) == (True, True, True)
    assert texts[-1] == f"Note: {result.notes[-1]}"


def test_a_model_with_slots_shows_them_and_then_its_overview():
    texts = shown(cw.load("glam"))
    assert texts[2:7] == ["Slots", "slot", "part", "phenology", "glam-phenology"]
    assert texts.index("Graph") < texts.index("Weather and site") < texts.index("Parameters")


def test_a_part_and_a_slot_show_what_they_give():
    texts = shown(cw.Composition("LinearHarvestIndex", slot="grain", name=MARKUP))
    assert texts[:3] == [MARKUP, "It fills the slot grain, and is for any crop.", "What it gives and needs"]
    assert {"gives", "grain", "needs", "biomass", "Other inputs"} <= {*texts}
    assert {"changes", "potential_growth"} <= {*shown(cw.load("dilution-curve-nitrogen"))}
    html = shorthands.as_html(cw.Slot("canopy", gives="lai", description=MARKUP))
    assert all(words in html for words in ("The slot canopy", "&lt;script&gt;", "m2 m-2", "No part is installed"))


@pytest.mark.parametrize(
    ("model", "need"),
    [(cw.Composition(), "no strategies"), (CROP.set(gian=1), "Did you mean 'gain'"), (CROP.remove("watering"), "used")],
)
def test_a_model_that_is_half_built_shows_what_it_needs(model, need):
    texts = shown(model)
    assert need in texts[texts.index("What it needs before it can run") + 1]
    assert {*model.processes} <= {*texts}


def test_a_model_that_cannot_be_wired_shows_why():
    texts = shown(CROP.add(cw.strategy(process="twin")(type("Twin", (Bucket,), {}))))
    assert "watering" in texts
    assert "Twin" in texts[-1]


def test_analyses_show_their_tables(trial_folder):
    assert MARKUP in shown(cw.compare({MARKUP: CROP, "more": CROP.set(gain=3)}, WEATHER, **MAY))
    rotation = cw.rotation(CROP, WEATHER, sowing="1997-05-19", end="1997-12-31", engine="python")
    assert "1997-05-19" in shown(rotation)
    ranked = cw.sensitivity(CROP, WEATHER, parameters=["gain", "bonus"], record="mass", samples=4, **MAY)
    assert {"gain", "bonus"} <= {*shown(ranked)}
    options = {"fit": {"extinction_coefficient": (0.3, 0.7)}, "generations": 1, "population": 5, "engine": "python"}
    fit = cw.calibrate(cw.load("glam"), trial_folder, "wet", **options)
    assert {"extinction_coefficient", "Left-out treatments"} <= {*shown(fit)}
    assert {"biomass", "efficiency"} <= {*shown(fit.fitted)}


def test_a_strategy_draws_its_tables():
    @cw.strategy(process="sharing")
    class Sharing:
        share: cw.Table = cw.table("1", x="age", x_unit="d", default=[(0, 0.6), (100, 0)])

        def step(self):
            pass

    assert Sharing._repr_html_().count("<svg") == 1
