"""Checks that a function is written in the constructs that the compiler knows. Their types are checked later."""

import ast

from cropweave.engine.compiler.refusal import Location, OutsideSubsetError

_STATEMENTS = {ast.Assign, ast.AugAssign, ast.AnnAssign, ast.Expr, ast.Pass, ast.If, ast.For, ast.While}
_JUMPS = {ast.Break, ast.Continue, ast.Return, ast.Raise, ast.Assert}
_OPERATIONS = {ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare, ast.IfExp, ast.Call, ast.keyword, ast.Starred}
_OPERANDS = {ast.Constant, ast.Name, ast.Attribute, ast.Subscript, ast.Slice, ast.Tuple, ast.List}
_ALLOWED = _STATEMENTS | _JUMPS | _OPERATIONS | _OPERANDS

_CONSTRUCTS = {
    "Dict": "a dictionary",
    "Set": "a set",
    "ListComp": "a list comprehension",
    "DictComp": "a dictionary comprehension",
    "SetComp": "a set comprehension",
    "GeneratorExp": "a generator expression",
    "JoinedStr": "an f-string",
    "NamedExpr": "the operator :=",
    "FunctionDef": "a function inside a function",
    "ClassDef": "a class inside a function",
    "ImportFrom": "'import'",
    "Delete": "'del'",
    "TryStar": "'try'",
    "YieldFrom": "'yield'",
}
"""Any other is called by its keyword, such as 'try' or 'with'."""


def check_subset(function: ast.FunctionDef, file: str, is_method: bool) -> None:
    """A method may use `self` only to reach its ports."""
    arguments = function.args
    if arguments.kwarg:
        raise OutsideSubsetError(f"it uses **{arguments.kwarg.arg}", Location(file, function.lineno))
    self_name = [*arguments.posonlyargs, *arguments.args][0].arg if is_method else None
    pending: list[ast.stmt | ast.expr | ast.keyword] = [*reversed(function.body)]
    while pending:
        node = pending.pop()
        if type(node) not in _ALLOWED:
            construct = _CONSTRUCTS.get(type(node).__name__, f"'{type(node).__name__.lower()}'")
            raise OutsideSubsetError(f"it uses {construct}", Location(file, node.lineno))
        if isinstance(node, ast.Name) and node.id == self_name:
            reason = "it hands self to other code; pass its ports instead"
            raise OutsideSubsetError(reason, Location(file, node.lineno))
        pending += reversed(_compiled_parts(node))


def _compiled_parts(node: ast.AST) -> list[ast.stmt | ast.expr | ast.keyword]:
    """A node's children, less those that compiled code never evaluates: only Python words an error."""
    match node:
        case ast.Attribute(value=ast.Name()) | ast.Name() | ast.Constant() | ast.Raise():
            return []
        case ast.Assert():
            return [node.test]
        case ast.AnnAssign():
            return [node.target, node.value] if node.value else []
        case ast.Compare(ops=[ast.In() | ast.NotIn()], comparators=[ast.Set() as choices]):
            return [node.left, *choices.elts]
    return [child for child in ast.iter_child_nodes(node) if isinstance(child, ast.stmt | ast.expr | ast.keyword)]
