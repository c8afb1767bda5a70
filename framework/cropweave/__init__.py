"""Crop models woven from small, swappable processes."""

import importlib
from typing import TYPE_CHECKING, Any

from cropweave.compose.composition import Composition, Example, load
from cropweave.compose.constructs import clock, fallback, integral, maximum, mean, minimum, scope, when
from cropweave.compose.presets import Preset
from cropweave.compose.scaling import scale
from cropweave.compose.slots import Slot
from cropweave.declare.ports import input, modified, output, parameter, state, table, unknown
from cropweave.declare.scale import Scale
from cropweave.declare.source import Source
from cropweave.declare.standard_inputs import SOIL_LAYER
from cropweave.declare.strategy import strategy
from cropweave.declare.tables import Table
from cropweave.declare.variables import Dimension, Variable
from cropweave.errors import CropweaveError, CropweaveWarning, DeclarationError, InputError, RunError, WiringError
from cropweave.experiment.parameters import read_parameters
from cropweave.inputs.management import Management
from cropweave.inputs.management_table import read_management
from cropweave.inputs.measurements import Profile, Series
from cropweave.inputs.rules import Rule
from cropweave.inputs.soil.soil import Soil, read_soil
from cropweave.inputs.sowing import SowingWindow
from cropweave.plugins.hooks import WeatherReader, hookimpl, strategies_in

if TYPE_CHECKING:
    from cropweave.analyse.calibrate import Calibration, calibrate
    from cropweave.analyse.compare import Comparison, compare
    from cropweave.analyse.evaluate import Evaluation, evaluate
    from cropweave.analyse.function import ModelFunction
    from cropweave.analyse.sensitivity import Sensitivity, sensitivity
    from cropweave.compose.alternatives import alternatives
    from cropweave.ensembles.running import ensemble
    from cropweave.experiment.build import read_experiment
    from cropweave.experiment.experiment import Experiment
    from cropweave.inputs.trial import Trial, read_trial
    from cropweave.inputs.weather.grid import WeatherGrid, read_weather_grid
    from cropweave.inputs.weather.reading import read_weather
    from cropweave.inputs.weather.record import Weather
    from cropweave.inputs.weather.synthetic import synthetic_weather
    from cropweave.report.diagrams import diagram
    from cropweave.report.figures import plot
    from cropweave.report.output import write
    from cropweave.rotations.rotation import Rotation, rotation
    from cropweave.simulate.call import call
    from cropweave.simulate.result import Result
    from cropweave.simulate.simulation import Simulation
    from cropweave.simulate.stepping import Run

# These need NumPy or networkx, so they load on first use and `import cropweave` stays quick.
_ON_DEMAND = {
    "alternatives": "compose.alternatives",
    "Calibration": "analyse.calibrate",
    "calibrate": "analyse.calibrate",
    "ModelFunction": "analyse.function",
    "Sensitivity": "analyse.sensitivity",
    "sensitivity": "analyse.sensitivity",
    "Comparison": "analyse.compare",
    "compare": "analyse.compare",
    "Evaluation": "analyse.evaluate",
    "evaluate": "analyse.evaluate",
    "synthetic_weather": "inputs.weather.synthetic",
    "Trial": "inputs.trial",
    "read_trial": "inputs.trial",
    "Weather": "inputs.weather.record",
    "read_weather": "inputs.weather.reading",
    "WeatherGrid": "inputs.weather.grid",
    "read_weather_grid": "inputs.weather.grid",
    "diagram": "report.diagrams",
    "plot": "report.figures",
    "write": "report.output",
    "Experiment": "experiment.experiment",
    "read_experiment": "experiment.build",
    "ensemble": "ensembles.running",
    "Rotation": "rotations.rotation",
    "rotation": "rotations.rotation",
    "Run": "simulate.stepping",
    "call": "simulate.call",
    "Result": "simulate.result",
    "Simulation": "simulate.simulation",
}

__all__ = [
    "SOIL_LAYER",
    "Calibration",
    "Comparison",
    "Composition",
    "CropweaveError",
    "CropweaveWarning",
    "DeclarationError",
    "Dimension",
    "Evaluation",
    "Example",
    "Experiment",
    "InputError",
    "Management",
    "ModelFunction",
    "Preset",
    "Profile",
    "Result",
    "Rotation",
    "Rule",
    "Run",
    "RunError",
    "Scale",
    "Sensitivity",
    "Series",
    "Simulation",
    "Slot",
    "Soil",
    "Source",
    "SowingWindow",
    "Table",
    "Trial",
    "Variable",
    "Weather",
    "WeatherGrid",
    "WeatherReader",
    "WiringError",
    "alternatives",
    "calibrate",
    "call",
    "clock",
    "compare",
    "diagram",
    "ensemble",
    "evaluate",
    "fallback",
    "hookimpl",
    "input",
    "integral",
    "load",
    "maximum",
    "mean",
    "minimum",
    "modified",
    "output",
    "parameter",
    "plot",
    "read_experiment",
    "read_management",
    "read_parameters",
    "read_soil",
    "read_trial",
    "read_weather",
    "read_weather_grid",
    "rotation",
    "scale",
    "scope",
    "sensitivity",
    "state",
    "strategies_in",
    "strategy",
    "synthetic_weather",
    "table",
    "unknown",
    "when",
    "write",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _ON_DEMAND:
            raise AttributeError(f"module 'cropweave' has no attribute '{name}'")
        return getattr(importlib.import_module(f"cropweave.{_ON_DEMAND[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
