"""A model's graph as text, for Mermaid or Graphviz."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple

from cropweave.compose.composition import Composition, require_model
from cropweave.errors import InputError, unknown_name
from cropweave.report.chart import Chart, Kind
from cropweave.report.charting import choose_chart
from cropweave.report.outline import Box, Node, Outline, make_outline

_INDENT = "    "


def _quote_for_mermaid(*lines: str) -> str:
    """Mermaid would read HTML, Markdown, formulae and its own directives in a label, so their signs go by number."""
    escaped = [re.sub(r'["#$%&*<>`\\]', lambda sign: f"#{ord(sign[0])};", " ".join(line.split())) for line in lines]
    return '"' + "<br>".join(escaped) + '"'


def _quote_for_dot(*lines: str) -> str:
    signs = str.maketrans({'"': "'", "\\": "/", "&": "&amp;"})
    return '"' + "\\n".join(" ".join(line.split()).translate(signs) for line in lines) + '"'


class _Syntax(NamedTuple):
    """A template for each kind of line."""

    quote: Callable[..., str]
    opening: str
    node: str
    input: str
    caption: str
    box: str
    box_end: str
    arrow: str
    lagged_arrow: str
    lagged_flow: str
    """In a chart, unlike the order of a day, a lag has a say in where the boxes go."""
    closing: str


_SYNTAXES = {
    "mermaid": _Syntax(
        quote=_quote_for_mermaid,
        opening="flowchart TD\n",
        node="n{number}[{label}]",
        input="n{number}([{label}])",
        caption=(
            "caption[{label}]\n"
            "    style caption fill:none,stroke:none\n"
            '    %%{{init: {{"flowchart": {{"wrappingWidth": 700}}}}}}%%'
        ),
        box="subgraph cluster_{number}[{label}]",
        box_end="end",
        arrow="n{start} -->|{label}| n{end}",
        lagged_arrow="n{start} -.->|{label}| n{end}",
        lagged_flow="n{start} -.->|{label}| n{end}",
        closing="",
    ),
    "dot": _Syntax(
        quote=_quote_for_dot,
        opening="digraph {name} {{\n    node [shape=box];\n",
        node="n{number} [label={label}];",
        input="n{number} [label={label}, style=rounded];",
        caption="label={label};",
        box="subgraph cluster_{number} {{ label={label};",
        box_end="}",
        arrow="n{start} -> n{end} [label={label}];",
        lagged_arrow="n{start} -> n{end} [label={label}, style=dashed, constraint=false];",
        lagged_flow="n{start} -> n{end} [label={label}, style=dashed];",
        closing="}\n",
    ),
}


def diagram(
    model: Composition,
    language: Literal["mermaid", "dot"] = "mermaid",
    *,
    compact: bool = False,
    overview: bool = False,
    slot: str | None = None,
) -> str:
    """The graph of a model as text. Boxes are switches, solvers' loops and clocks; dashed arrows are lags.

    A `compact` graph has processes in place of strategies, with their scopes and branches folded into one. It leaves
    out switches, lags and the arrows that others imply.

    An `overview` has a box for each part, and lists the bridges in a caption. A model with no slots is drawn in full.
    `slot` opens the part in that slot, and shows its strategies among its neighbours.
    """
    require_model(model)
    if language not in ("mermaid", "dot"):
        raise InputError(unknown_name("diagram language", language, _SYNTAXES))
    syntax = _SYNTAXES[language]
    chart = choose_chart(model, overview, slot, compact)
    lines = _format_chart(chart, syntax) if chart else _format_outline(make_outline(model, compact), syntax)
    opening = syntax.opening.format(name=syntax.quote(model.name or "model"))
    body = "".join(f"{_INDENT}{line}\n" for line in lines)
    return opening + body + syntax.closing


def _format_chart(chart: Chart, syntax: _Syntax) -> Iterator[str]:
    for number, box in enumerate(chart.boxes):
        template = syntax.input if box.kind is Kind.INPUT else syntax.node
        yield template.format(number=number, label=syntax.quote(", ".join(box.titles), *box.details))
    for flow in chart.flows:
        template = syntax.lagged_flow if flow.lagged else syntax.arrow
        start = chart.boxes.index(flow.start)
        end = chart.boxes.index(flow.end)
        yield template.format(start=start, end=end, label=syntax.quote(*flow.label))
    yield syntax.caption.format(label=syntax.quote(chart.key, *chart.bridge_lines))


def _format_outline(outline: Outline, syntax: _Syntax) -> Iterator[str]:
    yield from _format_content(outline.content, syntax, itertools.count())
    for arrow in outline.arrows:
        template = syntax.lagged_arrow if arrow.lagged else syntax.arrow
        yield template.format(start=arrow.start, end=arrow.end, label=syntax.quote(", ".join(arrow.variables)))


def _format_content(content: Iterable[Node | Box], syntax: _Syntax, box_numbers: Iterator[int]) -> Iterator[str]:
    for element in content:
        label = syntax.quote(element.label)
        if isinstance(element, Node):
            yield syntax.node.format(number=element.number, label=label)
            continue
        yield syntax.box.format(number=next(box_numbers), label=label)
        for line in _format_content(element.content, syntax, box_numbers):
            yield _INDENT + line
        yield syntax.box_end
