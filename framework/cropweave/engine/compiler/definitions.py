"""A function that has been read and checked, and is ready to be typed."""

import ast
import functools
import types
from collections.abc import Mapping, Sequence

import attrs

from cropweave.engine.compiler.liveness import Liveness
from cropweave.engine.compiler.refusal import MisfitArgumentsError
from cropweave.engine.compiler.source import read_function
from cropweave.engine.compiler.subset import check_subset
from cropweave.engine.references import CapturedFunction


@attrs.frozen(eq=False)
class Definition:
    tree: ast.FunctionDef
    file: str
    references: Mapping[str, object]
    defaults: Mapping[str, object] = attrs.Factory(dict)

    @property
    def liveness(self) -> Liveness:
        return _find_liveness(self.tree)

    def bind(self, positional: Sequence[object], keywords: Mapping[str, object]) -> dict[str, object]:
        """The value of each parameter in a call."""
        declared = self.tree.args
        names = [argument.arg for argument in (*declared.posonlyargs, *declared.args)]
        bound = dict(zip(names, positional, strict=False))
        surplus = tuple(positional[len(names) :])
        by_keyword = {argument.arg for argument in (*declared.args, *declared.kwonlyargs)} - bound.keys()
        bound = {**self.defaults, **bound, **keywords}
        is_complete = len(bound) == len(names) + len(declared.kwonlyargs)
        if not (is_complete and keywords.keys() <= by_keyword) or (surplus and not declared.vararg):
            raise MisfitArgumentsError
        if declared.vararg:
            bound[declared.vararg.arg] = surplus
        return bound


def define(function: CapturedFunction, is_method: bool = False) -> Definition:
    tree = _read_and_check(function.original, function.code, is_method)
    return Definition(tree, function.code.co_filename, function.references, function.defaults)


@functools.lru_cache(maxsize=4096)
def _read_and_check(function: types.FunctionType, code: types.CodeType, is_method: bool) -> ast.FunctionDef:
    tree = read_function(function, code)
    check_subset(tree, code.co_filename, is_method)
    return tree


_find_liveness = functools.lru_cache(maxsize=4096)(Liveness)
