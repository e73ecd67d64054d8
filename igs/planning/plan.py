"""From a config to its jobs. A job's file is named by a hash of all that decides its numbers, and of nothing else."""

import hashlib
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from igs.algorithms.registry import METHODS, profile_of
from igs.axes import AXES
from igs.channels.sources import RandomSource
from igs.planning import code, costs, weights
from igs.planning.recipes import Output, plan_files, wanted
from igs.runner import solving as rows
from igs.store.formats import FORMAT, identify
from igs.store.layout import Results

if TYPE_CHECKING:
    from igs.config.load import Config

Record = dict[str, Any]

JOB_FILE = re.compile(r"[A-Za-z0-9_-]+\.[0-9a-f]{20}\.parquet")


@dataclass(frozen=True, eq=False)
class Job:
    """One Parquet file to make. `spec` is its identity, and is stored in it."""

    rule: str  # channels, design or simulate
    name: str
    path: Path
    spec: Record
    rows: int
    users: int
    needs: "Job | None" = None

    @property
    def solves(self) -> bool:
        """Whether it runs a method, and does not only copy channels or evaluate a design."""
        return self.needs is not None and self.needs.rule == "channels"

    @property
    def seconds(self) -> float:
        """A rough guess of the work, without start-up."""
        return self.rows * (costs.per_solve(self.spec, self.users) if self.solves else costs.PER_COPY)


@dataclass
class Plan:
    """Everything that a config asks for."""

    config: "Config"
    results: Results
    jobs: dict[str, Job] = field(default_factory=dict)
    manifests: dict[str, Record] = field(default_factory=dict)

    def shards(self, study: str) -> list[Job]:
        """The shards behind one study."""
        return [self.jobs[entry["file"].removesuffix(".parquet")] for entry in self.manifests[study]["shards"]]

    @cached_property
    def files(self) -> dict[Path, Record]:
        """The content of each file under plan/."""
        return plan_files(self.config, self.results, self.manifests)

    @cached_property
    def outputs(self) -> list[Output]:
        """The summaries, figures, exports and the report."""
        return list(wanted(self.config, self.results, self.files))


def make(config: "Config") -> Plan:
    """Return the config's plan. It reads the channel files and the code, and not the results folder."""
    planner = _Planner(Plan(config, Results(config.results)))
    for name in config.studies:
        planner.add_study(name)
    return planner.plan


class _Planner:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.config = plan, plan.config
        self._fingerprints: dict[tuple[str, str], str] = {}

    def add_study(self, name: str) -> None:
        study = self.config.studies[name]
        source = self.config.source(study.channels)
        count, users = source.shape()
        single = study.kind in ("region", "convergence")
        first, last = (study.realization, study.realization + 1) if single else (0, count)
        kind = study.kind if single else "sweep"
        channels = self._channel_set(study.channels)
        blocks = list(self._blocks(channels, first, last))
        algorithms = [self._algorithm(algorithm, users) for algorithm in sorted(study.algorithms)]
        grid = [point.to_json() for point in study.grid(users)]
        shards = []
        for index, point in enumerate(grid):
            for algorithm in algorithms:
                alphas = [point["alpha"]]
                if kind == "region":
                    scenario = rows.scenario_at(point, source.load(self.config.seed, first, last)[0])
                    alphas = weights.spread(scenario, study.points, profile_of(algorithm))
                for block in blocks:
                    job = self._shard(kind, algorithm, channels, block, point, alphas)
                    place = {"algorithm": algorithm["name"], "point": index, "start": block["start"]}
                    shards.append({"file": job.path.name, **place, "stop": block["stop"], "rows": job.rows})
        self.plan.manifests[name] = {
            "format": FORMAT,
            "study": name,
            "kind": study.kind,
            "channel_set": study.channels,
            "users": users,
            "realizations": last - first,
            **{key: getattr(study, key) for key in ("realization", "x", "metric", "baseline", "reference", "points")},
            "time_sharing": sorted(study.time_sharing),
            "seed": self.config.seed,
            "algorithms": algorithms,
            "grid": grid,
            "shards": shards,
        }

    def _algorithm(self, name: str, users: int) -> Record:
        algorithm = self.config.algorithm(name, users)
        method, backend = key = algorithm.method, algorithm.backend
        if key not in self._fingerprints:
            self._fingerprints[key] = code.of_method(method, backend, self.config.folder)
        made_by = {"method": method, "backend": backend, "options": dict(algorithm.options)}
        return {"name": name, **made_by, "fingerprint": self._fingerprints[key]}

    def _channel_set(self, name: str) -> Job:
        source, seed = self.config.source(name), self.config.seed
        count, users = source.shape()
        identity = source.identity(seed)
        if isinstance(source, RandomSource):
            # A sample stands for the generator's code. It is rounded, since machines differ in the last bit.
            identity["sample"] = _digest(source.load(seed, 0, 1).round(6))
        spec = {"channel_set": name, "source": identity, "realizations": count}
        return self._add("channels", self.plan.results.channels, [name], spec, count, users)

    def _blocks(self, channels: Job, first: int, last: int) -> Iterator[Record]:
        """Blocks start at multiples of their size, so a longer or shorter set shares all but its last one."""
        source, size = self.config.source(channels.spec["channel_set"]), self.config.realizations_per_shard
        model = identify(channels.spec["source"])
        for start in range(first, last, size):
            stop = min(start + size, last)
            # Given channels are known by the block's own numbers, so that a file may grow or be mended in part.
            random = isinstance(source, RandomSource)
            yield {"channels": model if random else _digest(source.load(0, start, stop)), "start": start, "stop": stop}

    def _shard(self, kind: str, algorithm: Record, channels: Job, block: Record, point: Record, alphas: list) -> Job:
        results, method = self.plan.results, METHODS.get(algorithm["method"])
        seeded = method is None or method.seeded or channels.spec["source"]["source"] == "random"
        made_by = {key: value for key, value in algorithm.items() if key != "name"}
        spec = {**made_by, "seed": self.config.seed if seeded else 0, **block, "weights": alphas}
        size = (block["stop"] - block["start"]) * len(alphas), channels.users
        span = f"r{block['start']}-{block['stop'] - 1}"
        needs = channels
        if method and method.ignores_distortion:
            ideal = {**spec, "point": {key: point[key] for key in ("power", "noise", "cross_gain_db")}}
            ideal["channel_set"] = channels.spec["channel_set"]
            words = [method.name, ideal["channel_set"], f"snr{point['snr_db']:g}", span]
            needs = self._add("design", results.designs, words, ideal, *size, channels)
        spec |= {"kind": kind, "algorithm": algorithm["name"], "channel_set": channels.spec["channel_set"]}
        spec["point"] = {key: value for key, value in point.items() if key != "alpha"}
        axes = [f"{word}{point[axis]:.3g}" for word, axis in zip(("snr", "v", "k", "x"), AXES, strict=True)]
        words = [algorithm["name"], spec["channel_set"], kind, *axes[: 4 if point["cross_gain_db"] else 3], span]
        return self._add("simulate", results.shards, words, spec, *size, needs)

    def _add(
        self, rule: str, folder: Path, words: list[str], spec: Record, count: int, users: int, needs: Job | None = None
    ) -> Job:
        name = f"{'_'.join(map(_plain, words))}.{identify(spec)}"
        if name not in self.plan.jobs:
            self.plan.jobs[name] = Job(rule, name, folder / f"{name}.parquet", spec, count, users, needs)
        return self.plan.jobs[name]


def _plain(word: str) -> str:
    """A hint for people, safe in any file system and shell. Readers of Parquet folders skip a leading underscore."""
    letters = unicodedata.normalize("NFKD", word.replace(".", "p")).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", "-", letters).strip("-")[:32] or "x"


def _digest(channels: np.ndarray) -> str:
    return hashlib.sha256((channels + 0j).astype("<c16").tobytes()).hexdigest()[:20]  # adding zero removes -0.0
