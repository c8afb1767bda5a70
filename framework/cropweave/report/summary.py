"""Results and comparisons as text and JSON."""

from typing import TYPE_CHECKING, Any

import numpy as np
from rich.console import Group, RenderableType
from rich.table import Table

from cropweave.declare.variables import show
from cropweave.report.formatting import format_number, format_unit, make_table, to_json_value
from cropweave.simulate.result import Result
from cropweave.simulate.statistics import SeasonStatistic, Statistic

if TYPE_CHECKING:
    from cropweave.analyse.compare import Comparison


def summarise_run(result: Result) -> RenderableType:
    parts: list[RenderableType] = [_describe_run(result)]
    if result.events:
        parts.append(_tabulate_events(result))
    parts.append(_tabulate_highlights(result))
    return Group(*parts)


def _describe_run(result: Result) -> str:
    name = result.model.name or "The model"
    if result.days == 1 and result.finished:
        return f"{name} on {result.first_day}"
    heading = f"{name}, {result.first_day} to {result.last_day} ({result.days} days): {result.reason}"
    return heading if result.finished else f"{heading}. THESE VALUES ARE NOT FINAL."


def _tabulate_events(result: Result) -> Table:
    table = make_table("event", "date", "day", right=(2,))
    for event, date in result.events.items():
        day = (date - result.first_day).days
        table.add_row(event.replace("_", " "), str(date), str(day))
    return table


def _tabulate_highlights(result: Result) -> Table:
    is_one_day = result.days == 1
    headers = ["value"] if is_one_day else ["last day", "lowest", "highest", "total"]
    table = make_table("variable", *headers, "unit", right=range(1, len(headers) + 1))
    for name in result.highlights:
        variable = result.variables[name]
        if variable.over:
            continue
        last = result.final[name]
        cells = [show(last) if variable.choices else format_number(last)]
        if not is_one_day:
            cells += _format_season(result, name)
        table.add_row(name, *cells, format_unit(variable.unit))
    return table


def _format_season(result: Result, name: str) -> tuple[str, str, str]:
    """A variable's lowest, highest and total, where it has them."""
    variable = result.variables[name]
    course = result.array(name)
    known = course[np.isfinite(course)]
    if variable.choices or not known.size:
        return "", "", ""
    lowest = format_number(known.min())
    highest = format_number(result.summarise(SeasonStatistic(variable, Statistic.PEAK)))
    if not variable.summed:
        return lowest, highest, ""
    return lowest, highest, format_number(result.summarise(SeasonStatistic(variable, Statistic.TOTAL)))


def run_json(result: Result) -> dict[str, Any]:
    variables = result.variables
    final = result.final
    return {
        "model": result.model.name,
        "engine": result.engine,
        "first_day": str(result.first_day),
        "last_day": str(result.last_day),
        "finished": result.finished,
        "reason": result.reason,
        "events": {name: str(date) for name, date in result.events.items()},
        "final": {name: to_json_value(value) for name, value in final.items()},
        "totals": {name: to_json_value(_total_of(result, name)) for name in final if variables[name].summed},
        "units": {name: variables[name].unit for name in final},
        "parameters": result.parameters,
        "notes": list(result.notes),
    }


def _total_of(result: Result, name: str) -> float | None:
    """Over the days, and over the elements of an array. None if a value is missing."""
    course = result.array(name)
    if np.isnan(course).any():
        return None
    return SeasonStatistic(result.variables[name], Statistic.TOTAL).of(course.ravel())


def summarise_comparison(comparison: "Comparison") -> RenderableType:
    figures = comparison.table
    if figures["finished"].all():
        figures = figures.drop(columns="finished")
    statistics = comparison.statistics
    table = make_table("", *figures.index, "unit", right=range(1, len(figures) + 1))
    for column, values in figures.items():
        cells = [format_number(value) if isinstance(value, float) else show(value) for value in values.tolist()]
        statistic = statistics.get(str(column))
        if statistic:
            label = f"{statistic.variable.name}, {statistic.kind.name.lower()}"
            table.add_row(label, *cells, format_unit(statistic.unit))
        else:
            table.add_row(str(column).replace("_", " "), *cells)
    return table


def comparison_json(comparison: "Comparison") -> dict[str, Any]:
    return {"variants": {label: run_json(result) for label, result in comparison.results.items()}}
