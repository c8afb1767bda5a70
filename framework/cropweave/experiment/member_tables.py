"""Reads a table with a row for each member of an ensemble, and a column for each factor."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from cropweave.compose.composition import Composition
from cropweave.compose.targets import Symbols
from cropweave.errors import InputError, warn
from cropweave.experiment.factors import OWN_NAMES, PAIRED, Factor, make_factor
from cropweave.experiment.levels import DATED, NAMED
from cropweave.files.dates import order_in
from cropweave.files.tables.reading import TableLike, read_table
from cropweave.files.tables.table import Table
from cropweave.inputs.value_files import file_named

_NUMBER = re.compile(r"[-+\u2212]?[.,\d\s']+([eE][-+]?\d+)?")
_QUANTITY = re.compile(r"[-+.\deE]+ \S")
_DAY_OF_EVERY_YEAR = re.compile(r"^(\d\d?)-(\d\d?)$")
_UNIT_OF_YEARS = re.compile(r"y+|yr|years?|a", re.IGNORECASE)


def read_members(source: TableLike) -> list[Factor]:
    """The factors, which all lie along one dimension."""
    if hasattr(source, "columns"):
        return _make_factors(_frame_columns(source), "The table of members", Path())
    table = _keep_indices(read_table(source, names=OWN_NAMES))
    columns = [(table.written[name], _read_column(table, name)) for name in table.columns]
    return _make_factors(columns, table.origin, Path(source).parent)


def _keep_indices(table: Table) -> Table:
    """The brackets of `share[2]` were read as a unit. Those of `share[1]` may be one, which only the model can tell."""
    indices = {name: unit for name, unit in table.units.items() if unit.isdecimal() and unit != "1"}
    return attrs.evolve(
        table,
        written=table.written | {name: f"{table.written[name]}[{index}]" for name, index in indices.items()},
        units={name: unit for name, unit in table.units.items() if name not in indices},
    )


def settle_indices(factors: Iterable[Factor], model: Composition) -> list[Factor]:
    """The factors, with a column `share[1]` taken for an element if the model has such a table or list."""
    settled = []
    for factor in factors:
        name = f"{factor.name}[1]"
        is_in_doubt = factor.dimension == PAIRED and all(str(level).endswith(" 1") for level in factor.levels)
        if is_in_doubt and Symbols.of(model.bridged_placements).split(name)[1] is not None:
            amounts = [float(level.removesuffix(" 1")) for level in factor.levels]
            settled.append(make_factor(name, PAIRED, amounts, factor.folder))
        else:
            settled.append(factor)
    return settled


def _make_factors(columns: list[tuple[str, Any]], origin: str, folder: Path) -> list[Factor]:
    if not any(len(cells) for _, cells in columns):
        raise InputError(f"{origin} is empty.")
    factors: list[Factor] = []
    for header, cells in columns:
        name = header.lower() if header.lower() in OWN_NAMES else header
        if any(factor.name == name for factor in factors):
            raise InputError(f"{origin} has two columns for {name}. Remove one.")
        try:
            factor = make_factor(name, PAIRED, cells, folder)
            if name == PAIRED:
                factor.require_distinct("member")
        except InputError as error:
            raise InputError(f"{origin}, column {header}: {error}") from error
        factors.append(factor)
    return factors


def _frame_columns(frame: Any) -> list[tuple[str, Any]]:
    for name, has_gap in frame.isna().any().items():
        if has_gap:
            raise InputError(f"The table of members has an empty cell under {name}.")
    if frame.index.dtype.kind not in "iu" or frame.index.name not in (None, *frame.columns):
        warn("The index of the table of members is not used. To use it, make it a column with reset_index().")
    return [(str(name), np.asarray(cells)) for name, cells in frame.items()]


def _read_column(table: Table, name: str) -> list[Any]:
    """Dates or numbers where the column holds those, and otherwise text."""
    cells = table.texts(name)
    if "" in cells:
        raise table.error(cells.index(""), name, "a value is needed.")
    unit = table.units.get(name, "")
    if name in DATED:
        return _read_days(table, name)
    if name == "days" and unit:
        return table.numbers(name, complete=True, unit="d")
    if name in (*NAMED, "year", PAIRED) and unit:
        if not (name == "year" and _UNIT_OF_YEARS.fullmatch(unit)):
            warn(f"{table.origin}: the column {name} takes no unit, so '{unit}' is not used.")
        unit = ""
    if name in (*NAMED, "days", PAIRED) or not (unit or _are_numbers(cells)):
        return cells
    amounts = table.numbers(name, complete=True)
    return [f"{amount!r} {unit}" for amount in amounts] if unit else amounts


def _read_days(table: Table, name: str) -> list[Any]:
    """Dates, or days of every year. The header may say in which order their parts are."""
    cells = table.texts(name)
    form = table.units.get(name, "")
    if not any(map(_DAY_OF_EVERY_YEAR.fullmatch, cells)):
        if form and not order_in(form):
            warn(f"{table.origin}: '{form}' is no date format, so the column {name} is read without it.")
        return table.dates(name)
    order = "".join(dict.fromkeys(re.findall(r"\b[dm]", form.lower())))
    if form and order not in ("dm", "md"):
        warn(f"{table.origin}: '{form}' is no date format, so the column {name} is read as month-day.")
    if order == "dm":
        return [_DAY_OF_EVERY_YEAR.sub(r"\2-\1", cell) for cell in cells]
    return cells


def _are_numbers(cells: list[str]) -> bool:
    """Among numbers, any text but a file or a quantity is a slip, which reading them as numbers will place."""
    others = [cell for cell in cells if not _NUMBER.fullmatch(cell)]
    is_meant = any(file_named(cell, Path()) or _QUANTITY.match(cell) for cell in others)
    return len(others) < len(cells) and not is_meant
