"""The commands that hold a model against a trial, or against its own parameters."""

import enum
from pathlib import Path
from typing import Annotated, Any

import typer

import cropweave as cw
from cropweave.cli import console
from cropweave.cli import options as flag
from cropweave.cli.options import EngineName, option, taking
from cropweave.cli.outputs import check_outputs
from cropweave.cli.parsing import (
    load_experiment,
    load_model_and_trial,
    parse_bounds,
    parse_treatments,
    parse_weights,
    split_words,
)
from cropweave.files.saving import check_output

TrialFolder = Annotated[Path, typer.Argument(metavar="TRIAL_FOLDER", help="A folder with trial.toml.")]
Table = Annotated[Path | None, option("--output", "FILE", "Output", "Write the table: .csv, .xlsx or .nc.", "-o")]


class Method(enum.StrEnum):
    MORRIS = "morris"
    SOBOL = "sobol"


@taking(flag.MODEL, flag.SITE, flag.READING)
def evaluate(
    model: flag.Model,
    trial: TrialFolder,
    treatments: Annotated[flag.Text, typer.Option(metavar="1,5", help="The treatments to run; all by default.")] = None,
    *,
    engine: flag.Engine = EngineName.AUTO,
    output: Table = None,
    plot: flag.Plot = None,
    as_json: flag.Json = False,
    **flags: Any,
) -> None:
    """Run a model on a field trial, and score it against the measurements."""
    from cropweave.report import scores

    experiment, field_trial = load_model_and_trial(model, trial, flags)
    check_outputs([*experiment.files, *field_trial.files], plot, output)
    evaluation = cw.evaluate(experiment, field_trial, parse_treatments(treatments), engine=engine.value)
    if output:
        cw.write(evaluation, output)
    if plot:
        cw.plot(evaluation, plot)
    console.report(as_json, scores.evaluation_json, scores.summarise_evaluation, evaluation)


@taking(flag.MODEL, flag.SITE, flag.READING, flag.THREADS)
def calibrate(
    model: flag.Model,
    trial: TrialFolder,
    fit: Annotated[list[str], typer.Option(metavar="NAME[=LOW:HIGH]", help="A parameter to fit.", show_default=False)],
    treatments: Annotated[flag.Text, typer.Option(metavar="1,5", help="The treatments to fit; all by default.")] = None,
    left_out: Annotated[
        flag.Text, typer.Option(metavar="3,7", help="Those to score apart; by default the rest.")
    ] = None,
    against: Annotated[
        flag.Texts, typer.Option(metavar="NAME[=WEIGHT]", help="Such as lai, flowered or final_grain; all by default.")
    ] = None,
    seed: flag.Seed = 0,
    generations: Annotated[int, typer.Option(metavar="N", help="The most generations of the search.")] = 100,
    population: Annotated[int, typer.Option(metavar="N", help="Members for each parameter.")] = 15,
    *,
    engine: flag.Engine = EngineName.AUTO,
    output: Annotated[Path | None, option("--output", "FILE.toml", "Output", "Write a parameter file.", "-o")] = None,
    plot: flag.Plot = None,
    as_json: flag.Json = False,
    **flags: Any,
) -> None:
    """Fit parameters to some treatments of a field trial, and score the others apart."""
    from cropweave.report import scores

    experiment, field_trial = load_model_and_trial(model, trial, flags)
    inputs = [*experiment.files, *field_trial.files]
    check_outputs(inputs, plot)
    if output:
        check_output(output, [".toml"], inputs)
    calibration = cw.calibrate(
        experiment,
        field_trial,
        parse_treatments(treatments),
        fit=parse_bounds(fit, "fit"),
        against=parse_weights(against) or None,
        left_out=parse_treatments(left_out),
        seed=seed,
        generations=generations,
        population=population,
        engine=engine.value,
        threads=flags["threads"],
    )
    if output:
        calibration.save(output)
    console.report(as_json, scores.calibration_json, scores.summarise_calibration, calibration)
    if plot:
        cw.plot(calibration, plot)


@taking(flag.MODEL, flag.DATA, flag.WORKERS)
def sensitivity(
    model: flag.Model,
    vary: Annotated[
        list[str], typer.Option(metavar="NAME[=LOW:HIGH]", help="A parameter to rank.", show_default=False)
    ],
    method: Annotated[
        Method, typer.Option(help="morris screens quickly; sobol shares out the variance.")
    ] = Method.MORRIS,
    samples: Annotated[int | None, typer.Option(metavar="N", help="By default 50 for morris, 1024 for sobol.")] = None,
    seed: flag.Seed = 0,
    *,
    engine: flag.Engine = EngineName.AUTO,
    record: flag.Record = None,
    output: Table = None,
    plot: flag.Plot = None,
    as_json: flag.Json = False,
    **flags: Any,
) -> None:
    """Rank parameters by their effect on a model's outputs."""
    from cropweave.report import scores

    experiment = load_experiment(model, flags)
    check_outputs(experiment.files, plot, output)
    workers = {name: flags[name] for name in flag.WORKERS}
    ranking = cw.sensitivity(
        experiment,
        parameters=parse_bounds(vary, "vary"),
        method=method.value,
        samples=samples,
        record=split_words(record) or None,
        seed=seed,
        engine=engine.value,
        **workers,
    )
    if output:
        cw.write(ranking.table, output)
    console.report(as_json, scores.sensitivity_json, scores.summarise_sensitivity, ranking)
    if plot:
        cw.plot(ranking, plot)
