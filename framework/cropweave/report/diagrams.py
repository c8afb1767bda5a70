"""A model's graph as text, for Mermaid or Graphviz."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from cropweave.compose.composition import Composition, require_model
from cropweave.errors import InputError, unknown_name
from cropweave.report.outline import Box, Node, make_outline

_INDENT = "    "


class _Syntax(NamedTuple):
    """A template for each kind of line."""

    opening: str
    node: str
    box: str
    box_end: str
    arrow: str
    lagged_arrow: str
    closing: str


_SYNTAXES = {
    "mermaid": _Syntax(
        opening="flowchart TD\n",
        node="n{number}[{label}]",
        box="subgraph cluster_{number}[{label}]",
        box_end="end",
        arrow="n{start} -->|{label}| n{end}",
        lagged_arrow="n{start} -.->|{label}| n{end}",
        closing="",
    ),
    "dot": _Syntax(
        opening="digraph {name} {{\n    node [shape=box];\n",
        node="n{number} [label={label}];",
        box="subgraph cluster_{number} {{ label={label};",
        box_end="}",
        arrow="n{start} -> n{end} [label={label}];",
        lagged_arrow="n{start} -> n{end} [label={label}, style=dashed, constraint=false];",
        closing="}\n",
    ),
}


def diagram(model: Composition, language: Literal["mermaid", "dot"] = "mermaid", *, compact: bool = False) -> str:
    """The graph of a model as text. Boxes are switches, solvers' loops and clocks; dashed arrows are lags.

    A `compact` graph has processes in place of strategies, with their scopes and branches folded into one. It leaves
    out switches, lags and the arrows that others imply.
    """
    require_model(model)
    if language not in ("mermaid", "dot"):
        raise InputError(unknown_name("diagram language", language, _SYNTAXES))
    syntax = _SYNTAXES[language]
    outline = make_outline(model, compact)
    lines = list(_format_content(outline.content, syntax, itertools.count()))
    for arrow in outline.arrows:
        template = syntax.lagged_arrow if arrow.lagged else syntax.arrow
        lines.append(template.format(start=arrow.start, end=arrow.end, label=_quote(", ".join(arrow.variables))))
    opening = syntax.opening.format(name=_quote(model.name or "model"))
    body = "".join(f"{_INDENT}{line}\n" for line in lines)
    return opening + body + syntax.closing


def _quote(text: str) -> str:
    return '"' + text.replace('"', "'").replace("\\", "/") + '"'


def _format_content(content: Iterable[Node | Box], syntax: _Syntax, box_numbers: Iterator[int]) -> Iterator[str]:
    for element in content:
        label = _quote(element.label)
        if isinstance(element, Node):
            yield syntax.node.format(number=element.number, label=label)
            continue
        yield syntax.box.format(number=next(box_numbers), label=label)
        for line in _format_content(element.content, syntax, box_numbers):
            yield _INDENT + line
        yield syntax.box_end
