"""A study's side of a method outside Python: export its problems, and check the designs before a run."""

import shlex
import uuid
from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np

from igs.algorithms.own.design_file import DesignFile
from igs.algorithms.own.exchange import problem_file
from igs.algorithms.own.exchange.problems import ids_of, numbers_of
from igs.algorithms.problems import Problems
from igs.axes import AXES, STANDING_AXES
from igs.channels.sources import RandomSource
from igs.config.load import load
from igs.config.mistake import suggest
from igs.errors import InputError
from igs.jobs import solving
from igs.planning.inventory import Inventory
from igs.planning.plan import Job, Plan, make
from igs.point import Point
from igs.store.layout import Results
from igs.wording import counted


def export(config_path: Path, study: str, path: Path) -> int:
    """Write the problems that a file of designs must answer in this study, and return their number."""
    config = load(config_path)
    if study not in config.studies:
        raise InputError(f"{config_path} has no study {study!r}. {suggest(study, config.studies)}")
    # A stand-in gets exactly the jobs that the user's file will get, whatever the study's other algorithms are.
    name = uuid.uuid4().hex
    listed = {study: {"algorithms": [*config.studies[study].algorithms, name]}}
    config = load(config_path, {"algorithms": {name: {"designs": "designs.mat"}}, "studies": listed})
    plan = make(config, Inventory(Results(config.results)))
    manifest = plan.manifests[study]

    def blocks() -> Iterator[problem_file.Block]:
        for entry, shard in zip(manifest.shards, plan.shards(study), strict=True):
            if entry.algorithm == name:
                point = manifest.grid[entry.point]
                problems = _posed(plan, shard if shard.solves or not shard.needs else shard.needs)
                yield {
                    "id": ids_of(problems),
                    "realization": problems.realizations,
                    **{axis: np.full(len(problems), value) for axis, value in _place(point).items()},
                    **numbers_of(problems),
                }

    largest = manifest.grid[-1].topology  # each axis is sorted
    return problem_file.write(path, blocks(), largest, manifest.grid[0].objective.name)


def _place(point: Point) -> dict[str, float]:
    """A grid point's fields in the file. Those of antennas and of a shared budget are there only where they apply."""
    place = {"users": point.users} | {axis: point[axis] for axis in STANDING_AXES if not AXES[axis].choices}
    if point.antennas:
        place["rx_antennas"], place["tx_antennas"] = point.antennas
    if point.antennas or point.shared_power:
        place["shared_power"] = int(point.shared_power)
    return place


def check_designs(plan: Plan, pending: Collection[Job]) -> None:
    """Refuse now, before anything has changed, a file of designs on which a job would fail."""
    by_files: dict[tuple[str, ...], list[Job]] = {}
    for job in pending:
        if job.solves and job.solves.method == DesignFile.name:
            by_files.setdefault(tuple(job.solves.options["designs"]), []).append(job)
    for names, jobs in by_files.items():
        from igs.algorithms.own.exchange.designs import Designs  # it loads the readers of all formats

        designs, lacking = Designs(names, plan.config.folder), {}
        for job in jobs:
            problems = _posed(plan, job)
            if missing := int(designs.lacks(problems).sum()):
                lacking[job] = missing
            else:
                designs.answer(problems)
        for study in plan.manifests:
            needed = {job if job.solves else job.needs for job in plan.shards(study)}
            if missing := sum(count for job, count in lacking.items() if job in needed):
                command = shlex.join(["igs", "export", plan.config.path.name, study, "problems.mat"])
                raise InputError(
                    f"{designs.name} has no design for {counted(missing, 'problem')} of the study "
                    f"{study!r}: they were left out, or have changed since they were exported. Run `{command}`, "
                    "and solve them. To add a second file, list both under `designs`."
                )


def _posed(plan: Plan, job: Job) -> Problems:
    """What the job would hand to its method."""
    spec = job.solves
    assert spec
    source = plan.config.source(spec.channel_set, spec.point.topology)
    channels = source.load(plan.config.seed, spec.start, spec.stop)
    mean_gain = np.array(source.mean_gain) if isinstance(source, RandomSource) else None
    return solving.problems_of(spec, channels, mean_gain).seen
