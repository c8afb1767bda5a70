"""What the compiler takes, and how it refuses the rest."""

import pytest

import cropweave as cw
from helpers.programs import assert_same_as_python, define

POINTS = [(x, 1.5, n) for x in (-2.0, 0.0, 0.75) for n in (-5, -1, 0, 1, 3, 4)]

HELPERS = """
import enum, typing

class Leaf(typing.NamedTuple):
    area: float
    age: int = 3

class Gear(enum.IntEnum):
    LOW = 1
    HIGH = 3

class Crop:
    K = 0.6

    @staticmethod
    def double(x):
        return 2 * x

class Settings:
    def __init__(self):
        self.rate = 0.25

    @property
    def changing(self):
        return 1.0

SETTINGS = Settings()
WEIGHTS = np.array([[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]])
LEAVES = [Leaf(1.5, 1), Leaf(2.5)]
SINGLE = np.float32(0.1)
VERBOSE = False
halve = lambda x: x / 2

def scale(x, by=None, *more, how="plain"):
    if by is None:
        return x
    return x * by + sum(more) if how == "plain" else -x

def sometimes(x):
    if x > 0:
        return x

def endless(n):
    return endless(n - 1) if n else 0

def fill(values, value):
    for i in range(len(values)):
        values[i] = value + i
"""


@pytest.mark.parametrize(
    "body",
    [
        "leaf = Leaf(area=x) if n else LEAVES[n]\nself.out = leaf.area * leaf.age + leaf[0]",
        "self.flag = n == Gear.HIGH or n in {Gear.LOW.value, -1}",
        "self.out = Crop.double(x) * Crop.K + SETTINGS.rate + halve(y)",
        "self.out = WEIGHTS[n, -1] + WEIGHTS[1][n] + WEIGHTS.shape[1] + (x in WEIGHTS[0])",
        "for first, second, third in WEIGHTS:\n    self.out += first * x + second - third",
        "self.out = scale(x) + scale(x, y, *(1, n)) + scale(by=y, x=x, how='other')",
        "self.out = 1.0 + sometimes(x)",
        "fill(self.slots, x)\nself.out = sum(self.slots[:n]) + max(self.slots[n:])",
        "self.slots[n] += x\nself.out = self.slots[-n]",
        "total = 0\nself.whole = total\nfor i in range(n):\n    total += x\nself.out = total",
        "for i in range(n):\n    last = i\nself.whole = last",
        "value: float\nvalue: float = x\nassert value >= 0, f'{value} is negative'",
        "if x < 0:\n    raise ValueError(f'{x} is negative')",
        "self.flag = n",
        "self.out = min(float('inf'), x * np.pi)",
        "if VERBOSE:\n    print(x)",
        "self.out = misspelt if x > 0 else x",
        "while x != 1:\n    x = x / x",
        "for i in range(10**12 * (n > 0)):\n    x = 1 / (i - i)",
    ],
)
def test_what_compiles_does_what_python_does(body):
    assert_same_as_python(define(body, HELPERS), POINTS)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("self.out = {'a': x}['a']", "it uses a dictionary"),
        ("self.out = sum(x for _ in range(2))", "it uses a generator expression"),
        ("self.out = [x for _ in range(2)][0]", "it uses a list comprehension"),
        ("import os", "it uses 'import'"),
        ("del x", "it uses 'del'"),
        ("print(x)", "it calls print"),
        ("self.out = np.zeros(3)[0]", "it calls np.zeros"),
        ("self.out = (WEIGHTS * x)[0, 0]", "it uses a whole array as a number"),
        ("self.out = float(SINGLE * x)", "it uses an object of type float32 as a number"),
        ("self.out = SETTINGS.changing", "it uses SETTINGS.changing"),
        ("WEIGHTS[0, 0] = 1.0", "it assigns to an element of something that is not a port"),
        ("self.slots[:2] = (x, y)", "it assigns to self.slots[:2]"),
        ("copy = self.slots[:2]", "it uses the slice self.slots[:2]"),
        ("self.whole = n if x == 0 else x", "it stores a float in an int or bool port"),
        ("self.out = self.slots[x] if x else 0.0", "it uses a float where a whole number is needed"),
        ("row = WEIGHTS[x > 0]", "it indexes a NumPy array by a bool"),
        ("self.flag = n is Gear.LOW", "it compares with 'is'; use '=='"),
        ("self.out = (math.cos if x else math.sin)(x)", "it chooses, as it runs, between a function and a function"),
        ("self.out = math.sin(x, y) if x else 0.0", "it calls math.sin with arguments that do not fit"),
        ("self.out = scale(x, size=2) if x else 0.0", "it calls scale with arguments that do not fit"),
        ("id(self)", "it hands self to other code; pass its ports instead"),
    ],
)
def test_a_refusal_names_the_construct_the_file_and_the_line(line, reason):
    strategy = define(line, HELPERS)
    code = strategy.step.__code__
    with pytest.warns(cw.CropweaveWarning) as warned:
        outputs = cw.call(strategy, engine="compiled")
    where = f"({code.co_filename}, line {code.co_firstlineno + 2})"
    expected = f"Trying cannot be compiled: {reason} {where}. The model runs on the python engine."
    assert [str(warning.message) for warning in warned] == [expected]
    assert outputs["out"] == cw.call(strategy, engine="python")["out"]


def test_a_refusal_in_a_helper_gives_the_helper_s_line():
    strategy = define("self.whole = endless(n)", HELPERS)
    line = strategy.step.__globals__["endless"].__code__.co_firstlineno + 1
    with pytest.warns(cw.CropweaveWarning, match=rf"it uses recursion \(<cell \d+>, line {line}\)"):
        cw.call(strategy, engine="compiled")
