"""The checks of each row's answer: its design or schedule, its rates, its objective and its bound."""

import numpy as np

from igs.algorithms.status import Status, has_design
from igs.audit import derivation, feasibility, splitting
from igs.audit.findings import Finding, first_of
from igs.audit.planned import Planned
from igs.audit.slots import Slots, profiles, rates_as_scored, rates_as_solved, region_as_scored, slots_of, splits
from igs.store.formats import DamagedError
from igs.store.reader import Rows


def answers(shard: Planned, rows: Rows) -> list[Finding]:
    """Is each design feasible, and are its rates, its objective and its bound what the row says?"""
    if shard.algorithm.own_rates:
        return _reference_curve(shard, rows)
    path, point, slots = shard.path, shard.point, slots_of(shard, rows)
    found = feasibility.check(shard, rows, slots)
    each, slack = rates_as_scored(shard, rows, slots)
    rates, allowed = slots.mean(each), slots.mean(slack)
    if (split := splits(rows)).any() and point.users == 2:
        region = region_as_scored(shard, rows, slots)
        found += _rate_pairs(shard, rows, region)
        rates[split], allowed[split] = rows["rates"][split], 3 * region.slack[split, None]
    wrong = ~(np.abs(rates - rows["rates"]) <= allowed)
    found += first_of(path, wrong, "the rates are stored as {}, but the design gives {}", rows["rates"], rates)

    goal, absent = point.objective.to_json(), ~has_design(rows["status"])
    found += _objective(shard, rows)
    found += first_of(path, absent & rows["p"].any(axis=1), "its status is {}, but it sends", rows["status"])
    if np.any(least := goal.get("min_rates", 0)):
        if point.rescored:  # a miss on the true problem is an outage; the method had to meet them on the one it saw
            rates, allowed = rates_as_solved(shard, rows, slots)
        missed = (rates + allowed + 1e-9 < np.array(least)) & ~absent[:, None]
        found += first_of(path, missed, "the design reaches the rates {}, which miss the least rates", rates)
    elif absent.any():
        found += first_of(path, absent, "its status is {}, but there are no least rates to miss", rows["status"])
    found += _certificate(shard, rows, allowed.max(axis=1))
    return found + (_prices(shard, rows, slots, each - slack) if shard.algorithm.scope.shares_time else [])


def _objective(shard: Planned, rows: Rows) -> list[Finding]:
    goal, stored, absent = shard.point.objective.to_json(), rows["objective"], ~has_design(rows["status"])
    if shard.point.objective.functions:  # `own_code` checks its value, if it may run the function
        return first_of(shard.path, ~(stored < np.inf), "the objective is stored as {}, which is no value", stored)
    expected = derivation.objective(goal, profiles(shard, rows), rows["rates"], rows["alpha"], rows["p"])
    expected = np.where(absent, np.nan, expected)
    wrong = ~(np.isclose(stored, expected, rtol=1e-9, atol=0) | (absent & np.isnan(stored)))
    return first_of(shard.path, wrong, "the objective is stored as {}, but the rates give {}", stored, expected)


def _reference_curve(shard: Planned, rows: Rows) -> list[Finding]:
    """All but the rates themselves. A row has a design only if the function gave one."""
    rates, slots, has_none = rows["rates"], slots_of(shard, rows), np.isnan(rows["p"]).all(axis=1)
    found = first_of(shard.path, ~((rates >= 0) & (rates < np.inf)), "{} are no rates", rates)
    if not has_none.any():
        found += feasibility.check(shard, rows, slots)
    return found + _objective(shard, rows) + _certificate(shard, rows, np.zeros(rows.count))


def _rate_pairs(shard: Planned, rows: Rows, region: splitting.Region) -> list[Finding]:
    """A row with a common layer must have a pair of its region, and one that is best for a built-in objective."""
    path, objective, stored, split = shard.path, shard.point.objective, rows["rates"], splits(rows)
    outside = split & ~region.holds(stored[:, None])[:, 0]
    found = first_of(path, outside, "the rates are stored as {}, but the layers allow only {}", stored, region.limits)
    if found or objective.functions:
        return found
    goal = objective.to_json()
    best = splitting.best_pairs(region, goal, rows["alpha"])
    margin = 1e-8 + 10 * region.slack[:, None]  # for rounding, and for the shortfall that a minimum rate allows
    spared = np.maximum(best - margin, 0)
    ours, theirs = (derivation.objective(goal, "rate", pair, rows["alpha"], rows["p"]) for pair in (stored, spared))
    can_meet, misses = ~objective.misses(best), objective.misses(stored + margin)
    worse = split & can_meet & (misses | (objective.gap(ours, theirs) > 0))
    return first_of(path, worse, "the rates are stored as {}, but the layers allow the better pair {}", stored, best)


def _certificate(shard: Planned, rows: Rows, rounding: np.ndarray) -> list[Finding]:
    path, objective, status = shard.path, shard.point.objective, rows["status"]
    searches = shard.algorithm.solver.certifies_on(shard.point.problem_kind)
    value, bound, upper = rows["objective"], rows["bound"], rows["upper_bound"]
    if not shard.certifies:
        # A search on the true channel still proves that no Gaussian design is feasible, however its rows are scored.
        searched = searches and not shard.point["csi_error"]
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
    wide = wide if searches else np.isnan(bound) & has_design(status)  # a bound on the capacity need not be near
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
    unspent = rows["power"][:, None] - slots.power
    earned = ((w[:, None] * rates).sum(axis=2) + (c[:, None] * unspent).sum(axis=2)).max(axis=1)
    earned = np.maximum(earned, (c * rows["power"]).sum(axis=1))  # silence is a slot too
    problem = "at the row's prices a slot earns {}, which is above the bound {}"
    return found + first_of(shard.path, searched & ~(earned <= bound + 1e-9), problem, earned, bound)
