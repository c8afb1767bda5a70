"""The commands that show what is installed."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypedDict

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
from cropweave.errors import InputError, join_words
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
_ESCAPES = {"mermaid": "#{};", "dot": "&#{};", "toml": "\\U{:08x}"}
"""How each language gives a character by its number."""


class _View(TypedDict):
    """The keywords that choose a graph."""

    overview: bool
    slot: str | None
    compact: bool


@taking(flag.PLUGINS)
def list_installed(
    as_json: flag.Json = False,
    processes: Annotated[
        bool, typer.Option("--processes", metavar="", help="List the processes, and what is installed for each.")
    ] = False,
    variables: Annotated[
        bool, typer.Option("--variables", metavar="", help="List the variables of the catalogue.")
    ] = False,
    search: Annotated[
        str | None,
        typer.Option("--search", metavar="TEXT", help="List whatever has this in its name, symbol or description."),
    ] = None,
    **flags: Any,
) -> None:
    """List the installed models, the slots and their parts."""
    from cropweave.report import installed, listing

    if as_json and (processes or variables or search is not None):
        raise InputError("--json prints all that is installed, so it takes no --processes, --variables or --search.")
    load_plugins(flags["plugins"])
    if as_json:
        console.show_json(installed.installed_json())
    else:
        console.show(listing.list_installed(processes=processes, variables=variables, search=search))


@taking(flag.STRUCTURE)
def describe(
    model: Annotated[
        str, typer.Argument(metavar="NAME", help="A model, experiment file, slot, part, process, strategy or variable.")
    ],
    **flags: Any,
) -> None:
    """Show what a model is made of, what a slot, part, process or strategy needs and gives, or who uses a variable."""
    from cropweave.report import descriptions

    load_plugins(flags["plugins"])
    is_changed = any(flags[name] for name in flag.STRUCTURE if name not in flag.PLUGINS)
    if is_changed or is_experiment_file(model):
        console.show(descriptions.describe_composition(load_experiment(model, flags).model))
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
    full: Annotated[bool, typer.Option("--full", metavar="", help="Show every strategy, switch and loop.")] = False,
    slot: Annotated[
        str | None,
        typer.Option("--slot", metavar="NAME", help="Open one slot, and show its strategies and its neighbours."),
    ] = None,
    **flags: Any,
) -> None:
    """Draw a model's parts, and what passes between them. With no file, print it as Mermaid."""
    views = {"--slot": slot is not None, "--full": full, "--compact": compact}
    chosen = [name for name, is_chosen in views.items() if is_chosen]
    if len(chosen) > 1:
        raise InputError(f"{join_words(chosen)} ask for different graphs. Give one of them.")
    view = _View(overview=not chosen, slot=slot, compact=compact)
    experiment = load_experiment(model, flags)
    if output is None:
        language: Literal["mermaid", "dot"] = "dot" if dot else "mermaid"
        console.show_source(cw.diagram(experiment.model, language, **view), _ESCAPES[language])
    else:
        _save_graph(experiment, output, view, dot=dot)


def _save_graph(experiment: "Experiment", path: Path, view: _View, *, dot: bool) -> None:
    from cropweave.report import figures
    from cropweave.report.graph_picture import draw_graph

    check_output(path, [*_LANGUAGES, *figures.PICTURE_SUFFIXES], experiment.files)
    suffix = path.suffix.lower()
    language = _LANGUAGES.get(suffix)
    if dot and language != "dot":
        raise InputError(f"--dot asks for DOT, but the name {path} does not end in .dot.")
    if language is None:
        figures.save(draw_graph(experiment.model, **view), path)
        return
    text = cw.diagram(experiment.model, language, **view)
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
        console.show_source(format_model(experiment.model), _ESCAPES["toml"])
    else:
        cw.write(experiment.model, output)
