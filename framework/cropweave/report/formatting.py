"""How numbers, units and tables look in every summary."""

import math
from collections.abc import Container
from typing import Any

from rich import box
from rich.table import Table
from rich.text import Text


def make_table(*headers: str, right: Container[int] = (), title: str | None = None) -> Table:
    """A table in the product's one style. `right` lists the columns of numbers."""
    table = Table(box=box.SIMPLE_HEAD, title=title, title_justify="left", title_style="bold", pad_edge=False)
    for index, header in enumerate(headers):
        # Names and numbers are never cut short, since people copy them.
        table.add_column(header, justify="right" if index in right else "left", overflow="fold")
    return table


def make_heading(words: str) -> Text:
    return Text(words, style="bold")


def format_number(value: float) -> str:
    """Three or four figures, with no exponent for ordinary sizes."""
    if math.isnan(value):
        return "-"
    return f"{value:.0f}" if 100 <= abs(value) < 1e7 else f"{value:.3g}"


def format_decimals(value: float) -> str:
    """Two decimals, as suits an efficiency or a share."""
    return "-" if math.isnan(value) else f"{value:z.2f}"


def format_unit(unit: str) -> str:
    return "" if unit == "1" else unit


def label_with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if format_unit(unit) else name


def to_json_value(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, list):
        return [to_json_value(element) for element in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
