"""What the transmitters send. Every solver returns a `Design`, and every rate is computed from one."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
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
        common: with rate splitting, the part of each of two users' signals that both receivers may decode. The rest is
            private, and p and q are those of the sum.
    """

    p: np.ndarray
    q: np.ndarray
    shares: np.ndarray | None = None
    common: Design | None = None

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
        p, q = np.concatenate([part.p for part in parts]), np.concatenate([part.q for part in parts])
        if all(part.common is None for part in parts):
            return cls(p, q)
        return cls(p, q, common=cls.stacked([part.common_layer for part in parts]))

    @classmethod
    def of_layers(cls, common: Design, private: Design) -> Design:
        """The design that sends the sum of these two."""
        return cls(common.p + private.p, common.q + private.q, common=common)

    def __getitem__(self, rows: np.ndarray) -> Design:
        return self._each_layer(lambda values: values[rows], None if self.shares is None else self.shares[rows])

    def _each_layer(self, change: Callable[[np.ndarray], np.ndarray], shares: np.ndarray | None) -> Design:
        """The design with the same change to p and q, and to their common parts."""
        common = None if self.common is None else self.common._each_layer(change, None)
        return Design(change(self.p), change(self.q), shares, common)

    @property
    def common_layer(self) -> Design:
        """`common`, or zeros if there is none."""
        return self.common or Design(np.zeros_like(self.p), np.zeros_like(self.q), self.shares)

    def layers(self) -> tuple[Design, Design]:
        """The common and the private layer."""
        common = self.common_layer
        return common, Design(self.p - common.p, self.q - common.q)

    @property
    def splits(self) -> np.ndarray:
        """In which problems some user sends a common layer, (N,)."""
        if self.common is None:
            return np.zeros(len(self.p), bool)
        return np.count_nonzero(self.common.transmit_power, axis=-1) > 0

    @property
    def has_matrices(self) -> bool:
        """Whether it is for a scenario with antennas."""
        return self.shares is None and self.p.ndim > 2

    @property
    def transmit_power(self) -> np.ndarray:
        """The mean power that each user sends, (N, K)."""
        return self.p.trace(0, -2, -1).real if self.has_matrices else self.mean(self.p)

    @property
    def circularity(self) -> np.ndarray:
        """|q|/p of each user, (N, K), which is 0 for a silent one. With matrices it is ‖q‖/‖p‖ in the Frobenius norm.

        With time sharing it is the mean of |q| over that of p, so that the slots' phases do not cancel.
        """
        if self.has_matrices:
            size, power = (np.linalg.norm(part, axis=(-2, -1)) for part in (self.q, self.p))
        else:
            size, power = self.mean(np.abs(self.q)), self.mean(self.p)
        return size / np.where(power > 0, power, np.inf)

    def as_matrices(self) -> Design:
        """A design without time sharing, in which one antenna's p and q are 1×1 matrices."""
        if self.has_matrices:
            return self
        common = self.common and self.common.as_matrices()
        return Design(self.p[..., None, None] + 0j, self.q[..., None, None], common=common)

    def as_numbers(self) -> Design:
        """The inverse of `as_matrices`, for one transmit antenna."""
        if not self.has_matrices:
            return self
        return Design(self.p[..., 0, 0].real, self.q[..., 0, 0], common=self.common and self.common.as_numbers())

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
        return self._each_layer(lambda values: values * power, self.shares)

    def made_feasible(self, scenario: Scenario, peak: float = 1.0) -> Design:
        """The design without the rounding errors by which a solver passed a limit.

        The limits are 0 ≤ p ≤ power and |q| ≤ p, or their forms for antennas and a shared budget. With time
        sharing, the budget limits the mean of p, a slot may use `peak` times the budget, and the shares sum to 1.
        With rate splitting, the common and the private layer must each be a signal that exists.
        """
        if self.common is not None:
            whole, rows = Design(self.p, self.q).made_feasible(scenario), np.arange(len(self.p))
            split = self._with_feasible_layers(scenario)
            return Design.stacked([whole, split])[rows + len(rows) * split.splits]
        if self.has_matrices:
            return Design(*_nearest_covariance(self.p, self.q))._within_budgets(scenario)
        if self.shares is None:
            clipped = Design(*_clipped(self.p, self.q, scenario.power))
            return clipped._within_budgets(scenario) if scenario.shared_power else clipped
        used = np.flatnonzero(self.shares.any(axis=0))[-1] + 1
        shares = self.shares[:, :used] / np.cumsum(self.shares, axis=1)[:, -1:]
        within = Design(self.p[:, :used], self.q[:, :used], shares)._within_budgets(scenario)
        return Design(*_clipped(within.p, within.q, peak * scenario.power), shares)

    def _with_feasible_layers(self, scenario: Scenario) -> Design:
        if self.has_matrices:
            layers = (Design(*_nearest_covariance(layer.p, layer.q)) for layer in self.layers())
            return Design.of_layers(*layers)._within_budgets(scenario)
        p = np.clip(self.p, 0, scenario.power)
        common = Design(*_clipped(self.common_layer.p, self.common_layer.q, p))
        _, private_q = _clipped(p - common.p, self.q - common.q, p)
        clipped = Design(*_clipped(p, common.q + private_q, p), common=common)
        return clipped._within_budgets(scenario) if scenario.shared_power else clipped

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
        silent = rows.reshape(-1, *[1] * (self.p.ndim - 1))
        return self._each_layer(lambda values: np.where(silent, 0, values), self.shares)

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
        empty, found = np.empty((len(self.p), 0)), {}
        for ending, layer in (("", self), ("_common", self.common_layer)):
            found[f"p{ending}"], found[f"q{ending}"] = layer.transmit_power, layer.mean(layer.q)
            found[f"covariance{ending}"] = layer.p if self.has_matrices and self.p.shape[-1] > 1 else empty
        if self.shares is None:
            return found | dict.fromkeys(("shares", "slot_p", "slot_q"), empty)
        used = np.cumsum(self.shares[:, ::-1], axis=1)[:, ::-1] > 0
        for name, values in (("slot_p", self.p), ("slot_q", self.q)):
            found[name] = np.where(used[..., None], values, np.nan).reshape(len(used), -1)
        return found | {"shares": np.where(used, self.shares, np.nan)}

    @classmethod
    def from_columns(cls, columns: Mapping[str, np.ndarray]) -> Design:
        """The inverse of `columns`. One transmit antenna gives numbers, and not matrices."""

        def layer(ending: str, common: Design | None = None) -> Design:
            matrices, q = columns[f"covariance{ending}"], columns[f"q{ending}"]
            return cls(matrices.reshape(q.shape) if matrices.size else columns[f"p{ending}"], q, common=common)

        if not columns["shares"].size:
            return layer("", common=layer("_common") if columns["p_common"].any() else None)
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
    # Adding what is lacking would leave rounding errors, of either sign, where all eigenvalues were negative.
    p_kept, q_kept = moments((vectors * np.maximum(values, 0)[..., None, :]) @ transposed(vectors))
    is_indefinite, is_improper = values[..., :1, None] < 0, q.any(axis=(-2, -1), keepdims=True)
    p, q = np.where(is_indefinite, p_kept, p), np.where(is_indefinite & is_improper, q_kept, q)
    return (p + transposed(p).conj()) / 2, (q + transposed(q)) / 2
