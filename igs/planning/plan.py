"""From a config to its jobs. A job's file is named by a hash of all that decides its numbers, and of nothing else."""

import hashlib
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from igs.algorithms import revisions
from igs.axes import AXES
from igs.channels.sources import RandomSource
from igs.kinds import KINDS
from igs.planning import code, costs, recipes
from igs.planning.inventory import Inventory
from igs.point import Point
from igs.store.formats import identify
from igs.store.layout import Results
from igs.store.plan_files import Algorithm, Manifest, ShardEntry
from igs.store.specs import ChannelSpec, SolveSpec

if TYPE_CHECKING:
    from igs.config.load import Config


@dataclass(frozen=True, eq=False)
class Job:
    """One Parquet file to make. `spec` is its identity, and is stored in it."""

    rule: str  # channels, design or simulate
    name: str
    path: Path
    spec: ChannelSpec | SolveSpec
    rows: int
    users: int
    needs: "Job | None" = None

    @property
    def solves(self) -> SolveSpec | None:
        """Its spec if it runs a method, and does not only copy channels or score a design."""
        runs = self.needs is not None and self.needs.rule == "channels"
        return self.spec if runs and isinstance(self.spec, SolveSpec) else None

    @property
    def seconds(self) -> float:
        """A rough guess of the work, without start-up."""
        return self.rows * (costs.per_solve(self.solves) if self.solves else costs.PER_COPY)


@dataclass
class Plan:
    """Everything that a config asks for."""

    config: "Config"
    results: Results
    jobs: dict[str, Job] = field(default_factory=dict)
    manifests: dict[str, Manifest] = field(default_factory=dict)

    def shards(self, study: str) -> list[Job]:
        """The shards behind one study."""
        return [self.jobs[entry.file.removesuffix(".parquet")] for entry in self.manifests[study].shards]

    def studies_of(self, jobs: Collection[Job]) -> set[str]:
        """The studies that show the rows of these jobs."""
        chosen = set(jobs)
        return {study for study in self.manifests if not chosen.isdisjoint(self.shards(study))}

    @cached_property
    def files(self) -> dict[Path, Any]:
        """The content of each file under plan/."""
        return recipes.plan_files(self.config, self.results, self.manifests)

    @cached_property
    def outputs(self) -> list[recipes.Output]:
        """The summaries, figures, exports and the report."""
        return list(recipes.wanted(self.config, self.results, self.files))


def make(config: "Config", inventory: Inventory, unusable: Collection[str] = ()) -> Plan:
    """Return the config's plan. Rows that the folder holds under an older name keep it, unless that is `unusable`."""
    planner = _Planner(Plan(config, Results(config.results)), inventory, unusable)
    for name in config.studies:
        planner.add_study(name)
    return planner.plan


class _Block(NamedTuple):
    channels: str
    start: int
    stop: int


class _Planner:
    def __init__(self, plan: Plan, inventory: Inventory, unusable: Collection[str]) -> None:
        self.plan, self.config, self._inventory, self._unusable = plan, plan.config, inventory, unusable
        self._code = cache(lambda method: code.identity(method, plan.config.folder))

    def add_study(self, name: str) -> None:
        study, seed = self.config.studies[name], self.config.seed
        kind, source = KINDS[study.kind], self.config.source(study.channels)
        count, users = source.shape()
        first, last = (study.realization, study.realization + 1) if kind.one_channel else (0, count)
        channels = self._channel_set(study.channels)
        blocks = list(self._blocks(channels, first, last))
        algorithms = tuple(self.config.algorithm(algorithm, users) for algorithm in sorted(study.algorithms))
        grid, shards = tuple(study.grid(users)), []
        for index, point in enumerate(grid):
            for algorithm in algorithms:
                weights: tuple[tuple[float, ...], ...] = (point.alpha,)
                if kind.weights:
                    scenario = point.scenario(source.load(seed, first, last)[0])
                    weights = tuple(map(tuple, kind.weights(scenario, study.points, algorithm.profile)))
                for block in blocks:
                    job, spec = self._shard(kind.rows, algorithm, channels, block, point, weights)
                    other = None if spec.options == algorithm.options else spec.options
                    extent = block.start, block.stop, job.rows
                    shards.append(ShardEntry(job.path.name, algorithm.name, index, *extent, spec.revision, other))
        self.plan.manifests[name] = Manifest(
            study=name,
            channel_set=study.channels,
            users=users,
            realizations=last - first,
            seed=seed,
            algorithms=algorithms,
            grid=grid,
            shards=tuple(shards),
            **study.model_dump(include={"kind", "realization", "x", "metric", "baseline", "reference", "points"}),
            time_sharing=study.time_sharing,
        )

    def _channel_set(self, name: str) -> Job:
        source, seed = self.config.source(name), self.config.seed
        count, users = source.shape()
        identity = source.identity(seed)
        if isinstance(source, RandomSource):
            # A sample stands for the generator's code. It is rounded, since machines differ in the last bit.
            identity["sample"] = _digest(source.load(seed, 0, 1).round(6))
        return self._add("channels", _plain(name), ChannelSpec(name, identity, count), count, users)

    def _blocks(self, channels: Job, first: int, last: int) -> Iterator[_Block]:
        """Blocks start at multiples of their size, so a longer or shorter set shares all but its last one."""
        assert isinstance(channels.spec, ChannelSpec)
        source, size = self.config.source(channels.spec.channel_set), self.config.realizations_per_shard
        model = identify(channels.spec.source)
        for start in range(first, last, size):
            stop = min(start + size, last)
            # Given channels are known by the block's own numbers, so that a file may grow or be mended in part.
            yield _Block(
                model if isinstance(source, RandomSource) else _digest(source.load(0, start, stop)), start, stop
            )

    def _shard(
        self,
        kind: str,
        algorithm: Algorithm,
        channels: Job,
        block: _Block,
        point: Point,
        weights: tuple[tuple[float, ...], ...],
    ) -> tuple[Job, SolveSpec]:
        method, channel_set = algorithm.built_in, channels.spec.channel_set
        seeded = method is None or method.seeded or isinstance(self.config.source(channel_set), RandomSource)
        spec = SolveSpec(
            method=algorithm.method,
            backend=algorithm.backend,
            options=algorithm.options,
            seed=self.config.seed if seeded else 0,
            channel_set=channel_set,
            **block._asdict(),
            weights=weights,
            point=replace(point, alpha=()),
            kind=kind,
            algorithm=algorithm.name,
            revision=revisions.current(algorithm.method).number,
            code=self._code(algorithm.method),
        )
        span, needs = f"r{block.start}-{block.stop - 1}", channels
        if method and method.ignores_distortion:
            place = {name: point[name] for name, axis in AXES.items() if axis.on_channel}
            ideal = replace(spec, point=replace(spec.point, place=place, distortion=None), kind="", algorithm="")
            needs, _ = self._solve("design", [method.name, channel_set, f"snr{point['snr_db']:g}", span], ideal, needs)
        return self._solve("simulate", [algorithm.name, channel_set, kind, *_tags(point), span], spec, needs)

    def _solve(self, rule: str, words: list[str], spec: SolveSpec, needs: Job) -> tuple[Job, SolveSpec]:
        joined = "_".join(map(_plain, words))
        spec = self._inventory.accepted(joined, spec, self._unusable)
        return self._add(rule, joined, spec, spec.rows, spec.point.users, needs), spec

    def _add(
        self, rule: str, words: str, spec: ChannelSpec | SolveSpec, rows: int, users: int, needs: Job | None = None
    ) -> Job:
        name, results = f"{words}.{spec.identity}", self.plan.results
        if name not in self.plan.jobs:
            folder = {"channels": results.channels, "design": results.designs, "simulate": results.shards}[rule]
            self.plan.jobs[name] = Job(rule, name, folder / f"{name}.parquet", spec, rows, users, needs)
        return self.plan.jobs[name]


def _tags(point: Point) -> Iterator[str]:
    """The point in a file's name. Stored files are looked up by these words, so those of format 1 must stay."""
    for name, axis in AXES.items():
        if axis.pattern or point[name] != axis.default:
            yield f"{axis.tag}{point[name]}" if axis.choices else f"{axis.tag}{point[name]:.3g}"
    if point.objective.name != "max-min":
        yield point.objective.name


@cache
def _plain(word: str) -> str:
    """A hint for people, safe in any file system and shell. Readers of Parquet folders skip a leading underscore."""
    letters = unicodedata.normalize("NFKD", word.replace(".", "p")).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", "-", letters).strip("-")[:32] or "x"


def _digest(channels: np.ndarray) -> str:
    return hashlib.sha256((channels + 0j).astype("<c16").tobytes()).hexdigest()[:20]  # adding zero removes -0.0
