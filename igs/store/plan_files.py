"""The JSON files under plan/: what the last run was asked for, and what has been made of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from igs.algorithms.bound import Scope
from igs.algorithms.registry import solver_named
from igs.algorithms.solver import OWN_RATES, Options, Solver
from igs.axes import AXES, STANDING_AXES
from igs.channels.files.description import Description
from igs.errors import InputError
from igs.functions.function import OwnFunction
from igs.objectives import Objective
from igs.point import Point
from igs.store import codec, formats
from igs.store.layout import Results


@dataclass(frozen=True)
class Algorithm:
    """A solver with all its options, under the name that a study uses."""

    name: str
    method: str
    backend: str
    options: Options

    @property
    def solver(self) -> Solver:
        return solver_named(self.method)

    @property
    def own_rates(self) -> bool:
        """Whether it is a reference curve, whose rates igs did not compute."""
        return self.backend == OWN_RATES

    def profile(self, point: Point) -> str:
        """What the weights of the max-min objective apply to at a grid point."""
        return self.solver.profile(self.options, point.problem_kind)

    @property
    def scope(self) -> Scope:
        """The designs that it may return."""
        return self.solver.scope(self.options)

    @property
    def peak(self) -> float:
        """The largest power that it may send at one time, as a multiple of the budget."""
        return self.scope.peak or 1.0

    def bound_scope(self, point: Point) -> Scope | None:
        """The designs for which its bounds at a grid point hold. A bound holds only for the problem that was solved."""
        return None if point.rescored else self.solver.bound_scope(self.options, point.problem_kind)

    def kind_of_row(self, kind: str, point: Point) -> str:
        """The column `kind`. All that sets rows apart from the paper's is in it, so that a query cannot pool them."""
        given = point.to_json(brief=True).get("objective", {})
        parts = [kind, *(value if key == "name" else f"{key}={value}" for key, value in given.items())]
        if self.scope.shares_time:
            parts.append(f"schedule, peak={self.peak}")
        if self.own_rates:
            parts.append("own rates")
        parts += [f"{name}={at}" for name, at in point.place.items() if not AXES[name].always_stored]
        return ", ".join([*parts, *point.topology.features()])

    def objective(self, point: Point) -> Objective:
        """What it optimises at a grid point."""
        return point.objective.with_profile(self.profile(point))


@dataclass(frozen=True)
class ShardEntry:
    """One shard of a study. `point` indexes the grid. It has `options` only where they are not its algorithm's."""

    file: str
    algorithm: str
    point: int
    start: int
    stop: int
    rows: int
    revision: int = 1
    options: Options | None = None


@dataclass(frozen=True)
class Manifest:
    """Everything that decides a study's numbers, with the list of its shards. The keys are those of the config.

    `axes` names the grid's axes, in the units in which they are shown. With a `users` axis, `users` is the largest
    number. `realization` is the first one. If the metric is the user's, `metric_code` is a hash of its source.
    """

    study: str
    kind: str
    channel_set: str
    users: int
    realizations: int
    realization: int
    x: str | None
    metric: str
    baseline: str | None
    reference: str | None
    points: int
    time_sharing: tuple[str, ...]
    seed: int
    algorithms: tuple[Algorithm, ...]
    grid: tuple[Point, ...]
    shards: tuple[ShardEntry, ...]
    axes: tuple[str, ...] = STANDING_AXES
    y: str | None = None
    curves: str | None = None
    own_metric: OwnFunction | None = None
    metric_code: str = ""

    def __post_init__(self) -> None:
        names = {algorithm.name for algorithm in self.algorithms}
        for shard in self.shards:
            if shard.algorithm not in names or not 0 <= shard.point < len(self.grid) or "/" in shard.file:
                raise ValueError(f"{shard.file} belongs to no algorithm and grid point")

    def algorithm(self, name: str, point: int | None = None) -> Algorithm:
        """The algorithm of this name, with the options that it has at a grid point if one is given."""
        found = next(algorithm for algorithm in self.algorithms if algorithm.name == name)
        return replace(found, options=self._options.get((name, point), found.options))

    def certifies(self, name: str) -> bool:
        """Whether this algorithm searches for a proved optimum at every grid point."""
        solver = self.algorithm(name).solver
        return solver.certifies and all(solver.certifies_on(point.problem_kind) for point in self.grid)

    @property
    def splitters(self) -> list[str]:
        """The built-in algorithms that split rates."""
        return [algorithm.name for algorithm in self.algorithms if algorithm.scope.splits]

    @cached_property
    def _options(self) -> dict[tuple[str, int | None], Options]:
        return {(shard.algorithm, shard.point): shard.options for shard in self.shards if shard.options is not None}

    @property
    def identity(self) -> str:
        return formats.identify(codec.encode(self, brief=True))


@dataclass(frozen=True)
class StyleChoice:
    """What a config changes in one algorithm's style, in the config's words."""

    colour: str | None = None
    marker: str | None = None
    line: str | None = None
    width: float | None = None


@dataclass(frozen=True)
class Presentation:
    """What decides only how a study is shown: the algorithms' `order` and `labels`, and the config's `figure` keys.

    `spare_styles` has the number of the style of each algorithm that does not take its method's. They are chosen for
    the whole config, so that an algorithm looks the same in all its figures.
    """

    order: tuple[str, ...]
    labels: Mapping[str, str] = field(default_factory=dict)
    show: str = "mean"
    title: str | None = None
    caption: str | None = None
    x_label: str | None = None
    y_label: str | None = None
    math: bool = False
    x_scale: str | None = None
    y_scale: str | None = None
    x_limits: tuple[float | None, ...] = (None, None)
    y_limits: tuple[float | None, ...] = (None, None)
    bands: bool = True
    shared_scales: bool = False
    styles: Mapping[str, StyleChoice] = field(default_factory=dict)
    hide: tuple[str, ...] = ()
    legend: str = "below"
    spare_styles: Mapping[str, int] = field(default_factory=dict)
    bounds: tuple[str, ...] = ()


@dataclass(frozen=True)
class Heading:
    """What a config says in the report about itself or about one study."""

    title: str | None = None
    description: str | None = None


@dataclass(frozen=True)
class Index:
    """The last run: its studies in order, and its config. `config_path` is relative to the results folder."""

    studies: tuple[str, ...]
    diagrams: Mapping[str, str] = field(default_factory=dict)
    claims: bool = False
    config_name: str = ""
    config_text: str = ""
    config_path: str = ""
    channel_files: Mapping[str, Description] = field(default_factory=dict)  # by channel set
    channel_notes: tuple[str, ...] = ()
    heading: Heading = Heading()
    study_headings: Mapping[str, Heading] = field(default_factory=dict)


@dataclass(frozen=True)
class Recipes:
    """For each summary, figure, export and report that the last run wanted, a hash of what it is made from."""

    recipes: Mapping[str, str]
    channel_sets: Mapping[str, str] = field(default_factory=dict)  # the set's name in the config, by its file's name


@dataclass(frozen=True)
class Listing:
    """The files and folders that a function's options name, and the digest of each file among or in them."""

    named: tuple[str, ...]
    digests: Mapping[str, str]

    @property
    def identity(self) -> str:
        return formats.identify(codec.encode(self))


@dataclass(frozen=True)
class UserInputs:
    """The files of the users' functions, as a run found them at its start.

    Attributes:
        listings: the identity of each function's listing.
        adopted: the listing that stands for each function's shards of formats 1 and 2, which name none.
        digests: each file's stamp and digest, so that it is not read again while its stamp is the same.
        copies: the SHA-256 of each file that the run copied to plan/source/, by its path there.
    """

    listings: Mapping[str, str] = field(default_factory=dict)
    adopted: Mapping[str, str] = field(default_factory=dict)
    digests: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    copies: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Receipt:
    """What a job after the shards has made.

    Attributes:
        recipe: what it was made from. It is empty once the files are out of date.
        files: the SHA-256 of each, which shows a user's edit.
        shards: for a summary, a hash of the bytes of the shards that it read.
    """

    recipe: str
    files: Mapping[str, str]
    shards: str = ""


def read_index(results: Results) -> Index:
    """The last run's index."""
    try:
        return formats.read(Index, results.index)
    except formats.DamagedError as error:
        raise InputError(f"{error.path}: {error.reason}. Run the workflow again to write it anew.") from None


def used_folder(root: Path) -> Results:
    """The folder, if a run has used it and this release can read it."""
    results = Results(root)
    if not root.exists():
        raise InputError(f"{root}: there is no such folder")
    if not results.index.is_file():
        raise InputError(f"{root} is not the results folder of a run: it has no plan/run.json")
    read_index(results)
    return results


def read_manifest(results: Results, study: str) -> Manifest:
    """A study's manifest."""
    path = results.manifest(study)
    content = formats.read_json(path)
    if content["format"] == 1:
        from igs.store import legacy  # it loads pyarrow

        legacy.check_manifest(results, study, content)
    return formats.decode(Manifest, path, content)


def manifest_identity(results: Results, study: str) -> str:
    """The hash by which a summary names its manifest."""
    content = formats.read_json(results.manifest(study))
    if content["format"] == 1:
        from igs.store import legacy

        return legacy.manifest_identity(content)
    return read_manifest(results, study).identity
