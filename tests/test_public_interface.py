"""The public surface is what the files in pinned/ say. What a release has promised must not be taken out of them.

To write them again after a deliberate change: python tests/test_public_interface.py
"""

import inspect
import json
import re
import runpy
import tempfile
import warnings
from pathlib import Path
from types import SimpleNamespace

import pytest
import xarray as xr

import cropweave as cw
import cropweave.testing
from cropweave.declare.strategy import declaration_of
from cropweave.plugins import registry
from cropweave_compositions import dcaps, gecros_parts
from helpers.toy_crop import CROP, WEATHER

TESTS = Path(__file__).parent
INTERFACE, INSTALLED = TESTS / "pinned" / "interface.txt", TESTS / "pinned" / "installed.txt"
AGAIN = "If this is meant, run: python tests/test_public_interface.py"
surface = SimpleNamespace(**runpy.run_path(str(TESTS.parent / "docs" / "cropweave_reference" / "surface.py")))


def python_lines():
    for name, members in sorted(surface.MEMBERS.items()):
        thing = surface.find(name)
        if inspect.isfunction(thing) or "__init__" in members:
            yield name + surface.signature_of(thing)
        else:
            is_error = inspect.isclass(thing) and issubclass(thing, Exception)
            yield name + (f", a kind of {thing.__base__.__name__}" if is_error else "")
        for member in sorted({*members} - {"__init__"}):
            found = getattr(thing, member, None)
            assert found or member in inspect.get_annotations(thing), f"{name} has no {member}"
            yield f"{name}.{member}" + (surface.signature_of(found) if inspect.isfunction(found) else "")
    yield from (f"hook {name}{surface.signature_of(hook)}" for name, hook in sorted(surface.HOOKS.items()))


def command_lines():
    for words, command in sorted(surface.commands().items()):
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        yield " ".join([words, *(each.metavar if each.required else f"[{each.metavar}]" for each in arguments)])
        for flag in sorted((each for each in command.params if each not in arguments), key=lambda each: each.opts):
            value = "" if flag.is_flag else "|".join(surface.choices_of(flag)) or "VALUE"
            yield " ".join(filter(None, [words, *flag.opts, *flag.secondary_opts, value, "..." * flag.multiple]))


def format_lines(folder):
    """The versions that we write, and for the files that users write, each that we read."""

    season = {"sowing": "1997-05-19", "days": 2, "engine": "python"}
    run = cw.Simulation(CROP, WEATHER, **season).start()
    run.save(folder / "run.json")
    yield f"format of a saved run: {json.loads((folder / 'run.json').read_text())['format']}"
    cw.write(run.finish(), folder / "result.nc")
    yield f"format of NetCDF results: {xr.load_dataset(folder / 'result.nc').attrs['cropweave_format']}"
    cw.ensemble(CROP, WEATHER, vary={"gain": [1, 2]}, store=folder / "store", **season)
    [index] = (folder / "store").glob("*.json")
    yield f"format of an ensemble's store: {json.loads(index.read_text())['format']}"
    future = folder / "trial.toml"
    future.write_text("format = 999\n")
    for name in ("weather.csv", "management.csv", "observed.csv"):
        (folder / name).touch()
    readers = {"an experiment": cw.read_experiment, "parameters": CROP.with_parameters, "a trial": cw.read_trial}
    for kind, read in readers.items():
        with pytest.raises(cw.InputError, match="formats up to") as refusal:
            read(folder if kind == "a trial" else future)
        newest = int(re.search("formats up to ([0-9]+)", str(refusal.value))[1])
        yield from (f"format of {kind}: {version}" for version in range(1, newest + 1))


def interface_lines(folder):
    return [*python_lines(), *command_lines(), *format_lines(folder)]


def installed_lines():
    for name, composition in registry.compositions().items():
        yield f"composition {name}: {' '.join(sorted(composition.presets))}"
    yield from (f"parameter set {model}/{name}:" for model, name in registry.parameter_sets())
    for module in (dcaps, gecros_parts):
        parts = [name for name, each in vars(module).items() if isinstance(each, cw.Composition) and name[0] != "_"]
        yield f"module {module.__name__}: {' '.join(sorted(parts))}"
    for name, strategy in registry.strategies().items():
        declared = declaration_of(strategy)
        parameters = sorted(port.name for port in declared.ports if port.role == "parameter")
        yield f"strategy {name} for {declared.process}: {' '.join(parameters)}"
    yield from (f"variable {name} in {each.unit}:" for name, each in sorted(registry.catalogue().variables.items()))


def names_in(lines):
    """Each thing, and each of its presets or parameters."""
    split = (line.partition(":") for line in lines)
    return {f"{thing} {name}".strip() for thing, _, names in split for name in ["", *names.split()]}


def extend_pinned(pinned, lines):
    """Pinned lines never change, so a thing's further presets or parameters get a line of their own."""
    known = names_in(pinned)
    for line in lines:
        thing, _, names = line.partition(":")
        earlier = [old for old in pinned if old.partition(":")[0] == thing]
        new = [name for name in names.split() if f"{thing} {name}" not in known]
        yield from earlier
        if not earlier or (new and not thing.startswith("module")):  # a module's other names are not promised
            yield f"{thing}: {' '.join(new)}"


def test_the_reference_lists_every_public_name():
    assert sorted(surface.MEMBERS) == sorted([*cw.__all__, *(f"testing.{name}" for name in cropweave.testing.__all__)])


def test_the_interface_is_as_pinned(tmp_path):
    assert interface_lines(tmp_path) == INTERFACE.read_text(encoding="utf-8").splitlines(), AGAIN


def test_no_installed_name_has_gone():
    gone = names_in(INSTALLED.read_text(encoding="utf-8").splitlines()) - names_in(installed_lines())
    assert not sorted(gone), AGAIN


if __name__ == "__main__":
    warnings.simplefilter("ignore", cw.CropweaveWarning)
    with tempfile.TemporaryDirectory() as scratch:
        installed = extend_pinned(INSTALLED.read_text(encoding="utf-8").splitlines(), installed_lines())
        for path, lines in {INTERFACE: interface_lines(Path(scratch)), INSTALLED: installed}.items():
            path.write_text("".join(f"{line.rstrip(': ')}\n" for line in lines), encoding="utf-8")
