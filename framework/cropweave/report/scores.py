"""Evaluations, calibrations and sensitivities as text and JSON."""

import math
from typing import TYPE_CHECKING, Any

from rich.console import Group, RenderableType
from rich.table import Table

from cropweave.report.formatting import format_decimals, format_number, format_unit, make_table, to_json_value
from cropweave.simulate.result import Result

if TYPE_CHECKING:
    import pandas as pd

    from cropweave.analyse.calibrate import Calibration
    from cropweave.analyse.evaluate import Evaluation
    from cropweave.analyse.sensitivity import Sensitivity


def _nest(frame: "pd.DataFrame") -> dict[str, Any]:
    """A table by the levels of its index."""
    nested: dict[str, Any] = {}
    for labels, row in frame.to_dict("index").items():
        *outer, last = labels if isinstance(labels, tuple) else (labels,)
        level = nested
        for label in outer:
            level = level.setdefault(label, {})
        level[last] = {name: to_json_value(value) for name, value in row.items()}
    return nested


def first_result(evaluation: "Evaluation") -> Result:
    """It has the model and the variables of all the treatments."""
    return next(iter(evaluation.results.values()))


def evaluation_json(evaluation: "Evaluation") -> dict[str, Any]:
    return {
        "treatments": _scores_by_treatment(evaluation),
        "harvests": _nest(evaluation.harvests.set_index(["treatment", "variable"])),
        "overall": _nest(evaluation.overall),
    }


def _scores_by_treatment(evaluation: "Evaluation") -> dict[str, Any]:
    scores = _nest(evaluation.scores)
    return {label: scores.get(label, {}) for label in evaluation.results}


def summarise_evaluation(evaluation: "Evaluation") -> RenderableType:
    name = first_result(evaluation).model.name or "The model"
    return Group(f"{name} on {evaluation.trial.name}", *_tabulate_evaluation(evaluation))


def _tabulate_evaluation(evaluation: "Evaluation") -> list[Table]:
    tables = []
    if not evaluation.pairs.empty:
        tables.append(_tabulate_scores(evaluation))
    if not evaluation.harvests.empty:
        tables.append(_tabulate_harvests(evaluation))
    return tables


def _tabulate_scores(evaluation: "Evaluation") -> Table:
    variables = first_result(evaluation).variables
    table = make_table("treatment", "variable", "n", "RMSE", "unit", "efficiency", right=(2, 3, 5))
    for label, scores in _scores_by_treatment(evaluation).items():
        title = f"{label} {evaluation.trial.treatments[label].name}".strip()
        if not evaluation.results[label].finished:
            title += " (incomplete run)"
        for name, score in scores.items():
            rmse = format_number(score["rmse"] or 0.0)
            efficiency = "-" if score["efficiency"] is None else format_decimals(score["efficiency"])
            table.add_row(title, name, str(score["n"]), rmse, format_unit(variables[name].unit), efficiency)
            title = ""
        table.add_section()
    means = evaluation.overall["efficiency"].dropna()
    if not means.empty:
        title = "mean"
        for name, mean in [*means.items(), ("all", means.mean())]:
            table.add_row(title, str(name), "", "", "", format_decimals(mean))
            title = ""
    return table


def _tabulate_harvests(evaluation: "Evaluation") -> Table:
    names = list(evaluation.statistics)
    table = make_table("treatment", *names, right=range(1, len(names) + 1), title="Simulated (measured)")
    for label, rows in evaluation.harvests.groupby("treatment", sort=False):
        cells = dict.fromkeys(names, "")
        for row in rows.to_dict("records"):
            cells[row["variable"]] = f"{format_number(row['simulated'])} ({format_number(row['observed'])})"
        table.add_row(str(label), *cells.values())
    table.add_section()
    overall = evaluation.overall.loc[names]
    table.add_row("RMSE", *map(format_number, overall["rmse"]))
    if overall["relative_error"].notna().any():
        table.add_row("mean error", *map(_format_percentage, overall["relative_error"]))
    table.add_row("unit", *(format_unit(statistic.unit) for statistic in evaluation.statistics.values()))
    return table


def _format_percentage(share: float) -> str:
    return "" if math.isnan(share) else f"{share:.0%}"


def calibration_json(calibration: "Calibration") -> dict[str, Any]:
    return {
        "parameters": dict(calibration.values),
        "loss": calibration.loss,
        "loss_before": calibration.loss_before,
        "seasons": calibration.seasons,
        "fitted": evaluation_json(calibration.fitted),
        "left_out": evaluation_json(calibration.left_out) if calibration.left_out else None,
    }


def summarise_calibration(calibration: "Calibration") -> RenderableType:
    name = calibration.model.name or "The model"
    heading = (
        f"{name} on {calibration.fitted.trial.name}: the loss goes from "
        f"{format_number(calibration.loss_before)} to {format_number(calibration.loss)} "
        f"in {calibration.seasons:,} seasons"
    )
    parts: list[RenderableType] = [heading, _tabulate_parameters(calibration), "Fitted treatments"]
    parts += _tabulate_evaluation(calibration.fitted)
    if calibration.left_out:
        parts.append("Left-out treatments")
        parts += _tabulate_evaluation(calibration.left_out)
    else:
        parts.append("No treatment was left out, so nothing tests this fit.")
    return Group(*parts)


def _tabulate_parameters(calibration: "Calibration") -> Table:
    table = make_table("parameter", "before", "fitted", "low", "high", "unit", right=(1, 2, 3, 4))
    for name, (*numbers, unit) in calibration.table.iterrows():
        cells = ["-" if math.isnan(number) else f"{number:.6g}" for number in numbers]
        table.add_row(str(name), *cells, format_unit(unit))
    return table


def sensitivity_json(sensitivity: "Sensitivity") -> dict[str, Any]:
    return {"method": sensitivity.method, "outputs": _nest(sensitivity.table)}


def confidence_column(index: str) -> str:
    """Where a sensitivity's table has the confidence of an index, if it has one."""
    return f"{index}_confidence"


def summarise_sensitivity(sensitivity: "Sensitivity") -> RenderableType:
    name = sensitivity.runs.attrs["model"] or "The model"
    count = sensitivity.runs["reason"].size
    heading = f"{name}: {sensitivity.method.title()}'s indices from {count:,} seasons"
    return Group(heading, _tabulate_indices(sensitivity))


def _tabulate_indices(sensitivity: "Sensitivity") -> Table:
    columns = list(sensitivity.table.columns)
    confidences = [confidence_column(column) for column in columns]
    indices = [column for column in columns if column not in confidences]
    format_value = format_decimals if sensitivity.method == "sobol" else format_number
    table = make_table("output", "parameter", *indices, right=range(2, len(indices) + 2))
    for output, rows in _nest(sensitivity.table).items():
        title = output
        for parameter, row in rows.items():
            cells = []
            for index in indices:
                values = (row[index], row.get(confidence_column(index)))
                cells.append(" ± ".join(format_value(value) for value in values if value is not None))
            table.add_row(title, parameter, *cells)
            title = ""
        table.add_section()
    return table
