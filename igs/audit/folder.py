"""The audit of a whole folder: which files it must hold, and the order of the checks."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

import numpy as np

from igs.audit import bounds, replay, summaries
from igs.audit import row_checks as rows
from igs.audit.findings import Audit, Finding
from igs.audit.shard import Columns, Planned, planned, read
from igs.store import files as store
from igs.store import formats
from igs.store.formats import DamagedError
from igs.store.layout import Results
from igs.store.lock import locked


def audit(
    results: Results,
    replays: int = 0,
    seed: int = 0,
    code: Path | None = None,
    progress: Callable[[list[list[Planned]]], Iterable[list[Planned]]] = iter,
) -> Audit:
    """Check everything that the folder's last run was asked for. Nothing is written."""
    found = Audit()
    studies = {name: _study(found, results, name) for name in formats.read_index(results)["studies"]}
    shards = {shard.path: shard for study in studies.values() for shard in study or ()}
    channel_sets = {}
    for path in sorted([*results.channels.glob("[!.]*.parquet"), *results.designs.glob("[!.]*.parquet")]):
        if _is_whole(found, path) and path.parent == results.channels:
            channel_sets[store.record(path)["spec"]["channel_set"]] = path
    if None not in studies.values():
        found.findings += [_stray(path) for path in sorted(results.shards.glob("[!._]*")) if path not in shards]

    points = defaultdict(list)
    for shard in shards.values():
        points[shard.channel_set, formats.canonical(shard.point)].append(shard)
    for group in progress(list(points.values())):
        kept, certified = [], any(map(bounds.certifies, group))
        for shard in group:
            columns = _shard(found, shard, channel_sets.get(shard.channel_set))
            if columns is not None and certified:
                kept.append((shard, bounds.extract(columns)))
        if kept:
            bounds.check(found, kept)

    faulty = {finding.path for finding in found.findings if finding.damaged}
    for name, study in studies.items():
        whole = _is_whole(found, results.summary(name), named=False)
        if study is not None and faulty.isdisjoint(shard.path for shard in study):
            found.findings += summaries.check(results, name) + (summaries.check_plan(results, name) if whole else [])
            found.checked["summaries"] += whole
    if replays:
        replay.check(found, [shard for path, shard in shards.items() if path not in faulty], replays, seed, code)
    return found


def set_aside(results: Results, findings: Iterable[Finding]) -> list[Path]:
    """Move the damaged files to damaged/, and return where they were. The next run makes them again."""
    paths = sorted({finding.path for finding in findings if finding.damaged and finding.path.exists()})
    with locked(results):
        for path in paths:
            folder = results.damaged / path.parent.name
            folder.mkdir(parents=True, exist_ok=True)
            names = (folder / (f"{path.name}.{copy}" if copy else path.name) for copy in count())
            path.rename(next(name for name in names if not name.exists()))
    return paths


def _study(found: Audit, results: Results, name: str) -> list[Planned] | None:
    try:
        return planned(results, formats.read_json(results.manifest(name)))
    except DamagedError as error:
        problem = error.reason
    except (LookupError, TypeError, AttributeError) as error:
        problem = f"it was altered, and is no longer a manifest ({type(error).__name__}: {error})"
    found.findings.append(Finding(results.manifest(name), problem))
    return None


def _is_whole(found: Audit, path: Path, named: bool = True) -> bool:
    """Whether the file is as it was written and, if it is `named` after its spec, under its own name."""
    try:
        store.verify(path)
        if named and not path.name.endswith(f".{formats.identify(store.record(path)['spec'])}.parquet"):
            raise DamagedError(path, "it was written under another name, so it is a copy of another file")
    except DamagedError as error:
        found.findings.append(Finding(path, error.reason))
        return False
    return True


def _stray(path: Path) -> Finding:
    with suppress(DamagedError, OSError, LookupError):
        original = store.read(path, ["shard"])["shard"][0].as_py()
        if original != path.name:
            return Finding(path, f"it is a duplicate of {original}, and doubles its rows")
    return Finding(path, "no study asks for it, so it does not belong among the shards")


def _shard(found: Audit, shard: Planned, channel_set: Path | None) -> Columns | None:
    """Check one shard, and return its columns if it is sound."""
    before = len(found.findings)
    whole = _is_whole(found, shard.path)
    try:
        columns = read(shard)
    except DamagedError as error:
        if whole or error.reason.startswith("in row"):
            found.findings.append(Finding(shard.path, error.reason))
        return None
    found.checked.update(shards=1, rows=len(columns["p"]))
    found.statuses[shard.algorithm["name"]].update(map(str, columns["status"]))
    found.findings += rows.places(shard, columns, _channels(channel_set, shard))
    if len(columns["p"]):
        found.findings += rows.answers(shard, columns)
    return columns if len(found.findings) == before else None


def _channels(path: Path | None, shard: Planned) -> np.ndarray | None:
    if path is None:  # a run needs the set only while it has shards to make
        return None
    return store.read_block(path, shard.start, shard.stop, len(shard.point["power"]))
