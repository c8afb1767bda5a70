"""The IR suits other processors than this one, and a machine whose code is wrong is not trusted."""

import platform
import re
import zlib

import attrs
import llvmlite.binding as llvm
import pytest

import cropweave as cw
from cropweave.engine.compiled import build, runtime
from cropweave.engine.compiler import machine
from cropweave.engine.job import LANES
from helpers.programs import assert_same_as_python, define
from helpers.random_programs import ProgramWriter
from helpers.support import assert_engines_agree
from helpers.toys import Counter

FOREIGN = {
    "ARM Mac": (machine.Processor("arm64-apple-darwin", "apple-m1"), b"\xcf\xfa\xed\xfe"),
    "ARM Linux": (machine.Processor("aarch64-unknown-linux-gnu"), b"\x7fELF"),
    "Windows": (machine.Processor("x86_64-pc-windows-msvc", "skylake"), b"\x64\x86"),
}
PORTABLE_INTRINSICS = {"ceil", "copysign", "fabs", "floor", "fmuladd", "rint", "sqrt", "trunc"}


@pytest.fixture(scope="module", params=[1, LANES])
def modules(request):
    """The IR that all models share, and that of one with solvers and arrays."""
    driver = cw.Simulation(cw.load("glam-parti"))._prepared.driver
    model = zlib.decompress(build.build_portable(driver, request.param).compressed_ir).decode()
    return runtime.write_runtime(request.param), model


@pytest.mark.parametrize("system", FOREIGN)
def test_the_ir_builds_for_other_systems(modules, system):
    processor, magic = FOREIGN[system]
    if platform.system() == "Windows":  # where llvmlite asks for ELF, whatever the target
        magic = b"\x7fELF"
    for ir in modules:
        assert machine.make_object(ir, processor).startswith(magic)


def test_the_ir_names_no_processor_and_uses_no_intrinsic_of_one(modules):
    for ir in modules:
        assert set(re.findall(r"@llvm\.(\w+)", ir)) <= PORTABLE_INTRINSICS
        assert not llvm.parse_assembly(ir).data_layout


def pretend_to_have(monkeypatch, **changes):
    processor = attrs.evolve(machine.find_host(), **changes)
    monkeypatch.setattr(machine, "find_host", lambda: processor)


def test_the_plainest_processor_of_this_kind_runs_it(monkeypatch):
    """On x86 that has neither AVX nor a fused multiply-add."""
    pretend_to_have(monkeypatch, name="x86-64" if platform.machine() in ("x86_64", "AMD64") else "generic", features="")
    model = cw.load("glam-parti")
    assert_engines_agree(model)
    python, compiled = (
        cw.ensemble(model, vary={"extinction_coefficient": [0.4, 0.6, 0.8]}, engine=engine, progress=False)
        for engine in ("python", "compiled")
    )
    assert compiled.attrs["engine"] == "compiled"
    assert compiled["biomass"].to_numpy() == pytest.approx(python["biomass"].to_numpy(), rel=1e-9)
    for seed in range(3):
        assert_same_as_python(define(*ProgramWriter(seed).write()), [(x / 3, 0.65, x % 4) for x in range(-4, 7)])


def test_a_machine_whose_code_is_wrong_fails_its_check_and_runs_python(monkeypatch, tmp_path):
    make_object = machine.make_object
    monkeypatch.setenv("CROPWEAVE_CACHE", str(tmp_path))
    monkeypatch.setattr(
        machine, "make_object", lambda ir, processor: make_object(ir.replace("fsub", "fadd"), processor)
    )
    pretend_to_have(monkeypatch, name="", features="")
    with pytest.warns(cw.CropweaveWarning, match="failed its check against Python. The model runs on the python"):
        assert cw.Composition(Counter).run(days=1, engine="compiled").engine == "python"
