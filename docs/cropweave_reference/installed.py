"""The pages on models, strategies and variables, from the same descriptions as `cropweave describe`."""

import collections
import functools
import inspect
import sys
from collections.abc import Iterator
from urllib.parse import quote

import attrs
from rich.table import Table

import cropweave as cw
from cropweave.declare.ports import Port, Role
from cropweave.declare.strategy import declaration_of
from cropweave.plugins import registry
from cropweave.report import descriptions, strategy_description
from cropweave.report.formatting import format_unit
from cropweave.report.installed import models_and_parts
from cropweave.report.notebook import blocks_of, rows_of
from cropweave_reference.markdown import links, page, prose, table, target, toctree

_LINKED = {"process": "process", "strategy": "strategy", "bridge": "strategy", "slot": "slot"}
"""By the header of a column, the kind of thing that it names."""


def pages() -> dict[str, str]:
    return {
        "models.md": _model_index(),
        **{f"models/{name}.md": page(name, *_model(model)) for name, model in registry.compositions().items()},
        "strategies.md": _strategy_index(),
        **{f"strategies/{topic}.md": page(topic.capitalize(), *_topic(topic)) for topic in _topics()},
        "variables.md": page("Variables", *_variables()),
    }


@functools.cache
def _topics() -> dict[str, list[str]]:
    """The processes by the folder that holds most of their strategies."""
    found: dict[str, list[str]] = {}
    for process, names in registry.processes().items():
        homes = [registry.strategies()[name].__module__ for name in names if name in registry.strategies()]
        folders = collections.Counter(home.split(".")[:2][-1] for home in homes if not home.startswith("cropweave."))
        found.setdefault(max(folders, key=folders.__getitem__, default="other"), []).append(process)
    return dict(sorted(found.items()))


def _parts(names: list[str]) -> str:
    return ", ".join(links("model" if name in registry.compositions() else "strategy", [name]) for name in names)


def _model_index() -> str:
    found = models_and_parts()
    models = ([links("model", [each.name]), prose(each.description)] for each in found["models"])
    parts = (
        [links("model", [each.name]), links("slot", each.fills), prose(each.description)]
        for each in found["parts"]
        if each.fills
    )
    others = (
        [links("model", [each.name]), links("process", [each.process] * bool(each.process)), prose(each.description)]
        for each in found["parts"]
        if not each.fills
    )
    return page(
        "Models and parts",
        "A model runs as it is: give its name to `cropweave run` or {py:func}`cropweave.load`.",
        table(["Model", "Description"], models),
        "## Parts",
        "A part fills one or more [slots](slots.md) of a model, and is swapped in whole.",
        table(["Part", "Slots", "Description"], parts),
        "## Older names, and compositions for no slot",
        "These are swapped in for a single process, or added to a model. The older names still work.",
        table(["Name", "For the process", "Description"], others),
        toctree(f"models/{each.name}" for compositions in found.values() for each in compositions),
    )


def _model(model: cw.Composition) -> Iterator[str]:
    yield target("model", model.name)
    yield prose(model.description)
    more = "the models that it fits" if model.fills else "the alternatives that fit it"
    yield f"`cropweave describe {model.name}` prints this page, and also {more}."
    _, *blocks = blocks_of(descriptions.describe_composition(model, alternatives=False))
    yield from (prose(block) for block in blocks if isinstance(block, str))
    for block in blocks:
        if isinstance(block, Table) and block.rows:
            headers = [str(column.header) for column in block.columns]
            rows = ([_cell(*pair) for pair in zip(headers, row, strict=True)] for row in rows_of(block))
            yield f"## {prose(str(block.title)).replace('--parameters', '`--parameters`')}"
            yield table([header.capitalize() for header in headers], rows)
            yield prose(str(block.caption or ""))


def _cell(header: str, text: str) -> str:
    if header in _LINKED:
        return links(_LINKED[header], text.split(", "))
    if header == "part" and text in registry.compositions():
        return links("model", [text])
    return f"`{text}`" if header.startswith(("name", "variable")) else prose(text)


def _strategy_index() -> str:
    blocks = ["Any strategy or part in a row can be named in a swap of that process."]
    for topic, processes in _topics().items():
        rows = ([links("process", [each]), _parts(registry.processes()[each])] for each in processes)
        blocks += [f"## {topic.capitalize()}", table(["Process", "Filled by"], rows)]
    return page("Strategies", *blocks, toctree(f"strategies/{topic}" for topic in _topics()))


def _topic(topic: str) -> Iterator[str]:
    yield prose(getattr(sys.modules.get(f"cropweave_components.{topic}"), "__doc__", None) or "")
    for process in _topics()[topic]:
        names = registry.processes()[process]
        yield target("process", process)
        yield f"## {prose(process)}"
        if parts := [name for name in names if name in registry.compositions()]:
            yield f"Parts for this process: {links('model', parts)}."
        for name in names:
            if name not in parts:
                yield from _strategy(registry.strategies()[name])


def _strategy(strategy: type) -> Iterator[str]:
    declaration, ports = declaration_of(strategy), strategy_description.ports_of(strategy)
    yield target("strategy", strategy.__name__)
    yield f"### {strategy.__name__}"
    yield from map(prose, inspect.cleandoc(strategy.__doc__ or "").split("\n\n"))
    facts = [f"**Source:** {_source(declaration.source)}", f"**Used by:** {_users(strategy.__name__)}"]
    if declaration.supersedes:
        facts.append(f"**Also does the work of:** {', '.join(f'`{name}`' for name in declaration.supersedes)}")
    yield "\\\n".join(facts)
    rows = (
        [
            _port(port),
            prose(strategy_description.facts_of(port)),
            prose(strategy_description.meaning_of(strategy, port)),
        ]
        for port in ports
    )
    yield table(["Port (symbol)", "Role, unit and range", "Meaning"], rows)
    yield prose(strategy_description.UNCONFIRMED) * any(port.variable.unconfirmed for port in ports)


def _source(source: cw.Source | str) -> str:
    if isinstance(source, str) or not source.doi:
        return prose(str(source)) or "not given"
    address = f"https://doi.org/{quote(source.doi)}"
    return f"{prose(str(attrs.evolve(source, doi='')))}, [doi:{prose(source.doi)}]({address})"


@functools.cache
def _strategies_of(model: str) -> tuple[set[str], set[str]]:
    """Those that it has, and those that its presets bring."""
    composition = cw.load(model)
    brought = [cw.Composition(part) for preset in composition.presets.values() for part in preset.swaps.values()]
    own = {name for names in composition.processes.values() for name in names}
    return own, {name for part in brought for names in part.processes.values() for name in names} - own


def _users(strategy: str) -> str:
    always, by_preset = (
        links("model", [model for model in registry.compositions() if strategy in _strategies_of(model)[way]])
        for way in (0, 1)
    )
    return "; ".join(filter(None, [always, by_preset and f"a preset of {by_preset}"])) or "no model, until swapped in"


def _name_of(port: Port) -> str:
    return port.variable.name.rpartition(".")[2]


def _is_variable(port: Port) -> bool:
    return port.role is not Role.PARAMETER or _name_of(port) in registry.catalogue().variables


def _port(port: Port) -> str:
    name, _, rest = strategy_description.label_of(port).partition(" ")
    return f"{f'{{variable}}`{name} <{_name_of(port)}>`' if _is_variable(port) else f'`{name}`'} {prose(rest)}"


def _variables() -> Iterator[str]:
    uses: dict[str, list[tuple[type, Port]]] = collections.defaultdict(list)
    for strategy in registry.strategies().values():
        for port in filter(_is_variable, strategy_description.ports_of(strategy)):
            uses[_name_of(port)].append((strategy, port))
    catalogue = registry.catalogue().variables
    yield (
        "Ports are wired by these names. One that no strategy writes comes from the weather, the soil, the management, "
        "a clock's reduction or a binding, or else is set by hand."
    )
    yield "## In the catalogue\n\nEach of these means the same in every model."
    for name in sorted(catalogue):
        yield from _variable(name, catalogue[name], catalogue[name].meaning, uses[name])
    yield "## Others\n\nTheir ports describe these."
    for name in sorted(uses.keys() - catalogue.keys()):
        strategy, port = max(uses[name], key=lambda use: use[1].is_written)
        yield from _variable(name, port.variable, strategy_description.meaning_of(strategy, port), uses[name])


def _variable(name: str, variable: cw.Variable, meaning: str, uses: list[tuple[type, Port]]) -> Iterator[str]:
    facts = [format_unit(variable.unit), variable.limits, variable.over and f"by {variable.over.name}"]
    lines = [f"**`{name}`** {prose('; '.join(filter(None, facts)))}", prose(meaning)]
    for label, is_written in (("Written by", True), ("Read by", False)):
        if names := [strategy.__name__ for strategy, port in uses if port.is_written == is_written]:
            lines.append(f"*{label}* {links('strategy', names)}")
    yield target("variable", name)
    yield "\\\n".join(filter(None, lines))
