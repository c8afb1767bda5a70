"""Gives each member its own copy of a table or a list parameter, from its own values of some elements."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cropweave.compose.assignment import Assignment, ParameterKey
from cropweave.compose.edits import ScaledOutOfRange, check_scaled
from cropweave.declare.elements import Element
from cropweave.declare.tables import Table
from cropweave.declare.variables import Variable, elements_of

ElementColumns = Mapping[Element, NDArray[Any]]


def edit_members(
    key: ParameterKey, variable: Variable, assignment: Assignment, columns: ElementColumns
) -> tuple[NDArray[Any], dict[int, ScaledOutOfRange]]:
    """As `apply_edits`, with a row for each member; and the members whose factor takes them out of range."""
    whole = assignment.unedited[key]
    count = len(next(iter(columns.values())))
    edits: dict[Element, Any] = {**assignment.edits[key], **columns}
    factor = edits.pop("scale", None)
    dtype = object if variable.is_enum else variable.kind
    elements: NDArray[Any] = np.tile(np.array(elements_of(whole), dtype=dtype), (count, 1))
    for index, value in edits.items():
        elements[:, int(index)] = value
    if factor is None:
        return _add_x(elements, whole), {}

    factors = np.broadcast_to(factor, count)
    with np.errstate(over="ignore"):
        elements *= factors[:, None]
    rows = _add_x(elements, whole)
    is_inside = (elements >= variable.range.least) & (elements <= variable.range.high)
    strays = np.flatnonzero(~is_inside.all(axis=1)).tolist()
    return rows, {member: problem for member in strays if (problem := check_scaled(key, rows[member], factors[member]))}


def _add_x(elements: NDArray[Any], whole: object) -> NDArray[Any]:
    if not isinstance(whole, Table):
        return elements
    return np.stack([np.broadcast_to(whole.x, elements.shape), elements], axis=-1)
