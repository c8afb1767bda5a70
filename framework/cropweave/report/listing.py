"""Lists what is installed, and searches it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rich.console import Group, RenderableType
from rich.table import Table

from cropweave.compose.composition import Composition
from cropweave.compose.placements import last_word
from cropweave.declare.strategy import declaration_of
from cropweave.declare.variables import Variable
from cropweave.errors import InputError
from cropweave.plugins import registry
from cropweave.report.formatting import format_unit, make_heading, make_table
from cropweave.report.installed import list_port_uses, models_and_parts, summarise
from cropweave.report.strategy_description import headline, meaning_of

_MORE = "For more: cropweave describe NAME, or cropweave list --processes, --variables or --search TEXT."

_Row = tuple[str, ...]


class _Listing(NamedTuple):
    title: str
    headers: _Row
    rows: dict[_Row, str]
    """Each with the text in which a search looks."""


def list_installed(*, processes: bool = False, variables: bool = False, search: str | None = None) -> RenderableType:
    if search is not None and not search.strip():
        raise InputError("--search needs some text to look for.")
    listings = []
    if processes:
        listings += [_list_processes(), _list_loose(models_and_parts()["parts"])]
    if variables:
        listings.append(_list_variables())
    if search is None and not listings:
        return _list_models_and_slots()
    tables = [_tabulate(listing, search or "") for listing in listings or _list_everything()]
    found = [table for table in tables if table.rows]
    if found:
        return Group(*found)
    return f"Nothing matches '{search}'." if search else "None are installed."


def _list_models_and_slots() -> RenderableType:
    """To fit on one screen, these tables have no headers, and a part for several slots is named once."""
    compositions = models_and_parts()
    models = [(model.name, model.description) for model in compositions["models"]]
    fillers: dict[_Row, list[str]] = {(slot,): [] for slot in registry.slots()}
    for part in compositions["parts"]:
        if part.fills:
            fillers.setdefault(part.fills, []).append(part.name)
    single = [(slots[0], ", ".join(names) or "-") for slots, names in fillers.items() if len(slots) == 1]
    several = [(", ".join(slots), ", ".join(names)) for slots, names in fillers.items() if len(slots) > 1]
    sections = {"Models": models, "Slots, and the parts for each": single, "Parts for several slots at once": several}
    blocks: list[RenderableType] = []
    for title, rows in sections.items():
        if rows:
            blocks += [make_heading(title), _make_grid(rows), ""]
    return Group(*blocks, _MORE)


def _make_grid(rows: Iterable[_Row]) -> Table:
    grid = Table(box=None, show_header=False, padding=(0, 0, 0, 2))
    grid.add_column(overflow="fold")
    grid.add_column(overflow="fold")
    for row in rows:
        grid.add_row(*row)
    return grid


def _tabulate(listing: _Listing, search: str) -> Table:
    table = make_table(*listing.headers, title=listing.title)
    for row, text in listing.rows.items():
        if _simplify(search) in _simplify(text):
            table.add_row(*row)
    return table


def _simplify(text: str) -> str:
    """A search for `leaf area` finds `leaf_area` and `semac-leaf-area` too."""
    return text.casefold().replace("_", " ").replace("-", " ")


def _make_listing(title: str, headers: _Row, rows: Iterable[_Row]) -> _Listing:
    """A search looks in the first column, which has the names, and the last, which has the descriptions."""
    return _Listing(title, headers, {row: f"{row[0]}\n{row[-1]}" for row in rows})


def _list_everything() -> Iterator[_Listing]:
    compositions = models_and_parts()
    models = [(model.name, model.description) for model in compositions["models"]]
    yield _make_listing("Models", ("name", "description"), models)
    slots = [(slot.name, slot.description) for slot in registry.slots().values()]
    yield _make_listing("Slots", ("name", "description"), slots)
    parts = [(part.name, ", ".join(part.fills), part.description) for part in compositions["parts"] if part.fills]
    yield _make_listing("Parts", ("name", "slots", "description"), parts)
    yield _list_loose(compositions["parts"])
    processes = _list_processes()
    yield processes._replace(rows={row: row[0] for row in processes.rows})  # their strategies are listed next
    strategies = [(name, declaration_of(each).process, headline(each)) for name, each in registry.strategies().items()]
    yield _make_listing("Strategies", ("name", "process", "description"), strategies)
    yield _list_variables()
    yield _list_ports()


def _list_processes() -> _Listing:
    rows: dict[_Row, str] = {}
    for process, names in registry.processes().items():
        rows[process, ", ".join(names)] = "\n".join([process, *names, *map(summarise, names)])
    return _Listing("Processes", ("process", "alternatives"), rows)


def _list_loose(parts: Iterable[Composition]) -> _Listing:
    rows = [(part.name, part.process, part.description) for part in parts if not part.fills]
    return _make_listing("Older names, and compositions for no slot", ("name", "for the process", "description"), rows)


def _list_variables() -> _Listing:
    variables = sorted(registry.catalogue().variables.items())
    return _list_quantities("Variables of the catalogue", [(variable, variable.meaning) for _, variable in variables])


def _list_ports() -> _Listing:
    """Those that the catalogue lacks, or to which a strategy gives a symbol of its own."""
    entries = []
    for strategy, port in list_port_uses():
        entry = registry.catalogue().get(port.variable.name)
        if entry is None or entry.symbol != port.variable.symbol:
            entries.append((port.variable, meaning_of(strategy, port)))
    entries.sort(key=lambda entry: last_word(entry[0].name))
    return _list_quantities("Parameters and variables of single strategies", entries)


def _list_quantities(title: str, entries: Iterable[tuple[Variable, str]]) -> _Listing:
    rows = []
    for variable, meaning in entries:
        symbol = f" ({variable.symbol})" if variable.symbol else ""
        rows.append((last_word(variable.name) + symbol, format_unit(variable.unit), meaning))
    return _make_listing(title, ("name (symbol)", "unit", "meaning"), rows)
