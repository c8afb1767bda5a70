"""The command that runs variants side by side."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

import cropweave as cw
from cropweave.cli import console
from cropweave.cli import options as flag
from cropweave.cli.options import EngineName, experiment_from, taking
from cropweave.cli.outputs import check_outputs
from cropweave.errors import InputError


def _variant(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel="Variants, each of which changes one thing")


@taking(flag.MODEL, flag.DATA, without=["swap", "set"])
def compare(
    models: Annotated[list[str], typer.Argument(metavar="MODEL...", help="Installed models, or experiment files.")],
    presets: Annotated[flag.Texts, _variant("--preset", "A,B", "A variant for each preset.")] = None,
    swaps: Annotated[flag.Texts, _variant("--swap", "PROCESS=A,B", "A variant for each strategy.")] = None,
    sets: Annotated[flag.Texts, _variant("--set", "NAME=A,B", "A variant for each value.")] = None,
    *,
    engine: flag.Engine = EngineName.AUTO,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write a row for each variant, as .csv, .xlsx or .nc."),
    ] = None,
    plot: flag.Plot = None,
    as_json: flag.Json = False,
    **flags: Any,
) -> None:
    """Run models, or a model and its variants, side by side. The other flags apply to all of them."""
    from cropweave.report import summary

    variants = {}
    for model in models:
        for change, own in [("", {}), *_changes(presets, swaps, sets)]:
            label = ", ".join(filter(None, [model if len(models) > 1 or not change else "", change]))
            variants[label] = experiment_from(model, flags | own)
    if len(variants) < 2:
        raise InputError("Name two models or more, or make a variant with --swap, --set or --preset.")
    check_outputs((file for experiment in variants.values() for file in experiment.files), plot, output)
    comparison = cw.compare(variants, engine=engine.value)
    if output:
        cw.write(comparison, output)
    if plot:
        cw.plot(comparison, plot)
    console.report(as_json, summary.comparison_json, summary.comparison_summary, comparison)


def _changes(presets: flag.Texts, swaps: flag.Texts, sets: flag.Texts) -> Iterator[tuple[str, dict[str, list[str]]]]:
    for name in (name.strip() for text in presets or () for name in text.split(",")):
        yield name, {"presets": [name]}
    for key, texts in {"swap": swaps, "set": sets}.items():
        for text in texts or ():
            name, _ = flag.pair(text, key)
            for value in (value.strip() for value in text.partition("=")[2].split(",")):
                yield value if key == "swap" else f"{name}={value}", {key: [f"{name}={value}"]}
