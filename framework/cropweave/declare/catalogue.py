"""The catalogue of shared variables, which completes the ports that bear their names."""

from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from cropweave.declare import units, values
from cropweave.declare.ports import Port, Role
from cropweave.declare.variables import POSITION, Range, Variable, elements_of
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
        completed = self._complete_variable(self._complete_x(port))
        variable = completed.variable
        if port.initial_list:
            values.check_initial_list(port.initial_list, variable)
        if variable.has_elements and variable.default is not None:
            default = values.check_declared(variable.default, variable, "default")
            return attrs.evolve(completed, variable=attrs.evolve(variable, default=default))
        return completed

    def _complete_x(self, port: Port) -> Port:
        """A table's x takes only its unit, since a curve may well be given beyond the values that a run meets."""
        x = port.variable.x
        if x is None or x.unit:
            return port
        entry = self.get(x.name)
        if entry is None:
            raise DeclarationError(f"The table {port.name} needs x_unit=, as its x, {x.name}, is not in the catalogue.")
        return attrs.evolve(port, variable=attrs.evolve(port.variable, x=attrs.evolve(x, unit=entry.unit)))

    def _complete_variable(self, port: Port) -> Port:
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
    name = "Table" if variable.x else variable.kind.__name__
    return f"list[{name}] over {variable.over.name}" if variable.over else name


def _merge(port: Port, entry: Variable) -> Variable:
    """The port's variable, completed from its entry in the catalogue and kept within the range of both."""
    own = port.variable
    if own.over == POSITION and entry.over:
        raise DeclarationError(f"{port.name} is {type_name(entry)} in the catalogue, so it must be an input.")
    same_shape = port.is_array == bool(entry.over) and own.over in (None, entry.over)
    if own.kind is not entry.kind or not same_shape or bool(own.x) != bool(entry.x):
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
        if entry.x:
            value = values.convert_value(
                value, entry, attrs.evolve(port.variable, unit=port.variable.unit or entry.unit)
            )
        elif entry.kind is float:
            value = convert(value)
        if all(element in limits for element in elements_of(value)):
            inherited[label] = value
    return inherited
