"""A strategy or a hook of the wrong shape is told what shape to take."""

import os
import subprocess
import sys
import textwrap

import pytest

import cropweave as cw

HOOK = "import cropweave as cw\n{}\ndef {}:\n    return []\n"
FAULTS = {
    "argument": ("@cw.hookimpl", "cropweave_compositions(models)", "cropweave_compositions must take no arguments"),
    "misspelt": ("@cw.hookimpl", "cropweave_composition()", "Did you mean 'cropweave_compositions'?"),
    "unmarked": ("", "cropweave_compositions()", "Put @cropweave.hookimpl above it"),
}


def growth(radiation):
    return radiation


class Growth:
    pass


@pytest.mark.parametrize(
    ("declare", "message"),
    [
        (lambda: cw.strategy(process="growth")(growth), "cannot decorate the function growth"),
        (lambda: cw.strategy(process="growth")(Growth()), "cannot decorate an instance of Growth"),
        (lambda: cw.strategy(growth), "needs brackets"),
        (lambda: cw.strategy(Growth), "needs brackets"),
        (lambda: cw.strategy(), "with process="),
        (lambda: cw.Composition(growth), "The function growth is not a strategy"),
    ],
)
def test_what_is_no_class_is_shown_the_shape_of_a_strategy(declare, message):
    with pytest.raises(cw.CropweaveError, match=rf"{message}.* A strategy is a class"):
        declare()


def test_the_shape_that_is_shown_runs(command, write):
    write("import cropweave\n@cropweave.strategy(process='growth')\ndef growth(): ...", "function.py")
    _, shape = command("run glam --plugin function.py", status=1).err.split("\n\n", 1)
    namespace = {"cropweave": cw, "__name__": __name__}
    exec(textwrap.dedent(shape), namespace)
    assert cw.call(namespace["MyGrowth"], radiation=10) == {"potential_growth": 15}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_hook_in_a_file_is_told_until_it_is_mended(fault, command, write):
    mark, signature, message = FAULTS[fault]
    write(HOOK.format(mark, signature), f"{fault}.py")
    assert message in command(f"list --plugin {fault}.py", status=int(fault != "misspelt")).err
    write(HOOK.format("@cw.hookimpl", "cropweave_compositions()"), f"mended_{fault}.py")
    command(f"describe lai --plugin mended_{fault}.py")


def test_a_faulty_hook_in_an_installed_plugin_gets_a_note(write, tmp_path):
    for fault, (mark, signature, _) in FAULTS.items():
        write(HOOK.format(mark, signature), f"{fault}.py")
    (tmp_path / "other-1.0.dist-info").mkdir()
    write("Metadata-Version: 2.1\nName: other\nVersion: 1.0\n", "other-1.0.dist-info/METADATA")
    write("[cropweave]\n" + "".join(f"{name} = {name}\n" for name in FAULTS), "other-1.0.dist-info/entry_points.txt")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])}
    line = [sys.executable, "-m", "cropweave", "list"]
    done = subprocess.run(line, env=environment, capture_output=True, text=True, check=True)
    for (fault, (_, _, message)), note in zip(FAULTS.items(), done.stderr.splitlines(), strict=True):
        assert note.startswith(f"Note: The plugin {fault} ")
        assert message in note
