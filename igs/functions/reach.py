"""The part of a user's module that one function can reach, so that an edit to its neighbour causes no solve."""

import ast

# With these, code can reach a function without naming it.
_INDIRECT = {"globals", "locals", "vars", "eval", "exec", "modules", "import_module", "__import__", "__globals__"}
_HARMLESS_DECORATORS = {"igs.batched", "batched", "cache", "functools.cache", "np.vectorize"}


def reached_by(name: str, module: ast.Module) -> ast.Module:
    """The module without the functions that `name` cannot reach, and the imports and constants that it does not use."""
    statements = [one for statement in module.body for one in _one_name_each(statement)]
    used = set().union(*map(_names_in, statements))
    kept = {one for one in statements if not _is_optional(one, used)}
    while True:
        needed = {name}.union(*map(_names_in, kept))
        if needed & _INDIRECT:
            return module
        if not (more := {one for one in statements if _bound_by(one) & needed} - kept):
            break
        kept |= more
    return ast.Module([one for one in statements if one in kept], [])


def _one_name_each(statement: ast.stmt) -> list[ast.stmt]:
    """An import of several names as several imports, since a neighbour may need one more name."""
    if isinstance(statement, ast.ImportFrom):
        return [ast.ImportFrom(statement.module, [alias], statement.level) for alias in statement.names]
    return [statement]


def _is_plain_function(statement: ast.stmt) -> bool:
    """Any other decorator might register the function somewhere."""
    if not isinstance(statement, ast.FunctionDef):
        return False
    return all(ast.unparse(decorator) in _HARMLESS_DECORATORS for decorator in statement.decorator_list)


def _is_optional(statement: ast.stmt, used: set[str]) -> bool:
    """Whether it matters only through the names that it defines. An assignment that nothing uses may have an effect."""
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return "*" not in _bound_by(statement)
    if isinstance(statement, ast.If):
        return ast.unparse(statement.test) == "__name__ == '__main__'" and not statement.orelse
    return _is_plain_function(statement) or (isinstance(statement, ast.Assign) and bool(_bound_by(statement) & used))


def _bound_by(statement: ast.stmt) -> set[str]:
    """The names that a function, an import or a plain assignment defines."""
    if isinstance(statement, ast.FunctionDef):
        return {statement.name}
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {(alias.asname or alias.name).partition(".")[0] for alias in statement.names}
    if isinstance(statement, ast.Assign) and all(isinstance(target, ast.Name) for target in statement.targets):
        return {ast.unparse(target) for target in statement.targets}
    return set()


def _names_in(statement: ast.stmt) -> set[str]:
    nodes = list(ast.walk(statement))
    updated = {ast.unparse(node.target) for node in nodes if isinstance(node, ast.AugAssign)}
    attributes = {node.attr for node in nodes if isinstance(node, ast.Attribute)} & _INDIRECT
    return (
        attributes
        | updated
        | {node.id for node in nodes if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Store)}
    )
