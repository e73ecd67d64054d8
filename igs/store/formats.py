"""The version of the stored formats, and the JSON files of a results folder."""

import hashlib
import json
from pathlib import Path
from typing import Any

from igs import atomic
from igs.errors import InputError
from igs.store.layout import Results

FORMAT = 1


class NewerFormatError(InputError):
    """A later release wrote the file. It is not damaged, so it must not be set aside or replaced."""


class DamagedError(InputError):
    """The file is missing, cut short, altered or not one of ours."""

    def __init__(self, path: Path, reason: str) -> None:
        super().__init__(f"{path}: {reason}. `igs audit` finds damaged files and can set them aside for the next run.")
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


def canonical(value: Any) -> str:
    """Return the one JSON text that stands for `value`."""
    return json.dumps(value, sort_keys=True)


def identify(value: Any) -> str:
    """Return a short hash of a JSON-able value."""
    return hashlib.sha256(canonical(value).encode()).hexdigest()[:20]


def read_json(path: Path) -> dict[str, Any]:
    """Return a manifest, a looks file, the run's index or a job's spec."""
    try:
        record = json.loads(path.read_bytes())
    except FileNotFoundError:
        raise DamagedError(path, "the file is missing") from None
    except ValueError as error:
        raise DamagedError(path, f"it is not valid JSON ({error})") from None
    return check_format(path, record)


def read_index(results: Results) -> dict[str, Any]:
    """Return the last run's index."""
    try:
        index = read_json(results.index)
        if not isinstance(index.get("studies"), list):
            raise DamagedError(results.index, "it lists no studies")
    except DamagedError as error:
        raise InputError(f"{error.path}: {error.reason}. Run the workflow again to write it anew.") from None
    return index


def encode(record: dict[str, Any]) -> bytes:
    """Return the content of a JSON file, with the format version."""
    return (json.dumps({"format": FORMAT, **record}, indent=1) + "\n").encode()


def holds(path: Path, content: bytes) -> bool:
    """Tell whether the file has exactly this content."""
    return path.is_file() and path.read_bytes() == content


def write_bytes(path: Path, content: bytes, scratch: Path | None = None) -> None:
    """Write a small file atomically."""
    with atomic.replacing(path, scratch) as temporary:
        temporary.write_bytes(content)
