"""Why a shard that was solved before must be solved again."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path

from igs.algorithms import revisions
from igs.planning import code
from igs.planning.inventory import Inventory
from igs.planning.ownership import LastRun
from igs.planning.plan import Job
from igs.store import codec, files
from igs.store.specs import SolveSpec

_COMPARED = 8  # older files for each shard. Names round the axes, so on a fine grid thousands share their words


def for_solving_again(
    pending: Collection[Job],
    unwanted: Collection[Path],
    inventory: Inventory,
    unusable: Mapping[str, str],
    last_run: LastRun,
) -> Counter[str]:
    """How many of the pending shards have each reason. One that is simply new has none."""
    outgoing: dict[str, list[tuple[Path, int, int]]] = defaultdict(list)
    for path in unwanted:
        if span := re.search(r"_r(\d+)-(\d+)\.", path.name):
            outgoing[_setting(path.stem)].append((path, int(span[1]), int(span[2]) + 1))
    names = {job.name for job in pending}
    renamed = {name.partition(".")[0]: reason for name, reason in unusable.items() if name not in names}
    stored_spec, found = cache(_stored_spec), Counter[str]()
    for job in pending:
        if job.rule != "simulate" or not isinstance(spec := job.spec, SolveSpec):
            continue
        words = job.name.partition(".")[0]
        if not (reason := unusable.get(job.name) or renamed.get(words, "")):
            earlier = outgoing.get(_setting(job.name), ())
            overlapping = (path for path, start, stop in earlier if start < spec.stop and spec.start < stop)
            specs = filter(None, map(stored_spec, islice(overlapping, _COMPARED)))
            reason = min((" and ".join(_changes(old, spec)) for old in specs), key=str.__len__, default="")
        if not reason and words not in inventory.by_words and job.path.name in last_run.solved_shards:
            reason = "their files are missing"
        found += Counter([reason] if reason else [])
    return found


def _setting(name: str) -> str:
    """A file's words without its realizations."""
    return name.partition(".")[0].rpartition("_")[0]


def _stored_spec(path: Path) -> SolveSpec | None:
    with suppress(LookupError, TypeError, ValueError):  # a damaged file explains nothing
        return codec.decode(SolveSpec, files.record(path).spec)
    return None


def _changes(old: SolveSpec, new: SolveSpec) -> list[str]:
    revision, name = revisions.current(new.method), new.algorithm
    same_block = (old.start, old.stop) == (new.start, new.stop)
    same_code = old.code == new.code
    if old.fingerprint:
        same_code = old.fingerprint in code.format_1_hashes(new.method, new.backend, new.code)
    options = new.options
    if revision.older_options and old.revision != new.revision:
        options = revision.older_options(options, new.point.users)
    keys = sorted(key for key in {*old.options, *options} if old.options.get(key) != options.get(key))
    source = "NumPy's random stream" if revisions.stream_change(new.method) else f"the code of {new.method}"
    changes = {
        f"the method or the backend of {name} changed": (old.method, old.backend) != (new.method, new.backend),
        f"the option{'s' * (len(keys) > 1)} {', '.join(keys)} of {name} changed": bool(keys),
        f"{source} changed": old.method == new.method and old.backend == new.backend and not same_code,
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
    found = [words for words, changed in changes.items() if changed]
    if old.method == new.method and old.revision != new.revision and not (found and old.revision in revision.accepts):
        found.append(f"{new.method} is at revision {revision.number}, in which {revision.change}")
    return found
