"""The seasons of an ensemble or a rotation as text and JSON."""

import collections
import json
import textwrap
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from rich.console import Group, RenderableType

from cropweave.report.summary import number, plain, table, unit_text

_MOST_ROWS = 60
_WIDTH = 110


def numbers_in(seasons: xr.Dataset) -> list[str]:
    """The outputs that are one number for each season."""
    return [str(name) for name, each in seasons.data_vars.items() if each.dtype.kind == "f" and "day" not in each.dims]


def telling(seasons: xr.Dataset) -> list[str]:
    """Those numbers, with the ones that never differ last, and without the last day's value of what has a peak."""
    numbers = numbers_in(seasons)
    return sorted(
        (name for name in numbers if f"peak_{name}" not in numbers),
        key=lambda name: len(np.unique(seasons[name].values[seasons["finished"].values])) < 2,
    )


def gives_any_value(seasons: xr.Dataset) -> bool:
    numbers = [each for each in seasons.data_vars.values() if each.dtype.kind == "f"]
    return bool(seasons["finished"].any() or any(each.notnull().any() for each in numbers))


def _rows(seasons: xr.Dataset) -> pd.DataFrame:
    seasons = seasons.drop_dims("day", errors="ignore")
    frame = (seasons if seasons.dims else seasons.expand_dims("member")).to_dataframe().reset_index()
    return frame[[*(name for name in frame if name not in seasons.data_vars), *seasons.data_vars]]


def _text(value: Any) -> str:
    if isinstance(value, pd.Timestamp):
        return str(value.date())
    return "-" if value is pd.NaT else number(value) if isinstance(value, float) else str(value)


def _json(value: Any) -> Any:
    if isinstance(value, pd.Timestamp):
        return str(value.date())
    return None if value is pd.NaT else plain(value)


def seasons_json(seasons: xr.Dataset) -> dict[str, Any]:
    rows = [{name: _json(value) for name, value in row.items()} for row in _rows(seasons).to_dict("records")]
    return {
        "model": seasons.attrs["model"],
        "engine": seasons.attrs["engine"],
        "units": {name: each.attrs["units"] for name, each in seasons.variables.items() if "units" in each.attrs},
        "members": rows,
        "notes": seasons.attrs["notes"].splitlines(),
    }


def seasons_summary(seasons: xr.Dataset) -> RenderableType:
    size, finished, numbers = seasons["finished"].size, int(seasons["finished"].sum()), numbers_in(seasons)
    heading = f"{seasons.attrs['model'] or 'The model'}: {size:,} season{'s' * (size > 1)}"
    parts: list[RenderableType] = [heading + (f", of which {finished:,} finished" if finished < size else "")]
    if size <= _MOST_ROWS:
        parts.append(_row_a_season(seasons))
    if size > 2 and finished and numbers:
        headers = ("mean", "lowest", "10 %", "median", "90 %", "highest")
        spread = table(
            "output",
            *headers,
            "unit",
            right=tuple(range(1, 7)),
            title="Of those that finished" if finished < size else None,
        )
        for name in (name for name in numbers if f"peak_{name}" not in numbers):
            known = seasons[name].values[seasons["finished"].values & seasons[name].notnull().values]
            figures = [known.mean(), *np.percentile(known, [0, 10, 50, 90, 100])] if known.size else [np.nan] * 6
            spread.add_row(name, *map(number, figures), unit_text(seasons[name].attrs["units"]))
        parts.append(spread)
    reasons = collections.Counter(seasons["reason"].values[~seasons["finished"].values].tolist())
    parts += [f"{count:,} not finished: {reason}" for reason, count in reasons.most_common(5)]
    if len(reasons) > 5:
        parts.append(f"There are {len(reasons) - 5:,} more reasons; -o writes them all.")
    return Group(*parts)


def _header(name: object) -> str:
    return textwrap.fill(str(name).replace("_", " "), 10, break_long_words=False)


def _width(rows: pd.DataFrame, name: Any) -> int:
    """Of a column, with the space beside it."""
    return 3 + max(map(len, [*_header(name).splitlines(), *map(_text, rows[name])]))


def _row_a_season(seasons: xr.Dataset) -> RenderableType:
    rows = _rows(seasons)
    factors = json.loads(seasons.attrs.get("factors", "[]"))
    labels = [
        name for name in rows if name not in seasons.data_vars and (name in factors or name not in ("member", "season"))
    ]
    columns = [*labels, "first_day", "last_day"]
    room = _WIDTH - sum(_width(rows, name) for name in columns) - (0 if rows["finished"].all() else 15)
    shown: list[str] = []
    for name in telling(seasons):
        room -= _width(rows, name)
        if room >= 0 or not shown:
            shown.append(name)
    columns += shown
    headers = map(_header, columns)
    made = table(*headers, "", right=tuple(range(len(columns) - len(shown), len(columns))))
    for row in rows.to_dict("records"):
        cells = [
            f"{row[name]:g}" if name in labels and isinstance(row[name], float) else _text(row[name])
            for name in columns
        ]
        made.add_row(*cells, "" if row["finished"] else "not finished")
    return made
