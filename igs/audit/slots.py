"""The designs in a shard's rows, as one or more time slots, and their rates by the audit's own derivations."""

from typing import NamedTuple

import numpy as np

from igs.audit import derivation, splitting
from igs.audit.planned import Planned
from igs.store.formats import DamagedError
from igs.store.reader import Rows


class Slots(NamedTuple):
    """Each row's shares of the time, (N, L), and designs, (N, L, K, Nt, Nt). A plain design is one slot.

    Without antennas, p and q are 1×1 matrices.
    """

    shares: np.ndarray
    p: np.ndarray
    q: np.ndarray

    def mean(self, values: np.ndarray) -> np.ndarray:
        return (self.shares[..., None] * values).sum(axis=1)

    @property
    def power(self) -> np.ndarray:
        """Each user's transmit power in each slot, (N, L, K)."""
        return self.p.trace(0, -2, -1).real


def slots_of(shard: Planned, rows: Rows) -> Slots:
    users, size = shard.point.users, (shard.point.antennas or (1, 1))[1]
    _check_lengths(
        rows, "covariance", users * size**2 if size > 1 else 0, "a matrix for each user with several antennas"
    )
    if not shard.algorithm.scope.shares_time:
        shape = rows.count, 1, users, size, size
        p = rows["covariance"] if size > 1 else rows["p"]
        return Slots(np.ones((rows.count, 1)), p.reshape(shape), rows["q"].reshape(shape))
    shares, counts = rows["shares"], rows.lengths("shares")
    wrong = (counts < 1) | (counts > 2 * users + 1)
    for name in ("slot_p", "slot_q_re", "slot_q_im"):
        wrong |= rows.lengths(name) != users * counts
    if wrong.any():
        raise DamagedError(rows.path, f"in row {wrong.argmax()}, there is no schedule of 1 to 2K + 1 whole slots")
    used = np.arange(shares.shape[1]) < counts[:, None]
    p, q = (np.where(used[..., None], rows[name].reshape(*shares.shape, users), 0) for name in ("slot_p", "slot_q"))
    return Slots(np.where(used, shares, 0), p[..., None, None], q[..., None, None])


def seen_channel(shard: Planned, rows: Rows) -> np.ndarray:
    """The channel that the method was given."""
    if not shard.point["csi_error"]:
        return rows["channel"]
    _check_lengths(rows, "estimate", rows["channel"][0].size, "a whole matrix")
    return rows["estimate"].reshape(rows["channel"].shape)


def rates_as_scored(shard: Planned, rows: Rows, slots: Slots) -> list[np.ndarray]:
    """The rates in each slot, (N, L, K), and how far rounding or the quadrature may move each."""
    point, network = shard.point, _network(rows, rows["channel"])
    imbalance, found = (point["iq_gain_db"], point["iq_phase_deg"]), []
    for p, q in zip(slots.p.swapaxes(0, 1), slots.q.swapaxes(0, 1), strict=True):
        if point["constellation"] != "gaussian":
            from igs.audit import constellation as quadrature  # it loads SciPy

            design = p[..., 0, 0].real, q[..., 0, 0]
            found.append(quadrature.rates(rows["channel"], *network[1:], *design, point["constellation"]))
        elif any(imbalance):
            sent, growth = derivation.imbalanced(derivation.augmented(p, q), *imbalance)
            rates, slack = derivation.rates(network, sent)
            found.append((rates, slack * growth[:, None]))
        else:
            found.append(derivation.rates(network, derivation.augmented(p, q)))
    return [np.stack(part, axis=1) for part in zip(*found, strict=True)]


def rates_as_solved(shard: Planned, rows: Rows, slots: Slots) -> list[np.ndarray]:
    """The mean rates on the problem that the method saw, (N, K), and how far rounding may move each."""
    network = _network(rows, seen_channel(shard, rows))
    found = [derivation.rates(network, sent) for sent in derivation.augmented(slots.p, slots.q).swapaxes(0, 1)]
    rates, slack = (slots.mean(np.stack(part, axis=1)) for part in zip(*found, strict=True))
    if (split := splits(rows)).any():
        allowed = region_as_solved(shard, rows, slots)
        rates[split] = splitting.best_pairs(allowed, shard.point.objective.to_json(), rows["alpha"])[split]
        slack[split] = 3 * allowed.slack[split, None]
    return [rates, slack]


def splits(rows: Rows) -> np.ndarray:
    """Which rows have a common layer, (N,)."""
    return np.count_nonzero(rows["p_common"], axis=1) > 0


def profiles(shard: Planned, rows: Rows) -> np.ndarray:
    """What the weights of max-min apply to in each row."""
    return np.where(splits(rows), "rate", shard.algorithm.profile(shard.point))


def common_moments(shard: Planned, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    """p and q of the common layers, (N, K, Nt, Nt)."""
    users, size = shard.point.users, (shard.point.antennas or (1, 1))[1]
    _check_lengths(rows, "covariance_common", users * size**2 if size > 1 else 0, "a matrix for each user, or empty")
    p, shape = rows["covariance_common" if size > 1 else "p_common"], (rows.count, users, size, size)
    return p.reshape(shape), rows["q_common"].reshape(shape)


def common_layers(shard: Planned, rows: Rows) -> np.ndarray:
    return derivation.augmented(*common_moments(shard, rows))


def region_as_scored(shard: Planned, rows: Rows, slots: Slots) -> splitting.Region:
    """The rate pairs that each row's layers allow."""
    sent, common = derivation.augmented(slots.p, slots.q)[:, 0], common_layers(shard, rows)
    imbalance, growth = (shard.point["iq_gain_db"], shard.point["iq_phase_deg"]), np.ones(rows.count)
    if any(imbalance):
        (sent, growth), (common, _) = (derivation.imbalanced(sent, *imbalance, layer) for layer in (None, common))
    limits, slack = splitting.region(_network(rows, rows["channel"]), sent, common)
    return splitting.Region(limits, slack * growth)


def region_as_solved(shard: Planned, rows: Rows, slots: Slots) -> splitting.Region:
    """The same on the problem that the method saw."""
    sent = derivation.augmented(slots.p, slots.q)[:, 0]
    return splitting.region(_network(rows, seen_channel(shard, rows)), sent, common_layers(shard, rows))


def _network(rows: Rows, channel: np.ndarray) -> derivation.Network:
    matrices = channel if channel.ndim == 5 else channel[..., None, None]
    return derivation.Network(matrices, rows["noise"], rows["link_variance"], rows["link_complementary"])


def _check_lengths(rows: Rows, name: str, length: int, content: str) -> None:
    wrong = (rows.lengths(f"{name}_re") != length) | (rows.lengths(f"{name}_im") != length)
    if wrong.any():
        raise DamagedError(rows.path, f"in row {wrong.argmax()}, the {name} is not {content}")
