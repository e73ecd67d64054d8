"""Which code a shard depends on."""

from pathlib import Path

from igs.algorithms.registry import METHODS
from igs.fingerprint import PACKAGE, fingerprint, source_digest
from igs.store.formats import identify


def of_method(method: str, backend: str, folder: Path) -> str:
    """Return the `fingerprint` of the rows that a method gives now. `folder` is where a user's own method lies."""
    if method in METHODS:
        parts = [fingerprint(*METHODS[method].modules(backend))]
    else:
        from igs.runner import plugin

        parts = [plugin.fingerprint(method, folder), fingerprint("igs.algorithms.solution")]
    return identify([*parts, source_digest(PACKAGE / "runner" / "solving.py")])[:16]
