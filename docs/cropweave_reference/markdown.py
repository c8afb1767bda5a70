"""Pieces of MyST."""

import re
from collections.abc import Iterable, Sequence


def prose(text: str) -> str:
    """Text on one line, in which only backticks are markup."""
    pieces = re.split(r"(`[^`]+`)", " ".join(text.split()))
    pieces[::2] = [re.sub(r"([\\*_<>\[\]#{}])", r"\\\1", piece) for piece in pieces[::2]]
    return "".join(pieces)


def target(kind: str, name: str) -> str:
    return f"```{{{kind}}} {name}\n```"


def links(kind: str, names: Iterable[str]) -> str:
    return ", ".join(f"{{{kind}}}`{name}`" for name in dict.fromkeys(names))


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], style: str = "listing") -> str:
    """`style` is a class of the style sheet. On a narrow screen the rows of a listing are stacked."""
    lines = (" | ".join(cell.replace("|", r"\|") for cell in row) for row in [headers, ["---"] * len(headers), *rows])
    return "\n".join([f"````{{container}} {style}", *(f"| {line} |" for line in lines), "````"])


def toctree(pages: Iterable[str]) -> str:
    return "\n".join(["```{toctree}", ":hidden:", "", *pages, "```"])


def page(title: str, *blocks: str) -> str:
    return "\n\n".join([f"# {title}", *filter(None, blocks)]) + "\n"
