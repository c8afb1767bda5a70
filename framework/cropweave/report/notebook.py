"""Displays for a notebook: the tables of the command line as HTML, in the colours of the page around them."""

import functools
from collections.abc import Iterable, Iterator
from html import escape
from typing import cast

from rich.console import Group, RenderableType
from rich.table import Table

from cropweave.analyse.calibrate import Calibration
from cropweave.analyse.compare import Comparison
from cropweave.analyse.evaluate import Evaluation
from cropweave.analyse.sensitivity import Sensitivity
from cropweave.compose.alternatives import find_problems
from cropweave.compose.composition import Composition
from cropweave.compose.slots import Slot
from cropweave.declare.tables import Table as Curve
from cropweave.errors import CropweaveError, WiringError, escape_controls
from cropweave.report import descriptions, scores, summary
from cropweave.report.formatting import make_table
from cropweave.report.model_description import SLOTS_TITLE
from cropweave.report.slot_descriptions import CONTRACT_TITLE, describe_slot
from cropweave.report.strategy_description import describe_strategy, ports_of
from cropweave.rotations.rotation import Rotation
from cropweave.simulate.result import Result


@functools.singledispatch
def html_of(subject: object) -> str:
    raise TypeError(f"A {type(subject).__name__} has no display.")


@html_of.register
def _display_model(model: Composition) -> str:
    try:
        picture = _draw_part(model) if model.fills else _draw(model)
        description = descriptions.describe_composition(model, alternatives=False)
    except CropweaveError as error:  # a model that is half built is still worth looking at
        return _render(Group(_tabulate_processes(model), str(error)))
    parts = [_render_paragraph(model.name), _render_paragraph(model.description)]
    problems = [] if model.fills else find_problems(model)  # what a part needs is in its contract
    if problems:
        paragraphs = [_render_paragraph(str(problem)) for problem in problems]
        parts.append(_fold("What it needs before it can run", "".join(paragraphs)))
    blocks = list(blocks_of(description))
    if model.name or model.description:
        del blocks[0]  # the heading, which is shown above
    # What it is made of comes before the picture, and is open like that.
    titles = [block.title if isinstance(block, Table) else None for block in blocks]
    opening = next((number for number, title in enumerate(titles, 1) if title in (SLOTS_TITLE, CONTRACT_TITLE)), 0)
    parts += _fold_tables(blocks[:opening], is_open=True)
    parts.append(_fold("Graph", f'<div style="max-height: 75em; overflow: auto">{picture}</div>', is_open=True))
    parts += _fold_tables(blocks[opening:])
    return _enclose(parts)


def _draw(model: Composition) -> str:
    from cropweave.report.graph_picture import graph_svg  # the other displays do without Matplotlib

    return graph_svg(model)


def _draw_part(part: Composition) -> str:
    try:
        return _draw(part)
    except WiringError:  # as when it modifies a variable of another part
        return _render_paragraph("It can be drawn only in a model.")


def _fold_tables(blocks: Iterable[str | Table], is_open: bool = False) -> Iterator[str]:
    for block in blocks:
        if not isinstance(block, Table):
            yield _render_paragraph(block)
        elif block.rows:
            yield _fold(str(block.title), _render_table(block), is_open)


@html_of.register
def _display_slot(slot: Slot) -> str:
    return _render(describe_slot(slot))


@html_of.register
def _display_strategy(strategy: type) -> str:
    try:
        description = _render(describe_strategy(strategy))
    except CropweaveError as error:
        return _render(str(error))
    curves = [port for port in ports_of(strategy) if port.variable.x and port.variable.default]
    if not curves:
        return description
    from cropweave.report.table_picture import table_svg  # which needs matplotlib

    return description + _enclose(table_svg(cast(Curve, port.variable.default), port) for port in curves)


@html_of.register
def _display_result(result: Result) -> str:
    return _render(summary.summarise_run(result), result.notes)


@html_of.register
def _display_rotation(rotation: Rotation) -> str:
    from cropweave.report.ensemble_summary import summarise_seasons  # a single run does without pandas

    return _render(summarise_seasons(rotation.seasons), rotation.notes)


@html_of.register
def _display_comparison(comparison: Comparison) -> str:
    return _render(summary.summarise_comparison(comparison), comparison.notes)


@html_of.register
def _display_evaluation(evaluation: Evaluation) -> str:
    return _render(scores.summarise_evaluation(evaluation))


@html_of.register
def _display_calibration(calibration: Calibration) -> str:
    return _render(scores.summarise_calibration(calibration))


@html_of.register
def _display_sensitivity(sensitivity: Sensitivity) -> str:
    return _render(scores.summarise_sensitivity(sensitivity))


def _tabulate_processes(model: Composition) -> Table:
    table = make_table("process", "strategy", title=model.name)
    for process, names in model.processes.items():
        table.add_row(process, ", ".join(names))
    return table


def blocks_of(content: RenderableType) -> Iterator[str | Table]:
    """The paragraphs and tables of what a command prints."""
    if isinstance(content, Group):
        for part in content.renderables:
            yield from blocks_of(part)
    elif isinstance(content, Table):
        yield content
    else:
        for paragraph in str(content).split("\n\n"):
            if paragraph.strip():
                yield paragraph.strip()


def rows_of(table: Table) -> list[list[str]]:
    columns = [column.cells for column in table.columns]
    return [list(map(str, row)) for row in zip(*columns, strict=True)]


def _render(content: RenderableType, notes: Iterable[str] = ()) -> str:
    parts = []
    for block in blocks_of(content):
        if not isinstance(block, Table):
            parts.append(_render_paragraph(block))
            continue
        if block.title:
            parts.append(f"<p><b>{_escape(block.title)}</b></p>")
        parts.append(_render_table(block))
    parts += [_render_paragraph(f"Note: {note}") for note in notes]
    return _enclose(parts)


def _render_table(table: Table) -> str:
    head = _render_row(table, "th", [column.header for column in table.columns])
    body = "".join(_render_row(table, "td", cells) for cells in rows_of(table))
    html = f'<table style="margin-left: 0; table-layout: auto"><thead>{head}</thead><tbody>{body}</tbody></table>'
    return html + _render_paragraph(str(table.caption or ""))


def _render_row(table: Table, tag: str, cells: Iterable[object]) -> str:
    html = ""
    for column, cell in zip(table.columns, cells, strict=True):
        html += f'<{tag} style="text-align: {column.justify}; vertical-align: top">{_escape(cell)}</{tag}>'
    return f"<tr>{html}</tr>"


def _render_paragraph(text: str) -> str:
    return f"<p>{_escape(text)}</p>" if text else ""


def _fold(title: str, html: str, is_open: bool = False) -> str:
    opening = "<details open>" if is_open else "<details>"
    return f"{opening}<summary><b>{_escape(title)}</b></summary>{html}</details>"


def _escape(text: object) -> str:
    return escape(escape_controls(str(text))).replace("\n", "<br>")


def _enclose(parts: Iterable[str]) -> str:
    html = "".join(parts)
    # These classes keep MathJax from reading dollar signs as formulae.
    return f'<div class="tex2jax_ignore mathjax_ignore" style="overflow-x: auto">{html}</div>'
