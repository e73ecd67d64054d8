"""How a method's code enters a shard: by its revision in the name, and by a hash of its source as provenance."""

from pathlib import Path

from igs.algorithms import revisions
from igs.algorithms.registry import METHODS
from igs.config import user_code
from igs.fingerprint import fingerprint, source_digest
from igs.store.formats import identify
from igs.store.specs import SolveSpec


def identity(method: str, folder: Path) -> str:
    """What names a method's shards beside its revision. Nothing of the user's is run.

    That is the source of a user's own method in `folder`, and NumPy's random stream if the method draws from it and it
    is not the known one.
    """
    sources = {} if method in METHODS else user_code.sources(method, Path(folder))
    parts = {name: source_digest(path) for name, path in sources.items()}
    if stream := revisions.stream_change(method):
        parts["NumPy's stream"] = stream
    return identify(parts) if parts else ""


def source_files(method: str, folder: Path) -> list[Path]:
    """The module of a user's own method, and the modules in `folder` that it imports."""
    return list(user_code.sources(method, folder).values())


def modules_of(spec: SolveSpec) -> tuple[str, ...]:
    """The modules that its solver loads by name."""
    return spec.solver.modules(spec.backend, spec.point.problem_kind)


def source_hash(modules: tuple[str, ...], code: str) -> str:
    """A hash of all the source that solves a row, given its solver's `modules` and its `identity`."""
    return identify(
        [fingerprint("igs.jobs.rows", "igs.algorithms.method", "igs.algorithms.own.function", *modules), code]
    )[:16]
