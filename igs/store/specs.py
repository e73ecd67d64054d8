"""What a job is asked to do. A spec holds all that decides the job's numbers, and its hash names the job's file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from igs.algorithms import revisions
from igs.algorithms.registry import solver_named
from igs.algorithms.solver import Options, Solver
from igs.functions.function import OwnFunction
from igs.point import Point
from igs.store import codec
from igs.store.formats import identify
from igs.store.plan_files import Algorithm


@dataclass(frozen=True)
class ChannelSpec:
    """A channel set. `source` is its model with the seed, or a digest of its numbers."""

    channel_set: str
    source: Mapping[str, Any]
    realizations: int

    @property
    def identity(self) -> str:
        return identify(codec.encode(self))

    @property
    def functions(self) -> tuple[OwnFunction, ...]:
        """The user's own model, if that draws the set."""
        return (OwnFunction(**self.source["function"]),) if "function" in self.source else ()


@dataclass(frozen=True)
class SolveSpec:
    """A shard, or a design that shards share.

    Attributes:
        channels: a hash of the model, or of this block's own numbers.
        weights: each realization has a row for each of these α.
        kind, algorithm: the study's kind and the algorithm's name in the config. Both are empty for a shared design.
        revision: of the method's numbers; see `igs.algorithms.revisions`.
        code: a hash of whatever else makes the method and the objective, such as a user's own source.
        fingerprint: only in a spec of format 1, where a hash of the source stood for both of those.
        model: the user's own function that draws the channels, if one does.
    """

    method: str
    backend: str
    options: Options
    seed: int
    channel_set: str
    channels: str
    start: int
    stop: int
    weights: tuple[tuple[float, ...], ...]
    point: Point
    kind: str = ""
    algorithm: str = ""
    revision: int = 1
    code: str = ""
    fingerprint: str = ""
    model: OwnFunction | None = None

    @property
    def is_shard(self) -> bool:
        """Whether it gives rows of a study, and not designs that several shards score."""
        return bool(self.kind)

    @property
    def entry(self) -> Algorithm:
        """Its algorithm, as a study's manifest lists it."""
        return Algorithm(self.algorithm, self.method, self.backend, self.options)

    @property
    def solver(self) -> Solver:
        return solver_named(self.method)

    @property
    def functions(self) -> tuple[OwnFunction, ...]:
        """All of the user's functions on which its rows depend. A file of designs is watched like one."""
        algorithm = () if self.solver.built_in else (OwnFunction(self.method, self.options),)
        return *algorithm, *self.point.objective.functions, *([self.model] if self.model else ())

    @property
    def latest_revision(self) -> revisions.Revision:
        """The revision at which it would be solved today."""
        return revisions.current(self.method, self.point.problem_kind)

    @property
    def rows(self) -> int:
        return (self.stop - self.start) * len(self.weights)

    @cached_property
    def identity(self) -> str:
        given = codec.encode(self, brief=not self.fingerprint)
        if self.fingerprint and self.point.distortion:
            given["point"] |= self.point.distortion.to_json(in_full=True)
        return identify(given)


def identity_of(spec: Mapping[str, Any]) -> str:
    """The hash in the name of the file that stores this spec."""
    return (codec.decode(SolveSpec, spec) if "method" in spec else codec.decode(ChannelSpec, spec)).identity


@dataclass(frozen=True)
class Order:
    """All that one job of a run needs to know, so that it never reads the config. It lasts only for the run.

    Attributes:
        inputs: the files that it reads, the channel set first, relative to the results folder.
        seconds, links: a guess of its time, and the number of channel gains that it holds.
        folder: where a user's own method lies.
        source_hash, source_stamp: of the job's code, and of all of igs, when the run was planned.
        source, seed: what a channel set is made from.
        older: the same job's file of an earlier revision, whose rows are kept where their proof is closed.
    """

    inputs: tuple[str, ...] = ()
    seconds: float = 0.0
    links: int = 0
    solve: SolveSpec | None = None
    channels: ChannelSpec | None = None
    folder: str = ""
    source_hash: str = ""
    source_stamp: str = ""
    source: Mapping[str, Any] = field(default_factory=dict)
    seed: int = 0
    to_compile: tuple[str, ...] = ()
    older: str = ""

    @property
    def channel_file(self) -> str:
        return self.inputs[0]

    @property
    def design_file(self) -> str | None:
        """The file of designs that it only scores, if another job makes them."""
        return self.inputs[1] if len(self.inputs) > 1 else None
