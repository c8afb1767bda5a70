"""The commands that show what is installed."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

import cropweave as cw
from cropweave.cli import console
from cropweave.cli import options as flag
from cropweave.cli.options import taking
from cropweave.cli.parsing import (
    is_experiment_file,
    load_experiment,
    load_plugins,
)
from cropweave.errors import InputError
from cropweave.files.saving import check_output, replace_file

if TYPE_CHECKING:
    from cropweave.experiment.experiment import Experiment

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

    load_plugins(flags["plugins"])
    if as_json:
        console.show_json(descriptions.installed_json())
    else:
        console.show(descriptions.describe_installed())


@taking(flag.STRUCTURE)
def describe(
    model: Annotated[
        str, typer.Argument(metavar="NAME", help="A model, experiment file, strategy, process or variable.")
    ],
    **flags: Any,
) -> None:
    """Show the processes and parameters of a model, the ports of a strategy, or the users of a variable."""
    from cropweave.report import descriptions

    load_plugins(flags["plugins"])
    is_changed = any(flags[name] for name in flag.STRUCTURE if name not in flag.PLUGINS)
    if is_changed or is_experiment_file(model):
        console.show(descriptions.describe_model(load_experiment(model, flags).model))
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
    experiment = load_experiment(model, flags)
    if output is None:
        print(cw.diagram(experiment.model, "dot" if dot else "mermaid", compact=compact), end="")
    else:
        _save_graph(experiment, output, dot=dot, compact=compact)


def _save_graph(experiment: "Experiment", path: Path, *, dot: bool, compact: bool) -> None:
    from cropweave.report import figures
    from cropweave.report.graph_picture import draw_graph

    check_output(path, [*_LANGUAGES, *figures.PICTURE_SUFFIXES], experiment.files)
    suffix = path.suffix.lower()
    language = _LANGUAGES.get(suffix)
    if dot and language != "dot":
        raise InputError(f"--dot asks for DOT, but the name {path} does not end in .dot.")
    if language is None:
        figures.save(draw_graph(experiment.model, compact), path)
        return
    text = cw.diagram(experiment.model, language, compact=compact)
    if suffix == ".md":
        text = f"```mermaid\n{text}```\n"
    with replace_file(path) as draft:
        draft.write_text(text, encoding="utf-8")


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

    experiment = load_experiment(model, flags)
    if output is None:
        print(format_model(experiment.model), end="")
    else:
        cw.write(experiment.model, output)
