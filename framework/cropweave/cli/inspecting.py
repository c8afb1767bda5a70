"""The commands that show what is installed."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from cropweave.cli import console
from cropweave.cli import options as flag
from cropweave.cli.options import experiment_from
from cropweave.errors import InputError
from cropweave.io.text import check_output, replacing

_LANGUAGES: dict[str, Literal["mermaid", "dot"]] = {
    ".mmd": "mermaid",
    ".mermaid": "mermaid",
    ".md": "mermaid",
    ".dot": "dot",
    ".gv": "dot",
}


def list_installed(plugins: flag.Plugins = None, as_json: flag.Json = False) -> None:
    """List the installed models, and the alternatives for each process."""
    from cropweave.report import descriptions

    flag.load_plugins(plugins)
    if as_json:
        console.show_json(descriptions.installed_json())
    else:
        console.show(descriptions.installed())


def describe(
    context: typer.Context,
    model: Annotated[
        str, typer.Argument(metavar="NAME", help="A model, experiment file, strategy, process or variable.")
    ],
    plugins: flag.Plugins = None,
    presets: flag.Presets = None,
    swaps: flag.Swaps = None,
    remove: flag.Removals = None,
    add: flag.Additions = None,
) -> None:
    """Show the processes and parameters of a model, the ports of a strategy, or the users of a variable."""
    from cropweave.report import descriptions

    flag.load_plugins(plugins)
    if presets or swaps or remove or add or model.lower().endswith(".toml"):
        console.show(descriptions.describe_model(experiment_from(context.params).model))
    else:
        console.show(descriptions.describe(model))


def graph(
    context: typer.Context,
    model: flag.Model,
    plugins: flag.Plugins = None,
    presets: flag.Presets = None,
    swaps: flag.Swaps = None,
    remove: flag.Removals = None,
    add: flag.Additions = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Mermaid (.mmd, .md), DOT (.dot) or a picture (.png, .svg, .pdf)."
        ),
    ] = None,
    dot: Annotated[bool, typer.Option("--dot", help="Print DOT in place of Mermaid.")] = False,
) -> None:
    """Draw how a model's strategies are wired. With no file, print it as Mermaid."""
    from cropweave.report.diagrams import diagram

    experiment = experiment_from(context.params)
    if output is None:
        print(diagram(experiment.model, "dot" if dot else "mermaid"), end="")
        return
    from cropweave.report import figures

    suffix = check_output(output, [*_LANGUAGES, *figures.PICTURE_SUFFIXES], experiment.files).suffix.lower()
    if dot and _LANGUAGES.get(suffix) != "dot":
        raise InputError(f"--dot asks for DOT, but the name {output} does not end in .dot.")
    if suffix not in _LANGUAGES:
        figures.plot(experiment.model, output)
        return
    text = diagram(experiment.model, _LANGUAGES[suffix])
    with replacing(output) as draft:
        draft.write_text(f"```mermaid\n{text}```\n" if suffix == ".md" else text, encoding="utf-8")


def export(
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
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE.toml", help="Where to write it.")
    ] = None,
) -> None:
    """Write a model out in full as an experiment file, to edit and run. With no file, print it."""
    from cropweave.io.model_writer import model_text, write_model

    experiment = experiment_from(context.params)
    if output is None:
        print(model_text(experiment.model), end="")
    else:
        write_model(experiment.model, check_output(output, [".toml"], experiment.files))
