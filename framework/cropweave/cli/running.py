"""The commands that run a model, or get as far as its first day."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cropweave.cli import console
from cropweave.cli import options as flag
from cropweave.cli.options import EngineName, experiment_from
from cropweave.compose.members import matches
from cropweave.errors import InputError, warn
from cropweave.io.text import check_output, replacing

if TYPE_CHECKING:
    import pandas as pd

    from cropweave.compose.composition import Composition


def run(
    context: typer.Context,
    model: flag.Model,
    plugins: flag.Plugins = None,
    presets: flag.Presets = None,
    swaps: flag.Swaps = None,
    remove: flag.Removals = None,
    add: flag.Additions = None,
    parameters: flag.Parameters = None,
    sets: flag.Sets = None,
    forces: flag.Forces = None,
    initials: flag.Initials = None,
    set_states: flag.SetStates = None,
    weather: flag.Weather = None,
    latitude: flag.Latitude = None,
    soil: flag.Soil = None,
    management: flag.Management = None,
    treatment: flag.Treatment = None,
    sowing: flag.Sowing = None,
    end: flag.End = None,
    days: flag.Days = None,
    engine: flag.Engine = EngineName.AUTO,
    output: flag.Output = None,
    subdaily: flag.Subdaily = None,
    record: flag.Record = None,
    plot: flag.Plot = None,
    as_json: flag.Json = False,
) -> None:
    """Simulate a season and print a summary."""
    from cropweave.report import summary

    experiment = experiment_from(context.params)
    for path in filter(None, (output, subdaily)):
        check_output(path, [".csv"], experiment.files)
    if output and subdaily and output.resolve() == subdaily.resolve():
        raise InputError(f"The daily and the sub-daily table cannot both go to {output}.")
    if plot:
        from cropweave.report import figures

        check_output(plot, figures.PICTURE_SUFFIXES, experiment.files)
    names = [name.strip() for text in record or () for name in text.split(",")]
    daily, within_day = _by_time_step(experiment.model, names or list(experiment.model.highlights if plot else ()))
    result = experiment.run(
        engine=engine.value,
        record=daily if names and daily else None,
        subdaily=(within_day if names else []) or bool(subdaily) or within_day,
    )
    if output:
        _write_csv(summary.daily_table(result, with_arrays=bool(names)), output)
    if subdaily:
        _write_csv(summary.flat_table(result.subdaily), subdaily)
    if plot:
        figures.plot(result, plot, variables=[name for name in names if name in result.variables])
    if as_json:
        console.show_json(summary.run_json(result))
    else:
        console.show(summary.run_summary(result))


def _by_time_step(model: "Composition", names: list[str]) -> tuple[list[str], list[str]]:
    """Those of the names that are daily or unknown, and those that only a clock has."""
    from fnmatch import fnmatchcase

    from cropweave.compose.plan import plan_of

    wires = plan_of(model)[0].wiring.wires.values() if names else ()
    clocks = {
        name: [wire.clock for wire in wires if matches(name, wire.name) or fnmatchcase(wire.name, name)]
        for name in names
    }
    within_day = [name for name in names if clocks[name] and all(clocks[name])]
    return [name for name in names if name not in within_day], within_day


def _write_csv(frame: "pd.DataFrame", path: Path) -> None:
    with replacing(path) as draft:
        frame.to_csv(draft)


def evaluate(
    context: typer.Context,
    model: flag.Model,
    trial: Annotated[Path, typer.Argument(metavar="TRIAL_FOLDER", help="A folder with trial.toml.")],
    treatments: Annotated[
        str | None, typer.Option(metavar="1,5", help="The treatments to run; all by default.")
    ] = None,
    plugins: flag.Plugins = None,
    presets: flag.Presets = None,
    swaps: flag.Swaps = None,
    remove: flag.Removals = None,
    add: flag.Additions = None,
    parameters: flag.Parameters = None,
    sets: flag.Sets = None,
    forces: flag.Forces = None,
    initials: flag.Initials = None,
    set_states: flag.SetStates = None,
    engine: flag.Engine = EngineName.AUTO,
    plot: flag.Plot = None,
    as_json: flag.Json = False,
) -> None:
    """Run a model on a field trial, and score it against the measurements."""
    from cropweave.analyse import evaluate as analysis
    from cropweave.report import summary

    experiment = experiment_from(context.params)
    if any(value for name, value in experiment.arguments.items() if name != "model"):
        warn(f"Only the model of {model} is used. The trial gives the weather, the soil and the management.")
    if plot:
        from cropweave.report import figures

        check_output(plot, figures.PICTURE_SUFFIXES, experiment.files)
    chosen = None if treatments is None else treatments.split(",")
    evaluation = analysis.evaluate(experiment.model, trial, chosen, engine=engine.value)
    if plot:
        figures.plot(evaluation, plot)
    if as_json:
        console.show_json(summary.evaluation_json(evaluation))
    else:
        console.show(summary.evaluation_summary(evaluation))


def check(
    context: typer.Context,
    model: flag.Model,
    plugins: flag.Plugins = None,
    presets: flag.Presets = None,
    swaps: flag.Swaps = None,
    remove: flag.Removals = None,
    add: flag.Additions = None,
    parameters: flag.Parameters = None,
    sets: flag.Sets = None,
    forces: flag.Forces = None,
    initials: flag.Initials = None,
    set_states: flag.SetStates = None,
    weather: flag.Weather = None,
    latitude: flag.Latitude = None,
    soil: flag.Soil = None,
    management: flag.Management = None,
    treatment: flag.Treatment = None,
    sowing: flag.Sowing = None,
    end: flag.End = None,
    days: flag.Days = None,
) -> None:
    """List every problem that would keep a run from starting, without running it."""
    arguments = experiment_from(context.params).arguments
    arguments.pop("model").check(**arguments)
    console.show(f"{model} is ready to run: no problems found.")
