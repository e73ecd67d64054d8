"""All that only results folders of format 1 need.

That format named a shard by a hash of the source that solved it. It recorded neither the files that a user's function
used, nor a digest of its JSON files, nor which files it had moved to superseded/.
"""

import ast
import os
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from igs.algorithms.registry import solver_named
from igs.algorithms.solver import Options
from igs.functions.modules import is_installed
from igs.point import Point
from igs.store import files, formats, user_files
from igs.store.formats import DamagedError
from igs.store.layout import Results

if TYPE_CHECKING:
    from igs.store.specs import SolveSpec

# Format 1 named shards by a hash of the source. These are the hashes of revision 1: the release's, then any other that
# is known to give its numbers.
_HASHES = {
    ("pgs", "compiled"): ("d79afc9f9094587e", "f875056991a8ed36"),
    ("pgs", "cvxpy"): ("4278d22467df0f89",),
    ("s-igs", "compiled"): ("daffcb678cb05f21", "0328a78840033fc4"),
    ("s-igs", "cvxpy"): ("e5e59c40cebe6f95",),
    ("fp-igs", "compiled"): ("464f2b7e7603defe", "04e254bf16acf725"),
    ("fp-igs", "cvxpy"): ("1eb780ce5c1c8d21",),
    ("i-igs", "compiled"): ("2af112a760fd3895", "f6cae3f3883f67c5"),
    ("i-igs", "cvxpy"): ("5a13614e7dca7575",),
    ("ms-igs", "compiled"): ("2ce36f4292a77cda",),
    ("opt-igs", "compiled"): ("9506fcecaf358aae", "94fd6d4306578414"),
    ("opt-pgs", "compiled"): ("9506fcecaf358aae", "94fd6d4306578414"),
}
# For a user's method, format 1 hashed the user's source together with these two hashes of ours.
_OWN_CODE_HASHES = ("4b42d164cd66d78c", "552428ab31a53d9d")

_FEW_USERS = 6
_ANY_PLACE = "the place of a damaged file"
_MOST_FILES = 1000  # that are guessed to be used of a folder which an option names
_MAKERS = ("solve", "Solution")  # the names in igs that give a Solution
_OUTPUT_SUFFIXES = {"summary": (".parquet",), "figures": (".pdf", ".png"), "exports": (".csv", ".mat", ".tex")}


# The names of shards


class Names:
    """Finds the names that format 1 gave to jobs. `by_prefix` has a folder's files by the first part of their names."""

    def __init__(self, by_prefix: Mapping[str, Collection[Path]]) -> None:
        self._by_prefix = by_prefix
        self._places: dict[str, set[object]] = {}

    def specs(self, prefix: str, spec: "SolveSpec") -> Iterator["SolveSpec"]:
        """A spec of revision 1 in each form in which format 1 may have stored it."""
        if self._may_hold(prefix, spec.point):
            hashes = _source_hashes(spec.method, spec.backend, spec.code)
            yield from (replace(spec, code="", fingerprint=fingerprint) for fingerprint in hashes)

    def _may_hold(self, prefix: str, point: Point) -> bool:
        """Format 1 hashed every link's distortion. With many users, it is quicker to ask the files for their places."""
        if point.users <= _FEW_USERS:
            return True
        if prefix not in self._places:
            self._places[prefix] = set(map(_place, self._by_prefix.get(prefix, ())))
        return not self._places[prefix].isdisjoint({_ANY_PLACE, frozenset(point.place.items())})


def _place(path: Path) -> object:
    """Where on the axes a file of format 1 lies. A later file gives None."""
    with suppress(DamagedError, LookupError, TypeError, ValueError):
        spec = files.record(path).spec
        return frozenset(Point.from_json(spec["point"]).place.items()) if "fingerprint" in spec else None
    return _ANY_PLACE


def has_code(stored: "SolveSpec", code: str) -> bool:
    """Whether a stored spec, of any format, was solved by the code with this `igs.planning.code.identity`."""
    if stored.fingerprint:
        return stored.fingerprint in _source_hashes(stored.method, stored.backend, code)
    return stored.code == code


def _source_hashes(method: str, backend: str, code: str) -> tuple[str, ...]:
    if solver_named(method).built_in:
        return () if code else _HASHES.get((method, backend), ())
    return (formats.identify([code, *_OWN_CODE_HASHES])[:16],)


# Plan files and outputs


def manifest_identity(content: Mapping[str, object]) -> str:
    """The hash by which a summary names a manifest with this content."""
    return formats.identify(content)


def check_manifest(results: Results, study: str, content: Mapping[str, object]) -> None:
    """Raise `DamagedError` if the manifest was altered. It has no digest, but the study's summary holds its hash."""
    expected = None
    with suppress(DamagedError):
        files.verify(results.summary(study))
        expected = files.record(results.summary(study)).spec.get("manifest")
    if expected not in (None, manifest_identity(content)):
        reason = "it was altered after it was written (its summary was made for another plan)"
        raise DamagedError(results.manifest(study), reason)


def is_superseded_output(results: Results, path: Path, noted: Collection[str]) -> bool:
    """Whether format 1 moved this file to superseded/. It moved a study's figures and exports with its summary.

    `noted` has the files that later formats have put there.
    """
    summary = results.superseded / "summary" / f"{path.stem}.parquet"
    of_study = path.parents[1] == results.superseded and path.suffix in _OUTPUT_SUFFIXES.get(path.parent.name, ())
    return of_study and results.key(summary) not in noted and files.has_record(summary)


# The helpers and data files of a user's function


def guess_user_files(sources: Collection[Path], options: Options, folder: Path) -> dict[str, str]:
    """The digests of the files that a function with these `sources` may use. The planner runs no user's code.

    If the source uses `sys.path` or `importlib`, any word of it may name a module in any folder that it names.
    All of a folder that an option names counts, unless it holds the config, the working folder or results.
    """
    named, imported = _named_by(options, folder), {path.resolve() for path in sources}
    found = {path for path in named if path.is_file()}
    for place in named - found:
        if not (folder.is_relative_to(place) or Path.cwd().is_relative_to(place) or Results(place).index.exists()):
            found.update(islice((one for one in place.rglob("*") if one.is_file() and _is_content(one)), _MOST_FILES))
    code = set(imported)
    while more := _reachable(code, options, folder) - code:
        code |= more
    return {
        Path(os.path.relpath(path, folder)).as_posix(): user_files.digest(path)
        for path in sorted((found | code) - imported)
    }


def _reachable(code: set[Path], options: Options, folder: Path) -> set[Path]:
    """The Python files that this code may load by `sys.path` or `importlib`."""
    text = ""
    for path in code:
        with suppress(
            SyntaxError, ValueError, OSError
        ):  # a file that only shares a word's name may not be valid Python
            text += ast.unparse(ast.parse(path.read_bytes())) + "\n"
    if not re.search(r"sys\.path|importlib|__import__|runpy|addsitedir", text):
        return set()
    quoted = re.findall(r"'([^'\n]+)'", text)
    places = {folder, *(path.parent for path in code)}
    for _ in range(2):  # a path may be joined from several words, and may start one folder higher
        bases = places | {folder.parent}
        places |= {path for base in bases for path in _named_by([quoted, options], base) if path.is_dir()}
    found = {path for place in places | {folder.parent} for path in _named_by(quoted, place) if path.suffix == ".py"}
    words = set(re.findall(r"\w+", f"{text} {options}"))
    packages = {path for place in places for path in place.glob("*/") if path.name in words}
    modules = (path for place in places | packages for path in place.glob("*.py"))
    found |= {path for path in modules if (path.parent.name if path.stem == "__init__" else path.stem) in words}
    return {path.resolve() for path in found if path.is_file() and not is_installed(path)}


def _named_by(options: object, folder: Path) -> set[Path]:
    paths = (folder / key for key in user_files.named_by(options, folder, Path.cwd()))
    return {path.resolve() for path in filter(os.path.exists, paths)}


def _is_content(path: Path) -> bool:
    return not path.name.startswith(".") and "__pycache__" not in path.parts


# Whether a user's function may return a Solution


def may_return_solution(method: str, sources: Collection[Path]) -> bool:
    """False if the function's `sources` never make one, or if it plainly returns a pair.

    Format 1 stored every such answer as converged in one iteration, and its rows do not show which ones those are.
    """
    nodes = [node for path in sources for node in ast.walk(ast.parse(path.read_bytes()))]
    return _makes_solution(nodes) and not _returns_pairs(method.partition(":")[2], nodes, set())


def _makes_solution(nodes: list[ast.AST]) -> bool:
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
