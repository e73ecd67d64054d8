"""Writes that appear whole or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

SUFFIX = ".partial"


@contextmanager
def replacing(target: Path, scratch: Path | None = None) -> Iterator[Path]:
    """Yield a path to write to, then rename it to `target`.

    The name is unique, so an orphaned job and its rerun cannot write into each other's file. It lies in `scratch`
    if that is on the same file system, or else hidden beside the target.
    """
    folder = scratch or target.parent
    folder.mkdir(parents=True, exist_ok=True)
    target.parent.mkdir(parents=True, exist_ok=True)
    if folder.stat().st_dev != target.parent.stat().st_dev:
        folder = target.parent
    temporary = folder / f".{uuid.uuid4().hex}{SUFFIX}"
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
