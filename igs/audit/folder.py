"""The audit of a whole folder: which files it must hold, and the order of the checks."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from igs.audit import bounds, own_code, places, replay, row_checks, sources, summaries
from igs.audit.findings import Audit, Finding
from igs.audit.planned import Planned, planned
from igs.objectives import MAX_MIN
from igs.planning.checks import check_name
from igs.store import codec, files, reader
from igs.store.formats import DamagedError
from igs.store.layout import JOB_FILE, Results
from igs.store.lock import locked
from igs.store.plan_files import read_index, read_manifest
from igs.store.reader import Rows
from igs.store.set_aside import SetAside
from igs.store.specs import ChannelSpec


def audit(
    results: Results,
    replays: int = 0,
    seed: int = 0,
    code: Path | None = None,
    progress: Callable[[list[list[Planned]]], Iterable[list[Planned]]] = iter,
) -> Audit:
    """Check everything that the folder's last run was asked for. Nothing is written.

    A user's own functions are run only if `code` says where they lie.
    """
    found = Audit()
    studies = {name: _study(found, results, name) for name in read_index(results).studies}
    shards = {shard.path: shard for study in studies.values() for shard in study or ()}
    channel_sets = {}
    for path in sorted([*results.channels.glob("[!.]*.parquet"), *results.designs.glob("[!.]*.parquet")]):
        if JOB_FILE.fullmatch(path.name) and _is_whole(found, path) and path.parent == results.channels:
            name = codec.decode(ChannelSpec, files.record(path).spec).channel_set
            channel_sets[name, reader.read_channels(path, 0, 1).shape[1:]] = path
    lacking = {name for name, _ in set(map(_channels_of, shards.values())) - channel_sets.keys()}
    found.findings += sources.missing_channel_sets(results, lacking, channel_sets.values())
    found.findings += sources.missing_designs(results, shards.values())
    found.findings += sources.check_plan_files(results, studies)
    found.findings += own_code.check_source(results)
    own_code.count_models(found, channel_sets.values())
    if None not in studies.values():
        found.findings += [_stray(path) for path in sorted(results.shards.glob("[!._]*")) if path not in shards]

    points = defaultdict(list)
    for shard in shards.values():
        points[shard.channel_set, replace(shard.point, objective=MAX_MIN)].append(shard)
    for group in progress(list(points.values())):
        kept, certified = [], any(shard.certifies for shard in group)
        for shard in group:
            rows = _shard(found, shard, channel_sets.get(_channels_of(shard)), code)
            if rows is not None and certified and not shard.algorithm.own_rates:
                kept.append(bounds.extract(shard, rows))
        if kept:
            bounds.check(found, kept)

    faulty = {finding.path for finding in found.findings if finding.damaged}
    for name, study in studies.items():
        whole = _is_whole(found, results.summary(name), named=False)
        if study is not None and faulty.isdisjoint(shard.path for shard in study):
            found.findings += summaries.check(results, name, code)
            found.findings += summaries.check_plan(results, name) if whole else []
            if read_manifest(results, name).own_metric and not code:
                found.unchecked["metrics"] += 1
            found.checked["summaries"] += whole
    found.notes += own_code.notes(found)
    found.notes += own_code.edited_modules(results, code) if code else []
    if replays:
        replay.check(found, [shard for path, shard in shards.items() if path not in faulty], replays, seed, code)
    return found


def set_aside(results: Results, findings: Iterable[Finding]) -> list[Path]:
    """Move the damaged files to damaged/, and return where they were. The next run makes them again."""
    paths = sorted({finding.path for finding in findings if finding.damaged and finding.path.exists()})
    with locked(results):
        aside = SetAside(results)
        for path in paths:
            aside.quarantine(path, ours=path.parent != results.shards or bool(JOB_FILE.fullmatch(path.name)))
        aside.save()
    return paths


def _channels_of(shard: Planned) -> tuple[str, tuple[int, ...]]:
    """The name of a shard's channel set, and the shape in which one of its channels is read."""
    users, antennas, _ = topology = shard.point.topology
    return shard.channel_set, (users, users, *(antennas if antennas and topology.antenna_pairs > 1 else ()))


def _study(found: Audit, results: Results, name: str) -> list[Planned] | None:
    try:
        return planned(results, read_manifest(results, name))
    except DamagedError as error:
        found.findings.append(Finding(error.path, error.reason))
    return None


def _is_whole(found: Audit, path: Path, *, named: bool = True) -> bool:
    """Whether the file is as it was written and, if it is `named` after its spec, under its own name."""
    try:
        files.verify(path)
        if named:
            check_name(path)
    except DamagedError as error:
        found.findings.append(Finding(path, error.reason))
        return False
    return True


def _stray(path: Path) -> Finding:
    if not files.has_record(path):
        problem = "igs did not make it, and it does not belong among the shards: move it away"
        return Finding(path, problem, damaged=False)
    with suppress(DamagedError, LookupError):
        if (original := reader.read(path)["shard"][0]) != path.name:
            return Finding(path, f"it is a duplicate of {original}, and doubles its rows")
    return Finding(path, "no study asks for it, so it does not belong among the shards")


def _shard(found: Audit, shard: Planned, channel_set: Path | None, code: Path | None) -> Rows | None:
    """Check one shard, and return its rows if it is sound. The channel set may be damaged or gone."""
    before = len(found.findings)
    whole = _is_whole(found, shard.path)
    try:
        rows, fingerprint = reader.read_unchecked(shard.path), files.record(shard.path).fingerprint if whole else None
        places.check_sizes(shard, rows)
        found.findings += places.check(shard, rows, channel_set, fingerprint)
        found.findings += row_checks.answers(shard, rows) if rows.count else []
        if len(found.findings) == before:
            own_code.check_rows(found, shard, rows, code)
    except DamagedError as error:
        if whole or error.reason.startswith("in row"):
            found.findings.append(Finding(shard.path, error.reason))
        return None
    found.checked.update(shards=1, rows=rows.count)
    found.statuses[shard.algorithm.name].update(map(str, rows["status"]))
    return rows if len(found.findings) == before else None
