"""The files, other than shards, that a folder's outputs were made from: the plan, channel sets and designs."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from igs.audit.findings import Finding
from igs.audit.planned import Planned
from igs.planning.designs import missing_design
from igs.planning.inventory import Inventory
from igs.planning.names import name_part, prefix_of
from igs.store import codec, files, formats
from igs.store.formats import DamagedError
from igs.store.layout import Results, stem
from igs.store.plan_files import Presentation, Receipt, Recipes, UserInputs
from igs.store.specs import SolveSpec


def check_plan_files(results: Results, studies: Collection[str]) -> Iterator[Finding]:
    """Those beside the index and the manifests. A run that was stopped has not written all of its receipts."""
    kinds: dict[Path, type] = {results.presentation(study): Presentation for study in studies}
    kinds[results.recipes] = Recipes
    names = {*map(stem, studies), "report"}
    kinds |= {path: Receipt for path in sorted(results.receipts.glob("*/*.json")) if path.stem in names}
    if results.user_inputs.exists():
        kinds[results.user_inputs] = UserInputs
    for path, kind in kinds.items():
        try:
            formats.read(kind, path)
        except DamagedError as error:
            yield Finding(path, error.reason)


def missing_channel_sets(results: Results, lacking: Collection[str], whole: Collection[Path]) -> Iterator[Finding]:
    """The files of these channel sets that are gone. A set has one for each size of network, and some may be `whole`.

    In formats 1 and 2, only the job's log has the file's full name.
    """
    recipes = formats.read_or_none(Recipes, results.recipes)
    recorded = recipes.channel_sets if recipes else {}
    for name in sorted(lacking):
        logs = (results.logs / "channels").glob(f"{name_part(name)}.*.log")
        known = [file for file, owner in recorded.items() if owner == name] or [f"{log.stem}.parquet" for log in logs]
        for file in known or [f"{name_part(name)}.*.parquet"]:
            if all(path in whole for path in results.channels.glob(file)) and results.channels / file not in whole:
                yield Finding(
                    results.channels / file, f"the file is missing, and shards were made from this channel set, {name}"
                )


def missing_designs(results: Results, shards: Collection[Planned]) -> Iterator[Finding]:
    """The files of designs that these shards have scored, and that are gone."""
    inventory, names = Inventory(results), set()
    for shard in shards:
        with suppress(LookupError, TypeError, ValueError):  # the shard's own check names its damage
            spec = codec.decode(SolveSpec, files.record(shard.path).spec)
            revision = spec.latest_revision.number  # lost designs of an older shard are made again at it
            today = replace(spec, revision=revision, fingerprint="", options=shard.algorithm.options)
            names.add(missing_design(today, inventory) and missing_design(spec, inventory))
    lenders = {prefix_of(shard.path.name) for shard in shards if not shard.path.exists()}
    for name in sorted(filter(None, names)):
        if prefix_of(name) not in lenders:  # or the designs were those of a missing shard, which is named itself
            yield Finding(results.designs / f"{name}.parquet", "the file is missing, and shards scored its designs")
