"""What the transmitters send. Every solver returns a `Design`, and every rate is computed from one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from igs.errors import InputError
from igs.model.arguments import ROUNDING, refuse
from igs.model.feasibility import violations
from igs.model.real_form import moments, real_covariance, transposed
from igs.model.scenario import Scenario, check_scenario, per_user, per_user_matrices

_INSIDE = 1 - 2.0**-50  # a value that is cut to this share of its limit stays below the limit however it is rounded
_SMALLEST = 5e-324  # keeps 0/0 away from a silent user


@dataclass(frozen=True)
class Design:
    """Each user's transmit power p = E|x|² and complementary variance q = E[x²], for N problems.

    Attributes:
        p, q: (N, K). With time sharing they are (N, L, K), with an entry for each of L time slots. With antennas they
            are the complex matrices E[x·xᴴ] and E[x·xᵀ], (N, K, Nt, Nt), and the transmit power is the trace of p.
        shares: with time sharing, each slot's share of the time, (N, L). Unused slots come last, and have the share 0.
    """

    p: np.ndarray
    q: np.ndarray
    shares: np.ndarray | None = None

    @classmethod
    def checked(cls, scenario: Scenario, p: ArrayLike, q: ArrayLike) -> Design:
        """A caller's design, which must be feasible up to rounding. For one problem its arrays are (K,)."""
        check_scenario(scenario)
        if scenario.antennas:
            p, q, own_axes = per_user_matrices("p", p, scenario), per_user_matrices("q", q, scenario), 3
        else:
            p, q, own_axes = per_user("p", p, float, scenario), per_user("q", q, complex, scenario), 1
        if p.ndim == q.ndim > own_axes and len(p) != len(q):
            raise InputError(f"p has {len(p)} rows but q has {len(q)}")
        p, q = np.broadcast_arrays(p, q)
        if not scenario.antennas:
            slack = ROUNDING * scenario.power
            refuse((p < -slack) | (p > scenario.power + slack), "p", "must lie between 0 and power", p)
            refuse(np.abs(q) > p + slack, "q", "must not exceed p in size", q)
        one_problem = p.shape[-own_axes:]
        for found in violations(scenario, p.reshape(-1, *one_problem), q.reshape(-1, *one_problem), ROUNDING):
            has_rows = p.ndim > own_axes
            place = f"in row {found.row}, " if has_rows and found.user is None else ""
            raise InputError(place + found.described(str([found.row, found.user] if has_rows else [found.user])))
        shape = (len(scenario.channel), *one_problem) if scenario.is_batch else p.shape
        return cls(np.broadcast_to(p, shape), np.broadcast_to(q, shape))

    @classmethod
    def even(cls, scenario: Scenario, power: np.ndarray) -> Design:
        """Proper signals of this transmit power, (N, K), which is spread evenly over any antennas."""
        p = power[..., None, None] * np.eye(scenario.antennas[1]) / scenario.antennas[1] if scenario.antennas else power
        return cls(p, np.zeros_like(p, complex))

    @classmethod
    def stacked(cls, parts: Sequence[Design]) -> Design:
        """Designs without time sharing, one below the other."""
        return cls(np.concatenate([part.p for part in parts]), np.concatenate([part.q for part in parts]))

    def __getitem__(self, rows: np.ndarray) -> Design:
        return Design(self.p[rows], self.q[rows], None if self.shares is None else self.shares[rows])

    @property
    def has_matrices(self) -> bool:
        """Whether it is for a scenario with antennas."""
        return self.shares is None and self.p.ndim > 2

    @property
    def transmit_power(self) -> np.ndarray:
        """The mean power that each user sends, (N, K)."""
        return self.p.trace(0, -2, -1).real if self.has_matrices else self.mean(self.p)

    def as_matrices(self) -> Design:
        """A design without time sharing, in which one antenna's p and q are 1×1 matrices."""
        return self if self.has_matrices else Design(self.p[..., None, None] + 0j, self.q[..., None, None])

    def as_numbers(self) -> Design:
        """The inverse of `as_matrices`, for one transmit antenna."""
        return Design(self.p[..., 0, 0].real, self.q[..., 0, 0]) if self.has_matrices else self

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
        power = power[..., None, None] if self.has_matrices else power
        return Design(self.p * power, self.q * power, self.shares)

    def made_feasible(self, scenario: Scenario, peak: float = 1.0) -> Design:
        """The design without the rounding errors by which a solver passed a limit.

        The limits are 0 ≤ p ≤ power and |q| ≤ p, or their forms for antennas and a shared budget. With time
        sharing, the budget limits the mean of p, a slot may use `peak` times the budget, and the shares sum to 1.
        """
        if self.has_matrices:
            return Design(*_nearest_covariance(self.p, self.q))._within_budgets(scenario)
        if self.shares is None:
            clipped = Design(*_clipped(self.p, self.q, scenario.power))
            return clipped._within_budgets(scenario) if scenario.shared_power else clipped
        used = np.flatnonzero(self.shares.any(axis=0))[-1] + 1
        shares = self.shares[:, :used] / np.cumsum(self.shares, axis=1)[:, -1:]
        within = Design(self.p[:, :used], self.q[:, :used], shares)._within_budgets(scenario)
        return Design(*_clipped(within.p, within.q, peak * scenario.power), shares)

    def _within_budgets(self, scenario: Scenario) -> Design:
        """The design, scaled down where it is not below a budget by more than the rounding of a sum."""
        spent, terms = self.transmit_power, scenario.users * (self.p.shape[-1] if self.has_matrices else 1)
        if scenario.shared_power:
            spent = np.broadcast_to(spent.sum(axis=-1, keepdims=True), spent.shape)
        room = scenario.power * (1 - 4 * terms * np.finfo(float).eps)
        cut = np.divide(room, spent, out=np.ones_like(spent), where=spent > room)
        return self.times(cut if self.shares is None else cut[:, None])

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
        """The design as a stored table has it, a row for each problem. NaN pads a row that has fewer slots.

        `p` is always the transmit power. With several transmit antennas, its matrix is the `covariance`.
        """
        empty = np.empty((len(self.p), 0))
        covariance = self.p if self.has_matrices and self.p.shape[-1] > 1 else empty
        found = {"p": self.transmit_power, "q": self.mean(self.q), "covariance": covariance}
        if self.shares is None:
            return found | dict.fromkeys(("shares", "slot_p", "slot_q"), empty)
        used = np.cumsum(self.shares[:, ::-1], axis=1)[:, ::-1] > 0
        for name, values in (("slot_p", self.p), ("slot_q", self.q)):
            found[name] = np.where(used[..., None], values, np.nan).reshape(len(used), -1)
        return found | {"shares": np.where(used, self.shares, np.nan)}

    @classmethod
    def from_columns(cls, columns: Mapping[str, np.ndarray]) -> Design:
        """The inverse of `columns`. One transmit antenna gives numbers, and not matrices."""
        if columns["covariance"].size:
            return cls(columns["covariance"].reshape(columns["q"].shape), columns["q"])
        if not columns["shares"].size:
            return cls(columns["p"], columns["q"])
        shares = np.nan_to_num(columns["shares"])
        p, q = (np.nan_to_num(columns[name]).reshape(*shares.shape, -1) for name in ("slot_p", "slot_q"))
        return cls(p, q, shares)


def _clipped(p: np.ndarray, q: np.ndarray, most: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    p = np.minimum(np.maximum(p, 0.0), most)
    size, room = np.hypot(q.real, q.imag), p * _INSIDE
    return p, q * (room / np.maximum(np.maximum(size, room), _SMALLEST))


def _nearest_covariance(p: np.ndarray, q: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """p and q with their symmetries made exact, and their negative eigenvalues removed. A q of 0 stays 0."""
    covariance = real_covariance(p, q)
    values, vectors = np.linalg.eigh((covariance + transposed(covariance)) / 2)
    p_lacks, q_lacks = moments((vectors * np.maximum(-values, 0)[..., None, :]) @ transposed(vectors))
    p, q = p + p_lacks, q + q_lacks * q.any(axis=(-2, -1), keepdims=True)
    return (p + transposed(p).conj()) / 2, (q + transposed(q)) / 2
