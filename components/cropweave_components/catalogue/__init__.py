"""The variables that strategies share, so that a name means the same in every model.

Masses are oven-dry and per area of ground. An amount such as `growth` or `transpiration` is one day's.
"""

import importlib
import pkgutil

import cropweave as cw


def variables() -> list[cw.Variable]:
    """The `VARIABLES` of every module in this package."""
    modules = (importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__))
    return [variable for module in modules for variable in module.VARIABLES]
