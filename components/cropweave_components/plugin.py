"""Registers the built-in strategies and variables, as any plugin would."""

import cropweave as cw
from cropweave_components import catalogue


@cw.hookimpl
def cropweave_variables() -> list[cw.Variable]:
    return catalogue.variables()


@cw.hookimpl
def cropweave_strategies() -> list[type]:
    return [*cw.strategies_in("cropweave_components"), cw.Scale]
