"""The checks on each row of a shard."""

import numpy as np

from igs.algorithms.registry import METHODS
from igs.audit import derivation
from igs.audit.findings import Finding, first_of
from igs.audit.shard import Columns, Planned
from igs.store.formats import canonical

ROUNDING = 1e-12


def answers(shard: Planned, rows: Columns) -> list[Finding]:
    """Is each design feasible, and are its rates, its objective and its bound what the row says?"""
    path, method = shard.path, METHODS.get(shard.algorithm["method"])
    p, size, objective, bound = rows["p"], np.abs(rows["q"]), rows["objective"], rows["upper_bound"]
    found = first_of(path, ~((p >= 0) & (p <= rows["power"])), "p = {} is outside the budget {}", p, rows["power"])
    found += first_of(path, ~(size <= p * (1 + ROUNDING)), "|q| = {} exceeds p = {}", size, p)

    variance, complementary = rows["link_variance"], rows["link_complementary"]
    rates, allowed = derivation.rates(rows["channel"], rows["noise"], variance, complementary, p, rows["q"])
    wrong = ~(np.abs(rates - rows["rates"]) <= allowed)
    found += first_of(path, wrong, "the rates are stored as {}, but the design gives {}", rows["rates"], rates)
    expected = derivation.objectives(rows["rates"], rows["alpha"])[shard.profile]
    wrong = ~np.isclose(objective, expected, rtol=1e-9, atol=0)
    found += first_of(path, wrong, "the objective is stored as {}, but the rates give {}", objective, expected)

    found += first_of(path, objective > bound, "the objective {} is above its own bound {}", objective, bound)
    if method and method.certifies:
        wide = ~(bound - objective <= shard.algorithm["options"]["tolerance"] + allowed.max(axis=1))
        wrong = np.isnan(bound) | (wide & (rows["status"] == "converged"))
        found += first_of(path, wrong, "the bound {} does not certify the objective {}", bound, objective)
    if method and method.proper:
        found += first_of(path, size != 0, "|q| = {}, but the method sends proper signals", size)
    return found


def places(shard: Planned, rows: Columns, channels: np.ndarray | None) -> list[Finding]:
    """Are these the rows that the plan asks for? `channels` are the shard's stored realizations, if there are any."""
    path, point, algorithm, count = shard.path, shard.point, shard.algorithm, len(rows["p"])
    wanted = np.repeat(np.arange(shard.start, shard.stop), shard.rows // (shard.stop - shard.start))
    have, common = rows["realization"], min(count, shard.rows)
    problem = "realization {} stands where {} belongs, so a row is missing or duplicated"
    found = first_of(path, have[:common] != wanted[:common], problem, have, wanted) if common else []
    if count != shard.rows:
        found.append(Finding(path, f"it has {count:,} rows, where {shard.rows:,} were planned", common))
    if found:
        return found

    expected = {name: value for name, value in point.items() if name in rows}
    expected |= {name: algorithm[name] for name in ("method", "backend", "fingerprint")}
    expected |= {"algorithm": algorithm["name"], "options": canonical(algorithm["options"])}
    expected |= {"channel_set": shard.channel_set, "shard": path.name}
    real, imaginary = (np.array(point[f"link_complementary_{part}"]) for part in ("re", "im"))
    expected["link_complementary"] = real + 1j * imaginary
    if channels is not None:
        cross = 1 - np.eye(channels.shape[-1])
        expected["channel"] = channels[have - shard.start] * 10 ** (cross * point["cross_gain_db"] / 20)
    for name, value in expected.items():
        column = rows[name]
        same = column == value if isinstance(value, str) else np.isclose(column, value, rtol=ROUNDING, atol=0)
        planned = np.broadcast_to(value, column.shape)
        found += first_of(path, ~same, f"`{name}` is {{!r}}, where {{!r}} was planned", column, planned)
    return found
