"""Which code a shard depends on."""

from pathlib import Path

from igs.algorithms.registry import METHODS
from igs.fingerprint import fingerprint, source_digest
from igs.study.formats import identify


def of_method(method: str, backend: str, folder: Path) -> str:
    """Return the `fingerprint` of the rows that a method gives now. `folder` is where a user's own method lies."""
    if method in METHODS:
        parts = [fingerprint(*METHODS[method].modules(backend))]
    else:
        from igs.study import plugin

        parts = [plugin.fingerprint(method, folder), fingerprint("igs.algorithms.solution")]
    return identify([*parts, source_digest(Path(__file__).with_name("rows.py"))])[:16]
