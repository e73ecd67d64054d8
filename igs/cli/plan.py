"""`igs plan`."""

import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from igs.cli.tables import AsJson, print_json, print_table

if TYPE_CHECKING:
    from igs.config.config import Config

ConfigPath = Annotated[Path, typer.Argument(metavar="CONFIG", help="The YAML config.")]

_COLUMNS = {"users": "users", "realizations": "channels", "points": "points", "shards": "shards", "pending": "to solve"}


def plan(config: ConfigPath, as_json: AsJson = False) -> None:
    """Check a config, and print the jobs to run and the shards already there. Nothing is written."""
    from igs.config.load import load

    loaded = load(config)
    facts = _facts(loaded)
    if as_json:
        print_json(facts)
    else:
        for name, read in loaded.channel_files.items():
            print(f"Channel set {name!r} is {read}\n")
        _show(facts)


def _facts(config: "Config") -> dict[str, Any]:
    from igs.planning.compare import compare
    from igs.runner.round_trip import check_designs

    state = compare(config)
    planned = state.plan
    check_designs(planned, state.pending)
    sys.stderr.write(state.notice())
    pending = {job.name for job in state.pending}

    def counts(shards: set[str]) -> dict[str, int]:
        return {"shards": len(shards), "present": len(shards - pending), "pending": len(shards & pending)}

    studies = []
    for name, study in config.studies.items():
        realizations, users = config.source(study.channels).shape()
        studies.append(
            {
                "name": name,
                "kind": study.kind,
                "channel_set": study.channels,
                "users": max(study.users or [users]),
                "realizations": len(range(*study.span(realizations))),
                "algorithms": list(study.algorithms),
                "points": study.size,
                **counts({job.name for job in planned.shards(name)}),
            }
        )
    return {
        "config": str(config.path),
        "results": str(config.results),
        "channel_files": {name: read.to_json() for name, read in config.channel_files.items()},
        "studies": studies,
        **counts({name for name, job in planned.jobs.items() if job.rule == "simulate"}),
        "superseded": len(state.unwanted) + len(state.dropped),
        "solved_again": dict(state.reasons),
        "jobs": dict(Counter([job.rule for job in state.pending] + [output.rule for output in state.stale])),
    }


def _show(facts: dict[str, Any]) -> None:
    lines = [[study["name"], study["kind"], *(f"{study[key]:,}" for key in _COLUMNS)] for study in facts["studies"]]
    print_table(["study", "kind", *_COLUMNS.values()], lines, left=2)
    shared = sum(study["shards"] for study in facts["studies"]) > facts["shards"]
    print(f"\nResults: {facts['results']}")
    print(
        f"Shards: {facts['shards']:,}{' (the studies share some)' * shared}; "
        f"{facts['present']:,} already there, {facts['pending']:,} to solve"
    )
    if facts["superseded"]:
        print(f"Files to move to superseded/: {facts['superseded']:,}")
    rules = ", ".join(f"{count:,} {rule}" for rule, count in facts["jobs"].items())
    print(f"Jobs to run: {sum(facts['jobs'].values()):,} ({rules})" if rules else "Jobs to run: 0, all is up to date")
