"""Plots of evaluations, calibrations and sensitivities."""

import textwrap
from collections.abc import Collection

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cropweave.analyse.calibrate import Calibration
from cropweave.analyse.evaluate import Evaluation, simulated_course
from cropweave.analyse.sensitivity import Sensitivity
from cropweave.errors import InputError, unknown_name
from cropweave.report.panels import FAINT, OBSERVED, SIMULATED, panels, tidy, title_of
from cropweave.report.summary import number

LEFT_OUT = "#c05621"
_MOST_OUTPUTS = 6


def fit_figure(evaluation: Evaluation, left_out: Collection[str] = ()) -> Figure:
    """A row for each treatment, and a column for each variable. Harvests are squares."""
    finals = {
        (row["treatment"], row["variable"].removeprefix("final_")): row["observed"]
        for row in evaluation.harvests.to_dict("records")
        if row["variable"].startswith("final_")
    }
    names, scores = (
        list(dict.fromkeys([*evaluation.pairs["variable"], *(name for _, name in finals)])),
        evaluation.scores,
    )
    if not names:
        raise InputError("There is nothing to plot: only dates were measured.")
    figure = Figure((max(3.3 * len(names), 6), 1.9 * len(evaluation.results) + 0.8), layout="constrained")
    grid = figure.subplots(len(evaluation.results), len(names), sharex=True, sharey="col", squeeze=False)
    for row, (label, result) in zip(grid, evaluation.results.items(), strict=True):
        treatment = evaluation.trial.treatments[label]
        named = f"{label}: {treatment.name}".strip(": ") + (" (left out)" if label in left_out else "")
        row[0].set_ylabel(textwrap.fill(named, 22), size=9)
        colour = LEFT_OUT if label in left_out else SIMULATED
        for axes, name in zip(row, names, strict=True):
            tidy(axes)
            if (label, name) in finals:
                axes.plot(np.datetime64(result.last_day), finals[label, name], "s", color=OBSERVED, mfc="none", ms=6)
            if (label, name) not in scores.index:
                if (label, name) in finals:
                    axes.plot(result[name], color=colour, lw=1.5)
                else:
                    axes.text(0.5, 0.5, "not measured", transform=axes.transAxes, ha="center", size=8, color=FAINT)
                continue
            observed, score = treatment.observed[name], scores.to_dict("index")[label, name]
            axes.plot(simulated_course(result, name, observed), color=colour, lw=1.5)
            dates, measured = zip(*observed.points, strict=True)
            axes.plot(np.array(dates, dtype="datetime64[D]"), measured, "o", color=OBSERVED, ms=3)
            efficiency = "-" if np.isnan(score["efficiency"]) else f"{score['efficiency']:z.2f}"
            text = f"efficiency {efficiency}\nRMSE {number(score['rmse'])}"
            axes.text(0.03, 0.96, text, transform=axes.transAxes, va="top", size=8)
    first = next(iter(evaluation.results.values()))
    for axes, name in zip(grid[0], names, strict=True):
        since = [
            each.observed[name].summed_from for each in evaluation.trial.treatments.values() if name in each.observed
        ] or [None]
        axes.set_title(
            title_of(name, first.variables[name]) + (f"\nsummed from {since[0]}" if since[0] else ""), size=10
        )
    key = "(lines), measurements (points) and harvests (squares)" if finals else "(lines) and measurements (points)"
    figure.suptitle(f"{first.model.name or 'Model'} {key}\n{evaluation.trial.name}", size=11)
    return figure


def calibration_figure(calibration: Calibration) -> Figure:
    fitted, others = calibration.fitted, calibration.left_out
    if others is None:
        return fit_figure(fitted)
    pairs, harvests = (pd.concat([getattr(each, name) for each in (fitted, others)]) for name in ("pairs", "harvests"))
    both = Evaluation(
        fitted.trial, {**fitted.results, **others.results}, pairs, harvests, {**fitted.statistics, **others.statistics}
    )
    return fit_figure(both, others.results)


def sensitivity_figure(sensitivity: Sensitivity, names: list[str]) -> Figure:
    outputs = list(dict.fromkeys(sensitivity.table.index.get_level_values("output")))
    if unknown := [name for name in names if name not in outputs]:
        raise InputError(unknown_name("output", unknown[0], outputs))
    names = names or outputs[:_MOST_OUTPUTS]
    is_sobol = sensitivity.method == "sobol"
    labels = (
        {"total": "in all", "first_order": "alone"}
        if is_sobol
        else {"mu_star": "mean size of effect", "sigma": "its spread"}
    )
    figure, grid = panels(len(names), height=max(2.0, 1 + 0.3 * len(sensitivity.table) / len(outputs)))
    for axes, name in zip(grid, names, strict=True):
        rows = pd.DataFrame(sensitivity.table.xs(name)).iloc[::-1]
        for (column, label), offset, colour in zip(labels.items(), (0.2, -0.2), (SIMULATED, FAINT), strict=True):
            errors = {"xerr": rows.get(f"{column}_confidence"), "error_kw": {"lw": 0.8}}
            axes.barh(np.arange(len(rows)) + offset, rows[column], 0.4, color=colour, label=label, **errors)  # type: ignore[arg-type]
        tidy(axes, dated=False)
        axes.grid(axis="y", visible=False)
        axes.set_yticks(range(len(rows)), rows.index)
        axes.set_title(name, loc="left", size=10)
        axes.set_xlabel("share of variance" if is_sobol else sensitivity.runs[name].attrs.get("units", "days"), size=8)
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False, fontsize=9)
    figure.suptitle(f"{sensitivity.runs.attrs['model'] or 'Model'}: {sensitivity.method.title()}'s indices", size=11)
    return figure
