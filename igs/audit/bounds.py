"""Each certificate against the designs that every algorithm found for the same problem."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from igs.algorithms.registry import METHODS
from igs.audit import derivation
from igs.audit.findings import Audit, Finding
from igs.audit.planned import Planned
from igs.store.reader import Rows

_ROUNDING = 1e-9


def certifies(shard: Planned) -> bool:
    method = shard.algorithm.built_in
    return method is not None and method.certifies


def extract(rows: Rows) -> pd.DataFrame:
    """The little that must be kept of a shard until all others of its grid point are read."""
    weights = {f"alpha_{user}": column for user, column in enumerate(rows["alpha"].T)}
    kept = {"row": np.arange(len(rows["p"])), "proper": ~rows["q"].any(axis=1), "bound": rows["upper_bound"]}
    kept |= derivation.objectives(rows["rates"], rows["alpha"])
    return pd.DataFrame({"realization": rows["realization"], **weights, **kept}).set_index(["realization", *weights])


def check(audit: Audit, shards: Sequence[tuple[Planned, pd.DataFrame]]) -> None:
    """Compare the sound shards of one channel set at one grid point."""
    designs = pd.concat([rows.assign(shard=index) for index, (_, rows) in enumerate(shards)])
    # A bound holds under one profile, and that of a proper method holds only for proper designs.
    scopes = [
        (shard.algorithm.profile, METHODS[shard.algorithm.method].proper) if certifies(shard) else None
        for shard, _ in shards
    ]
    for profile, proper in sorted(set(filter(None, scopes))):
        bounds = designs[designs["shard"].isin([at for at, scope in enumerate(scopes) if scope == (profile, proper)])]
        rivals = designs[designs["proper"]] if proper else designs
        rivals = rivals[["shard", "row", profile]].rename(columns={"shard": "shard_rival", "row": "row_rival"})
        pairs = bounds[["shard", "row", "bound"]].join(rivals, how="inner")
        pairs = pairs[pairs["shard"] != pairs["shard_rival"]]
        audit.checked["comparisons"] += len(pairs)
        for pair in pairs[pairs[profile] > pairs["bound"] + _ROUNDING].drop_duplicates("shard").to_dict("records"):
            rival = f"row {pair['row_rival']} of {shards[pair['shard_rival']][0].path.name}"
            problem = (
                f"the bound {pair['bound']} is false: {rival} reaches {pair[profile]}. Please report this as a bug"
            )
            audit.findings.append(Finding(shards[pair["shard"]][0].path, problem, pair["row"], damaged=False))
