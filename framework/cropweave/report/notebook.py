"""Displays for a notebook: the tables of the command line as HTML, in the colours of the page around them."""

from collections.abc import Iterable, Iterator
from html import escape
from typing import Any

from rich.console import Group, RenderableType
from rich.table import Table

from cropweave.compose.alternatives import find_problems
from cropweave.compose.composition import Composition
from cropweave.errors import CropweaveError
from cropweave.report import descriptions, summary
from cropweave.simulate.result import Result


def html_of(thing: Any) -> str:
    if isinstance(thing, Composition):
        return _joined(_model(thing))
    if isinstance(thing, type):
        try:
            return _joined(_html(descriptions.describe_strategy(thing)))
        except CropweaveError as error:
            return _paragraph(str(error))
    if isinstance(thing, Result):
        return _joined([*_html(summary.run_summary(thing)), *_notes(thing.notes)])
    # The rest need pandas and xarray, which whoever has one of them has loaded.
    from cropweave import Calibration, Comparison, Evaluation, Rotation
    from cropweave.report import ensemble_summary, scores

    match thing:
        case Rotation():
            return _joined([*_html(ensemble_summary.seasons_summary(thing.seasons)), *_notes(thing.notes)])
        case Comparison():
            return _joined(_html(summary.comparison_summary(thing)))
        case Evaluation():
            return _joined(_html(scores.evaluation_summary(thing)))
        case Calibration():
            return _joined(_html(scores.calibration_summary(thing)))
    return _joined(_html(scores.sensitivity_summary(thing)))


def blocks_of(content: RenderableType) -> Iterator[str | Table]:
    """The paragraphs and tables of what a command prints."""
    if isinstance(content, Group):
        for each in content.renderables:
            yield from blocks_of(each)
    elif isinstance(content, Table):
        yield content
    else:
        yield from filter(None, map(str.strip, str(content).split("\n\n")))


def rows_of(table: Table) -> list[list[str]]:
    return [list(map(str, row)) for row in zip(*(column.cells for column in table.columns), strict=True)]


def _model(model: Composition) -> Iterator[str]:
    from cropweave.report.graph_picture import graph_svg

    try:
        picture, description = graph_svg(model), descriptions.describe_model(model, alternatives=False)
    except CropweaveError as error:  # a model that is half built is still worth looking at
        listing = summary.table("process", "strategy", title=model.name)
        for process, names in model.processes.items():
            listing.add_row(process, ", ".join(names))
        yield from _html(Group(listing, str(error)))
        return
    yield _paragraph(model.description)
    if problems := find_problems(model):
        yield _folded("What it needs before it can run", "".join(_paragraph(str(problem)) for problem in problems))
    yield _folded("Graph", f'<div style="max-height: 45em; overflow: auto">{picture}</div>', is_open=True)
    for block in list(blocks_of(description))[bool(model.name or model.description) :]:
        if not isinstance(block, Table):
            yield _paragraph(block)
        elif block.rows:
            yield _folded(str(block.title), _table(block))


def _html(content: RenderableType) -> Iterator[str]:
    for block in blocks_of(content):
        if isinstance(block, Table):
            yield f"<p><b>{_text(block.title)}</b></p>" * bool(block.title) + _table(block)
        else:
            yield _paragraph(block)


def _table(table: Table) -> str:
    def row(tag: str, cells: Iterable[object]) -> str:
        shown = (
            f'<{tag} style="text-align: {column.justify}; vertical-align: top">{_text(cell)}</{tag}>'
            for column, cell in zip(table.columns, cells, strict=True)
        )
        return f"<tr>{''.join(shown)}</tr>"

    head = row("th", (column.header for column in table.columns))
    body = "".join(row("td", cells) for cells in rows_of(table))
    made = f'<table style="margin-left: 0; table-layout: auto"><thead>{head}</thead><tbody>{body}</tbody></table>'
    return made + _paragraph(str(table.caption or ""))


def _notes(notes: Iterable[str]) -> Iterator[str]:
    return (_paragraph(f"Note: {note}") for note in notes)


def _folded(title: str, html: str, is_open: bool = False) -> str:
    return f"<details{' open' * is_open}><summary><b>{_text(title)}</b></summary>{html}</details>"


def _paragraph(text: str) -> str:
    return text and f"<p>{_text(text)}</p>"


def _text(text: object) -> str:
    return escape(str(text)).replace("\n", "<br>")


def _joined(parts: Iterable[str]) -> str:
    # These classes keep MathJax from reading dollar signs as formulae.
    return f'<div class="tex2jax_ignore mathjax_ignore" style="overflow-x: auto">{"".join(parts)}</div>'
