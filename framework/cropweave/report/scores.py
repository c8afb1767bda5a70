"""Evaluations, calibrations and sensitivities as text and JSON."""

import math
from typing import TYPE_CHECKING, Any

from rich.console import Group, RenderableType
from rich.table import Table

from cropweave.report.summary import number, plain, table, unit_text

if TYPE_CHECKING:
    import pandas as pd

    from cropweave.analyse.calibrate import Calibration
    from cropweave.analyse.evaluate import Evaluation
    from cropweave.analyse.sensitivity import Sensitivity


def _nested(frame: "pd.DataFrame") -> dict[str, Any]:
    """A table by the levels of its index."""
    found: dict[str, Any] = {}
    for labels, row in frame.to_dict("index").items():
        *outer, last = labels if isinstance(labels, tuple) else (labels,)
        place = found
        for label in outer:
            place = place.setdefault(label, {})
        place[last] = {name: plain(value) for name, value in row.items()}
    return found


def _two_decimals(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:z.2f}"


def evaluation_json(evaluation: "Evaluation") -> dict[str, Any]:
    return {
        "treatments": {label: {} for label in evaluation.results} | _nested(evaluation.scores),
        "harvests": _nested(evaluation.harvests.set_index(["treatment", "variable"])),
        "overall": _nested(evaluation.overall),
    }


def evaluation_summary(evaluation: "Evaluation") -> RenderableType:
    first = next(iter(evaluation.results.values()))
    return Group(f"{first.model.name or 'The model'} on {evaluation.trial.name}", *_evaluation_tables(evaluation))


def _evaluation_tables(evaluation: "Evaluation") -> list[Table]:
    first, found = next(iter(evaluation.results.values())), evaluation_json(evaluation)
    scores = table("treatment", "variable", "n", "RMSE", "unit", "efficiency", right=(2, 3, 5))
    for label, variables in found["treatments"].items():
        title = f"{label} {evaluation.trial.treatments[label].name}".strip()
        title += "" if evaluation.results[label].finished else " (incomplete run)"
        for name, score in variables.items():
            efficiency = _two_decimals(math.nan if score["efficiency"] is None else score["efficiency"])
            unit = unit_text(first.variables[name].unit)
            scores.add_row(title, name, str(score["n"]), number(score["rmse"] or 0.0), unit, efficiency)
            title = ""
        scores.add_section()
    overall = evaluation.overall
    if len(efficiencies := overall["efficiency"].dropna()):
        for index, (name, efficiency) in enumerate([*efficiencies.items(), ("all", efficiencies.mean())]):
            scores.add_row("" if index else "mean", str(name), "", "", "", _two_decimals(efficiency))
    once = evaluation.harvests
    units = dict(zip(once["variable"], once["unit"], strict=True))
    harvests = table("treatment", *units, right=tuple(range(1, len(units) + 1)), title="Simulated (measured)")
    for label, rows in once.groupby("treatment", sort=False):
        cells = {
            row["variable"]: f"{number(row['simulated'])} ({number(row['observed'])})" for _, row in rows.iterrows()
        }
        harvests.add_row(str(label), *(cells.get(name, "") for name in units))
    harvests.add_section()
    harvests.add_row("RMSE", *map(number, overall["rmse"][list(units)]))
    if (errors := overall["relative_error"][list(units)]).notna().any():
        harvests.add_row("mean error", *("" if math.isnan(each) else f"{each:.0%}" for each in errors))
    harvests.add_row("unit", *map(unit_text, units.values()))
    return [*([scores] if scores.rows else []), *([harvests] if units else [])]


def calibration_json(calibration: "Calibration") -> dict[str, Any]:
    return {
        "parameters": dict(calibration.values),
        "loss": calibration.loss,
        "loss_before": calibration.loss_before,
        "seasons": calibration.seasons,
        "fitted": evaluation_json(calibration.fitted),
        "left_out": calibration.left_out and evaluation_json(calibration.left_out),
    }


def calibration_summary(calibration: "Calibration") -> RenderableType:
    values = table("parameter", "before", "fitted", "low", "high", "unit", right=(1, 2, 3, 4))
    for name, (*numbers, unit) in calibration.table.iterrows():
        values.add_row(str(name), *("-" if math.isnan(each) else f"{each:.6g}" for each in numbers), unit_text(unit))
    heading = (
        f"{calibration.model.name or 'The model'} on {calibration.fitted.trial.name}: the loss goes from "
        f"{number(calibration.loss_before)} to {number(calibration.loss)} in {calibration.seasons:,} seasons"
    )
    left_out = ["Left-out treatments", *_evaluation_tables(calibration.left_out)] if calibration.left_out else []
    parts: list[Any] = ["Fitted treatments", *_evaluation_tables(calibration.fitted)]
    return Group(heading, values, *parts, *(left_out or ["No treatment was left out, so nothing tests this fit."]))  # type: ignore[arg-type]


def sensitivity_json(sensitivity: "Sensitivity") -> dict[str, Any]:
    return {"method": sensitivity.method, "outputs": _nested(sensitivity.table)}


def sensitivity_summary(sensitivity: "Sensitivity") -> RenderableType:
    columns = [name for name in sensitivity.table if not str(name).endswith("_confidence")]
    shown = table("output", "parameter", *map(str, columns), right=tuple(range(2, len(columns) + 2)))
    form = _two_decimals if sensitivity.method == "sobol" else number
    for output, rows in sensitivity_json(sensitivity)["outputs"].items():
        for index, (name, row) in enumerate(rows.items()):
            cells = [[row[key] for key in (each, f"{each}_confidence") if row.get(key) is not None] for each in columns]
            shown.add_row("" if index else output, name, *(" ± ".join(map(form, each)) for each in cells))
        shown.add_section()
    runs = sensitivity.runs
    indices = f"{sensitivity.method.title()}'s indices from {runs['reason'].size:,} seasons"
    return Group(f"{runs.attrs['model'] or 'The model'}: {indices}", shown)
