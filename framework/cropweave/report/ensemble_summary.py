"""The seasons of an ensemble or a rotation as text and JSON."""

import collections
import json
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from rich.console import Group, RenderableType
from rich.table import Table

from cropweave.report.formatting import format_number, format_unit, make_table, to_json_value
from cropweave.simulate.statistics import Statistic

if TYPE_CHECKING:
    import xarray as xr

_MOST_ROWS = 60
_MOST_REASONS = 5
_PERCENTILES = {"lowest": 0, "10 %": 10, "median": 50, "90 %": 90, "highest": 100}
_NOT_FINISHED = "not finished"
# In characters.
_TABLE_WIDTH = 110
_HEADER_WIDTH = 10
_COLUMN_GAP = 3


def number_outputs(seasons: "xr.Dataset") -> list[str]:
    """The outputs that are one number for each season."""
    outputs = seasons.data_vars.items()
    return [str(name) for name, output in outputs if output.dtype.kind == "f" and "day" not in output.dims]


def _main_outputs(seasons: "xr.Dataset") -> list[str]:
    """Those numbers, without the last day's value of what has a peak."""
    names = number_outputs(seasons)
    return [name for name in names if Statistic.PEAK.prefix + name not in names]


def rank_outputs(seasons: "xr.Dataset") -> list[str]:
    """The numbers worth showing, with the ones that never differ last."""

    def is_constant(name: str) -> bool:
        values = seasons[name].values[seasons["finished"].values]
        return len(np.unique(values)) < 2

    return sorted(_main_outputs(seasons), key=is_constant)


def has_any_value(seasons: "xr.Dataset") -> bool:
    if seasons["finished"].any():
        return True
    return any(output.notnull().any() for output in seasons.data_vars.values() if output.dtype.kind == "f")


def _to_rows(seasons: "xr.Dataset") -> pd.DataFrame:
    """A row for each season: its labels, and then its outputs."""
    seasons = seasons.drop_dims("day", errors="ignore")
    if not seasons.dims:
        seasons = seasons.expand_dims("member")
    frame = seasons.to_dataframe().reset_index()
    labels = [name for name in frame if name not in seasons.data_vars]
    return frame[[*labels, *seasons.data_vars]]


def _format_cell(value: Any) -> str:
    if isinstance(value, pd.Timestamp):
        return str(value.date())
    if value is pd.NaT:
        return "-"
    return format_number(value) if isinstance(value, float) else str(value)


def _to_json_cell(value: Any) -> Any:
    if isinstance(value, pd.Timestamp):
        return str(value.date())
    return None if value is pd.NaT else to_json_value(value)


def seasons_json(seasons: "xr.Dataset") -> dict[str, Any]:
    members = []
    for row in _to_rows(seasons).to_dict("records"):
        members.append({name: _to_json_cell(value) for name, value in row.items()})
    units = {name: variable.attrs["units"] for name, variable in seasons.variables.items() if "units" in variable.attrs}
    return {
        "model": seasons.attrs["model"],
        "engine": seasons.attrs["engine"],
        "units": units,
        "members": members,
        "notes": seasons.attrs["notes"].splitlines(),
    }


def summarise_seasons(seasons: "xr.Dataset") -> RenderableType:
    count = seasons["finished"].size
    finished = int(seasons["finished"].sum())
    name = seasons.attrs["model"] or "The model"
    noun = "seasons" if count > 1 else "season"
    heading = f"{name}: {count:,} {noun}"
    if finished < count:
        heading += f", of which {finished:,} finished"
    parts: list[RenderableType] = [heading]
    if count <= _MOST_ROWS:
        parts.append(_tabulate_seasons(seasons))
    if count > 2 and finished and number_outputs(seasons):
        parts.append(_tabulate_spread(seasons))
    return Group(*parts, *_describe_unfinished(seasons))


def _tabulate_spread(seasons: "xr.Dataset") -> Table:
    finished = seasons["finished"].values
    headers = ["mean", *_PERCENTILES]
    title = None if finished.all() else "Of those that finished"
    table = make_table("output", *headers, "unit", right=range(1, len(headers) + 1), title=title)
    for name in _main_outputs(seasons):
        output = seasons[name]
        known = output.values[finished & output.notnull().values]
        figures = [np.nan] * len(headers)
        if known.size:
            figures = [known.mean(), *np.percentile(known, list(_PERCENTILES.values()))]
        table.add_row(name, *map(format_number, figures), format_unit(output.attrs["units"]))
    return table


def _describe_unfinished(seasons: "xr.Dataset") -> list[str]:
    reasons = collections.Counter(seasons["reason"].values[~seasons["finished"].values].tolist())
    lines = [f"{count:,} not finished: {reason}" for reason, count in reasons.most_common(_MOST_REASONS)]
    if len(reasons) > _MOST_REASONS:
        lines.append(f"There are {len(reasons) - _MOST_REASONS:,} more reasons; -o writes them all.")
    return lines


def _tabulate_seasons(seasons: "xr.Dataset") -> Table:
    rows = _to_rows(seasons)
    labels = _choose_labels(seasons, rows)
    leading = [*labels, "first_day", "last_day"]
    columns = [*leading, *_fit_outputs(rank_outputs(seasons), rows, leading)]
    table = make_table(*map(_format_header, columns), "", right=range(len(leading), len(columns)))
    for row in rows.to_dict("records"):
        cells = []
        for name in columns:
            is_level = name in labels and isinstance(row[name], float)
            cells.append(f"{row[name]:g}" if is_level else _format_cell(row[name]))
        table.add_row(*cells, "" if row["finished"] else _NOT_FINISHED)
    return table


def _choose_labels(seasons: "xr.Dataset", rows: pd.DataFrame) -> list[str]:
    """The columns that tell the seasons apart, less those that only number them."""
    factors = json.loads(seasons.attrs.get("factors", "[]"))
    counters = {"member", "season"}.difference(factors)
    return [name for name in rows.columns if name not in seasons.data_vars and name not in counters]


def _fit_outputs(outputs: list[str], rows: pd.DataFrame, leading: list[str]) -> list[str]:
    """As many as there is room for after the leading columns, and at least one."""
    room = _TABLE_WIDTH - sum(_width_of(rows, name) for name in leading)
    if not rows["finished"].all():
        room -= _COLUMN_GAP + len(_NOT_FINISHED)
    shown: list[str] = []
    for name in outputs:
        room -= _width_of(rows, name)
        if room >= 0 or not shown:
            shown.append(name)
    return shown


def _format_header(name: object) -> str:
    return textwrap.fill(str(name).replace("_", " "), _HEADER_WIDTH, break_long_words=False)


def _width_of(rows: pd.DataFrame, name: str) -> int:
    """Of a column, with the space beside it."""
    lines = [*_format_header(name).splitlines(), *map(_format_cell, rows[name])]
    return _COLUMN_GAP + max(map(len, lines))
