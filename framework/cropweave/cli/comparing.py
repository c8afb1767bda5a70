"""The command that runs variants side by side."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

import cropweave as cw
from cropweave.cli import console
from cropweave.cli import options as flag
from cropweave.cli.options import EngineName, taking
from cropweave.cli.outputs import check_outputs
from cropweave.cli.parsing import (
    load_experiment,
    parse_pair,
    split_words,
)
from cropweave.errors import InputError

if TYPE_CHECKING:
    from cropweave.experiment.experiment import Experiment


class _Change(NamedTuple):
    """What makes a variant of a model."""

    label: str
    flags: dict[str, list[str]]


def _variant_option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel="Variants, each of which changes one thing")


@taking(flag.MODEL, flag.DATA, without=["swap", "set"])
def compare(
    models: Annotated[list[str], typer.Argument(metavar="MODEL...", help="Installed models, or experiment files.")],
    presets: Annotated[flag.Texts, _variant_option("--preset", "A,B", "A variant for each preset.")] = None,
    swaps: Annotated[flag.Texts, _variant_option("--swap", "PROCESS=A,B", "A variant for each strategy.")] = None,
    sets: Annotated[flag.Texts, _variant_option("--set", "NAME=A,B", "A variant for each value.")] = None,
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

    variants = _load_variants(models, _parse_changes(presets, swaps, sets), flags)
    if len(variants) < 2:
        raise InputError("Name two models or more, or make a variant with --swap, --set or --preset.")
    inputs = [file for experiment in variants.values() for file in experiment.files]
    check_outputs(inputs, plot, output)
    comparison = cw.compare(variants, engine=engine.value)
    if output:
        cw.write(comparison, output)
    if plot:
        cw.plot(comparison, plot)
    console.report(as_json, summary.comparison_json, summary.summarise_comparison, comparison)


def _parse_changes(presets: flag.Texts, swaps: flag.Texts, sets: flag.Texts) -> list[_Change]:
    changes = [_Change(name, {"presets": [name]}) for name in split_words(presets)]
    for text in swaps or ():
        process, strategies = parse_pair(text, "swap")
        for strategy in split_words([strategies]):
            changes.append(_Change(strategy, {"swap": [f"{process}={strategy}"]}))
    for text in sets or ():
        name, values = parse_pair(text, "set")
        for value in split_words([values]):
            setting = f"{name}={value}"
            changes.append(_Change(setting, {"set": [setting]}))
    return changes


def _load_variants(models: list[str], changes: list[_Change], flags: dict[str, Any]) -> dict[str, "Experiment"]:
    """By label, each model as it is and with each change."""
    variants = {}
    for model in models:
        variants[model] = load_experiment(model, flags)
        for change in changes:
            label = f"{model}, {change.label}" if len(models) > 1 else change.label
            variants[label] = load_experiment(model, flags | change.flags)
    return variants
