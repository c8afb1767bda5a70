"""What every built-in strategy promises."""

import pytest

import cropweave as cw
from cropweave.compose.connect import completed_ports
from cropweave.declare import units
from cropweave.declare.docstrings import port_docstrings
from cropweave.declare.strategy import declaration_of
from cropweave.plugins import registry

pytestmark = pytest.mark.parametrize(
    "strategy", cw.strategies_in("cropweave_components"), ids=lambda each: each.__name__
)


def test_it_is_installed_described_and_cited(strategy):
    assert registry.find(strategy.__name__) is strategy
    assert strategy.__doc__
    assert str(declaration_of(strategy).source)


def test_every_port_has_a_unit_and_a_meaning(strategy):
    ports, problems = completed_ports(strategy, registry.catalogue())
    assert not problems
    for port in ports:
        units.parse(port.variable.unit)
        assert port.variable.meaning or port_docstrings(strategy).get(port.name), port.name


def test_every_input_and_parameter_is_read_and_every_output_written(strategy):
    declaration = declaration_of(strategy)
    running = [usage for name, usage in declaration.methods.items() if name != "validate"]
    search = declaration.unknown and declaration.unknown.search
    set_by_the_root_finder = {declaration.unknown.name, search.flag} if search else set()
    unused = [
        port.name
        for port in declaration.ports
        if port.name not in set_by_the_root_finder
        and not any(
            port.name in (each.writes if port.is_written and not port.is_array else each.reads) for each in running
        )
    ]
    assert not unused
