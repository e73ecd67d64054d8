"""Where a shard gets its designs if it only scores them, as for constellations or a method that ignores distortion."""

from dataclasses import replace
from typing import NamedTuple

from igs.axes import AXES
from igs.planning import names
from igs.planning.inventory import Inventory
from igs.store.specs import SolveSpec


class DesignSource(NamedTuple):
    """The `design` job that a shard scores, and the `shard` that would hold the same designs."""

    prefix: str
    design: SolveSpec
    shard: SolveSpec | None


def design_source(spec: SolveSpec) -> DesignSource | None:
    """Where a shard's designs come from, if its method does not see all of its problem."""
    if spec.entry.own_rates:  # they are never scored again
        return None
    point = spec.point
    seen = {name: at for name, at in point.place.items() if not AXES[name].scoring_only}
    if spec.solver.ignores_distortion:
        place = {name: at for name, at in seen.items() if not AXES[name].per_link_key}
        ideal = replace(spec, point=replace(point, place=place, distortion=None), kind="", algorithm="")
        return DesignSource(names.ideal_design_prefix(spec), ideal, None)
    if seen == point.place:
        return None
    gaussian = replace(spec, point=replace(point, place=seen))
    return DesignSource(names.shard_prefix(gaussian), replace(gaussian, kind="", algorithm=""), gaussian)


def missing_design(spec: SolveSpec, inventory: Inventory) -> str | None:
    """The name of the design job that this shard scores, if the folder holds those designs nowhere."""
    source = design_source(spec)
    if not source or any(inventory.holds(source.prefix, one) for one in (source.design, source.shard) if one):
        return None
    return f"{source.prefix}.{source.design.identity}"
