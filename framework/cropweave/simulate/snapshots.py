"""A run's state and its days so far, by the names of variables and strategies, so that they outlast any layout."""

import importlib.metadata
import json
import math
import os
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from cropweave.compose.wiring import Wire
from cropweave.declare.variables import show
from cropweave.engine.job import DTYPES, Columns, Trace
from cropweave.engine.runner import Runner
from cropweave.errors import InputError
from cropweave.files.saving import check_output, replace_file
from cropweave.files.text import FilePath, read_text
from cropweave.simulate.prepare import PreparedRun
from cropweave.simulate.provenance import parameters_of, strategies_of

FORMAT = 1
_KIND = "cropweave run"


@attrs.frozen
class Snapshot:
    content: dict[str, Any]
    """As in the file, where null stands for NaN."""
    origin: str = "the run"


@attrs.frozen
class _Entry:
    address: str
    kind: type
    size: int
    needed: bool
    """False for what each day computes afresh, which is kept only so that it can be read."""


def _entries(set_up: PreparedRun) -> Iterator[tuple[str, _Entry]]:
    storage = set_up.driver.storage

    def of_wire(wire: Wire, slot: str, needed: bool) -> _Entry:
        return _Entry(slot, wire.variable.kind, storage.fields[slot].size, needed)

    for wire, slot in storage.now.items():
        if (wire.writers and (wire.is_state or not wire.clock)) or wire in set_up.feed.series:
            yield wire.name, of_wire(wire, slot, wire.is_state)
    for wire, slot in storage.previous.items():
        yield f"{wire.name} (previous)", of_wire(wire, slot, True)
    for wire, slot in storage.given.items():
        yield f"{wire.name} (given)", _Entry(slot, bool, 0, True)
    for instance, holder in storage.record_of.items():
        name = " when ".join([instance.placement.address, *map(str, instance.conditions)])
        if instance in storage.started:
            yield f"{name} (started)", _Entry(storage.started[instance], bool, 0, True)
        if search := storage.search_of.get(instance):
            for field in ("trial", "slope", "has_root"):
                kind = storage.records[search].scalars[field]
                yield f"{name} (search {field})", _Entry(f"{search}.{field}", kind, 0, False)
        for port, slot in storage.records[holder].arrays.items():
            if slot.startswith("own_"):
                yield f"{name} (own {port})", _Entry(slot, storage.fields[slot].kind, storage.fields[slot].size, False)


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and math.isnan(value) else value


def _constants_of(set_up: PreparedRun) -> dict[str, Any]:
    return {wire.name: _plain(value) for wire, value in set_up.feed.constants.items()}


def _rule_names(set_up: PreparedRun) -> list[str]:
    names = [f"{wire.name} when {rule.when}" for wire, rule in set_up.feed.rules]
    return [f"{name} ({names[:index].count(name) + 1})" for index, name in enumerate(names)]


def snapshot_of(set_up: PreparedRun, machine: Runner, trace: Trace | None, notes: list[str]) -> Snapshot:
    storage, entries = set_up.driver.storage, dict(_entries(set_up))
    held: Any = machine.get(["trigger_memory", *(entry.address for entry in entries.values())])
    # A rule that has acted for the last time waits for ever, which JSON cannot say.
    memory = [min(each, 1e18) for each in held["trigger_memory"]]

    def named(columns: Columns, wires: list[Wire]) -> dict[str, Any]:
        return {
            wire.name: _plain(columns[storage.now[wire]].tolist()) for wire in wires if storage.now[wire] in columns
        }

    clocks = zip(storage.tick_counts, trace.ticks, strict=False) if trace else ()
    content = {
        "format": FORMAT,
        "kind": _KIND,
        "cropweave": importlib.metadata.version("cropweave"),
        "model": set_up.model.name,
        "strategies": strategies_of(set_up),
        "parameters": parameters_of(set_up),
        "constants": _constants_of(set_up),
        "layers": list(set_up.feed.layer_bottoms),
        "first_day": str(set_up.period.first),
        "days": machine.day,
        "ended_by": set_up.driver.plan.wiring.ends[trace.ending - 1][0].name if trace and trace.ending else None,
        "notes": notes,
        "state": {name: _plain(held[entry.address]) for name, entry in entries.items()},
        "rules": {name: memory[2 * index : 2 * index + 2] for index, name in enumerate(_rule_names(set_up))},
        "daily": named(trace.daily(), set_up.daily) if trace else {},
        "subdaily": {
            clock: {"steps": steps, "values": named(read(), set_up.subdaily)} for clock, (steps, read) in clocks
        },
    }
    return Snapshot(content)


def write_snapshot(snapshot: Snapshot, path: FilePath) -> None:
    with replace_file(check_output(path, [".json"])) as draft:
        draft.write_text(json.dumps(snapshot.content), encoding="utf-8")


def read_snapshot(path: FilePath) -> Snapshot:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected a run, or the file that Run.save made of one, not {type(path).__name__}.")
    try:
        content = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a saved run, or is damaged: {error}.") from error
    if not isinstance(content, dict) or content.get("kind") != _KIND:
        raise InputError(f"{path} is not a saved run. Make one with Run.save.")
    if content.get("format") not in range(1, FORMAT + 1):
        raise InputError(f"{path} has format {content.get('format')}, but this cropweave reads formats up to {FORMAT}.")
    return Snapshot(content, str(path))


def restore(snapshot: Snapshot, set_up: PreparedRun, machine: Runner) -> tuple[list[Trace], list[str]]:
    """Put a snapshot into a machine on its first morning. Give the days so far, and the notes."""
    try:
        return _restore(snapshot.content, set_up, machine)
    except InputError as error:
        raise InputError(f"Cannot resume {snapshot.origin}: {error}") from error
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
        raise InputError(f"{snapshot.origin} is damaged ({type(error).__name__}: {error}).") from error


def _restore(content: dict[str, Any], set_up: PreparedRun, machine: Runner) -> tuple[list[Trace], list[str]]:
    entries, state, period, days = dict(_entries(set_up)), content["state"], set_up.period, int(content["days"])
    if content["first_day"] != str(period.first):
        raise InputError(f"it starts on {content['first_day']}, but this simulation on {period.first}.")
    if not 0 <= days <= period.days:
        raise InputError(f"it has run {days} days, but this simulation has only {period.days}.")
    layers = list(set_up.feed.layer_bottoms)
    if (saved_layers := content.get("layers", layers)) != layers and saved_layers and layers:
        raise InputError(
            f"its soil has {len(saved_layers)} layers down to {saved_layers[-1]:g} cm, which are not this simulation's "
            f"{len(layers)} down to {layers[-1]:g} cm. Use a soil with the same layers."
        )
    if absent := [name for name, entry in entries.items() if entry.needed and name not in state]:
        raise InputError(f"it is of another model, and lacks {', '.join(absent[:5])}.")
    machine.put({entry.address: _typed(name, state[name], entry) for name, entry in entries.items() if name in state})
    memory = [content["rules"].get(name, [0, 0]) for name in _rule_names(set_up)]
    machine.put({"trigger_memory": tuple(float(each) for given, waits in memory for each in (given, waits))})
    machine.day = days
    notes = [*map(str, content["notes"]), *_differences(content, set_up)]
    if not days:
        return [], notes

    def columns(saved: dict[str, Any], wires: list[Wire], widths: dict[str, int], rows: int) -> Callable[[], Columns]:
        if lacking := [wire.name for wire in wires if wire.name not in saved]:
            raise InputError(f"it did not record {', '.join(lacking[:5])}. Record the same variables, or fewer.")
        found: Columns = {}
        for wire in wires:
            slot = set_up.driver.storage.now[wire]
            column: Any = np.array(saved[wire.name], dtype=DTYPES.get(wire.variable.kind, np.int64))
            found[slot] = column.reshape((rows, widths[slot]) if widths[slot] else rows)
        return lambda: found

    ticks = []
    for clock, recorded in zip(set_up.driver.storage.tick_counts, set_up.job.record_ticks, strict=False):
        saved = content["subdaily"].get(clock, {"steps": [0] * days, "values": {}})
        wires, steps = [wire for wire in set_up.subdaily if wire.clock == clock], list(map(int, saved["steps"]))
        ticks.append((steps, columns(saved["values"], wires, recorded, sum(steps))))
    ends = [None, *(wire.name for wire, _ in set_up.driver.plan.wiring.ends)]
    daily = columns(content["daily"], set_up.daily, set_up.job.record, days)
    return [Trace(machine.name, days, ends.index(content["ended_by"]), daily, ticks)], notes


def _typed(name: str, value: Any, entry: _Entry) -> Any:
    if not entry.size:
        if value is not None and not isinstance(value, int | float):
            raise InputError(f"{name} must be a number, not {value!r}.")
        return entry.kind(math.nan if value is None and entry.kind is float else value)
    if len(value) > entry.size:
        raise InputError(f"{name} has {len(value)} values, but at most {entry.size} fit.")
    return tuple(_typed(name, each, attrs.evolve(entry, size=0)) for each in value)


def _differences(content: dict[str, Any], set_up: PreparedRun) -> Iterator[str]:
    date = set_up.period.date(int(content["days"]))
    if new := [name for address, name in strategies_of(set_up) if [address, name] not in content["strategies"]]:
        yield f"The days before {date} were run without {', '.join(dict.fromkeys(new))}."
    if gone := [name for address, name in content["strategies"] if [address, name] not in strategies_of(set_up)]:
        yield f"The days before {date} were run with {', '.join(dict.fromkeys(gone))}."
    before = content["parameters"]
    if changed := [name for name, value in parameters_of(set_up).items() if before.get(name, value) != value]:
        yield f"The days before {date} were run with {', '.join(f'{name} = {show(before[name])}' for name in changed)}."
    before = content.get("constants", {})
    if changed := [name for name, value in _constants_of(set_up).items() if before.get(name, value) != value]:
        yield f"The days before {date} were run with other values of {', '.join(changed)}."
