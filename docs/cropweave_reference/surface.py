"""The public surface, which is kept for good: the one list that the reference shows and a test pins.

Each class is listed with its promised members. `__init__` marks those that users make themselves.
"""

import enum
import inspect
import typing
from collections.abc import Callable, Iterator
from typing import Any

import typer

import cropweave as cw
import cropweave.testing
from cropweave.cli.main import app
from cropweave.plugins import hooks

SECTIONS: dict[str, dict[str, str]] = {
    "Models": {
        "load": "",
        "Composition": "__init__ run check swap add remove preset set with_parameters force initial set_state lag bind"
        " rename correct_units name description slots processes presets",
        "alternatives": "",
        "Series": "__init__",
        "Profile": "__init__",
    },
    "Weather, soil and management": {
        "read_weather": "",
        "synthetic_weather": "",
        "Weather": "first last days site columns to_pandas shifted",
        "read_weather_grid": "",
        "WeatherGrid": "first last days site dimensions cells cell shifted",
        "read_soil": "",
        "Soil": "__init__ bottom_cm properties",
        "read_management": "",
        "Management": "__init__",
        "Rule": "__init__",
        "SowingWindow": "__init__",
        "read_parameters": "",
        "read_experiment": "",
        "Experiment": "run model weather soil management",
    },
    "One season": {
        "Simulation": "__init__ run start resume driver_source",
        "Result": "daily subdaily final events __getitem__ array to_xarray finished reason notes first_day last_day"
        " variables parameters model engine",
        "Run": "advance finish date ended __getitem__ state set_state result branch save",
        "call": "",
    },
    "Many seasons": {
        "ensemble": "",
        "rotation": "",
        "Rotation": "seasons daily runs notes",
        "compare": "",
        "Comparison": "table results notes",
    },
    "Trials and calibration": {
        "read_trial": "",
        "Trial": "name weather soil treatments",
        "evaluate": "",
        "Evaluation": "scores overall pairs harvests results trial",
        "calibrate": "",
        "Calibration": "model values table loss loss_before fitted left_out save",
        "sensitivity": "",
        "Sensitivity": "table method runs",
        "ModelFunction": "__init__ __call__ names bounds start outputs",
    },
    "Plots and files": dict.fromkeys(["plot", "diagram", "write"], ""),
    "Writing strategies": {
        **dict.fromkeys(["strategy", "input", "parameter", "table", "output", "state", "modified", "unknown"], ""),
        "Table": "__call__ from_flat x y",
        "Source": "__init__ equation at",
        "Variable": "__init__ name unit meaning",
        "Dimension": "__init__",
        "SOIL_LAYER": "",
        "testing.check_strategy": "",
    },
    "Assembling models": {
        **dict.fromkeys(["scope", "when", "fallback", "clock", "integral", "mean", "minimum", "maximum"], ""),
        "Slot": "__init__ name gives",
        "scale": "",
        "Scale": "",
        "Preset": "__init__ description",
        "Example": "__init__",
    },
    "Plugins": {"hookimpl": "", "strategies_in": "", "WeatherReader": "__init__"},
    "Errors": {
        **dict.fromkeys(["CropweaveError", "InputError", "DeclarationError"], ""),
        "WiringError": "problems",
        **dict.fromkeys(["RunError", "CropweaveWarning"], ""),
    },
}
MEMBERS = {name: members.split() for section in SECTIONS.values() for name, members in section.items()}
_NOT_FOR_USERS = ("self", "init", "not_simulated")  # a port's init is only there for type checkers
HOOKS = {name: hook for name, hook in vars(hooks).items() if name.startswith("cropweave_")}


def find(name: str) -> Any:
    return getattr(cropweave.testing, name.removeprefix("testing.")) if "." in name else getattr(cw, name)


def signature_of(function: Callable[..., Any]) -> str:
    """Without types or `self`, and with the keywords that a typed `**` stands for spelt out."""
    return str(inspect.Signature(list(_parameters(function))))


def _parameters(function: Callable[..., Any]) -> Iterator[inspect.Parameter]:
    for each in inspect.signature(function).parameters.values():
        if typing.get_origin(each.annotation) is typing.Unpack:
            for name in typing.get_args(each.annotation)[0].__annotations__:
                yield inspect.Parameter(name, each.KEYWORD_ONLY, default=None)
        elif each.name not in _NOT_FOR_USERS:
            default = _Shown(each.default.__name__) if each.default is float else each.default
            if type(default).__name__ == "_Nothing":  # attrs fills it from a factory
                default = _Shown("...")
            yield each.replace(annotation=each.empty, default=default)


class _Shown(str):
    __repr__ = str.__str__


def commands() -> dict[str, Any]:
    """The commands by the words that start them."""
    root: Any = typer.main.get_command(app)
    return {"cropweave": root} | {f"cropweave {name}": command for name, command in root.commands.items()}


def choices_of(flag: Any) -> list[str]:
    return [each.value for each in type(flag.default)] if isinstance(flag.default, enum.Enum) else []
