"""Find the source of a user's `module:function`, and of what it imports, without running any of it."""

import ast
from collections.abc import Iterator, Mapping
from pathlib import Path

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
