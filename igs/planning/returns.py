"""Whether a user's function may return a `Solution`, judged from its source.

Revision 1 stored every such answer as converged in one iteration, and its rows do not show which ones those are.
"""

import ast
from pathlib import Path

from igs.config import user_code

_MAKERS = ("solve", "Solution")


def may_return_solution(method: str, folder: Path) -> bool:
    """False if its code never makes one, or if it plainly returns a pair."""
    nodes = [node for path in user_code.sources(method, folder).values() for node in ast.walk(user_code.parse(path))]
    return _makes_one(nodes) and not _returns_pairs(method.partition(":")[2], nodes, set())


def _makes_one(nodes: list[ast.AST]) -> bool:
    """Whether the code reaches for `igs.solve` or `igs.Solution`. Other things are called `solve` too."""
    aliases = {"igs", *(node.asname for node in nodes if isinstance(node, ast.alias) and node.name == "igs")}
    for node in nodes:
        if isinstance(node, ast.Attribute) and node.attr in _MAKERS and getattr(node.value, "id", "") in aliases:
            return True
        from_igs = isinstance(node, ast.ImportFrom) and (node.module or "").partition(".")[0] == "igs"
        if from_igs and any(alias.name in (*_MAKERS, "*") for alias in vars(node)["names"]):
            return True
    return False


def _returns_pairs(name: str, nodes: list[ast.AST], entered: set[str]) -> bool:
    functions = [node for node in nodes if isinstance(node, ast.FunctionDef) and node.name == name]
    if name in entered or not functions:
        return bool(functions)
    return all(_is_pair(value, one, nodes, entered | {name}) for one in functions for value in _returned(one))


def _returned(scope: ast.AST) -> list[ast.expr | None]:
    """What its own `return` statements return, without those of the functions that it defines."""
    inner = [node for node in ast.iter_child_nodes(scope) if not isinstance(node, ast.FunctionDef | ast.ClassDef)]
    return [value for node in inner for value in ([node.value] if isinstance(node, ast.Return) else _returned(node))]


def _is_pair(value: ast.expr | None, function: ast.FunctionDef, nodes: list[ast.AST], entered: set[str]) -> bool:
    if isinstance(value, ast.IfExp):
        return all(_is_pair(branch, function, nodes, entered) for branch in (value.body, value.orelse))
    if isinstance(value, ast.Call) and (name := getattr(value.func, "id", None) or getattr(value.func, "attr", None)):
        return name not in _MAKERS and _returns_pairs(name, nodes, entered)
    if isinstance(value, ast.Name) and (mark := f"{function.name}.{value.id}") not in entered:
        given = _assigned(value.id, function)
        return bool(given) and all(_is_pair(one, function, nodes, entered | {mark}) for one in given)
    return isinstance(value, ast.Tuple | ast.List | ast.Constant)  # a constant is the None that a search starts from


def _assigned(name: str, function: ast.FunctionDef) -> list[ast.expr | None]:
    """Each value that the function gives this name, or None where that is not written out."""
    given: dict[ast.expr, ast.expr] = {}
    for node in (node for node in ast.walk(function) if isinstance(node, ast.Assign)):
        for target in node.targets:
            given[target] = node.value
            if isinstance(target, ast.Tuple) and isinstance(node.value, ast.Tuple):
                given |= zip(target.elts, node.value.elts, strict=False)
    stores = (node for node in ast.walk(function) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store))
    return [given.get(node) for node in stores if node.id == name]
