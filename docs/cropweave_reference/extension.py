"""Joins the generated pages and the graphs to Sphinx."""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

import cropweave as cw
from cropweave.report.graph_picture import graph_svg
from cropweave_reference import installed, interface, slots

FOLDER = "reference/generated"


class ModelGraph(SphinxDirective):
    """The overview of an installed model, or with no slots its compact graph. The names in it are links."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        self.env.note_reread()
        return [nodes.raw("", "", format="html", model=self.arguments[0])]


def _draw_graphs(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Only now is it known where each thing is described."""

    def link(kind: str, name: str) -> str | None:
        objects = app.env.get_domain("std").objects
        if (kind, name) not in objects:
            return None
        page, anchor = objects[kind, name]
        return f"{app.builder.get_relative_uri(docname, page)}#{anchor}"

    for node in doctree.findall(nodes.raw):
        if "model" in node:
            node += nodes.Text(f'<div class="model-graph">{graph_svg(cw.load(node["model"]), link)}</div>')


def _write_pages(app: Sphinx) -> None:
    folder, pages = Path(app.srcdir, FOLDER), installed.pages() | slots.pages() | interface.pages()
    for stale in {path for path in folder.rglob("*") if path.is_file()} - {folder / name for name in pages}:
        stale.unlink()
    for name, text in pages.items():
        path = folder / name
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")


def _link_docstring(app: Sphinx, what: str, name: str, thing: Any, options: Any, lines: list[str]) -> None:
    if not any(lines):
        logging.getLogger(__name__).warning(f"{name} is public, so it needs a docstring.")
    # Plain words such as `when` are more often parameters than functions.
    linked = "|".join(each for each in cw.__all__ if each[0].isupper() or "_" in each)
    lines[:] = [re.sub(rf"`((?:{linked})(?:\.\w+)?)`", r":py:obj:`\1`", line) for line in lines]


def setup(app: Sphinx) -> dict[str, Any]:
    app.setup_extension("sphinx.ext.autodoc")
    for kind in ("model", "slot", "process", "strategy", "variable"):
        app.add_crossref_type(kind, kind, objname=kind)
    app.add_directive("model-graph", ModelGraph)
    app.connect("builder-inited", _write_pages)
    app.connect("doctree-resolved", _draw_graphs)
    app.connect("autodoc-process-docstring", _link_docstring)
    return {"parallel_read_safe": True}
