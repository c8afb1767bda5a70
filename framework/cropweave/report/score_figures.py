"""Plots of evaluations, calibrations and sensitivities."""

import textwrap
from collections.abc import Collection, Hashable, Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cropweave.analyse.calibrate import Calibration
from cropweave.analyse.evaluate import Evaluation, simulated_course
from cropweave.analyse.sensitivity import Sensitivity
from cropweave.errors import InputError
from cropweave.inputs.trial_tables import Observed
from cropweave.report.formatting import format_decimals, format_number, label_with_unit
from cropweave.report.panels import FAINT, MOST_PANELS, OBSERVED, SIMULATED, check_names, make_panels, tidy
from cropweave.report.scores import confidence_column, first_result
from cropweave.simulate.statistics import Statistic

_LEFT_OUT = "#c05621"
_INDEX_LABELS = {
    "sobol": {"total": "in all", "first_order": "alone"},
    "morris": {"mu_star": "mean size of effect", "sigma": "its spread"},
}
"""By method, the two indices that are drawn."""
_BAR_HEIGHT = 0.4


def draw_evaluation(evaluation: Evaluation, left_out: Collection[str] = ()) -> Figure:
    """A row for each treatment, and a column for each variable. Harvests are squares."""
    harvests = _find_harvests(evaluation)
    names = list(dict.fromkeys([*evaluation.pairs["variable"], *(name for _, name in harvests)]))
    if not names:
        raise InputError("There is nothing to plot: only dates were measured.")
    scores = evaluation.scores.to_dict("index")
    figure = Figure((max(3.3 * len(names), 6), 1.9 * len(evaluation.results) + 0.8), layout="constrained")
    grid = figure.subplots(len(evaluation.results), len(names), sharex=True, sharey="col", squeeze=False)
    for row, (label, result) in zip(grid, evaluation.results.items(), strict=True):
        treatment = evaluation.trial.treatments[label]
        _label_row(row[0], label, treatment.name, is_left_out=label in left_out)
        colour = _LEFT_OUT if label in left_out else SIMULATED
        for axes, name in zip(row, names, strict=True):
            tidy(axes)
            harvest = harvests.get((label, name))
            if harvest is not None:
                axes.plot(np.datetime64(result.last_day), harvest, "s", color=OBSERVED, mfc="none", ms=6)
            if (label, name) in scores:
                observed = treatment.observed[name]
                axes.plot(simulated_course(result, name, observed), color=colour, lw=1.5)
                _draw_measurements(axes, observed, scores[label, name])
            elif harvest is not None:
                axes.plot(result[name], color=colour, lw=1.5)
            else:
                axes.text(0.5, 0.5, "not measured", transform=axes.transAxes, ha="center", size=8, color=FAINT)
    for axes, name in zip(grid[0], names, strict=True):
        axes.set_title(_describe_column(evaluation, name), size=10)
    model_name = first_result(evaluation).model.name or "Model"
    key = "(lines), measurements (points) and harvests (squares)" if harvests else "(lines) and measurements (points)"
    figure.suptitle(f"{model_name} {key}\n{evaluation.trial.name}", size=11)
    return figure


def _find_harvests(evaluation: Evaluation) -> dict[tuple[str, str], float]:
    """What was measured at the end of the season, by treatment and variable."""
    harvests = {}
    for row in evaluation.harvests.to_dict("records"):
        statistic = evaluation.statistics[row["variable"]]
        if statistic.kind is Statistic.FINAL:
            harvests[row["treatment"], statistic.variable.name] = row["observed"]
    return harvests


def _label_row(axes: Axes, label: str, name: str, is_left_out: bool) -> None:
    text = f"{label}: {name}".strip(": ")
    if is_left_out:
        text += " (left out)"
    axes.set_ylabel(textwrap.fill(text, 22), size=9)


def _draw_measurements(axes: Axes, observed: Observed, score: Mapping[Hashable, float]) -> None:
    dates, values = zip(*observed.points, strict=True)
    axes.plot(np.array(dates, dtype="datetime64[D]"), values, "o", color=OBSERVED, ms=3)
    text = f"efficiency {format_decimals(score['efficiency'])}\nRMSE {format_number(score['rmse'])}"
    axes.text(0.03, 0.96, text, transform=axes.transAxes, va="top", size=8)


def _describe_column(evaluation: Evaluation, name: str) -> str:
    title = label_with_unit(name, first_result(evaluation).variables[name].unit)
    treatments = evaluation.trial.treatments.values()
    starts = [treatment.observed[name].summed_from for treatment in treatments if name in treatment.observed]
    if starts and starts[0]:
        title += f"\nsummed from {starts[0]}"
    return title


def draw_calibration(calibration: Calibration) -> Figure:
    fitted = calibration.fitted
    left_out = calibration.left_out
    if left_out is None:
        return draw_evaluation(fitted)
    both = Evaluation(
        trial=fitted.trial,
        results={**fitted.results, **left_out.results},
        pairs=pd.concat([fitted.pairs, left_out.pairs]),
        harvests=pd.concat([fitted.harvests, left_out.harvests]),
        statistics={**fitted.statistics, **left_out.statistics},
    )
    return draw_evaluation(both, left_out.results)


def draw_sensitivity(sensitivity: Sensitivity, names: list[str]) -> Figure:
    outputs = list(dict.fromkeys(sensitivity.table.index.get_level_values("output")))
    check_names(names, outputs)
    names = names or outputs[:MOST_PANELS]
    height = max(2.0, 1 + 0.3 * len(sensitivity.table) / len(outputs))
    figure, grid = make_panels(len(names), height)
    for axes, name in zip(grid, names, strict=True):
        _draw_indices(axes, sensitivity, name)
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False, fontsize=9)
    model_name = sensitivity.runs.attrs["model"] or "Model"
    figure.suptitle(f"{model_name}: {sensitivity.method.title()}'s indices", size=11)
    return figure


def _draw_indices(axes: Axes, sensitivity: Sensitivity, output: str) -> None:
    """Two bars for each parameter, with the one that matters most at the top."""
    rows = pd.DataFrame(sensitivity.table.xs(output)).iloc[::-1]
    labels = _INDEX_LABELS[sensitivity.method]
    offsets = (_BAR_HEIGHT / 2, -_BAR_HEIGHT / 2)
    for index, offset, colour in zip(labels, offsets, (SIMULATED, FAINT), strict=True):
        axes.barh(
            np.arange(len(rows)) + offset,
            rows[index],
            _BAR_HEIGHT,
            color=colour,
            label=labels[index],
            xerr=rows.get(confidence_column(index)),
            error_kw={"lw": 0.8},
        )
    tidy(axes, dated=False)
    axes.grid(axis="y", visible=False)
    axes.set_yticks(range(len(rows)), rows.index)
    axes.set_title(output, loc="left", size=10)
    if sensitivity.method == "sobol":
        axes.set_xlabel("share of variance", size=8)
    else:
        axes.set_xlabel(sensitivity.runs[output].attrs.get("units", "days"), size=8)  # an event has no unit
