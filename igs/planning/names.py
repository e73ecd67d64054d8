"""The names of shards, designs and channel sets: a prefix that people can read, a dot, and the hash of the spec."""

import re
import unicodedata
from functools import cache

from igs.axes import AXES
from igs.objectives import MAX_MIN
from igs.store.specs import SolveSpec


def shard_prefix(spec: SolveSpec) -> str:
    """A shard's name before its hash. Stored files are looked up by it, so it must never change for a stored spec."""
    point = spec.point
    shown = [axis for axis in AXES.values() if axis.in_every_file_name or point[axis.name] != axis.default]
    tags = [point[axis.name] if axis.choices else f"{axis.tag}{point[axis.name]:.3g}" for axis in shown]
    objective = [] if point.objective == MAX_MIN else [point.objective.name]
    return _joined(spec.algorithm, spec.channel_set, spec.kind, *tags, *objective, _realizations(spec))


def ideal_design_prefix(spec: SolveSpec) -> str:
    """The same for designs that ignore the distortion."""
    return _joined(spec.method, spec.channel_set, f"snr{spec.point['snr_db']:g}", _realizations(spec))


def prefix_of(name: str) -> str:
    """The prefix of a job's name, or of its file's."""
    return name.partition(".")[0]


def _realizations(spec: SolveSpec) -> str:
    return f"r{spec.start}-{spec.stop - 1}"


def _joined(*parts: str) -> str:
    return "_".join(map(name_part, parts))


@cache
def name_part(text: str) -> str:
    """The text in letters that are safe in any file system and shell. Parquet readers skip a leading underscore."""
    letters = unicodedata.normalize("NFKD", text.replace(".", "p")).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", "-", letters).strip("-")[:32] or "x"
