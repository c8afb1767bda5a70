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


def list_installed(as_json: flag.Json = False) -> None:
    """List the installed models, and the strategies for each process."""
    from cropweave.report import descriptions

    if as_json:
        console.show_json(descriptions.installed_json())
    else:
        console.show(descriptions.installed())


def describe(
    context: typer.Context,
    model: Annotated[
        str, typer.Argument(metavar="NAME", help="A model, experiment file, strategy, process or variable.")
    ],
    presets: flag.Presets = None,
    swaps: flag.Swaps = None,
    remove: flag.Removals = None,
    add: flag.Additions = None,
) -> None:
    """Show the processes and parameters of a model, the ports of a strategy, or the users of a variable."""
    from cropweave.report import descriptions

    if presets or swaps or remove or add or model.lower().endswith(".toml"):
        console.show(descriptions.describe_model(experiment_from(context.params).model))
    else:
        console.show(descriptions.describe(model))


def graph(
    context: typer.Context,
    model: flag.Model,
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
