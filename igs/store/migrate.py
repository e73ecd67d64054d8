"""Give an older shard today's columns. pandas and DuckDB take a folder's columns from its first file."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from igs.store import columns, files, reader


def is_older(path: Path) -> bool:
    """Whether the shard lacks a column, or has them in another order."""
    return files.column_names(path) != [column.name for column in columns.SHARD]


def migrate(path: Path, scratch: Path, user_files: Mapping[str, str] | None = None) -> None:
    """Write the shard again, atomically and under its own name, with its values and its record as they were.

    The digest is checked first, so that damage is never sealed under a new one. `user_files` are noted only if the
    record has none.
    """
    table, record = reader.read(path).table, files.record(path)
    files.write(
        path, table, record if record.user_files is not None else replace(record, user_files=user_files), scratch
    )
