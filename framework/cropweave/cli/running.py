"""The commands that run a model, or try whether it runs."""

import enum
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

import cropweave as cw
from cropweave.cli import console
from cropweave.cli import options as flag
from cropweave.cli.options import EngineName, option, taking
from cropweave.cli.outputs import check_outputs, check_rows
from cropweave.cli.parsing import (
    load_experiment,
    split_words,
)
from cropweave.compose.placements import matches
from cropweave.errors import InputError, RunError

if TYPE_CHECKING:
    import xarray as xr

    from cropweave.compose.composition import Composition
    from cropweave.experiment.experiment import Experiment

CarrySoil = Annotated[
    bool,
    typer.Option(
        "--carry-soil",
        metavar="",
        help="Carry the soil from year to year, through fallows.",
        rich_help_panel="Many runs",
    ),
]


class _RunKind(enum.Enum):
    """The values are for messages."""

    SEASON = "one season"
    ROTATION = "a rotation"
    ENSEMBLE = "an ensemble"


_FLAGS_OF_ONE_KIND = {
    "daily": _RunKind.ROTATION,
    "subdaily": _RunKind.SEASON,
    "dask": _RunKind.ENSEMBLE,
    "store": _RunKind.ENSEMBLE,
}


class _Outputs(NamedTuple):
    """What a run is asked to record, write and print."""

    names: list[str]
    table: Path | None
    daily: Path | None
    subdaily: Path | None
    plot: Path | None
    as_json: bool


@taking(flag.MODEL, flag.DATA, flag.FACTORS, flag.WORKERS)
def run(
    model: flag.Model,
    *,
    carry_soil: CarrySoil = False,
    engine: flag.Engine = EngineName.AUTO,
    output: Annotated[
        Path | None, option("--output", "FILE", "Output", "A row a day, or a row a season: .csv, .xlsx or .nc.", "-o")
    ] = None,
    daily: Annotated[Path | None, option("--daily", "FILE", "Output", "A row for each day of a rotation.")] = None,
    subdaily: Annotated[
        Path | None, option("--subdaily", "FILE", "Output", "A row for each step of the clocks.")
    ] = None,
    record: flag.Record = None,
    plot: flag.Plot = None,
    as_json: flag.Json = False,
    **flags: Any,
) -> None:
    """Simulate a season, every year of the weather, a rotation or an ensemble, and print a summary."""
    experiment = load_experiment(model, flags)
    check_outputs(experiment.files, plot, output, daily, subdaily)
    kind = _kind_of(experiment, carry_soil)
    _check_flags_suit(kind, flags | {"daily": daily, "subdaily": subdaily})
    outputs = _Outputs(split_words(record), output, daily, subdaily, plot, as_json)
    if kind is _RunKind.SEASON:
        _report_season(_run_season(experiment, engine, outputs), outputs)
    elif kind is _RunKind.ROTATION:
        rotation = cw.rotation(experiment, record=outputs.names or None, engine=engine.value)
        if daily:
            cw.write(rotation.daily, daily)
        _report_seasons(rotation.seasons, outputs, plotted=rotation)
    else:
        if output:
            check_rows(output, experiment)
        workers = {name: flags[name] for name in flag.WORKERS if flags[name] is not None}
        seasons = cw.ensemble(experiment, record=outputs.names or None, engine=engine.value, **workers)
        _report_seasons(seasons, outputs, plotted=seasons)


def _kind_of(experiment: "Experiment", carry_soil: bool) -> _RunKind:
    if experiment.rotation or carry_soil:
        return _RunKind.ROTATION
    if experiment.is_ensemble or experiment.is_yearly:
        return _RunKind.ENSEMBLE
    return _RunKind.SEASON


def _check_flags_suit(kind: _RunKind, flags: dict[str, Any]) -> None:
    for name, needed in _FLAGS_OF_ONE_KIND.items():
        if flags[name] is not None and kind is not needed:
            raise InputError(f"--{name} is for {needed.value}, but this is {kind.value}.")


def _run_season(experiment: "Experiment", engine: EngineName, outputs: _Outputs) -> "cw.Result":
    """Record what is named, or else the usual variables and the sub-daily ones that a file or a plot needs."""
    record = None
    subdaily: list[str] | bool = outputs.subdaily is not None
    if outputs.names:
        subdaily_names = _find_subdaily(experiment.model, outputs.names)
        record = [name for name in outputs.names if name not in subdaily_names] or None
        subdaily = subdaily_names or subdaily
    elif outputs.plot and not subdaily:
        subdaily = _find_subdaily(experiment.model, experiment.model.highlights)
    return experiment.run(engine=engine.value, record=record, subdaily=subdaily)


def _find_subdaily(model: "Composition", names: Sequence[str]) -> list[str]:
    """Those of the names that only a clock has."""
    from cropweave.compose.plan import make_plan

    if not names:
        return []
    plan, _ = make_plan(model)
    subdaily = []
    for name in names:
        wires = [
            wire for wire in plan.wiring.wires.values() if matches(name, wire.name) or fnmatchcase(wire.name, name)
        ]
        if wires and all(wire.clock for wire in wires):
            subdaily.append(name)
    return subdaily


def _report_season(result: "cw.Result", outputs: _Outputs) -> None:
    from cropweave.report import summary

    if outputs.table:
        cw.write(result, outputs.table, arrays=bool(outputs.names))
    if outputs.subdaily:
        cw.write(result, outputs.subdaily, subdaily=True)
    if outputs.plot:
        cw.plot(result, outputs.plot, variables=[name for name in outputs.names if name in result.variables])
    console.report(outputs.as_json, summary.run_json, summary.summarise_run, result)


def _report_seasons(seasons: "xr.Dataset", outputs: _Outputs, plotted: object) -> None:
    from cropweave.report import ensemble_summary

    if outputs.table:
        cw.write(seasons, outputs.table)
    console.report(outputs.as_json, ensemble_summary.seasons_json, ensemble_summary.summarise_seasons, seasons)
    if outputs.plot:
        cw.plot(plotted, outputs.plot)
    if not ensemble_summary.has_any_value(seasons):
        raise RunError("No season gave a result.")


@taking(flag.MODEL, flag.DATA, flag.FACTORS)
def check(model: flag.Model, *, carry_soil: CarrySoil = False, **flags: Any) -> None:
    """Find whatever would stop a run, and give its notes. Of a large ensemble only a sample is run."""
    from cropweave.ensembles.running import check_ensemble
    from cropweave.rotations.rotation import check_rotation

    experiment = load_experiment(model, flags)
    kind = _kind_of(experiment, carry_soil)
    if kind is _RunKind.SEASON:
        experiment.run(record=[])
    elif kind is _RunKind.ROTATION:
        check_rotation(experiment)
    else:
        check_ensemble(experiment)
    console.show(f"{model} is ready to run: no problems found.")
