"""The version of the stored formats, and the JSON files of a results folder."""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from igs import atomic
from igs.errors import InputError
from igs.store import codec

FORMAT = 3
ALTERED = "it was altered after it was written (its digest does not match)"

T = TypeVar("T")


class NewerFormatError(InputError):
    """A later release wrote the file. It is not damaged, so it must not be set aside or replaced."""


class DamagedError(InputError):
    """The file is missing, cut short, altered or not one of ours."""

    def __init__(self, path: Path, reason: str) -> None:
        super().__init__(f"{path}: {reason}. Run the workflow again to make it anew; `igs audit` finds all such files.")
        self.path = path
        self.reason = reason


def check_format(path: Path, record: Any) -> dict[str, Any]:
    """Return the record found in `path`, if this release can read its format."""
    version = record.get("format") if isinstance(record, dict) else None
    if not isinstance(version, int) or version < 1:
        raise DamagedError(path, "it records no format version, so another program wrote it or saved it again")
    if version > FORMAT:
        raise NewerFormatError(
            f"{path} has format {version}, but this release reads formats up to {FORMAT}. "
            "Install the newer release that wrote it, or use another results folder."
        )
    return record


def canonical(value: object) -> str:
    """Return the one JSON text that stands for `value`."""
    return json.dumps(value, sort_keys=True)


def identify(value: object) -> str:
    """Return a short hash of a JSON-able value."""
    return hashlib.sha256(canonical(value).encode()).hexdigest()[:20]


def read_json(path: Path) -> dict[str, Any]:
    """Return the content of one of our JSON files."""
    try:
        record = json.loads(path.read_bytes())
    except FileNotFoundError:
        raise DamagedError(path, "the file is missing") from None
    except (ValueError, RecursionError, IsADirectoryError, NotADirectoryError) as error:
        raise DamagedError(path, f"it is not valid JSON ({error})") from None
    # The format comes first, since a later one may hash in another way. Format 1 has no digest.
    if (digest := check_format(path, record).pop("digest", None)) and digest != _digest(record):
        raise DamagedError(path, ALTERED)
    return record


def read(kind: type[T], path: Path) -> T:
    """Return one of our JSON files as the dataclass `kind`."""
    return decode(kind, path, read_json(path))


def decode(kind: type[T], path: Path, given: dict[str, Any]) -> T:
    """Return what `read_json` found in `path` as the dataclass `kind`."""
    try:
        return codec.decode(kind, given)
    except (LookupError, TypeError, ValueError) as error:
        reason = f"it was altered, and is no longer a {kind.__name__.lower()} ({type(error).__name__}: {error})"
        raise DamagedError(path, reason) from None


def read_or_none(kind: type[T], path: Path) -> T | None:
    """Return the file, or None if it is missing or damaged. One of a newer format is still refused."""
    with suppress(DamagedError):
        return read(kind, path)
    return None


def encode(record: object) -> bytes:
    """Return the content of the JSON file that holds a dataclass, with the format version and a digest."""
    content = {"format": FORMAT, **codec.encode(record)}
    return (json.dumps({**content, "digest": _digest(content)}, indent=1) + "\n").encode()


def _digest(content: dict[str, Any]) -> str:
    """Of the values and not of the bytes, so that a checkout may change the line ends."""
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:20]


def write(path: Path, record: object, scratch: Path | None = None) -> None:
    """Write a dataclass as JSON, unless the file holds just that already."""
    content = encode(record)
    if not (path.is_file() and path.read_bytes() == content):
        write_bytes(path, content, scratch)


def file_digest(path: Path) -> str:
    """Return the SHA-256 of a file's bytes."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def joint_digest(paths: Iterable[Path]) -> str:
    """Return one short hash of these files' bytes. It costs a small part of what reading their tables does."""
    return identify([file_digest(path) if path.is_file() else None for path in paths])


def write_bytes(path: Path, content: bytes, scratch: Path | None = None) -> None:
    """Write a small file atomically."""
    with atomic.replacing(path, scratch) as temporary:
        temporary.write_bytes(content)
