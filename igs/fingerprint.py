"""Hashes of the code that a result depends on."""

import ast
import hashlib
import os
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

PACKAGE = Path(__file__).parent

# The registry names every method, yet a result depends only on its own options, which are recorded beside it.
_NOT_FOLLOWED = {"igs", "igs.errors", "igs.fingerprint", "igs.algorithms.registry", "igs.kernels.cache"}


def fingerprint(*modules: str) -> str:
    """A hash of these modules of igs and all that they import from it. Comments, docstrings and layout do not count."""
    digests: dict[str, str] = {}
    waiting = list(modules)
    while waiting:
        name = waiting.pop()
        if name not in digests:
            digests[name], imports = _parse(_file(name).read_bytes())
            waiting += [other for other in imports if other not in _NOT_FOLLOWED and _file(other).is_file()]
    return _hash(repr(sorted(digests.items())).encode())


def source_digest(path: Path) -> str:
    """A hash of one Python file's syntax tree."""
    return _parse(path.read_bytes())[0]


def tree_digest(tree: ast.Module) -> str:
    """A hash of a syntax tree."""
    return _hash("\n".join(_tokens(tree)).encode())


def source_stamp() -> str:
    """A quick hash of the size and the time stamp of each source file of igs. An edit to any of them changes it."""
    found = []
    for folder, inner, names in os.walk(PACKAGE):
        inner[:] = sorted(set(inner) - {"__pycache__"})
        stats = (os.stat(f"{folder}/{name}") for name in sorted(names) if name.endswith(".py"))  # noqa: PTH116
        found += [(status.st_size, status.st_mtime_ns) for status in stats]
    return _hash(repr(found).encode())


def _file(module: str) -> Path:
    path = PACKAGE.joinpath(*module.split(".")[1:])
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


@lru_cache(maxsize=512)
def _parse(source: bytes) -> tuple[str, tuple[str, ...]]:
    imports = []
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imports += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            imports += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return tree_digest(tree), tuple(name for name in imports if name.startswith("igs."))


def _tokens(node: object) -> Iterator[str]:
    """The tree as text. Unlike `ast.dump` it omits empty fields, which differ between Python's versions."""
    if isinstance(node, list):
        for item in node:
            yield from _tokens(item)
    elif not isinstance(node, ast.AST):
        yield ascii(node)
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        yield f"({type(node).__name__}"
        for name, value in ast.iter_fields(node):
            if value is not None and value != []:
                yield name
                yield from _tokens(value)
        yield ")"


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
