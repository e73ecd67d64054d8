"""What one receiver hears: the sum of the discrete users' points, and a Gaussian part."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from igs.model import Scenario
from igs.model.constellations.points import GAUSSIAN, polar, shaped_points


class Ellipse(NamedTuple):
    """A Gaussian in the plane: the direction of its long axis, and the variances along and across it. Each is (N,)."""

    angle: np.ndarray
    along: np.ndarray
    across: np.ndarray


@dataclass(frozen=True)
class Receiver:
    """One receiver in N problems, in units of its noise power. Arrays are (N, K) or (K,), by transmitter."""

    orders: Sequence[int]
    p: np.ndarray
    q: np.ndarray
    amplitude: np.ndarray
    phase: np.ndarray
    hwd_variance: np.ndarray
    hwd_complementary: np.ndarray

    @classmethod
    def of(
        cls, user: int, scenario: Scenario, orders: Sequence[int], p: np.ndarray, q: np.ndarray, rows: slice
    ) -> "Receiver":
        """This user's receiver, for some rows of a design of the shape (N, K)."""
        channel = np.broadcast_to(scenario.channel[..., user], p.shape)[rows]
        size, phase = polar(channel)
        distortion = scenario.hwd_variance[:, user], scenario.hwd_complementary[:, user]
        return cls(orders, p[rows], q[rows], size / np.sqrt(scenario.noise[user]), phase, *distortion)

    def gaussian_part(self, without: int | None = None) -> Ellipse:
        """Noise, all distortion, and the signals of the Gaussian users, except that of the user `without`."""
        heard = np.array([order == GAUSSIAN and user != without for user, order in enumerate(self.orders)])
        gain = self.amplitude**2
        signal, signal_phase = polar(self.q)
        distortion, distortion_phase = polar(self.hwd_complementary)
        variances = np.hstack([heard * gain * self.p, gain * self.p * self.hwd_variance])
        sizes = np.minimum(np.hstack([heard * gain * signal, gain * self.p * distortion]), variances)
        phases = np.hstack([2 * self.phase + signal_phase, 2 * self.phase + distortion_phase])
        angle = np.arctan2((sizes * np.sin(phases)).sum(axis=1), (sizes * np.cos(phases)).sum(axis=1)) / 2
        # Each variance is a sum of terms that are not negative, so a thin ellipse keeps its digits.
        circular = (1 + (variances - sizes).sum(axis=1)) / 2
        offsets = phases / 2 - angle[:, None]
        along, across = (circular + (sizes * part(offsets) ** 2).sum(axis=1) for part in (np.cos, np.sin))
        return Ellipse(angle, along, across)

    def signal(self, user: int) -> Ellipse:
        """The second moments of one user's signal alone."""
        size, phase = polar(self.q[:, user])
        half, p = self.amplitude[:, user] ** 2 / 2, self.p[:, user]
        return Ellipse(self.phase[:, user] + phase / 2, half * (p + size), half * np.maximum(p - size, 0))

    def points(self, senders: Sequence[int], turn: np.ndarray | float = 0.0) -> tuple[np.ndarray, np.ndarray]:
        """The real and imaginary parts of every sum of these users' symbols, turned by `turn`, each (N, M).

        The first sender's symbol changes most slowly.
        """
        re = im = np.zeros((len(self.p), 1))
        for user in senders:
            more = shaped_points(self.orders[user], self.p[:, user], self.q[:, user], self.phase[:, user] + turn)
            re, im = (
                (total[:, :, None] + (self.amplitude[:, user, None] * part)[:, None]).reshape(len(total), -1)
                for total, part in zip((re, im), more, strict=True)
            )
        return re, im
