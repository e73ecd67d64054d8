"""Find a user's `module:function` beside their config, and look at it without running it."""

import ast
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from igs.config import values as read
from igs.config.mistake import Key, Mistake, suggest, under
from igs.errors import InputError
from igs.functions.function import OwnFunction
from igs.functions.roles import Role


def locate(module: str, folder: Path) -> Path | None:
    """The source file of a dotted module name under `folder`."""
    base = folder.joinpath(*module.split("."))
    return next((path for path in (base / "__init__.py", base.with_suffix(".py")) if path.is_file()), None)


def parse(path: Path) -> ast.Module:
    """The file's syntax tree."""
    try:
        return ast.parse(path.read_bytes(), str(path))
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno or 1}: {error.msg}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read it: {error}") from None


def sources(reference: str, folder: Path) -> dict[str, Path]:
    """The function's module and all modules under `folder` that it imports, directly or not, by name."""
    found: dict[str, Path] = {}
    waiting = [reference.partition(":")[0]]
    while waiting:
        name = waiting.pop()
        if not name or name in found or name.partition(".")[0] == "igs":
            continue
        package = name.rpartition(".")[0]
        waiting.append(package)
        if path := locate(name, folder):
            found[name] = path
            waiting.extend(_imports(parse(path), name if path.stem == "__init__" else package))
    return found


def is_imported_back(module: str, sources: Mapping[str, Path]) -> bool:
    """Whether one of a module's `sources` imports it, and so may use any function of it."""
    for name, path in sources.items():
        imports = _imports(parse(path), name if path.stem == "__init__" else name.rpartition(".")[0])
        if any(module in (other, other.rpartition(".")[0]) for other in imports):
            return True
    return False


def _imports(tree: ast.Module, package: str) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = package.split(".")
            base = [*parents[: len(parents) + 1 - node.level], node.module] if node.level else [node.module]
            yield from (".".join(filter(None, [*base, alias.name])) for alias in node.names)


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
