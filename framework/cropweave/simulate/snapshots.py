"""A run's state and its days so far, by the names of variables and strategies, so that they outlast any layout."""

import collections
import importlib.metadata
import json
import math
import os
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.compose.placements import last_word
from cropweave.compose.wiring import Instance, Wire
from cropweave.declare.variables import show
from cropweave.engine.codegen.storage import Storage
from cropweave.engine.job import DTYPES, Columns, LazyColumns, Trace
from cropweave.engine.runner import Runner
from cropweave.errors import InputError
from cropweave.files.saving import check_output, replace_file
from cropweave.files.text import FilePath, read_text
from cropweave.simulate.gains import Gains
from cropweave.simulate.history import History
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
    owner: Wire | Instance | None = None


def _list_entries(prepared: PreparedRun) -> dict[str, _Entry]:
    """All that a runner carries from one day to the next, by the names that it has in a file."""
    storage = prepared.storage

    def entry_of(wire: Wire, address: str, needed: bool) -> _Entry:
        return _Entry(address, wire.variable.kind, storage.fields[address].size, needed, wire)

    entries = {}
    for wire, address in storage.now.items():
        is_computed = (wire.writers or wire.modifiers) and (wire.is_state or not wire.clock)
        if is_computed or wire in prepared.inputs.series:
            entries[wire.name] = entry_of(wire, address, needed=wire.is_state)
    for wire, address in storage.previous.items():
        entries[f"{wire.name} (previous)"] = entry_of(wire, address, needed=wire.is_lagged)
    for wire, address in storage.given.items():
        entries[f"{wire.name} (given)"] = _Entry(address, bool, 0, needed=True, owner=wire)
    for instance in storage.record_of:
        name = " when ".join([instance.placement.address, *map(str, instance.conditions)])
        for what, entry in _entries_of_strategy(storage, instance):
            entries[f"{name} ({what})"] = entry
    return entries


def _entries_of_strategy(storage: Storage, instance: Instance) -> Iterator[tuple[str, _Entry]]:
    if instance in storage.started:
        yield "started", _Entry(storage.started[instance], bool, 0, needed=True, owner=instance)
    if search := storage.search_of.get(instance):
        for name in ("trial", "slope", "has_root"):
            yield f"search {name}", _Entry(f"{search}.{name}", storage.records[search].scalars[name], 0, needed=False)
    shared = {*storage.now.values(), *storage.previous.values()}
    for port, address in storage.records[storage.record_of[instance]].arrays.items():
        if address not in shared:
            field = storage.fields[address]
            yield f"own {port}", _Entry(address, field.kind, field.size, needed=False)


def _to_json(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_to_json(element) for element in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and math.isnan(value) else value


def _parameters_of(prepared: PreparedRun) -> dict[str, Any]:
    return {name: _to_json(value) for name, value in parameters_of(prepared).items()}


def _constants_of(prepared: PreparedRun) -> dict[str, Any]:
    return {wire.name: _to_json(value) for wire, value in prepared.inputs.constants.items()}


def _name_rules(prepared: PreparedRun) -> list[str]:
    """Rules with the same condition are numbered."""
    counts = collections.Counter[str]()
    names = []
    for wire, rule in prepared.inputs.rules:
        name = f"{wire.name} when {rule.when}"
        counts[name] += 1
        names.append(f"{name} ({counts[name]})")
    return names


def take_snapshot(prepared: PreparedRun, runner: Runner, history: History) -> Snapshot:
    entries = _list_entries(prepared)
    state: Any = runner.get(["trigger_memory", *(entry.address for entry in entries.values())])
    # A rule that has acted for the last time waits for ever, which JSON cannot say.
    memory = [min(number, 1e18) for number in state["trigger_memory"]]
    content = {
        "format": FORMAT,
        "kind": _KIND,
        "cropweave": importlib.metadata.version("cropweave"),
        "model": prepared.model.name,
        "strategies": strategies_of(prepared),
        "parameters": _parameters_of(prepared),
        "constants": _constants_of(prepared),
        "layers": list(prepared.inputs.layer_bottoms),
        "first_day": str(prepared.period.first),
        "days": runner.day,
        "ended_by": _name_end_conditions(prepared)[history.end_condition],
        "notes": list(history.remarks),
        "state": {name: _to_json(state[entry.address]) for name, entry in entries.items()},
        "rules": {name: memory[2 * index : 2 * index + 2] for index, name in enumerate(_name_rules(prepared))},
        "daily": {},
        "subdaily": {},
    }
    if history.traces:
        trace = history.join()
        content["daily"] = _name_columns(prepared, trace.daily(), prepared.daily)
        content["subdaily"] = {
            clock: {"steps": steps, "values": _name_columns(prepared, read(), prepared.subdaily)}
            for clock, (steps, read) in zip(prepared.storage.tick_counts, trace.ticks, strict=False)
        }
    return Snapshot(content)


def _name_end_conditions(prepared: PreparedRun) -> list[str | None]:
    """By their numbers, of which 0 is none."""
    return [None, *(wire.name for wire, _ in prepared.wiring.ends)]


def _name_columns(prepared: PreparedRun, columns: Columns, wires: list[Wire]) -> dict[str, Any]:
    now = prepared.storage.now
    return {wire.name: _to_json(columns[now[wire]].tolist()) for wire in wires if now[wire] in columns}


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


def restore_snapshot(snapshot: Snapshot, prepared: PreparedRun, runner: Runner) -> History:
    """Put a snapshot into a runner that is on its first morning, and give the days so far."""
    content = snapshot.content
    try:
        _require_same_field(content, prepared)
        gains = Gains.of(content, prepared)
        _restore_state(content, prepared, runner, gains)
        remarks = [*map(str, content["notes"]), *_word_differences(content, prepared), *gains.word_notes()]
        traces = [_read_trace(content, prepared, runner, gains.outputs)] if runner.day else []
    except InputError as error:
        raise InputError(f"Cannot resume {snapshot.origin}: {error}") from error
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
        raise InputError(f"{snapshot.origin} is damaged ({type(error).__name__}: {error}).") from error
    return History(traces, remarks)


def _require_same_field(content: dict[str, Any], prepared: PreparedRun) -> None:
    period = prepared.period
    days = int(content["days"])
    if content["first_day"] != str(period.first):
        raise InputError(f"it starts on {content['first_day']}, but this simulation on {period.first}.")
    if not 0 <= days <= period.days:
        raise InputError(f"it has run {days} days, but this simulation has only {period.days}.")
    layers = list(prepared.inputs.layer_bottoms)
    saved_layers = content.get("layers", layers)
    if saved_layers and layers and saved_layers != layers:
        raise InputError(
            f"its soil has {len(saved_layers)} layers down to {saved_layers[-1]:g} cm, which are not this simulation's "
            f"{len(layers)} down to {layers[-1]:g} cm. Use a soil with the same layers."
        )


def _restore_state(content: dict[str, Any], prepared: PreparedRun, runner: Runner, gains: Gains) -> None:
    entries = _list_entries(prepared)
    state = dict(content["state"])
    for wire in prepared.storage.previous:
        if wire.name in state and content["days"]:  # for a variable that only a new strategy lags
            state.setdefault(f"{wire.name} (previous)", state[wire.name])
    needed = [name for name, entry in entries.items() if entry.needed and entry.owner not in gains.fresh]
    if absent := [name for name in needed if name not in state]:
        raise InputError(f"it is of another model, and lacks {', '.join(absent[:5])}.")
    for name, entry in entries.items():
        if name in state:
            runner.put({entry.address: _from_json(name, state[name], entry)})
    memory = []
    for name in _name_rules(prepared):
        applied, waits_until = content["rules"].get(name, [0, 0])
        memory += [float(applied), float(waits_until)]
    runner.put({"trigger_memory": tuple(memory)})
    runner.day = int(content["days"])


def _from_json(name: str, value: Any, entry: _Entry) -> Any:
    if entry.size:
        if len(value) > entry.size:
            raise InputError(f"{name} has {len(value)} values, but at most {entry.size} fit.")
        return tuple(_from_json(name, element, attrs.evolve(entry, size=0)) for element in value)
    if value is not None and not isinstance(value, int | float):
        raise InputError(f"{name} must be a number, not {value!r}.")
    return entry.kind(math.nan if value is None and entry.kind is float else value)


def _read_trace(content: dict[str, Any], prepared: PreparedRun, runner: Runner, new: list[Wire]) -> Trace:
    def read_columns(saved: dict[str, Any], wires: list[Wire], widths: dict[str, int], rows: int) -> LazyColumns:
        if lacking := [wire.name for wire in wires if wire.name not in saved and wire not in new]:
            raise InputError(f"it did not record {', '.join(lacking[:5])}. Record the same variables, or fewer.")
        columns: Columns = {}
        for wire in wires:
            address = prepared.storage.now[wire]
            shape = (rows, widths[address]) if widths[address] else (rows,)
            columns[address] = np.full(shape, np.nan) if wire in new else _read_column(saved[wire.name], wire, shape)
        return LazyColumns.of(columns)

    days = runner.day
    ticks = []
    for clock, widths in zip(prepared.storage.tick_counts, prepared.job.record_ticks, strict=False):
        saved = content["subdaily"].get(clock, {"steps": [0] * days, "values": {}})
        steps = list(map(int, saved["steps"]))
        wires = [wire for wire in prepared.subdaily if wire.clock == clock]
        ticks.append((steps, read_columns(saved["values"], wires, widths, sum(steps))))
    daily = read_columns(content["daily"], prepared.daily, prepared.job.record, days)
    return Trace(runner.name, days, _name_end_conditions(prepared).index(content["ended_by"]), daily, ticks)


def _read_column(values: list[Any], wire: Wire, shape: tuple[int, ...]) -> NDArray[Any]:
    """Counts and bools stay floats if some are missing."""
    column = np.array(values, dtype=float).reshape(shape)
    if np.isnan(column).any():
        return column
    return np.array(values, dtype=DTYPES.get(wire.variable.kind, np.int64)).reshape(shape)


def _word_differences(content: dict[str, Any], prepared: PreparedRun) -> Iterator[str]:
    earlier_days = f"The days before {prepared.period.date(int(content['days']))} were run"
    strategies = strategies_of(prepared)
    if new := _names_not_in(strategies, content["strategies"]):
        yield f"{earlier_days} without {new}."
    if gone := _names_not_in(content["strategies"], strategies):
        yield f"{earlier_days} with {gone}."
    if changed := _changed_names(content["parameters"], _parameters_of(prepared)):
        earlier_values = [f"{name} = {show(content['parameters'][name])}" for name in changed]
        yield f"{earlier_days} with {', '.join(earlier_values)}."
    if gained := _list_gained_values(content, prepared):
        yield f"{earlier_days} without {', '.join(gained)}."
    if changed := _changed_names(content.get("constants", {}), _constants_of(prepared)):
        yield f"{earlier_days} with other values of {', '.join(changed)}."


def _list_gained_values(content: dict[str, Any], prepared: PreparedRun) -> list[str]:
    """The parameters that a strategy has gained since, where they are not at their defaults."""
    known = {last_word(name) for name in content["parameters"]}
    gained = {}
    for instance in prepared.wiring.instances:
        if [instance.placement.address, instance.placement.name] not in content["strategies"]:
            continue
        for port in (link.port for link in instance.links):
            value = prepared.wired.assignment.parameters.get((instance, port.name), port.variable.default)
            if port.variable.name not in known and port.name not in known and value != port.variable.default:
                gained[port.name] = f"{port.name} = {show(value)}"
    return list(gained.values())


def _names_not_in(strategies: list[list[str]], others: list[list[str]]) -> str:
    return ", ".join(dict.fromkeys(name for address, name in strategies if [address, name] not in others))


def _changed_names(before: Mapping[str, Any], now: Mapping[str, Any]) -> list[str]:
    return [name for name, value in now.items() if before.get(name, value) != value]
