"""Read a user's `module:function` from a config, and check its entry against its source without running it."""

import ast
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from igs.config import values as read
from igs.config.mistake import Key, Mistake, suggest, under
from igs.functions.function import OwnFunction
from igs.functions.roles import Role
from igs.functions.sources import locate, parse, sources


def read_function(value: object) -> OwnFunction:
    """Read `module:function`, or a mapping with that under `function`, whose other keys are the options."""
    if not isinstance(value, dict):
        return OwnFunction(read.text(value))
    options = read.option({word: entry for word, entry in value.items() if word != "function"})
    with under("function"):
        return OwnFunction(read.text(value.get("function")), options)


def check(function: OwnFunction, role: Role, folder: Path, *key: str) -> None:
    """Refuse a function that is missing, or that cannot be called with its options. `key` holds its name."""
    module, _, name = function.name.partition(":")
    if module.endswith(".py") or not all(part.isidentifier() for part in [*module.split("."), name]):
        raise Mistake("write `mymodule:myfunction` for mymodule.py, and `folder.mymodule:…` in a subfolder", *key)
    if (top := module.partition(".")[0]) in (*sys.stdlib_module_names, "igs", "numpy", "pyarrow"):
        raise Mistake(f"Python already has a module called {top!r}; give your file another name", *key)
    try:
        path = locate(module, folder)
    except OSError as error:
        raise Mistake(f"cannot look for this module: {error.strerror}", *key) from None
    if not path:
        raise Mistake(f"there is no {module.replace('.', '/')}.py in {folder}", *key)
    with under(*key):
        sources(function.name, folder)
    tree = parse(path)
    functions = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    if name in functions and all(ast.unparse(one) == "igs.batched" for one in functions[name].decorator_list):
        _check_call(functions[name], function.options, role, key)
    elif not any(_may_bind(node, name) for node in ast.walk(tree)):
        raise Mistake(f"{path.name} has no function {name!r}. {suggest(name, functions)}", *key)


def _may_bind(node: ast.AST, name: str) -> bool:
    if isinstance(node, ast.alias):
        return (node.asname or node.name) in (name, "*")
    return name in (getattr(node, "id", None), getattr(node, "name", None))


def _check_call(function: ast.FunctionDef, options: Mapping[str, Any], role: Role, key: Key) -> None:
    given = function.args
    positional = [argument.arg for argument in given.posonlyargs + given.args]
    if len(positional) < 2 and not given.vararg:
        raise Mistake(f"{function.name} must take {role.given}: ({', '.join(role.arguments)})", *key)
    named = positional[2:] + [argument.arg for argument in given.kwonlyargs]
    known = [name for name in named if name not in role.by_name]
    for option in options:
        if option in role.by_name or (option not in known and not given.kwarg):
            raise Mistake(f"{function.name} has no such option. {suggest(option, [*known, *role.entry_keys])}", option)
    required = positional[2 : len(positional) - len(given.defaults)]
    required += [
        argument.arg for argument, default in zip(given.kwonlyargs, given.kw_defaults, strict=True) if not default
    ]
    for name in required:
        if name in known and name not in (*options, *role.on_request):
            raise Mistake(f"{function.name} needs the option `{name}`")


def parameters(reference: str, folder: Path) -> list[str]:
    """The names of the function's options, as far as its source shows them."""
    module, _, name = reference.partition(":")
    path = locate(module, folder) if all(part.isidentifier() for part in module.split(".")) else None
    found = (
        [node.args for node in parse(path).body if isinstance(node, ast.FunctionDef) and node.name == name]
        if path
        else []
    )
    return [one.arg for given in found for one in [*(given.posonlyargs + given.args)[2:], *given.kwonlyargs]]
