"""Types functions and the calls between them."""

import functools
from collections.abc import Callable, Hashable, Mapping, Sequence

import attrs

from cropweave.engine.compiler.definitions import Definition, define
from cropweave.engine.compiler.expressions import DeadEndError
from cropweave.engine.compiler.library import index
from cropweave.engine.compiler.refusal import MisfitArgumentsError, OutsideSubsetError
from cropweave.engine.compiler.statements import StatementTyper
from cropweave.engine.compiler.tree import Function, Kind, Number, Statement, Temp, kind_of
from cropweave.engine.compiler.values import Curve, Record, Subroutine, as_number, as_value, is_constant, is_number
from cropweave.engine.references import Builtin, CapturedFunction, TupleClass, make_tuple_class

_DEEPEST = 30
"""Calls are written out in place, so any that go deeper than this are taken to have no end."""


class Typer(StatementTyper):
    def __init__(self) -> None:
        super().__init__()
        self._subroutines: dict[Hashable, Function] = {}

    def type_function(self, name: str, parameters: list[Temp], compute: Callable[[], object]) -> Function:
        """The function that does what `compute` does with this typer, and returns what that gives."""
        body: list[Statement] = []
        with self.builder.writing_to(body):
            try:
                returned = compute()
            except DeadEndError:
                returned = False  # which suits any use that a caller has for it
        if returned is None:
            return Function(name, parameters, body=body)
        result = as_number(returned)
        return Function(name, parameters, kind_of(result), body, result)

    def can_call(self, function: object) -> bool:
        if isinstance(function, Builtin):
            return index.has_builtin(function.name)
        return isinstance(function, CapturedFunction | Definition | Subroutine | Function | TupleClass | Curve)

    def call(self, function: object, positional: Sequence[object], keywords: Mapping[str, object]) -> object:
        match function:
            case Builtin():
                return self._call_builtin(function.name, positional, keywords)
            case CapturedFunction():
                return self._call_captured(function, positional, keywords)
            case Definition():
                return self.inline(function, positional, keywords)
            case Curve():
                points = attrs.evolve(function, is_checked=False)
                return self._call_builtin("call of table", [points, *positional], keywords)
            case Subroutine():
                return self._call_subroutine(function, positional)
            case Function():
                # Every function is given the record anyway.
                numbers = [as_number(argument) for argument in positional if not isinstance(argument, Record)]
                return self.builder.call(function, numbers)
        assert isinstance(function, TupleClass)
        return _make_named_tuple(function, positional, keywords)

    def _call_builtin(self, name: str, positional: Sequence[object], keywords: Mapping[str, object]) -> object:
        arguments = [*positional, *keywords.values()]
        are_known = all(is_constant(each) or isinstance(each, str) for each in arguments)  # as in float("inf")
        if are_known and (in_python := index.find_in_python(name)):
            try:
                result = in_python(*positional, **keywords)
            except (ArithmeticError, ValueError):
                pass  # the compiled form fails too, but only if it is reached
            except TypeError as error:
                raise MisfitArgumentsError from error
            else:
                if is_constant(result):
                    return result
        return self._call_captured(index.find_stand_in(name), positional, keywords)

    def _call_captured(
        self, function: CapturedFunction, positional: Sequence[object], keywords: Mapping[str, object]
    ) -> object:
        if build := index.find_primitive(function):
            return build(self.builder, *positional)
        if compiled := index.find_in_maths(function):
            if keywords or len(positional) != len(compiled.parameters):
                raise MisfitArgumentsError
            return self.call(compiled, positional, {})
        if len(self.frames) > _DEEPEST:
            raise OutsideSubsetError("it uses recursion")
        return self.inline(define(function), positional, keywords)

    def _call_subroutine(self, subroutine: Subroutine, arguments: Sequence[object]) -> Temp | None:
        """It is typed once for each combination of the kinds of its arguments."""
        passed: list[Number] = []
        parameters: list[Temp] = []
        within: list[object] = []
        signature: list[Hashable] = [subroutine]
        for argument in arguments:
            if is_number(argument):
                parameter = Temp(kind_of(argument), is_uniform=isinstance(argument, Temp) and argument.is_uniform)
                passed.append(argument)
                parameters.append(parameter)
                within.append(parameter)
                signature.append((parameter.kind, parameter.is_uniform))
            elif isinstance(argument, Record) and argument.base != 0:
                parameter = Temp(Kind.INT, is_uniform=True)
                passed.append(argument.base)
                parameters.append(parameter)
                within.append(attrs.evolve(argument, base=parameter))
                signature.append(id(argument.members))
            else:
                within.append(argument)
                signature.append(argument)
        key = tuple(signature)
        if key not in self._subroutines:
            compute = functools.partial(self.inline, subroutine.definition, within, {})
            self._subroutines[key] = self.type_function(subroutine.definition.tree.name, parameters, compute)
        return self.builder.call(self._subroutines[key], passed)


def _make_named_tuple(cls: TupleClass, positional: Sequence[object], keywords: Mapping[str, object]) -> object:
    named_tuple = make_tuple_class(cls.fields)
    given = cls.fields[: len(positional)]
    defaults = {name: as_value(value) for name, value in cls.defaults.items() if name not in given}
    try:
        return named_tuple(*positional, **(defaults | dict(keywords)))
    except TypeError as error:
        raise MisfitArgumentsError from error
