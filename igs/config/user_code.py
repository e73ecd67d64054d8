"""Find a user's `module:function` beside their config, and look at it without running it."""

import ast
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from igs.algorithms.own.call import ON_REQUEST
from igs.config.mistake import Mistake, suggest, under
from igs.errors import InputError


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


def sources(method: str, folder: Path) -> dict[str, Path]:
    """The method's module and all modules under `folder` that it imports, directly or not, by name."""
    found: dict[str, Path] = {}
    waiting = [method.partition(":")[0]]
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


def _imports(tree: ast.Module, package: str) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = package.split(".")
            base = [*parents[: len(parents) + 1 - node.level], node.module] if node.level else [node.module]
            yield from (".".join(filter(None, [*base, alias.name])) for alias in node.names)


def check(method: str, folder: Path, options: Mapping[str, Any]) -> None:
    """Refuse a method whose file or function is missing, or that cannot be called with these options."""
    module, _, name = method.partition(":")
    if module.endswith(".py") or not all(part.isidentifier() for part in [*module.split("."), name]):
        raise Mistake("write `mymodule:myfunction` for mymodule.py, and `folder.mymodule:…` in a subfolder", "method")
    if (top := module.partition(".")[0]) in (*sys.stdlib_module_names, "igs", "numpy", "pyarrow"):
        raise Mistake(f"Python already has a module called {top!r}; give your file another name", "method")
    try:
        path = locate(module, folder)
    except OSError as error:
        raise Mistake(f"cannot look for this module: {error.strerror}", "method") from None
    if not path:
        raise Mistake(f"there is no {module.replace('.', '/')}.py in {folder}", "method")
    with under("method"):
        sources(method, folder)
    tree = parse(path)
    functions = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    if name in functions and all(ast.unparse(one) == "igs.batched" for one in functions[name].decorator_list):
        _check_call(functions[name], options)
    elif not any(_may_bind(node, name) for node in ast.walk(tree)):
        raise Mistake(f"{path.name} has no function {name!r}. {suggest(name, functions)}", "method")


def _may_bind(node: ast.AST, name: str) -> bool:
    if isinstance(node, ast.alias):
        return (node.asname or node.name) in (name, "*")
    return name in (getattr(node, "id", None), getattr(node, "name", None))


def _check_call(function: ast.FunctionDef, options: Mapping[str, Any]) -> None:
    given = function.args
    positional = [argument.arg for argument in given.posonlyargs + given.args]
    if len(positional) < 2 and not given.vararg:
        raise Mistake(f"{function.name} must take a scenario and the weights: (scenario, alpha)", "method")
    known = [name for name in positional[2:] + [argument.arg for argument in given.kwonlyargs] if name != "rng"]
    for option in options:
        if option == "rng" or (option not in known and not given.kwarg):
            raise Mistake(f"{function.name} has no such option. {suggest(option, [*known, 'label'])}", option)
    required = positional[2 : len(positional) - len(given.defaults)]
    required += [
        argument.arg for argument, default in zip(given.kwonlyargs, given.kw_defaults, strict=True) if not default
    ]
    for name in required:
        if name in known and name not in (*options, *ON_REQUEST):
            raise Mistake(f"{function.name} needs the option `{name}`")


def parameters(method: str, folder: Path) -> list[str]:
    """The names of the function's options, as far as its source shows them."""
    module, _, name = method.partition(":")
    path = locate(module, folder)
    found = (
        [node.args for node in parse(path).body if isinstance(node, ast.FunctionDef) and node.name == name]
        if path
        else []
    )
    return [one.arg for given in found for one in [*(given.posonlyargs + given.args)[2:], *given.kwonlyargs]]
