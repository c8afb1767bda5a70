"""Fits strategies that were written elsewhere to a model's names and units, without changing their classes."""

import numbers
import re
from collections.abc import Iterable, Mapping

import attrs

from cropweave.compose.placements import Bind, Frame, Lag, Placement, Reduction, When, last_word
from cropweave.declare import units
from cropweave.declare.ports import Port, Role
from cropweave.declare.variables import Value
from cropweave.errors import InputError, unknown_name

_TARGET = re.compile(r"[^\[\]]+(\[\d{1,4}\])?")


def check_target(name: str, target: object) -> str | Value:
    """What an input may be bound to: a variable, an element of one, a number, or a list of numbers."""
    if isinstance(target, str):
        if not _TARGET.fullmatch(target):
            raise InputError(f"{name} cannot be bound to '{target}'. Name a variable, or an element such as x[0].")
        return target
    if isinstance(target, numbers.Real):
        return target  # type: ignore[return-value]
    elements = list(target) if isinstance(target, Iterable) and not isinstance(target, Mapping) else []
    if not elements or not all(isinstance(element, numbers.Real) for element in elements):
        raise InputError(f"{name} can be bound to a variable, a number or a list of numbers, but not to {target!r}.")
    return tuple(element.item() if hasattr(element, "item") else element for element in elements)


def rename_word(name: str, names: Mapping[str, str]) -> str:
    """A name whose last word is renamed, with its scopes and its index kept."""
    variable, bracket, index = name.partition("[")
    scopes, dot, word = variable.rpartition(".")
    return scopes + dot + names.get(word, word) + bracket + index


def rename(placements: Iterable[Placement], names: Mapping[str, str]) -> list[Placement]:
    """Every port, reduction, switch, binding and lag that uses one of the variables follows it."""
    placements = list(placements)
    known = {last_word(port.variable.name) for port in _ports_of(placements) if port.role is not Role.PARAMETER}
    known.update(placement.process for placement in placements if isinstance(placement.part, Reduction))
    for old, new in names.items():
        if old not in known:
            is_parameter = any(port.name == old for port in _ports_of(placements))
            refusal = f"{old} is a parameter, which is set by its own name and cannot be renamed."
            raise InputError(refusal if is_parameter else unknown_name("variable", old, known))
        if not isinstance(new, str) or not new.isidentifier():
            raise InputError(f"The new name of {old} must be one word, not {new!r}.")
    return [_rename_placement(placement, names) for placement in placements]


def _rename_placement(placement: Placement, names: Mapping[str, str]) -> Placement:
    place = tuple(_rename_frame(frame, names) for frame in placement.place)
    part = placement.part
    if isinstance(part, Reduction):
        reduction = attrs.evolve(part, of=rename_word(part.of, names), name=rename_word(part.name, names))
        return Placement(reduction, place)
    renamed = {}
    for declared, port in zip(Placement(part).ports, placement.ports, strict=True):
        name = rename_word(port.variable.name, names)
        if port.role is not Role.PARAMETER and name != declared.variable.name:
            renamed[last_word(declared.variable.name)] = last_word(name)
    return attrs.evolve(placement, place=place, renamed=tuple(sorted(renamed.items())))


def _rename_frame(frame: Frame, names: Mapping[str, str]) -> Frame:
    match frame:
        case When(variable=variable):
            return attrs.evolve(frame, variable=rename_word(variable, names))
        case Lag(name=name):
            return attrs.evolve(frame, name=rename_word(name, names))
        case Bind(targets=targets):
            renamed = {
                rename_word(name, names): rename_word(target, names) if isinstance(target, str) else target
                for name, target in targets
            }
            return Bind(tuple(sorted(renamed.items())))
    return frame


def correct_units(placements: Iterable[Placement], corrections: Mapping[str, str]) -> list[Placement]:
    """`corrections` has the true unit of each port, by the port's own name."""
    placements = list(placements)
    known = {port.name for port in _ports_of(placements)}
    for name, unit in corrections.items():
        if name not in known:
            raise InputError(unknown_name("port", name, known))
        if not isinstance(unit, str) or not unit.strip():
            raise InputError(f"The unit of {name} must be text, such as 'g m-2' or '1', not {unit!r}.")
        units.parse(unit)  # which refuses what is no unit
    corrected = []
    for placement in placements:
        own = {port.name: corrections[port.name] for port in placement.ports if port.name in corrections}
        corrected.append(attrs.evolve(placement, units=tuple(sorted((dict(placement.units) | own).items()))))
    return corrected


def _ports_of(placements: Iterable[Placement]) -> list[Port]:
    return [port for placement in placements for port in placement.ports]
