import enum
import math
import pickle
import subprocess
import sys

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw
from helpers.toys import CELL, Multiplier


def declare(namespace, **types):
    return cw.strategy(process="trial")(type("Trial", (), {"__annotations__": types, **namespace}))


def test_a_strategy_is_an_ordinary_attrs_class():
    multiplier = Multiplier(distance=2.0)
    assert math.isnan(multiplier.doubled)
    multiplier.step()
    assert attrs.asdict(multiplier) == {"distance": 2.0, "factor": 3.0, "doubled": 6.0}
    with pytest.raises(TypeError):
        Multiplier(2.0)


def writes_input(self):
    self.x = 1.0


def adds_to_input(self):
    self.x += 1.0


def misspells(self):
    self.result = self.xx


def calls_a_method(self):
    self.result = self.helper()


def hides_a_misspelling(self):
    self.result = sum([self.xx for _ in range(2)])


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (writes_input, "may not assign to the input x"),
        (adds_to_input, "may not assign to the input x"),
        (misspells, "self.xx, which is not a port. Did you mean 'x'"),
        (hides_a_misspelling, "self.xx, which is not a port"),
        (calls_a_method, "module-level function"),
        (None, "needs a step"),
    ],
)
def test_a_bad_step_is_refused_where_it_is_written(step, message):
    with pytest.raises(cw.DeclarationError, match=message):
        declare({"x": cw.input("m"), "result": cw.output("m"), "step": step}, x=float, result=float)


@pytest.mark.parametrize(
    ("port", "kind", "message"),
    [
        (lambda: 3.0, float, "is not a port"),
        (lambda: cw.input("m"), str, "must be a float, an int"),
        (lambda: cw.input(), enum.Enum("Plain", "A B"), "IntEnum"),
        (lambda: cw.parameter("1", default=1.5, min=0, max=1), float, "default value of x is 1.5"),
        (lambda: cw.input("m", min=2, max=1), float, "allows no value"),
        (lambda: cw.input("m", over=CELL), float, r"must be list\[float\]"),
        (lambda: cw.unknown("m", min=0, max=1), float, "has a residual"),
    ],
)
def test_a_bad_port_is_refused(port, kind, message):
    with pytest.raises(cw.DeclarationError, match=message):
        declare({"x": port(), "step": lambda self: None}, x=kind)


def test_a_port_without_a_type_is_refused():
    with pytest.raises(cw.DeclarationError, match="x needs a type"):
        declare({"x": cw.input("m"), "step": lambda self: None})


def test_a_shared_port_takes_its_unit_and_range_from_the_catalogue():
    def step(self):
        self.result = self.lai

    reader = declare({"lai": cw.input(), "result": cw.output("1"), "step": step}, lai=float, result=float)
    with pytest.raises(cw.WiringError, match=r"lai cannot be -1 \(allowed: 0 or more, m2 m-2\)"):
        cw.call(reader, lai=-1)


@pytest.mark.parametrize(
    ("name", "port", "kind", "message"),
    [
        ("biomas", lambda: cw.input(), float, "no unit and is not in the catalogue. Did you mean 'biomass'"),
        ("biomass", lambda: cw.input("mm"), float, "the catalogue has it in g m-2"),
        ("biomass", lambda: cw.input(), int, "must be float"),
        ("biomass", lambda: cw.input("grams of"), float, "is not a unit"),
    ],
)
def test_a_port_must_agree_with_the_catalogue(name, port, kind, message):
    with pytest.raises(cw.WiringError, match=message):
        cw.Composition(declare({name: port(), "step": lambda self: None}, **{name: kind})).check()


def test_models_and_errors_pickle():
    model = cw.load("glam-parti").force(lai={"2001-07-01": 1.0}).set(k=0.5)
    assert pickle.loads(pickle.dumps(model)) == model
    assert str(pickle.loads(pickle.dumps(cw.WiringError(["a", "b"])))) == "The model has 2 problems:\n- a\n- b"


def test_importing_is_light():
    heavy = ["matplotlib", "networkx", "llvmlite", "numpy", "pandas", "pint", "xarray"]
    code = f"import sys, cropweave; print([name for name in {heavy} if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "[]\n"


def test_every_public_name_exists():
    assert all(getattr(cw, name) is not None for name in cw.__all__)


@given(
    st.lists(
        st.tuples(
            st.sampled_from(
                [
                    ("s", "h", "d"),
                    ("mm", "cm", "m"),
                    ("umol", "mmol", "mol"),
                    ("g", "kg"),
                    ("J", "MJ", "W d"),
                    ("ha", "m2"),
                ]
            ).flatmap(lambda kind: st.tuples(st.sampled_from(kind), st.sampled_from(kind))),
            st.sampled_from(["", "-1", "-2"]),
        ),
        min_size=1,
        max_size=3,
    )
)
def test_everyday_units_convert_as_pint_converts_them(factors):
    plain = [(pair, power if all(each.isalpha() for each in pair) else "") for pair, power in factors]
    source, target = (" ".join(pair[side] + power for pair, power in plain) for side in (0, 1))

    @cw.strategy(process="passing")
    class Passing:
        given: float = cw.parameter(target, default=0.0)
        passed: float = cw.output(target)

        def step(self):
            self.passed = self.given

    # A turn per turn is no everyday unit, so pint converts the second.
    quick, by_pint = (cw.call(Passing, given=f"3 {source}{more}")["passed"] for more in ("", " turn turn-1"))
    assert quick == pytest.approx(by_pint, rel=1e-13)
