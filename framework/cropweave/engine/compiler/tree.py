"""The typed tree, which typing makes and lowering reads. It describes one member, and says nothing of lanes.

Every value is a single number, and each `Temp` is assigned once. Where a number meets a wider kind, it is widened.
"""

import enum
import itertools
from typing import TypeAlias

import attrs

WORD_SIZE = 8
"""In bytes."""
FAULT_WORD = 0
"""The word of the record that is not zero once a member has failed."""

_serial_numbers = itertools.count()


class Kind(enum.IntEnum):
    """From the narrowest to the widest."""

    BOOL = 0
    INT = 1
    FLOAT = 2


@attrs.define(eq=False)
class Temp:
    """A number that is known only when the code runs."""

    kind: Kind
    is_uniform: bool = False
    """For a parameter: all members give it the same value."""
    below: "Number | None" = None
    """For the counter of a loop: its count."""
    is_rare: bool = False
    """For a test: it seldom holds."""
    serial: int = attrs.Factory(_serial_numbers.__next__)
    """Rises with each new one, which tells those that were made within a construct from those before it."""


Number: TypeAlias = Temp | bool | int | float


def kind_of(number: Number) -> Kind:
    if isinstance(number, Temp):
        return number.kind
    if isinstance(number, float):
        return Kind.FLOAT
    return Kind.BOOL if isinstance(number, bool) else Kind.INT


def next_serial() -> int:
    return next(_serial_numbers)


class Memory(enum.Enum):
    RECORD = enum.auto()
    """The words of the run, of which each member has its own."""
    PROCESS = enum.auto()
    """All memory, as words of eight bytes. Members share it."""


@attrs.frozen
class Table:
    """Constant words, which members share."""

    words: bytes


@attrs.frozen
class Element:
    memory: Memory | Table
    kind: Kind
    index: Number
    is_scratch: bool = False
    """It is written before each use, so it matters only to the members for which a function was called."""


@attrs.frozen(eq=False)
class Cell:
    """A variable that lasts for one call of a function."""

    kind: Kind


Place: TypeAlias = Element | Cell


@attrs.define(eq=False)
class Operation:
    """Has no effect but its result, and is safe for any operands."""

    result: Temp
    name: str
    kind: Kind
    """Of the operands."""
    operands: tuple[Number, ...]


@attrs.define(eq=False)
class Select:
    result: Temp
    test: Number
    if_true: Number
    if_false: Number


@attrs.define(eq=False)
class Load:
    result: Temp
    place: Place


@attrs.define(eq=False)
class Store:
    place: Place
    value: Number


@attrs.define(eq=False)
class Fail:
    """Marks the member as failed if the test holds. It may go on with rubbish, but never round a loop without end."""

    test: Number


@attrs.define(eq=False)
class Branch:
    body: list["Statement"] = attrs.Factory(list)
    values: list[Number] | None = None
    """What it gives for the results of its `If`. None if its end is never reached."""


@attrs.define(eq=False)
class If:
    test: Temp
    then: Branch
    otherwise: Branch
    results: list[Temp] = attrs.Factory(list)


@attrs.define(eq=False)
class Block:
    """Statements that end only by a jump, as a function's body does by `return` and a loop by `break`."""

    body: list["Statement"] = attrs.Factory(list)
    results: list[Temp] = attrs.Factory(list)


@attrs.define(eq=False)
class Loop:
    """A jump to it begins the next round. After `count` rounds, if it has one, its variables become its results."""

    count: Number | None
    counter: Temp
    variables: list[Temp] = attrs.Factory(list)
    initial: list[Number] = attrs.Factory(list)
    body: list["Statement"] = attrs.Factory(list)
    results: list[Temp] = attrs.Factory(list)


@attrs.define(eq=False)
class Jump:
    target: Block | Loop
    values: list[Number] = attrs.Factory(list)
    """For the results of a block, or the variables of a loop."""


@attrs.define(eq=False)
class Function:
    """One with no body is found by its name in other machine code."""

    name: str
    parameters: list[Temp]
    kind: Kind | None = None
    """Of its result, if it has one."""
    body: list["Statement"] | None = None
    result: Number | None = None
    is_in_c: bool = False
    """It belongs to the C library, and takes and gives floats."""
    spoils_others: bool = False
    """It may overwrite the records of the members for which it is not called, which saves time."""


@attrs.define(eq=False)
class Call:
    result: Temp | None
    function: Function
    arguments: list[Number]


Statement: TypeAlias = Operation | Select | Load | Store | Fail | If | Block | Loop | Jump | Call
