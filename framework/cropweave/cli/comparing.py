"""The command that runs variants side by side."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from cropweave.cli import console
from cropweave.cli import options as flag
from cropweave.cli.options import EngineName, experiment_from
from cropweave.errors import InputError
from cropweave.io.text import check_output


def _variant(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel="Variants, each of which changes one thing")


def compare(
    context: typer.Context,
    models: Annotated[list[str], typer.Argument(metavar="MODEL...", help="Installed models, or experiment files.")],
    plugins: flag.Plugins = None,
    presets: Annotated[flag.Texts, _variant("--preset", "A,B", "A variant for each preset.")] = None,
    swaps: Annotated[flag.Texts, _variant("--swap", "PROCESS=A,B", "A variant for each strategy.")] = None,
    sets: Annotated[flag.Texts, _variant("--set", "NAME=A,B", "A variant for each value.")] = None,
    parameters: flag.Parameters = None,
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
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write a row for each variant, as .csv, .xlsx or .nc."),
    ] = None,
    plot: flag.Plot = None,
    as_json: flag.Json = False,
) -> None:
    """Run models, or a model and its variants, side by side. The other flags apply to all of them."""
    from cropweave.analyse import compare as analysis
    from cropweave.report import summary

    unchanged = {"presets": (), "swaps": (), "sets": ()}
    variants = {}
    for model in models:
        for change, flags in [("", {}), *_changes(presets, swaps, sets)]:
            label = ", ".join(filter(None, [model if len(models) > 1 or not change else "", change]))
            variants[label] = experiment_from(context.params | unchanged | flags | {"model": model})
    if len(variants) < 2:
        raise InputError("Name two models or more, or make a variant with --swap, --set or --preset.")
    files = [file for experiment in variants.values() for file in experiment.files]
    if output:
        from cropweave.report.output import TABLE_SUFFIXES, write

        check_output(output, TABLE_SUFFIXES, files)
    if plot:
        from cropweave.report import figures

        check_output(plot, figures.PICTURE_SUFFIXES, files)
    comparison = analysis.compare(variants, engine=engine.value)
    if output:
        write(comparison, output)
    if plot:
        figures.plot(comparison, plot)
    if as_json:
        console.show_json(summary.comparison_json(comparison))
    else:
        console.show(summary.comparison_summary(comparison))


def _changes(presets: flag.Texts, swaps: flag.Texts, sets: flag.Texts) -> Iterator[tuple[str, dict[str, list[str]]]]:
    for name in (name.strip() for text in presets or () for name in text.split(",")):
        yield name, {"presets": [name]}
    for key, texts in {"swaps": swaps, "sets": sets}.items():
        for text in texts or ():
            name, _ = flag.pair(text, key.removesuffix("s"))
            for value in (value.strip() for value in text.partition("=")[2].split(",")):
                yield value if key == "swaps" else f"{name}={value}", {key: [f"{name}={value}"]}
