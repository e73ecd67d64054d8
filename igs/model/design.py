"""What the transmitters send. Every solver returns a `Design`, and every rate is computed from one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from igs.errors import InputError
from igs.model.arguments import ROUNDING, refuse
from igs.model.scenario import Scenario, check_scenario, per_user

_INSIDE = 1 - 2.0**-50  # a value that is cut to this share of its limit stays below the limit however it is rounded
_SMALLEST = 5e-324  # keeps 0/0 away from a silent user


@dataclass(frozen=True)
class Design:
    """Each user's transmit power p = E|x|² and complementary variance q = E[x²], for N problems.

    Attributes:
        p, q: (N, K). With time sharing they are (N, L, K), with an entry for each of L time slots.
        shares: with time sharing, each slot's share of the time, (N, L). Unused slots come last, and have the share 0.
    """

    p: np.ndarray
    q: np.ndarray
    shares: np.ndarray | None = None

    @classmethod
    def checked(cls, scenario: Scenario, p: ArrayLike, q: ArrayLike) -> Design:
        """A caller's design, which must be feasible up to rounding. For one problem its arrays are (K,)."""
        check_scenario(scenario)
        powers, complementary = per_user("p", p, float, scenario), per_user("q", q, complex, scenario)
        if powers.ndim == complementary.ndim == 2 and len(powers) != len(complementary):
            raise InputError(f"p has {len(powers)} rows but q has {len(complementary)}")
        powers, complementary = np.broadcast_arrays(powers, complementary)
        slack = ROUNDING * scenario.power
        refuse((powers < -slack) | (powers > scenario.power + slack), "p", "must lie between 0 and power", powers)
        refuse(np.abs(complementary) > powers + slack, "q", "must not exceed p in size", complementary)
        shape = np.broadcast_shapes(powers.shape, scenario.channel.shape[:-1])
        return cls(np.broadcast_to(powers, shape), np.broadcast_to(complementary, shape))

    @property
    def transmit_power(self) -> np.ndarray:
        """The mean power that each user sends, (N, K)."""
        return self.mean(self.p)

    def slots(self) -> Iterator[Design]:
        """The design of each time slot."""
        for slot in range(self.p.shape[1]):
            yield Design(self.p[:, slot], self.q[:, slot])

    def mean(self, values: np.ndarray) -> np.ndarray:
        """The mean over time of values that are shaped like `p`."""
        if self.shares is None:
            return values
        # The slots are added in order, so that the unused ones of a batch change no digit.
        return np.cumsum(self.shares[..., None] * values, axis=-2)[..., -1, :]

    def times(self, power: np.ndarray) -> Design:
        """The design with each user's p and q multiplied by that user's `power`."""
        return Design(self.p * power, self.q * power, self.shares)

    def made_feasible(self, scenario: Scenario, peak: float = 1.0) -> Design:
        """The design without the rounding errors by which a solver passed a limit.

        The limits are 0 ≤ p ≤ power and |q| ≤ p. With time sharing, the budget limits the mean of p, a slot may use
        `peak` times the budget, and the shares sum to 1.
        """
        if self.shares is None:
            return Design(*_clipped(self.p, self.q, scenario.power))
        used = np.flatnonzero(self.shares.any(axis=0))[-1] + 1
        shares = self.shares[:, :used] / np.cumsum(self.shares, axis=1)[:, -1:]
        trimmed = Design(self.p[:, :used], self.q[:, :used], shares)
        mean, room = trimmed.transmit_power, scenario.power * (1 - 4 * scenario.users * np.finfo(float).eps)
        within = trimmed.times(np.divide(room, mean, out=np.ones_like(mean), where=mean > room)[:, None])
        return Design(*_clipped(within.p, within.q, peak * scenario.power), shares)

    def silenced(self, rows: np.ndarray) -> Design:
        """The design in which nobody sends in the problems where `rows` is true."""
        p, q = self.p.copy(), self.q.copy()
        p[rows], q[rows] = 0, 0
        return Design(p, q, self.shares)

    def fill_in(self, rows: np.ndarray, users: np.ndarray, part: Design) -> None:
        """Write into this design's arrays the `part` for some of its problems and users."""
        entries: tuple[np.ndarray, ...] = np.ix_(rows, users)
        if self.shares is not None and part.shares is not None:
            slots = np.arange(part.shares.shape[1])
            self.shares[np.ix_(rows, slots)], entries = part.shares, np.ix_(rows, slots, users)
        self.p[entries], self.q[entries] = part.p, part.q

    def columns(self) -> dict[str, np.ndarray]:
        """The design as a stored table has it, a row for each problem. NaN pads a row that has fewer slots."""
        found = {"p": self.mean(self.p), "q": self.mean(self.q)}
        if self.shares is None:
            return found | dict.fromkeys(("shares", "slot_p", "slot_q"), np.empty((len(self.p), 0)))
        used = np.cumsum(self.shares[:, ::-1], axis=1)[:, ::-1] > 0
        for name, values in (("slot_p", self.p), ("slot_q", self.q)):
            found[name] = np.where(used[..., None], values, np.nan).reshape(len(used), -1)
        return found | {"shares": np.where(used, self.shares, np.nan)}

    @classmethod
    def from_columns(cls, columns: Mapping[str, np.ndarray]) -> Design:
        """The inverse of `columns`."""
        if not columns["shares"].size:
            return cls(columns["p"], columns["q"])
        shares = np.nan_to_num(columns["shares"])
        p, q = (np.nan_to_num(columns[name]).reshape(*shares.shape, -1) for name in ("slot_p", "slot_q"))
        return cls(p, q, shares)


def _clipped(p: np.ndarray, q: np.ndarray, most: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    p = np.minimum(np.maximum(p, 0.0), most)
    size, room = np.hypot(q.real, q.imag), p * _INSIDE
    return p, q * (room / np.maximum(np.maximum(size, room), _SMALLEST))
