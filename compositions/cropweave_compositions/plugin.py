"""Registers the built-in compositions, as any plugin would."""

import importlib
import pkgutil
from pathlib import Path

import cropweave as cw
from cropweave_compositions.slots import SLOTS


@cw.hookimpl
def cropweave_compositions() -> list[cw.Composition]:
    """The `COMPOSITIONS` of every module in this package."""
    found = pkgutil.iter_modules([str(Path(__file__).parent)], f"{__package__}.")
    modules = [importlib.import_module(module.name) for module in found]
    return [composition for module in modules for composition in getattr(module, "COMPOSITIONS", ())]


@cw.hookimpl
def cropweave_parameter_sets() -> list[Path]:
    """The calibrated cultivars, in a folder for each model."""
    return sorted(Path(__file__).parent.glob("cultivars/*/*.toml"))


@cw.hookimpl
def cropweave_slots() -> tuple[cw.Slot, ...]:
    return SLOTS


@cw.hookimpl
def cropweave_bridges() -> tuple[type | cw.Composition, ...]:
    from cropweave_compositions.bridges import BRIDGES

    return BRIDGES
