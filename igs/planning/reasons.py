"""Why a shard that was solved before must be solved again."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path

from igs.algorithms import revisions
from igs.planning.inventory import Inventory
from igs.planning.names import prefix_of
from igs.planning.ownership import LastRun
from igs.planning.plan import Job
from igs.store import codec, files, legacy
from igs.store.specs import SolveSpec

_COMPARED = 8  # older files for each shard. Names round the axes, so on a fine grid thousands share their prefix


def for_solving_again(
    pending: Collection[Job],
    unwanted: Collection[Path],
    inventory: Inventory,
    unusable: Mapping[str, str],
    last_run: LastRun,
) -> Counter[str]:
    """How many of the pending shards have each reason. One that is simply new has none."""
    replaced = _Replaced(unwanted)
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

    def __init__(self, paths: Collection[Path]) -> None:
        self._by_setting: dict[str, list[tuple[Path, int, int]]] = defaultdict(list)
        for path in paths:
            if span := re.search(r"_r(\d+)-(\d+)\.", path.name):
                self._by_setting[_setting(path.stem)].append((path, int(span[1]), int(span[2]) + 1))
        self._stored_spec = cache(_stored_spec)

    def difference(self, name: str, spec: SolveSpec) -> str:
        """How a job differs from the most similar of these shards with its setting and realizations, if any."""
        earlier = self._by_setting.get(_setting(name), ())
        overlapping = (path for path, start, stop in earlier if start < spec.stop and spec.start < stop)
        specs = filter(None, map(self._stored_spec, islice(overlapping, _COMPARED)))
        return min((" and ".join(_changes(old, spec)) for old in specs), key=len, default="")


def _setting(name: str) -> str:
    """A file's prefix without its realizations."""
    return prefix_of(name).rpartition("_")[0]


def _stored_spec(path: Path) -> SolveSpec | None:
    with suppress(LookupError, TypeError, ValueError):  # a damaged file explains nothing
        return codec.decode(SolveSpec, files.record(path).spec)
    return None


def _changes(old: SolveSpec, new: SolveSpec) -> list[str]:
    revision, name = revisions.current(new.method), new.algorithm
    same_method = (old.method, old.backend) == (new.method, new.backend)
    same_block = (old.start, old.stop) == (new.start, new.stop)
    options = new.options
    if revision.older_options and old.revision != new.revision:
        options = revision.older_options(options, new.point.users)
    keys = sorted(key for key in {*old.options, *options} if old.options.get(key) != options.get(key))
    noun = "options" if len(keys) > 1 else "option"
    source = "NumPy's random stream" if revisions.stream_change(new.method) else f"the code of {new.method}"
    changes = {
        f"the method or the backend of {name} changed": not same_method,
        f"the {noun} {', '.join(keys)} of {name} changed": bool(keys),
        f"{source} changed": same_method and not legacy.has_code(old, new.code),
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
