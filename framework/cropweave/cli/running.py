"""The commands that run a model, or get as far as its first day."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cropweave as cw
from cropweave.cli import console
from cropweave.cli import options as flag
from cropweave.cli.options import EngineName, experiment_from, option, taking
from cropweave.cli.outputs import check_outputs
from cropweave.compose.placements import matches
from cropweave.errors import InputError, RunError

if TYPE_CHECKING:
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
    from cropweave.report import summary

    experiment, names = experiment_from(model, flags), flag.words(record)
    check_outputs(experiment.files, plot, output, daily, subdaily)
    kind = _kind_of(experiment, carry_soil)
    workers = {name: flags[name] for name in flag.WORKERS if flags[name] is not None}
    for name, is_given, needed in [
        ("daily", daily, "a rotation"),
        ("subdaily", subdaily, "one season"),
        ("dask", "dask" in workers, "an ensemble"),
        ("store", "store" in workers, "an ensemble"),
    ]:
        if is_given and kind != needed:
            raise InputError(f"--{name} is for {needed}, but this is {kind}.")
    if kind == "one season":
        result = _season(experiment, engine, names, bool(subdaily), bool(plot))
        if output:
            cw.write(result, output, arrays=bool(names))
        if subdaily:
            cw.write(result, subdaily, subdaily=True)
        if plot:
            cw.plot(result, plot, variables=[name for name in names if name in result.variables])
        console.report(as_json, summary.run_json, summary.run_summary, result)
        return
    from cropweave.report import ensemble_summary

    shown: Any
    if kind == "a rotation":
        shown = cw.rotation(experiment, record=names or None, engine=engine.value)
        seasons = shown.seasons
        if daily:
            cw.write(shown.daily, daily)
    else:
        shown = seasons = cw.ensemble(experiment, record=names or None, engine=engine.value, **workers)
    if output:
        cw.write(seasons, output)
    console.report(as_json, ensemble_summary.seasons_json, ensemble_summary.seasons_summary, seasons)
    if plot:
        cw.plot(shown, plot)
    if not ensemble_summary.gives_any_value(seasons):
        raise RunError("No season gave a result.")


def _kind_of(experiment: "Experiment", carry_soil: bool) -> str:
    if experiment.rotation or carry_soil:
        return "a rotation"
    return "an ensemble" if experiment.is_ensemble or experiment.is_yearly else "one season"


def _season(experiment: "Experiment", engine: EngineName, names: list[str], subdaily: bool, plot: bool) -> "cw.Result":
    daily, within_day = _by_time_step(experiment.model, names or list(experiment.model.highlights if plot else ()))
    return experiment.run(
        engine=engine.value,
        record=daily if names and daily else None,
        subdaily=(within_day if names else []) or subdaily or within_day,
    )


def _by_time_step(model: "Composition", names: list[str]) -> tuple[list[str], list[str]]:
    """Those of the names that are daily or unknown, and those that only a clock has."""
    from fnmatch import fnmatchcase

    from cropweave.compose.plan import make_plan

    wires = make_plan(model)[0].wiring.wires.values() if names else ()
    clocks = {
        name: [wire.clock for wire in wires if matches(name, wire.name) or fnmatchcase(wire.name, name)]
        for name in names
    }
    within_day = [name for name in names if clocks[name] and all(clocks[name])]
    return [name for name in names if name not in within_day], within_day


@taking(flag.MODEL, flag.DATA, flag.FACTORS)
def check(model: flag.Model, *, carry_soil: CarrySoil = False, **flags: Any) -> None:
    """List every problem that would keep a run from starting, without running it."""
    from cropweave.ensembles.running import check_ensemble
    from cropweave.rotations.rotation import check_rotation

    experiment = experiment_from(model, flags)
    kind = _kind_of(experiment, carry_soil)
    if kind == "one season":
        cw.Simulation(experiment, engine="python")
    else:
        (check_rotation if kind == "a rotation" else check_ensemble)(experiment)
    console.show(f"{model} is ready to run: no problems found.")
