"""The commands that show what is installed."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import cropweave as cw
from cropweave.cli import console
from cropweave.cli import options as flag
from cropweave.cli.options import experiment_from, taking
from cropweave.errors import InputError
from cropweave.files.saving import check_output, replace_file

_LANGUAGES: dict[str, Literal["mermaid", "dot"]] = {
    ".mmd": "mermaid",
    ".mermaid": "mermaid",
    ".md": "mermaid",
    ".dot": "dot",
    ".gv": "dot",
}


@taking(flag.PLUGINS)
def list_installed(as_json: flag.Json = False, **flags: Any) -> None:
    """List the installed models, and the alternatives for each process."""
    from cropweave.report import descriptions

    flag.load_plugins(flags["plugins"])
    if as_json:
        console.show_json(descriptions.installed_json())
    else:
        console.show(descriptions.installed())


@taking(flag.STRUCTURE)
def describe(
    model: Annotated[
        str, typer.Argument(metavar="NAME", help="A model, experiment file, strategy, process or variable.")
    ],
    **flags: Any,
) -> None:
    """Show the processes and parameters of a model, the ports of a strategy, or the users of a variable."""
    from cropweave.report import descriptions

    flag.load_plugins(flags["plugins"])
    if any(flags[name] for name in flag.STRUCTURE.keys() - flag.PLUGINS.keys()) or model.lower().endswith(".toml"):
        console.show(descriptions.describe_model(experiment_from(model, flags).model))
    else:
        console.show(descriptions.describe(model))


@taking(flag.STRUCTURE)
def graph(
    model: flag.Model,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Mermaid (.mmd, .md), DOT (.dot) or a picture (.png, .svg, .pdf)."
        ),
    ] = None,
    dot: Annotated[bool, typer.Option("--dot", metavar="", help="Print DOT in place of Mermaid.")] = False,
    compact: Annotated[
        bool,
        typer.Option("--compact", metavar="", help="Show processes, with their scopes and branches folded into one."),
    ] = False,
    **flags: Any,
) -> None:
    """Draw how a model's strategies are wired. With no file, print it as Mermaid."""
    from cropweave.report.diagrams import diagram

    experiment = experiment_from(model, flags)
    if output is None:
        print(diagram(experiment.model, "dot" if dot else "mermaid", compact=compact), end="")
        return
    from cropweave.report import figures
    from cropweave.report.graph_picture import graph_picture

    suffix = check_output(output, [*_LANGUAGES, *figures.PICTURE_SUFFIXES], experiment.files).suffix.lower()
    if dot and _LANGUAGES.get(suffix) != "dot":
        raise InputError(f"--dot asks for DOT, but the name {output} does not end in .dot.")
    if suffix not in _LANGUAGES:
        figures.save(graph_picture(experiment.model, compact), output)
        return
    text = diagram(experiment.model, _LANGUAGES[suffix], compact=compact)
    with replace_file(output) as draft:
        draft.write_text(f"```mermaid\n{text}```\n" if suffix == ".md" else text, encoding="utf-8")


@taking(flag.MODEL)
def export(
    model: flag.Model,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE.toml", help="Where to write it.")
    ] = None,
    **flags: Any,
) -> None:
    """Write a model out in full as an experiment file, to edit and run. With no file, print it."""
    from cropweave.experiment.model_writer import format_model

    experiment = experiment_from(model, flags)
    if output is None:
        print(format_model(experiment.model), end="")
    else:
        cw.write(experiment.model, output)
