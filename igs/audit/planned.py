"""A shard as the plan expects it."""

from dataclasses import dataclass, replace
from pathlib import Path

from igs.kinds import KINDS
from igs.point import Point
from igs.store.layout import Results
from igs.store.plan_files import Algorithm, Manifest, ShardEntry


@dataclass(frozen=True)
class Planned:
    """One entry of a manifest, with what the manifest says of its algorithm and its grid point."""

    path: Path
    channel_set: str
    algorithm: Algorithm
    point: Point
    entry: ShardEntry
    kind: str
    seed: int

    @property
    def runs_own_code(self) -> bool:
        """Whether solving its rows takes a user's algorithm or objective."""
        return not self.algorithm.solver.built_in or bool(self.point.objective.functions)

    @property
    def certifies(self) -> bool:
        """Whether its rows carry proofs."""
        return self.algorithm.bound_scope(self.point) is not None


def planned(results: Results, manifest: Manifest) -> list[Planned]:
    """The shards that a study asks for. Their points have no weights, since those are the rows' own."""
    points, found = [point.problem_only() for point in manifest.grid], []
    kind = KINDS[manifest.kind].rows
    for entry in manifest.shards:
        algorithm = manifest.algorithm(entry.algorithm)
        algorithm = algorithm if entry.options is None else replace(algorithm, options=entry.options)
        path = results.shards / entry.file
        found.append(Planned(path, manifest.channel_set, algorithm, points[entry.point], entry, kind, manifest.seed))
    return found
