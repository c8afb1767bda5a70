"""Results and comparisons as text and JSON."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from rich import box
from rich.console import Group, RenderableType
from rich.table import Table

from cropweave.declare.variables import show
from cropweave.simulate.result import Result

if TYPE_CHECKING:
    from cropweave.analyse.compare import Comparison


def table(*headers: str, right: tuple[int, ...] = (), title: str | None = None) -> Table:
    """A table in the product's one style. `right` lists the columns of numbers."""
    made = Table(box=box.SIMPLE_HEAD, title=title, title_justify="left", title_style="bold", pad_edge=False)
    for index, header in enumerate(headers):
        # Names and numbers are never cut short, since people copy them.
        made.add_column(header, justify="right" if index in right else "left", overflow="fold")
    return made


def number(value: float) -> str:
    """Three or four figures, with no exponent for ordinary sizes."""
    if math.isnan(value):
        return "-"
    return f"{value:.0f}" if 100 <= abs(value) < 1e7 else f"{value:.3g}"


def unit_text(unit: str) -> str:
    return "" if unit == "1" else unit


def run_summary(result: Result) -> RenderableType:
    days = (result.last_day - result.first_day).days + 1
    name = result.model.name or "The model"
    if days == 1 and result.finished:
        heading = f"{name} on {result.first_day}"
    else:
        heading = f"{name}, {result.first_day} to {result.last_day} ({days} days): {result.reason}"
    parts: list[RenderableType] = [heading if result.finished else f"{heading}. THESE VALUES ARE NOT FINAL."]
    if dates := result.events:
        events = table("event", "date", "day", right=(2,))
        for event, date in dates.items():
            events.add_row(event.replace("_", " "), str(date), str((date - result.first_day).days))
        parts.append(events)
    statistics = ["value"] if days == 1 else ["last day", "lowest", "highest", "total"]
    figures = table("variable", *statistics, "unit", right=tuple(range(1, len(statistics) + 1)))
    for each in result.highlights:
        variable, course = result.variables[each], result.array(each)
        if variable.over:
            continue
        cells = [show(result.final[each]) if variable.choices else number(course[-1]), "", "", ""]
        known = course[np.isfinite(course)]
        if not variable.choices and known.size:
            cells[1:] = [number(known.min()), number(known.max()), number(known.sum()) if variable.summed else ""]
        figures.add_row(each, *cells[: len(statistics)], unit_text(variable.unit))
    return Group(*parts, figures)


def plain(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, list):
        return [plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def run_json(result: Result) -> dict[str, Any]:
    variables = result.variables
    return {
        "model": result.model.name,
        "engine": result.engine,
        "first_day": str(result.first_day),
        "last_day": str(result.last_day),
        "finished": result.finished,
        "reason": result.reason,
        "events": {name: str(date) for name, date in result.events.items()},
        "final": {name: plain(value) for name, value in result.final.items()},
        "totals": {name: plain(float(result.array(name).sum())) for name in result.final if variables[name].summed},
        "units": {name: variables[name].unit for name in result.final},
        "parameters": result.parameters,
        "notes": list(result.notes),
    }


def comparison_summary(comparison: "Comparison") -> RenderableType:
    figures = comparison.table
    units = {name: each.unit for result in comparison.results.values() for name, each in result.variables.items()}
    shown = table("", *figures.index, "unit", right=tuple(range(1, len(figures) + 1)))
    for column, values in figures.items():
        cells = [number(value) if isinstance(value, float) else show(value) for value in values.tolist()]
        statistic, _, name = str(column).partition("_")
        if name in comparison.variables:
            shown.add_row(f"{name}, {statistic}", *cells, unit_text(units[name]))
        elif column != "finished" or not values.all():
            shown.add_row(str(column).replace("_", " "), *cells)
    return shown


def comparison_json(comparison: "Comparison") -> dict[str, Any]:
    return {"variants": {label: run_json(result) for label, result in comparison.results.items()}}
