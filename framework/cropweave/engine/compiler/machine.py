"""Has LLVM turn IR into machine code for a processor, and loads that into this process."""

import ctypes
import functools
import math
import sys
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import llvmlite.binding as llvm

from cropweave.engine.compiler.lowering.module import ENTRY

_ENTRY_TYPE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64)
"""A call through it lets other threads run."""


@attrs.frozen
class Processor:
    triple: str
    """Its architecture and operating system, as LLVM spells them."""
    name: str = ""
    features: str = ""


@attrs.frozen
class LoadedCode:
    run: Callable[[int, int], None]
    """The entry, which takes the address of the record and one more number."""
    _engine: Any
    """Owns the memory that the code is in."""


@functools.cache
def find_host() -> Processor:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # on some systems LLVM knows a processor only by its name
        features = ""
    return Processor(llvm.get_process_triple(), llvm.get_host_cpu_name(), features)


def make_object(ir: str, processor: Processor) -> bytes:
    machine = _make_target_machine(processor)
    with llvm.create_context() as context, llvm.parse_assembly(ir, context) as module:
        module.triple = machine.triple
        module.data_layout = str(machine.target_data)
        module.verify()
        # Lowering has done the rest. More passes gain little, and some make the code slower.
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
        return bytes(machine.emit_object(module))


def load_objects(objects: Sequence[bytes], processor: Processor) -> LoadedCode:
    """Link them to each other and to the C library."""
    llvm.check_jit_execution()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _make_target_machine(processor))
    for code in objects:
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return LoadedCode(_ENTRY_TYPE(engine.get_function_address(ENTRY)), engine)


@functools.cache
def _initialise() -> None:
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    if llvm.llvm_version_info[0] == 20:  # in llvmlite before 0.48, where this pass can abort the process
        llvm.set_option("cropweave", "-disable-copyprop")
    if sys.platform == "win32":
        _use_functions_of(ctypes.CDLL("ucrtbase"))


def _use_functions_of(library: ctypes.CDLL) -> None:
    """On Windows, LLVM would take a function from any DLL that has one, and not from the one that Python uses."""
    for name in (*dir(math), "fma", "logb", "rint", "tgamma"):
        if not name.startswith("_") and hasattr(library, name):
            llvm.add_symbol(name, ctypes.cast(library[name], ctypes.c_void_p).value)


def _make_target_machine(processor: Processor) -> Any:
    _initialise()
    target = llvm.Target.from_triple(processor.triple)
    return target.create_target_machine(processor.name, processor.features, jit=True)
