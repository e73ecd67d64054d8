"""`igs plan`."""

import sys
from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from igs.cli.tables import AsJson, print_json, print_table

if TYPE_CHECKING:
    from igs.config.config import Config

ConfigPath = Annotated[Path, typer.Argument(metavar="CONFIG", help="The YAML config.")]
RetryOpen = Annotated[
    bool, typer.Option("--retry-open", help="Also solve the stored rows whose proof an earlier version left open.")
]


@dataclass(frozen=True)
class StudySize:
    """One study's part of the work. Its fields are keys of `igs plan --json`."""

    name: str
    kind: str
    channel_set: str
    users: int
    realizations: int
    algorithms: list[str]
    points: int
    shards: int
    present: int
    pending: int


@dataclass(frozen=True)
class Overview:
    """What a run would do. Its fields are the keys of `igs plan --json`, which docs/reference/cli.md explains."""

    config: str
    results: str
    channel_files: dict[str, object]
    studies: list[StudySize]
    shards: int
    present: int
    pending: int
    superseded: int
    solved_again: dict[str, int]
    jobs: dict[str, int]


def plan(config: ConfigPath, *, retry_open: RetryOpen = False, as_json: AsJson = False) -> None:
    """Check a config, and print the jobs to run and the shards already there. Nothing is written."""
    from igs.config.load import load

    loaded = load(config)
    overview = _overview(loaded, retry_open=retry_open)
    if as_json:
        print_json(asdict(overview))
    else:
        for name, read in loaded.channel_files.items():
            print(f"Channel set {name!r} is {read}\n")
        _show(overview)


def _overview(config: "Config", *, retry_open: bool) -> Overview:
    from igs.jobs.round_trip import check_designs
    from igs.planning.compare import compare

    diff = compare(config, retry_open=retry_open)
    check_designs(diff.plan, diff.pending)
    sys.stderr.write(diff.notice())
    pending = {job.name for job in diff.pending}
    studies = [_size(config, name, {job.name for job in diff.plan.shards(name)}, pending) for name in config.studies]
    shards = {name for name, job in diff.plan.jobs.items() if job.rule == "simulate"}
    return Overview(
        config=str(config.path),
        results=str(config.results),
        channel_files={name: read.to_json() for name, read in config.channel_files.items()},
        studies=studies,
        shards=len(shards),
        present=len(shards - pending),
        pending=len(shards & pending),
        superseded=len(diff.unwanted) + len(diff.dropped),
        solved_again=dict(diff.reasons),
        jobs=dict(Counter([job.rule for job in diff.pending] + [output.rule for output in diff.stale])),
    )


def _size(config: "Config", name: str, shards: set[str], pending: set[str]) -> StudySize:
    study = config.studies[name]
    realizations, users = config.source(study.channels).shape()
    return StudySize(
        name=name,
        kind=study.kind,
        channel_set=study.channels,
        users=max(study.users or [users]),
        realizations=len(range(*study.span(realizations))),
        algorithms=list(study.algorithms),
        points=study.size,
        shards=len(shards),
        present=len(shards - pending),
        pending=len(shards & pending),
    )


def _show(overview: Overview) -> None:
    lines = []
    for study in overview.studies:
        counts = study.users, study.realizations, study.points, study.shards, study.pending
        lines.append([study.name, study.kind, *(f"{count:,}" for count in counts)])
    print_table(["study", "kind", "users", "channels", "points", "shards", "to solve"], lines, left=2)
    shared = " (the studies share some)" if sum(study.shards for study in overview.studies) > overview.shards else ""
    print(f"\nResults: {overview.results}")
    print(f"Shards: {overview.shards:,}{shared}; {overview.present:,} already there, {overview.pending:,} to solve")
    if overview.superseded:
        print(f"Files to move to superseded/: {overview.superseded:,}")
    rules = ", ".join(f"{count:,} {rule}" for rule, count in overview.jobs.items())
    print(f"Jobs to run: {sum(overview.jobs.values()):,} ({rules})" if rules else "Jobs to run: 0, all is up to date")
