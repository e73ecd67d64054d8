"""Why a shard that was solved before must be solved again."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path

from igs.algorithms import revisions
from igs.planning.code import CodeHashes
from igs.planning.inventory import Inventory
from igs.planning.names import prefix_of
from igs.planning.ownership import LastRun
from igs.planning.plan import Job
from igs.store import codec, files
from igs.store.specs import SolveSpec

_COMPARED = 8  # older files for each shard. Names round the axes, so on a fine grid thousands share their prefix


def for_solving_again(
    pending: Collection[Job],
    unwanted: Collection[Path],
    inventory: Inventory,
    unusable: Mapping[str, str],
    last_run: LastRun,
    code: CodeHashes,
) -> Counter[str]:
    """How many of the pending shards have each reason. One that is simply new has none."""
    replaced = _Replaced(unwanted, code)
    names = {job.name for job in pending}
    renamed = {prefix_of(name): reason for name, reason in unusable.items() if name not in names}
    found: Counter[str] = Counter()
    for job in pending:
        if job.rule != "simulate" or not isinstance(spec := job.spec, SolveSpec):
            continue
        prefix = prefix_of(job.name)
        reason = unusable.get(job.name) or renamed.get(prefix) or replaced.difference(job.name, spec)
        if not reason and prefix not in inventory.by_prefix and job.path.name in last_run.solved_shards:
            reason = "their files are missing"
        if reason:
            found[reason] += 1
    return found


class _Replaced:
    """The stored shards that the plan no longer wants. A pending shard may take the place of one of them."""

    def __init__(self, paths: Collection[Path], code: CodeHashes) -> None:
        self._code = code
        # By the grid point in the file's name, and then by its algorithm, channel set and kind.
        self._files: dict[str, dict[str, list[tuple[Path, int, int]]]] = defaultdict(lambda: defaultdict(list))
        for path in paths:
            if span := re.search(r"_r(\d+)-(\d+)\.", path.name):
                names, point = _names_and_point(path.stem)
                self._files[point][names].append((path, int(span[1]), int(span[2]) + 1))
        self._stored_spec = cache(_stored_spec)

    def difference(self, name: str, spec: SolveSpec) -> str:
        """How a job differs from the most similar of these shards at its grid point and realizations, if any."""
        names, point = _names_and_point(name)
        at_point = self._files.get(point, {})
        earlier = self._overlapping(at_point.get(names, ()), spec)
        if not earlier:
            others = (old for stored in at_point.values() for old in self._overlapping(stored, spec))
            earlier = [old for old in others if _is_renamed(old, spec)]
        return min((" and ".join(_changes(old, spec, self._code)) for old in earlier), key=len, default="")

    def _overlapping(self, stored: Iterable[tuple[Path, int, int]], spec: SolveSpec) -> list[SolveSpec]:
        paths = (path for path, start, stop in stored if start < spec.stop and spec.start < stop)
        return [old for old in map(self._stored_spec, islice(paths, _COMPARED)) if old]


def _names_and_point(name: str) -> tuple[str, str]:
    """The first three words of a shard's name, and the others without its realizations."""
    words = prefix_of(name).split("_")
    return "_".join(words[:3]), "_".join(words[3:-1])


def _is_renamed(old: SolveSpec, new: SolveSpec) -> bool:
    """Whether each name that differs stands for the same thing. Another method or other channels are simply new."""
    same_algorithm = old.algorithm == new.algorithm or (old.method, old.options) == (new.method, new.options)
    same_channels = old.channel_set == new.channel_set or old.channels == new.channels
    return same_algorithm and same_channels and old.point.place == new.point.place


def _stored_spec(path: Path) -> SolveSpec | None:
    with suppress(LookupError, TypeError, ValueError):  # a damaged file explains nothing
        return codec.decode(SolveSpec, files.record(path).spec)
    return None


def _changes(old: SolveSpec, new: SolveSpec, code: CodeHashes) -> list[str]:
    revision, name = new.latest_revision, new.algorithm
    same_method = (old.method, old.backend) == (new.method, new.backend)
    same_block = (old.start, old.stop) == (new.start, new.stop)
    older = revision.older_options(new.options, new.point.problem_kind) if old.revision != new.revision else []
    options = old.options if old.options in older else new.options
    keys = sorted(key for key in {*old.options, *options} if old.options.get(key) != options.get(key))
    noun = "options" if len(keys) > 1 else "option"
    functions = " or ".join(one.name for one in new.functions if one != new.model) or new.method
    source = "NumPy's random stream" if revisions.stream_change(new.method) else f"the code of {functions}"
    same_functions = same_method and old.point.objective.name == new.point.objective.name
    changes = {
        f"the algorithm {old.algorithm} was renamed to {name} (each row stores the name)": old.algorithm != name,
        f"the channel set {old.channel_set} was renamed to {new.channel_set} (each row stores the name)": (
            old.channel_set != new.channel_set
        ),
        "the kind of the study changed": old.kind != new.kind,
        f"the method or the backend of {name} changed": not same_method,
        f"the {noun} {', '.join(keys)} of {name} changed": bool(keys),
        f"{source} changed": same_functions and not code.is_current(old),
        "the seed changed": old.seed != new.seed,
        f"the channels of {new.channel_set} changed": same_block
        and old.seed == new.seed
        and old.channels != new.channels,
        "the number of realizations, or of those in a shard, changed": not same_block,
        "the weights changed": old.weights != new.weights,
        "the objective changed": old.point.objective != new.point.objective,
        "the budgets, the noise or the distortion changed": (old.point.power, old.point.noise, old.point.distortion)
        != (new.point.power, new.point.noise, new.point.distortion),
    }
    found = [reason for reason, changed in changes.items() if changed]
    if old.method == new.method and old.revision != new.revision and not (found and old.revision in revision.accepts):
        found.append(f"{new.method} is at revision {revision.number}, in which {revision.change}")
    return found
