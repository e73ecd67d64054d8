"""The checks of each row's answer: its design or schedule, its rates, its objective and its bound."""

from typing import NamedTuple

import numpy as np

from igs.algorithms.status import Status, has_design
from igs.audit import derivation
from igs.audit.findings import Finding, first_of
from igs.audit.planned import Planned
from igs.store.formats import DamagedError
from igs.store.reader import Rows

ROUNDING = 1e-12


class Slots(NamedTuple):
    """Each row's shares of the time, (N, L), and designs, (N, L, K). A plain design is one slot."""

    shares: np.ndarray
    p: np.ndarray
    q: np.ndarray

    def mean(self, values: np.ndarray) -> np.ndarray:
        return (self.shares[..., None] * values).sum(axis=1)


def slots_of(shard: Planned, rows: Rows) -> Slots:
    if not shard.algorithm.scope.shares_time:
        return Slots(np.ones((rows.count, 1)), rows["p"][:, None], rows["q"][:, None])
    shares, users = rows["shares"], shard.point.users
    counts = rows.lengths("shares")
    wrong = (counts < 1) | (counts > 2 * users + 1)
    for name in ("slot_p", "slot_q_re", "slot_q_im"):
        wrong |= rows.lengths(name) != users * counts
    if wrong.any():
        raise DamagedError(rows.path, f"in row {wrong.argmax()}, there is no schedule of 1 to 2K + 1 whole slots")
    used = np.arange(shares.shape[1]) < counts[:, None]
    designs = (np.where(used[..., None], rows[name].reshape(*shares.shape, users), 0) for name in ("slot_p", "slot_q"))
    return Slots(np.where(used, shares, 0), *designs)


def slot_rates(rows: Rows, slots: Slots, channel: np.ndarray, constellation: str = "gaussian") -> list[np.ndarray]:
    """The rates in each slot, (N, L, K), and how far rounding or the quadrature may move each."""
    problem = channel, rows["noise"], rows["link_variance"], rows["link_complementary"]
    designs = list(zip(slots.p.swapaxes(0, 1), slots.q.swapaxes(0, 1), strict=True))
    if constellation == "gaussian":
        found = [derivation.rates(*problem, *design) for design in designs]
    else:
        from igs.audit import constellation as quadrature  # it loads SciPy

        found = [quadrature.rates(*problem, *design, constellation) for design in designs]
    return [np.stack(part, axis=1) for part in zip(*found, strict=True)]


def seen_channel(shard: Planned, rows: Rows) -> np.ndarray:
    """The channel that the method was given."""
    if not shard.point["csi_error"]:
        return rows["channel"]
    wrong = np.any([rows.lengths(f"estimate_{part}") != shard.point.users**2 for part in ("re", "im")], axis=0)
    if wrong.any():
        raise DamagedError(rows.path, f"in row {wrong.argmax()}, the estimate is not a whole matrix")
    return rows["estimate"].reshape(rows["channel"].shape)


def answers(shard: Planned, rows: Rows) -> list[Finding]:
    """Is each design feasible, and are its rates, its objective and its bound what the row says?"""
    path, point, slots = shard.path, shard.point, slots_of(shard, rows)
    found = _feasibility(shard, rows, slots)
    each, slack = slot_rates(rows, slots, rows["channel"], point["constellation"])
    rates, allowed = slots.mean(each), slots.mean(slack)
    wrong = ~(np.abs(rates - rows["rates"]) <= allowed)
    found += first_of(path, wrong, "the rates are stored as {}, but the design gives {}", rows["rates"], rates)

    goal, stored, absent = point.objective.to_json(), rows["objective"], ~has_design(rows["status"])
    expected = derivation.objective(goal, shard.algorithm.profile(shard.point), rows["rates"], rows["alpha"], rows["p"])
    expected = np.where(absent, np.nan, expected)
    wrong = ~(np.isclose(stored, expected, rtol=1e-9, atol=0) | (absent & np.isnan(stored)))
    found += first_of(path, wrong, "the objective is stored as {}, but the rates give {}", stored, expected)
    found += first_of(path, absent & rows["p"].any(axis=1), "its status is {}, but it sends", rows["status"])
    if np.any(least := goal.get("min_rates", 0)):
        if point.rescored:  # a miss on the true problem is an outage; the method had to meet them on the one it saw
            rates, allowed = map(slots.mean, slot_rates(rows, slots, seen_channel(shard, rows)))
        missed = (rates + allowed + 1e-9 < np.array(least)) & ~absent[:, None]
        found += first_of(path, missed, "the design reaches the rates {}, which miss the least rates", rates)
    elif absent.any():
        found += first_of(path, absent, "its status is {}, but there are no least rates to miss", rows["status"])
    found += _certificate(shard, rows, allowed.max(axis=1))
    return found + (_prices(shard, rows, slots, each - slack) if shard.algorithm.scope.shares_time else [])


def _feasibility(shard: Planned, rows: Rows, slots: Slots) -> list[Finding]:
    path, power = shard.path, rows["power"]
    shown = (lambda values: values) if shard.algorithm.scope.shares_time else (lambda values: values[:, 0])
    most, size = shard.algorithm.peak * power, np.abs(slots.q)
    wrong = ~((slots.p >= 0) & (slots.p <= most[:, None]))
    limit = "the peak power" if shard.algorithm.scope.shares_time else "the budget"
    found = first_of(path, wrong, f"p = {{}} is outside {limit} {{}}", shown(slots.p), most)
    found += first_of(path, ~(size <= slots.p * (1 + ROUNDING)), "|q| = {} exceeds p = {}", shown(size), shown(slots.p))
    improper = (size != 0) & shard.algorithm.scope.must_be_proper(shard.point.users)
    found += first_of(path, improper, "|q| = {}, but the method sends proper signals", shown(size))
    if shard.algorithm.scope.shares_time:
        shares, mean = slots.shares, slots.mean(slots.p)
        wrong = ~((shares >= 0).all(axis=1) & (np.abs(shares.sum(axis=1) - 1) <= ROUNDING))
        found += first_of(path, wrong, "the shares {} do not divide the time", shares)
        found += first_of(
            path, ~(mean <= power * (1 + ROUNDING)), "the mean power {} exceeds the budget {}", mean, power
        )
        for name, value in (("p", mean), ("q", slots.mean(slots.q))):
            wrong = ~(np.abs(rows[name] - value) <= ROUNDING * power)
            found += first_of(path, wrong, f"`{name}` is {{}}, but the slots' mean is {{}}", rows[name], value)
        if shard.algorithm.method == "tdma":
            found += first_of(path, (slots.p > 0).sum(axis=2) > 1, "p = {}, but one user sends at a time", slots.p)
    return found


def _certificate(shard: Planned, rows: Rows, rounding: np.ndarray) -> list[Finding]:
    path, objective, status = shard.path, shard.point.objective, rows["status"]
    value, bound, upper = rows["objective"], rows["bound"], rows["upper_bound"]
    if not shard.certifies:
        # A search on the true channel still proves that no Gaussian design is feasible, however its rows are scored.
        searched = shard.algorithm.solver.certifies and not shard.point["csi_error"]
        claimed = ~np.isnan(bound) | ~np.isnan(upper) | ((status == Status.INFEASIBLE) & (not searched))
        return first_of(path, claimed, "it has the bound {} and the status {}, but nothing was proved", bound, status)
    side = "above" if objective.maximised else "below"
    found = first_of(
        path, objective.gap(value, bound) < 0, f"the objective {{}} is {side} its own bound {{}}", value, bound
    )
    allowed = objective.allowed_gap(value, shard.algorithm.options["tolerance"])
    if not objective.relative_tolerance:
        allowed = allowed + rounding
    wide = ~(objective.gap(value, bound) <= allowed * (1 + 1e-9)) & (status == Status.CONVERGED)
    wrong = wide | (np.isnan(bound) & (status == Status.NODE_LIMIT))
    found += first_of(path, wrong, "the bound {} does not certify the objective {}", bound, value)
    same = np.isclose(upper, bound if objective.maximised else np.nan, rtol=0, atol=0, equal_nan=True)
    return found + first_of(path, ~same, "`upper_bound` is {}, but `bound` is {}", upper, bound)


def _prices(shard: Planned, rows: Rows, slots: Slots, rates: np.ndarray) -> list[Finding]:
    """A schedule's bound says that no slot earns more than it, at the row's prices w for rates and c for power."""
    w, c, bound = rows["rate_prices"], rows["power_prices"], rows["bound"]
    if not shard.certifies:
        return []
    if not w.shape == c.shape == rows["p"].shape:
        raise DamagedError(rows.path, "in row 0, the prices do not have an entry for each user")
    searched = ~np.isnan(w).all(axis=1) & ~np.isnan(bound)  # a lone user needs no search
    worth = (w * rows["alpha"]).sum(axis=1) / rows["alpha"].max(axis=1)
    wrong = searched & ~((w >= 0).all(axis=1) & (c >= 0).all(axis=1) & (worth >= 1 - 1e-9))
    found = first_of(shard.path, wrong, "the prices {} and {} prove no bound", w, c)
    earned = ((w[:, None] * rates).sum(axis=2) + (c[:, None] * (rows["power"][:, None] - slots.p)).sum(axis=2)).max(
        axis=1
    )
    earned = np.maximum(earned, (c * rows["power"]).sum(axis=1))  # silence is a slot too
    problem = "at the row's prices a slot earns {}, which is above the bound {}"
    return found + first_of(shard.path, searched & ~(earned <= bound + 1e-9), problem, earned, bound)
