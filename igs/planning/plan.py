"""From a config to its jobs. A job's file is named by a hash of all that decides its numbers, and of nothing else."""

import hashlib
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from igs.algorithms import revisions
from igs.axes import AXES
from igs.channels.own_model import FunctionSource
from igs.channels.sources import Model, RandomSource, topology_of
from igs.functions.function import OwnFunction
from igs.kinds import KINDS
from igs.model.constellations.points import ORDERS
from igs.model.scenario import Topology
from igs.planning import costs, names, recipes
from igs.planning.code import CodeHashes
from igs.planning.designs import design_source
from igs.planning.inventory import Inventory
from igs.point import Point
from igs.store.formats import identify
from igs.store.layout import Results
from igs.store.plan_files import Algorithm, Manifest, ShardEntry
from igs.store.specs import ChannelSpec, SolveSpec

if TYPE_CHECKING:
    from igs.config.config import Config


@dataclass(frozen=True, eq=False)
class Job:
    """One Parquet file to make. `spec` is its identity, and is stored in it."""

    rule: str  # channels, design or simulate
    name: str
    path: Path
    spec: ChannelSpec | SolveSpec
    rows: int
    topology: Topology
    needs: "Job | None" = None  # the job whose file it reads: a channel set, or designs

    @property
    def solves(self) -> SolveSpec | None:
        """Its spec if it runs a method, and does not only copy channels or score a design."""
        runs = self.needs is not None and self.needs.rule == "channels"
        return self.spec if runs and isinstance(self.spec, SolveSpec) else None

    @property
    def seconds(self) -> float:
        """A rough guess of the work, without start-up."""
        if self.solves:
            return self.rows * costs.per_solve(self.solves)
        if isinstance(self.spec, ChannelSpec) and self.spec.functions:
            return self.rows * costs.PER_OWN_CHANNEL
        symbols = (
            ORDERS[self.spec.point["constellation"]] ** self.topology.users if isinstance(self.spec, SolveSpec) else 0
        )
        return self.rows * costs.PER_COPY * (1 + symbols)


@dataclass
class Plan:
    """Everything that a config asks for."""

    config: "Config"
    results: Results
    jobs: dict[str, Job] = field(default_factory=dict)
    manifests: dict[str, Manifest] = field(default_factory=dict)
    retried: dict[str, Path] = field(
        default_factory=dict
    )  # by a job's name, an older file whose closed proofs it keeps

    def shards(self, study: str) -> list[Job]:
        """The shards behind one study."""
        return [self.jobs[entry.file.removesuffix(".parquet")] for entry in self.manifests[study].shards]

    def studies_of(self, jobs: Collection[Job]) -> set[str]:
        """The studies that show the rows of these jobs."""
        chosen = set(jobs)
        return {study for study in self.manifests if not chosen.isdisjoint(self.shards(study))}

    @cached_property
    def code(self) -> CodeHashes:
        return CodeHashes(self.config.folder)

    @cached_property
    def files(self) -> recipes.PlanFiles:
        """The content of each file under plan/."""
        return recipes.plan_files(self.config, self.manifests)

    @cached_property
    def outputs(self) -> list[recipes.Output]:
        """The summaries, figures, exports and the report."""
        return list(recipes.wanted(self.config, self.results, self.files))


def make(config: "Config", inventory: Inventory, unusable: Collection[str] = ()) -> Plan:
    """Return the config's plan. Rows that the folder holds under an older name keep it, unless that is `unusable`."""
    planner = _Planner(Plan(config, Results(config.results)), inventory, unusable)
    scoring = [axis for axis in AXES.values() if axis.scoring_only]
    if any(getattr(study, axis.name) != (axis.default,) for study in config.studies.values() for axis in scoring):
        for name in config.studies:  # so that the shards which are scored as they were solved can lend their designs
            planner.add_study(name, lenders_only=True)
    for name in config.studies:
        planner.add_study(name)
    return planner.plan


class _Block(NamedTuple):
    """The realizations of one shard. `channels` is a hash of their model, or of their own numbers."""

    channels: str
    start: int
    stop: int


class _Planner:
    def __init__(self, plan: Plan, inventory: Inventory, unusable: Collection[str]) -> None:
        self.plan, self.config, self._inventory, self._unusable = plan, plan.config, inventory, unusable
        self._code = plan.code

    def add_study(self, name: str, *, lenders_only: bool = False) -> None:
        study, seed = self.config.studies[name], self.config.seed
        kind, source = KINDS[study.kind], self.config.source(study.channels)
        first, last = study.span(source.shape()[0])
        grid, shards = tuple(study.grid(topology_of(source), study.shown_axes)), []
        sets = {one: self._channel_set(study.channels, one) for one in study.topologies(topology_of(source))}
        blocks = {topology: list(self._blocks(channels, first, last)) for topology, channels in sets.items()}
        algorithms = self.config.algorithms(study, grid[0])
        for index, point in enumerate(grid):
            if lenders_only and any(AXES[axis].scoring_only for axis in point.place):
                continue
            for usual, algorithm in zip(algorithms, self.config.algorithms(study, point), strict=True):
                weights: tuple[tuple[float, ...], ...] = (point.alpha,)
                if kind.weights:
                    scenario = point.scenario(self._typical_channel(study.channels, point, first, last))
                    weights = tuple(map(tuple, kind.weights(scenario, study.points, algorithm.profile(point))))
                for block in blocks[point.topology]:
                    job, spec = self._shard(kind.rows, algorithm, sets[point.topology], block, point, weights)
                    own_options = None if spec.options == usual.options else spec.options
                    rows = block.start, block.stop, job.rows
                    shards.append(ShardEntry(job.path.name, algorithm.name, index, *rows, spec.revision, own_options))
        own_metric = study.metric if isinstance(study.metric, OwnFunction) else None
        self.plan.manifests[name] = Manifest(
            study=name,
            channel_set=study.channels,
            users=max(topology.users for topology in sets),
            realizations=last - first,
            realization=first,
            seed=seed,
            algorithms=algorithms,
            grid=grid,
            shards=tuple(shards),
            axes=study.shown_axes,
            time_sharing=study.time_sharing,
            metric=own_metric.name if own_metric else str(study.metric),
            own_metric=own_metric,
            metric_code=self._code.of(own_metric.name) if own_metric else "",
            **study.model_dump(include={"kind", "x", "y", "curves", "baseline", "reference", "points"}),
        )

    def _typical_channel(self, name: str, point: Point, first: int, last: int) -> np.ndarray:
        """The channel along whose region the weights are spread. For a whole set, it has each link's mean gain."""
        topology = point.topology
        source = self.config.source(name, topology)
        if isinstance(source, FunctionSource):  # a plan does not run it, so each link is taken to arrive at the noise
            size = np.sqrt(min(point.noise) / max(point.power))
            return np.full((point.users, point.users, *(point.antennas or ())), size)
        if last - first == 1:
            return source.load(self.config.seed, first, last)[0]
        if isinstance(source, RandomSource):
            sizes = np.sqrt(np.array(source.mean_gain))
            return sizes[..., None, None] * np.ones(topology.antennas) if topology.antennas else sizes
        return np.sqrt(np.mean(np.abs(source.load(0, first, last)) ** 2, axis=0))

    def _channel_set(self, name: str, topology: Topology) -> Job:
        source, seed = self.config.source(name, topology), self.config.seed
        count = source.shape()[0]
        identity = source.identity(seed)
        if isinstance(source, RandomSource):
            # A sample stands for the generator's code. It is rounded, since machines differ in the last bit.
            identity["sample"] = _channels_digest(source.load(seed, 0, 1).round(6))
        elif isinstance(source, FunctionSource):
            identity["code"] = self._code.of(source.function.name)
        return self._add("channels", names.name_part(name), ChannelSpec(name, identity, count), count, topology)

    def _blocks(self, channels: Job, first: int, last: int) -> Iterator[_Block]:
        """Blocks start at multiples of their size, so a longer or shorter set shares all but its last one."""
        assert isinstance(channels.spec, ChannelSpec)
        source, size = (
            self.config.source(channels.spec.channel_set, channels.topology),
            self.config.realizations_per_shard,
        )
        model = identify(channels.spec.source)
        for start in range(first, last, size):
            stop = min(start + size, last)
            # Given channels are known by the block's own numbers, so that a file may grow or be mended in part.
            digest = model if isinstance(source, Model) else _channels_digest(source.load(0, start, stop))
            yield _Block(digest, start, stop)

    def _shard(
        self,
        kind: str,
        algorithm: Algorithm,
        channels: Job,
        block: _Block,
        point: Point,
        weights: tuple[tuple[float, ...], ...],
    ) -> tuple[Job, SolveSpec]:
        channel_set = channels.spec.channel_set
        seeded = algorithm.solver.seeded or isinstance(self.config.source(channel_set), Model)
        seeded = seeded or point["csi_error"] > 0
        spec = SolveSpec(
            method=algorithm.method,
            backend=algorithm.backend,
            options=algorithm.options,
            seed=self.config.seed if seeded else 0,
            channel_set=channel_set,
            **block._asdict(),
            weights=weights,
            point=point.problem_only(),
            kind=kind,
            algorithm=algorithm.name,
            revision=revisions.current(algorithm.method, point.problem_kind).number,
            code=self._code.of_shard(algorithm.method, point.objective),
            model=next(iter(channels.spec.functions), None),
        )
        return self._add_solving("simulate", names.shard_prefix(spec), spec, self._design(spec, channels) or channels)

    def _design(self, spec: SolveSpec, channels: Job) -> Job | None:
        """The job whose designs this shard only scores: another shard of the plan, or else a job of their own."""
        if not (source := design_source(spec)):
            return None
        if source.shard:
            identity = self._accepted(source.prefix, source.shard).identity
            if shard := self.plan.jobs.get(f"{source.prefix}.{identity}"):
                return shard
        return self._add_solving("design", source.prefix, source.design, channels)[0]

    def _add_solving(self, rule: str, prefix: str, spec: SolveSpec, needs: Job) -> tuple[Job, SolveSpec]:
        spec = self._accepted(prefix, spec)
        return self._add(rule, prefix, spec, spec.rows, spec.point.topology, needs), spec

    def _accepted(self, prefix: str, spec: SolveSpec) -> SolveSpec:
        """The spec under which the folder holds these rows, or else `spec`."""
        if spec.solver.built_in:
            return self._inventory.accepted(prefix, spec, self._unusable)
        for code in self._code.spellings(spec):
            stored = self._inventory.accepted(prefix, replace(spec, code=code), self._unusable)
            if self._inventory.find(name := f"{prefix}.{stored.identity}") and name not in self._unusable:
                return stored
        return spec

    def _add(
        self,
        rule: str,
        prefix: str,
        spec: ChannelSpec | SolveSpec,
        rows: int,
        topology: Topology,
        needs: Job | None = None,
    ) -> Job:
        name, results = f"{prefix}.{spec.identity}", self.plan.results
        if name not in self.plan.jobs:
            folder = {"channels": results.channels, "design": results.designs, "simulate": results.shards}[rule]
            self.plan.jobs[name] = Job(rule, name, folder / f"{name}.parquet", spec, rows, topology, needs)
        return self.plan.jobs[name]


def _channels_digest(channels: np.ndarray) -> str:
    return hashlib.sha256((channels + 0j).astype("<c16").tobytes()).hexdigest()[:20]  # adding zero removes -0.0
