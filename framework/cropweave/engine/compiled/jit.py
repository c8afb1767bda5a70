"""Hands a plain function to Numba, with the helpers that it calls, so that it behaves as it does in Python."""

import operator
import types
from collections.abc import Hashable
from typing import Any

import numba
from numba.core import compiler, compiler_machinery, errors, ir, typed_passes, untyped_passes

from cropweave.engine import references
from cropweave.engine.compiled import strict_math

_INNER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": True}
_compiled: dict[str, Any] = {}


def jit(function: types.FunctionType, variant: str = "") -> Any:
    """The compiled twin of a function, for compiled code to call. `variant` keeps apart its uses on unlike records."""
    key = references.digest_of((references.fingerprint(function), variant))
    if key not in _compiled:
        space: dict[str, Any] = {}
        cells = tuple(types.CellType() for _ in function.__closure__ or ())
        twin = clone(function, space, key, cells)
        # It is listed before its helpers are, because they may call it back.
        _compiled[key] = numba.njit(twin, boundscheck=True, pipeline_class=_StrictCompiler, **_INNER)
        space |= {name: _twin(value, function, ()) for name, value in references.globals_of(function).items()}
        for cell, value in zip(cells, references.cells_of(function), strict=True):
            cell.cell_contents = _twin(value, function, ())
    return _compiled[key]


def jit_as_is(function: types.FunctionType) -> Any:
    """For the framework's own loops, whose indices and arithmetic need no watching."""
    return numba.njit(function, **_INNER)


def clone(
    function: types.FunctionType, space: dict[str, Any], key: str, cells: tuple[types.CellType, ...] = ()
) -> types.FunctionType:
    """The same bytecode with other globals."""
    space["__name__"] = __name__  # Numba imports this module by name when it reads its cache
    twin = types.FunctionType(function.__code__, space, function.__name__, function.__defaults__, cells or None)
    twin.__kwdefaults__ = function.__kwdefaults__
    # Machine code from the cache is linked by name. Two versions of a function must never share one.
    twin.__qualname__ = f"{function.__name__}_{key}"
    return twin


def _twin(value: Any, user: types.FunctionType, parents: tuple[types.ModuleType, ...]) -> Any:
    if function := references.plain_function(value):
        return jit(function)
    if isinstance(value, types.ModuleType) and value not in parents:
        if references.is_library(value) and value.__name__ != "math":
            return value
        stand_in = types.ModuleType(f"compiled_{value.__name__}")
        for name, attribute in references.attributes_of(value, user).items():
            setattr(stand_in, name, _twin(attribute, user, (*parents, value)))
        return stand_in
    return strict_math.REPLACEMENTS.get(value, value) if callable(value) and isinstance(value, Hashable) else value


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _StrictPowers(compiler_machinery.FunctionPass):  # type: ignore[misc]
    """Turns `x ** y` into a call that fails where Python would raise, or give a complex number."""

    _name = "cropweave_strict_powers"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for statement in list(block.find_insts(ir.Assign)):
                value, place = statement.value, statement.loc
                if getattr(value, "op", "") in ("binop", "inplace_binop") and value.fn in (operator.pow, operator.ipow):
                    power = block.scope.redefine("$strict_power", place)
                    block.body.insert(0, ir.Assign(ir.Global("power", strict_math.power, place), power, place))
                    statement.value = ir.Expr.call(power, (value.lhs, value.rhs), (), place)
        state.func_ir._definitions = numba.core.ir_utils.build_definitions(state.func_ir.blocks)
        return True


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=True)
class _RefuseSilentDifferences(compiler_machinery.FunctionPass):  # type: ignore[misc]
    """Refuses code that Numba would compile to something else than Python does."""

    _name = "cropweave_refuse_silent_differences"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        def type_of(variable: Any) -> Any:
            return state.typemap[variable.name]

        for statement in (each for block in state.func_ir.blocks.values() for each in block.body):
            held = None
            if isinstance(statement, ir.SetAttr) and isinstance(type_of(statement.target), numba.types.Record):
                held = type_of(statement.target).typeof(statement.attr)
            elif isinstance(statement, ir.SetItem | ir.StaticSetItem):
                held = getattr(type_of(statement.target), "dtype", None)
            whole = isinstance(held, numba.types.Integer | numba.types.Boolean)
            if whole and isinstance(type_of(statement.value), numba.types.Float):
                raise errors.TypingError("it stores a float in an int or bool port", loc=statement.loc)
            value = getattr(statement, "value", None)
            if getattr(value, "op", "") == "binop" and value.fn in (operator.is_, operator.is_not):  # type: ignore[union-attr]
                sides = [type_of(value.lhs), type_of(value.rhs)]  # type: ignore[union-attr]
                if any(isinstance(side, numba.types.EnumMember) for side in sides):
                    raise errors.TypingError("it compares an enum with 'is'; use '=='", loc=statement.loc)
        return False


class _StrictCompiler(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_StrictPowers, untyped_passes.InlineClosureLikes)
        passes.add_pass_after(_RefuseSilentDifferences, typed_passes.NopythonTypeInference)
        passes.finalize()
        return [passes]
