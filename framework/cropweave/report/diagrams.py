"""A model's graph as text, for Mermaid or Graphviz."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Literal

from cropweave.compose.composition import Composition
from cropweave.errors import InputError, unknown_name
from cropweave.report.outline import Box, Node, outline_of


def diagram(model: Composition, language: Literal["mermaid", "dot"] = "mermaid", *, compact: bool = False) -> str:
    """The graph of a model as text. Boxes are switches, solvers' loops and clocks; dashed arrows are lags.

    A `compact` graph has processes in place of strategies, with their scopes and branches folded into one. It leaves
    out switches, lags and the arrows that others imply.
    """
    if language not in ("mermaid", "dot"):
        raise InputError(unknown_name("diagram language", language, ["mermaid", "dot"]))
    outline = outline_of(model, compact)
    lines = list(_boxes(outline.content, language == "dot", itertools.count(), "    "))
    for arrow in outline.arrows:
        label = _quoted(", ".join(arrow.variables))
        if language == "dot":
            style = ", style=dashed, constraint=false" if arrow.lagged else ""
            lines.append(f"    n{arrow.start} -> n{arrow.end} [label={label}{style}];")
        else:
            lines.append(f"    n{arrow.start} {'-.->' if arrow.lagged else '-->'}|{label}| n{arrow.end}")
    if language == "dot":
        lines = [f"digraph {_quoted(model.name or 'model')} {{", "    node [shape=box];", *lines, "}"]
    return "\n".join(lines if language == "dot" else ["flowchart TD", *lines]) + "\n"


def _quoted(text: str) -> str:
    return '"' + text.replace('"', "'").replace("\\", "/") + '"'


def _boxes(content: Iterable[Node | Box], dot: bool, numbers: Iterator[int], indent: str) -> Iterator[str]:
    for each in content:
        label = _quoted(each.label)
        if isinstance(each, Node):
            yield f"{indent}n{each.number} [label={label}];" if dot else f"{indent}n{each.number}[{label}]"
            continue
        name = f"cluster_{next(numbers)}"
        yield f"{indent}subgraph {name} {{ label={label};" if dot else f"{indent}subgraph {name}[{label}]"
        yield from _boxes(each.content, dot, numbers, f"{indent}    ")
        yield indent + ("}" if dot else "end")
