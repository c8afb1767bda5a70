"""Words what a run assumed about its soil, and what does not fit that soil."""

import datetime
from collections.abc import Iterable, Iterator
from typing import Any

from cropweave.compose.targets import find_targets
from cropweave.compose.wiring import Wire
from cropweave.declare import standard_inputs
from cropweave.declare.variables import Value, elements_of
from cropweave.inputs.measurements import Profile, Series
from cropweave.inputs.soil.soil import DEFAULT_SOIL_NOTE, is_texture
from cropweave.simulate.prepare import PreparedRun
from cropweave.simulate.run_inputs import RunInputs

_WATER_CONTENTS = (standard_inputs.SOIL_WATER_CONTENT.name, standard_inputs.INITIAL_SOIL_WATER_CONTENT.name)
_ROUNDING = 1e-9
_DRIEST_SHARE = 0.25
_MOST_TIMES_DEEPER = 4
_MOST_TIMES_SHALLOWER = 8
"""A profile's depth against the soil's. Samples often cover only the topsoil, and seldom go far below the roots."""

_Given = tuple[Wire, datetime.date | None, Value | Profile]
"""A value by layer, and its date if it has one."""


def on_soil(prepared: PreparedRun) -> Iterator[str]:
    is_given = prepared.wired.experiment.soil is not None
    is_read = bool(prepared.inputs.layer_bottoms)
    if is_read and not is_given:
        yield DEFAULT_SOIL_NOTE
    if is_given and not is_read:
        yield "The model does not read the soil."
    if is_read:
        given = list(_list_given_by_layer(prepared))
        yield from _on_curve_number(prepared)
        yield from _on_profile_depths(given, prepared.inputs.layer_bottoms[-1])
        yield from on_excess_water(given, prepared.inputs)
        yield from _on_parched_soil(given, prepared.inputs)


def _on_curve_number(prepared: PreparedRun) -> Iterator[str]:
    name = standard_inputs.CURVE_NUMBER.name
    soil = prepared.wired.experiment.soil
    if soil is None or name not in soil.properties:
        return
    stated = soil.properties[name][0]
    targets = find_targets(prepared.wiring, name)
    in_use: list[object] = [prepared.wired.assignment.parameters[instance, name] for instance, _ in targets.parameters]
    in_use += [prepared.inputs.constants.get(wire) for wire in targets.inputs]
    if in_use and stated not in in_use:
        yield f"The soil's curve number, {stated:g}, is not used, because {name} is set."
    if not in_use and not is_texture(soil):  # nobody chose the curve number of a texture
        yield f"The soil's curve number, {stated:g}, is not used, because no runoff in this model takes one."


def _list_given_by_layer(prepared: PreparedRun) -> Iterator[_Given]:
    """As the user gave them: the states that are set, and the values that are set or forced."""
    assignment = prepared.wired.assignment
    entries: list[Any] = []
    for date, states in assignment.states.items():
        entries += [(wire, date, value) for wire, value in states.items()]
    for wire, data in assignment.data.items():
        points = data.points if isinstance(data, Series) else [(None, data)]
        entries += [(wire, date, value) for date, value in points]
    return (entry for entry in entries if entry[0].variable.over == standard_inputs.SOIL_LAYER)


def _on_profile_depths(given: Iterable[_Given], soil_depth: float) -> Iterator[str]:
    notes: dict[str, str] = {}
    for wire, _, value in given:
        depth = value.bottom_cm[-1] if isinstance(value, Profile) else soil_depth
        if not soil_depth / _MOST_TIMES_SHALLOWER <= depth <= soil_depth * _MOST_TIMES_DEEPER:
            rest = "its last value holds for all below" if depth < soil_depth else "what lies deeper is left out"
            notes[wire.name] = (
                f"A profile of {wire.name} ends at {depth:g} cm, and the soil at {soil_depth:g} cm, so {rest}. "
                "Check the unit of the depths."
            )
    yield from notes.values()


def _on_parched_soil(given: Iterable[_Given], inputs: RunInputs) -> Iterator[str]:
    """The air dries a topsoil far below wilting point, but not a whole profile."""
    wilting_point = next((value for wire, value in inputs.constants.items() if wire.name == "wilting_point"), None)
    for wire, _, value in given:
        if wire.name not in _WATER_CONTENTS or wilting_point is None:
            continue
        wettest = max(elements_of(inputs.fit_to_layers(wire, value)))
        least = min(elements_of(wilting_point))
        if wettest < least * _DRIEST_SHARE:
            fact = f"{wire.name} is given as {wettest:.3g} at most, far below the wilting point of {least:.3g}."
            yield f"{fact} Check its unit."
            return


def on_excess_water(given: Iterable[_Given], inputs: RunInputs) -> Iterator[str]:
    """On the layer that is furthest above saturation. Real measurements may be, so this stops no run."""
    excesses = []
    for wire, date, value in given:
        if wire.name not in _WATER_CONTENTS:
            continue
        fitted: Any = inputs.fit_to_layers(wire, value)
        contents = fitted if isinstance(fitted, tuple) else (fitted,) * len(inputs.layer_bottoms)
        when = f" on {date}" if date else ""
        for bottom, content, saturation in zip(inputs.layer_bottoms, contents, inputs.saturation, strict=False):
            if content > saturation + _ROUNDING:
                note = (
                    f"{wire.name} is given as {content:.4g}{when} in the layer down to {bottom:g} cm, "
                    f"but saturation there is {saturation:.4g}. Check both: a soil cannot hold the excess."
                )
                excesses.append((content - saturation, note))
    if excesses:
        _, worst = max(excesses, key=lambda excess: excess[0])
        yield worst
