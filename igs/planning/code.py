"""How a method's code enters a shard: by its revision in the name, and by a hash of its source as provenance."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from igs.algorithms import revisions
from igs.algorithms.registry import METHODS
from igs.fingerprint import fingerprint, source_digest, tree_digest
from igs.functions.function import OwnFunction
from igs.functions.reach import reached_by
from igs.functions.sources import is_imported_back, parse, sources
from igs.objectives import Objective
from igs.store import legacy
from igs.store.formats import identify
from igs.store.specs import SolveSpec


def identity(name: str, folder: Path, *, whole: bool = False) -> str:
    """A hash of a method's or a function's code, as far as no revision stands for it. Nothing of the user's is run.

    That is the user's source in `folder`, and NumPy's random stream if the code draws from it and it is not the known
    one. Of a function's own module only what it can reach counts. Formats 1 and 2 counted the `whole` module.
    """
    files = {} if name in METHODS else sources(name, Path(folder))
    parts = {module: source_digest(path) for module, path in files.items()}
    module, _, function = name.partition(":")
    if module in files and not whole and not is_imported_back(module, files):
        parts[module] = tree_digest(reached_by(function, parse(files[module])))
    if stream := revisions.stream_change(name):
        parts["NumPy's stream"] = stream
    return identify(parts) if parts else ""


class CodeHashes:
    """The hashes of the code in a config's folder. Each function's source is read once."""

    def __init__(self, folder: Path) -> None:
        self.of = cache(lambda name: identity(name, folder))
        self._of_whole = cache(lambda name: identity(name, folder, whole=True))

    def of_shard(self, method: str, objective: Objective) -> str:
        """A spec's `code`."""
        others = [self.of(function.name) for function in objective.functions]
        return identify([self.of(method), *others]) if others else self.of(method)

    def spellings(self, spec: SolveSpec) -> list[str]:
        """Each `code` under which this spec's rows may be stored if its source is as it is now, today's first."""
        older = [] if spec.point.objective.functions else [self._of_whole(spec.method)]
        return list(dict.fromkeys([self.of_shard(spec.method, spec.point.objective), *older]))

    def is_current(self, stored: SolveSpec) -> bool:
        """Whether a stored spec, of any format, was solved by the source as it is now."""
        return any(legacy.has_code(stored, code) for code in self.spellings(stored))

    def of_functions(self, functions: Sequence[OwnFunction]) -> str:
        """A hash of the names, code and options of the functions behind a job, which all such jobs share."""
        return identify([part for one in functions for part in (one.name, self.of(one.name), one.options)])


def source_files(name: str, folder: Path) -> list[Path]:
    """The module of a user's function, and the modules in `folder` that it imports."""
    return list(sources(name, folder).values())


def modules_of(spec: SolveSpec) -> tuple[str, ...]:
    """The modules that its solver loads by name."""
    return spec.solver.modules(spec.backend, spec.point.problem_kind)


def source_hash(modules: tuple[str, ...], code: str) -> str:
    """A hash of all the source that solves a row, given its solver's `modules` and its `identity`."""
    return identify(
        [fingerprint("igs.jobs.rows", "igs.algorithms.method", "igs.algorithms.own.function", *modules), code]
    )[:16]
