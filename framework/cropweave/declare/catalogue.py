"""The catalogue of shared variables, which completes the ports that bear their names."""

from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from cropweave.declare import units
from cropweave.declare.ports import Port, Role
from cropweave.declare.variables import Range, Variable
from cropweave.errors import DeclarationError, InputError, nearest_name


@attrs.frozen(eq=False)
class Catalogue:
    variables: Mapping[str, Variable]

    @classmethod
    def of(cls, variables: Iterable[Variable]) -> "Catalogue":
        return cls({variable.name: variable for variable in variables})

    def get(self, name: str) -> Variable | None:
        """The entry for a name, which means the same in every scope."""
        return self.variables.get(name.rpartition(".")[2])

    def get_for_column(self, label: str) -> Variable | None:
        """The entry for a column of data, whose name has lost its capitals."""
        with_capitals = (variable for name, variable in self.variables.items() if name.lower() == label)
        return self.get(label) or next(with_capitals, None)

    def complete(self, port: Port) -> Port:
        """The port with all that it leaves to the catalogue filled in."""
        own = port.variable
        entry = self.get(own.name)
        if entry is not None:
            return attrs.evolve(port, variable=_merge(port, entry))
        if not own.unit and own.kind is float:
            match = nearest_name(own.name, self.variables)
            hint = f"Did you mean '{match}'?" if match else "Give it one; a pure number has the unit '1'."
            raise DeclarationError(f"{port.role} {port.name} has no unit and is not in the catalogue. {hint}")
        if port.is_array and own.over is None:
            raise DeclarationError(f"{port.role} {port.name} is a list, so it needs over=, its dimension.")
        return attrs.evolve(port, variable=attrs.evolve(own, unit=own.unit or "1"))


def type_name(variable: Variable) -> str:
    name = variable.kind.__name__
    return f"list[{name}] over {variable.over.name}" if variable.over else name


def _merge(port: Port, entry: Variable) -> Variable:
    """The port's variable, completed from its entry in the catalogue and kept within the range of both."""
    own = port.variable
    same_shape = port.is_array == bool(entry.over) and own.over in (None, entry.over)
    if own.kind is not entry.kind or not same_shape:
        raise DeclarationError(f"{port.role} {port.name} must be {type_name(entry)}, as in the catalogue.")
    unit = own.unit or entry.unit
    try:
        convert = units.conversion(entry.unit, unit)
    except InputError as error:
        raise DeclarationError(
            f"{port.role} {port.name} is in {unit}, but the catalogue has it in {entry.unit}: {error}"
        ) from error
    limits = own.range & entry.range.convert(convert)
    inherited = _inherited_values(port, entry, convert, limits)
    inherits_unconfirmed = port.role is Role.PARAMETER and "default" in inherited and entry.unconfirmed
    return attrs.evolve(
        own.within(limits),
        unit=unit,
        meaning=entry.meaning,
        over=entry.over,
        carried=own.carried or entry.carried,
        symbol=own.symbol or entry.symbol,
        unconfirmed=own.unconfirmed or inherits_unconfirmed,
        **inherited,
    )


def _inherited_values(port: Port, entry: Variable, convert: units.Conversion, limits: Range) -> dict[str, Any]:
    """The entry's default, initial or idle value, where the port gives none of its own and allows the entry's."""
    labels = ("initial", "idle") if port.is_written else ("default",)
    inherited = {}
    for label in labels:
        value = getattr(entry, label)
        if value is None or getattr(port.variable, label) is not None:
            continue
        if entry.kind is float:
            value = convert(value)
        if value in limits:
            inherited[label] = value
    return inherited
