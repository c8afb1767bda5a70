"""Tells the compiler where each field of a run, and each port of a strategy, is kept."""

import collections

from cropweave.compose.wiring import Instance
from cropweave.declare.ports import Role
from cropweave.engine.codegen.driver import Driver
from cropweave.engine.codegen.storage import SizedField, StrategyRecord
from cropweave.engine.compiled.records import Records
from cropweave.engine.compiler.tree import Cell, Element, Kind, Memory, Place
from cropweave.engine.compiler.values import KINDS, Array, Curve, Record, Sized
from cropweave.engine.rootfinder import Search

_Members = dict[str, Place | Array | Sized | Record]


def find_shared(driver: Driver) -> set[str]:
    """The records that have a twin, whose methods are compiled once for both."""
    records = {
        name: record
        for name, record in driver.storage.records.items()
        if record.scalars and not (record.arrays or record.sized)
    }
    counts = collections.Counter(record.cls for record in records.values())
    return {name for name, record in records.items() if counts[record.cls] > 1 or record.cls is Search}


def describe_run(driver: Driver, records: Records, shared: set[str]) -> Record:
    """What `v` is in the driver."""
    storage = driver.storage
    members: _Members = {name: _locate(records, name) for name in storage.fields}
    scratch = {name: _find_scratch_ports(instance) for instance, name in storage.record_of.items()}
    layouts: dict[object, _Members] = {}
    for name, record in storage.records.items():
        scratch_ports = scratch.get(name, set())
        if name in shared:
            layout = _lay_out_shared(record, scratch_ports)
            layout = layouts.setdefault(tuple(layout.items()), layout)  # twins are known by having the same one
            first_port = next(iter(record.scalars))
            members[name] = Record(layout, base=records.word[f"{name}.{first_port}"])
        else:
            members[name] = Record(_lay_out_single(records, name, record, scratch_ports))
    return Record(members)


def _locate(records: Records, address: str) -> Element | Array:
    field = records.fields[address]
    if field.size:
        return Array(Memory.RECORD, KINDS[field.kind], records.word[address], (field.size,))
    return Element(Memory.RECORD, KINDS[field.kind], records.word[address])


def _locate_sized(first: int, field: SizedField) -> Sized:
    length = Element(Memory.RECORD, Kind.INT, first)
    if field.is_table:
        return Sized(length, Curve(Memory.RECORD, Kind.FLOAT, first + 1, (0, 2), is_fixed=True))
    return Sized(length, Array(Memory.RECORD, KINDS[field.kind], first + 1, (0,), is_fixed=True))


def _lay_out_single(records: Records, name: str, record: StrategyRecord, scratch_ports: set[str]) -> _Members:
    """Its methods are written out in the driver, so its scratch ports can stay in registers."""
    ports: _Members = {port: _locate(records, field) for port, field in record.arrays.items()}
    for port, python_type in record.scalars.items():
        ports[port] = Cell(KINDS[python_type]) if port in scratch_ports else _locate(records, f"{name}.{port}")
    for port, sized in record.sized.items():
        ports[port] = _locate_sized(records.word[f"{name}.{port}"], sized)
    return ports


def _lay_out_shared(record: StrategyRecord, scratch_ports: set[str]) -> _Members:
    """Counted from the record's first word."""
    return {
        port: Element(Memory.RECORD, KINDS[python_type], offset, is_scratch=port in scratch_ports)
        for offset, (port, python_type) in enumerate(record.scalars.items())
    }


def _find_scratch_ports(instance: Instance) -> set[str]:
    """Those that the driver sets before each call that uses them, so that they need not be kept in between."""
    ports = {link.port.name for link in instance.links if link.source and link.port.role is not Role.OUTPUT}
    others = [usage for method, usage in instance.methods.items() if method in ("start", "count")]
    for link in instance.links:
        is_set_for_step = link.port.role is Role.OUTPUT or link is instance.unknown
        if is_set_for_step and not any(usage.touches(link.port.name) for usage in others):
            ports.add(link.port.name)
    return ports
