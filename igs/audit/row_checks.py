"""The checks on each row of a shard."""

from typing import Any

import numpy as np

from igs.audit import derivation
from igs.audit.findings import Finding, first_of
from igs.audit.planned import Planned
from igs.axes import AXES
from igs.store.formats import canonical
from igs.store.reader import Rows

ROUNDING = 1e-12


def answers(shard: Planned, rows: Rows) -> list[Finding]:
    """Is each design feasible, and are its rates, its objective and its bound what the row says?"""
    path, method = shard.path, shard.algorithm.built_in
    p, size, objective, bound = rows["p"], np.abs(rows["q"]), rows["objective"], rows["upper_bound"]
    found = first_of(path, ~((p >= 0) & (p <= rows["power"])), "p = {} is outside the budget {}", p, rows["power"])
    found += first_of(path, ~(size <= p * (1 + ROUNDING)), "|q| = {} exceeds p = {}", size, p)

    variance, complementary = rows["link_variance"], rows["link_complementary"]
    rates, allowed = derivation.rates(rows["channel"], rows["noise"], variance, complementary, p, rows["q"])
    wrong = ~(np.abs(rates - rows["rates"]) <= allowed)
    found += first_of(path, wrong, "the rates are stored as {}, but the design gives {}", rows["rates"], rates)
    expected = derivation.objectives(rows["rates"], rows["alpha"])[shard.algorithm.profile]
    wrong = ~np.isclose(objective, expected, rtol=1e-9, atol=0)
    found += first_of(path, wrong, "the objective is stored as {}, but the rates give {}", objective, expected)

    found += first_of(path, objective > bound, "the objective {} is above its own bound {}", objective, bound)
    if method and method.certifies:
        wide = ~(bound - objective <= shard.algorithm.options["tolerance"] + allowed.max(axis=1))
        wrong = np.isnan(bound) | (wide & (rows["status"] == "converged"))
        found += first_of(path, wrong, "the bound {} does not certify the objective {}", bound, objective)
    if method and method.proper:
        found += first_of(path, size != 0, "|q| = {}, but the method sends proper signals", size)
    return found


def places(shard: Planned, rows: Rows, channels: np.ndarray | None, fingerprint: str | None) -> list[Finding]:
    """Are these the rows that the plan asks for?

    `channels` are the shard's stored realizations, and `fingerprint` that of the file's record, where they are known.
    """
    path, point, algorithm, entry = shard.path, shard.point, shard.algorithm, shard.entry
    wanted = np.repeat(np.arange(entry.start, entry.stop), entry.rows // (entry.stop - entry.start))
    have, common = rows["realization"], min(rows.count, entry.rows)
    problem = "realization {} stands where {} belongs, so a row is missing or duplicated"
    found = first_of(path, have[:common] != wanted[:common], problem, have, wanted) if common else []
    if rows.count != entry.rows:
        found.append(Finding(path, f"it has {rows.count:,} rows, where {entry.rows:,} were planned", common))
    if found:
        return found

    expected: dict[str, Any] = {name: point[name] for name in AXES}
    expected |= {"power": point.power, "noise": point.noise, "users": point.users}
    expected |= {"algorithm": algorithm.name, "method": algorithm.method, "backend": algorithm.backend}
    expected |= {"options": canonical(algorithm.options), "channel_set": shard.channel_set, "shard": path.name}
    expected |= {"problem": point.objective.name} | ({"fingerprint": fingerprint} if fingerprint else {})
    if point.distortion:
        expected |= {"link_variance": point.distortion.variance, "link_complementary": point.distortion.complementary}
    if channels is not None:
        cross = 1 - np.eye(channels.shape[-1])
        expected["channel"] = channels[have - entry.start] * 10 ** (cross * point["cross_gain_db"] / 20)
    for name, value in expected.items():
        column = rows[name]
        same = column == value if isinstance(value, str) else np.isclose(column, value, rtol=ROUNDING, atol=0)
        planned = np.broadcast_to(value, column.shape)
        found += first_of(path, ~same, f"`{name}` is {{!r}}, where {{!r}} was planned", column, planned)
    return found
