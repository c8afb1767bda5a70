"""A name is shown as it is written: never as a formula or markup, in any encoding, and with no control codes."""

import io
import sys

import pytest
from matplotlib.text import Text

import cropweave as cw
from cropweave.cli.main import main
from helpers.toy_crop import CROP, WEATHER

PRICE = r"_$5 to 10% of \x{$50 <b>"
MODEL = cw.Composition(CROP, name=PRICE)
SEASON = {"sowing": "1997-05-19", "engine": "python"}


@pytest.mark.parametrize(
    "make",
    [
        lambda: MODEL,
        lambda: MODEL.run(WEATHER, **SEASON),
        lambda: cw.compare({PRICE: CROP, "b": CROP}, WEATHER, **SEASON),
        lambda: cw.rotation(MODEL, WEATHER, sowing="05-01", end="1996-12-31"),
        lambda: cw.ensemble(CROP, WEATHER, vary={"model": {PRICE: CROP, "b": CROP}}, **SEASON),
    ],
)
def test_a_name_is_no_formula_in_a_plot_or_a_notebook(make):
    thing = make()
    figure = cw.plot(thing)
    figure.draw_without_rendering()
    assert any(text.get_text().startswith("_$5 to 10%") for text in figure.findobj(Text))
    assert "$50 <b>" not in thing._repr_html_()


@pytest.fixture
def printed(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def printed(line, encoding, is_terminal=False):
        class Stream(io.TextIOWrapper):
            def isatty(self):
                return is_terminal

        stream = Stream(io.BytesIO(), encoding, write_through=True)
        monkeypatch.setattr(sys, "stdout", stream)
        monkeypatch.setattr(sys, "stderr", stream)
        with pytest.raises(SystemExit):
            main(line.split())
        return stream.buffer.getvalue()

    return printed


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "utf-8"])
def test_any_name_can_be_printed_and_an_export_reads_back(encoding, printed, tmp_path):
    name = "Łódź 🌾\x9b\x1b\\"
    cw.write(cw.Composition(cw.load("glam"), name=name), tmp_path / "mine.toml")
    expected = "Łódź".encode(encoding, "backslashreplace")
    assert expected in printed("run mine.toml --days 2", encoding)
    assert expected in printed("describe mine.toml", encoding)
    assert ("Ł" if encoding == "utf-8" else "&#321;") in printed("graph mine.toml --dot", encoding).decode()
    (tmp_path / "again.toml").write_bytes(printed("export mine.toml", encoding))
    assert cw.read_experiment(tmp_path / "again.toml").model.name == name


@pytest.mark.parametrize("is_terminal", [False, True])
@pytest.mark.parametrize(
    "line",
    ["run mine.toml --days 2", "describe mine.toml", "graph mine.toml --dot", "export mine.toml", "run \x1b[2J\x9b"],
)
def test_control_codes_never_reach_the_terminal(line, is_terminal, printed, tmp_path):
    cw.write(cw.Composition(cw.load("glam"), name="\x1b[2Jx\r\x9b\x07"), tmp_path / "mine.toml")
    text = printed(line, "utf-8", is_terminal).decode()
    assert "[2J" in text
    assert not any(code in text for code in ("\x1b[2J", "\r", "\x9b", "\x07"))


def test_control_codes_are_spelt_out_in_errors_notes_and_reprs():
    with pytest.raises(cw.InputError, match=r"\\x1b\[2J"):
        cw.load("\x1b[2J")
    with pytest.warns(cw.CropweaveWarning, match=r"This is in '\\x1b\[2J'"):
        cw.compare({"\x1b[2J": CROP.set(needed=4000), "b": CROP}, WEATHER, days=60, **SEASON)
    model = cw.Composition(CROP, name="\x1b[2J")
    assert "\x1b" not in repr(model) + repr(model.run(WEATHER, **SEASON))
