"""A proved bound, and the designs for which it holds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Scope:
    """A set of designs: those among which a solver searches, or those that its bound covers.

    Attributes:
        proper: it has only proper signals, q = 0.
        proper_users: otherwise, the users whose signals are proper in it. They count from 1.
        peak: with time sharing, the largest power allowed in a time slot, as a multiple of the user's power budget.
        splits: its receivers may decode common layers. Otherwise they treat all interference as noise.
    """

    proper: bool = False
    peak: float | None = None
    proper_users: tuple[int, ...] = ()
    splits: bool = False

    def must_be_proper(self, users: int) -> np.ndarray:
        """For each of K users, whether its q is 0 in every design."""
        return np.array([self.proper or user in self.proper_users for user in range(1, users + 1)])

    @property
    def shares_time(self) -> bool:
        return self.peak is not None

    def covers(self, other: Scope) -> bool:
        """Whether its receivers and its peak power include those of `other`. `Bound.holds_for` checks who is proper.

        A bound without time sharing says nothing of schedules, and one with it nothing of a higher peak. A
        bound for receivers that treat interference as noise says nothing of rate splitting.
        """
        if other.splits and not self.splits:
            return False
        return other.peak is None or (self.peak is not None and other.peak <= self.peak)


@dataclass(frozen=True)
class Bound:
    """For each of N problems, a `value` that no design in `scope` beats, or NaN. With no scope, nothing was proved.

    A bound with time sharing also has the prices that prove it, each (N, K): see `Schedule`.
    """

    value: np.ndarray
    scope: Scope | None = None
    rate_prices: np.ndarray | None = None
    power_prices: np.ndarray | None = None

    @classmethod
    def unproved(cls, count: int) -> Bound:
        return cls(np.full(count, np.nan))

    def fill_in(self, rows: np.ndarray, users: np.ndarray, part: Bound) -> None:
        """Write into this bound's arrays the `part` for some of its problems, in which only these users send."""
        self.value[rows] = part.value
        for prices, given in ((self.rate_prices, part.rate_prices), (self.power_prices, part.power_prices)):
            if prices is not None and given is not None and not np.isnan(given).all():
                prices[rows] = 0
                prices[np.ix_(rows, users)] = given

    def holds_for(self, scope: Scope, proper: np.ndarray, splits: np.ndarray | bool = False) -> np.ndarray:
        """Whether it holds for each of N designs from `scope`.

        `proper`, (N, K), says which users' signals are proper. `splits`, (N,), says which designs have a common layer,
        as any design of a user's own function may.
        """
        if self.scope is None or not self.scope.covers(scope):
            return np.zeros(len(proper), bool)
        same_receivers = np.logical_or(self.scope.splits, np.logical_not(splits))
        return same_receivers & proper[:, self.scope.must_be_proper(proper.shape[1])].all(axis=1)
