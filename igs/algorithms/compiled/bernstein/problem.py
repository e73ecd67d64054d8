"""The priced problem of two users, and the six coordinates of its designs.

A *point* has the two powers, the two users' 1 − circularity, the arc of q₁, and the arc from q₁ to q₂. The arc s stands
for the angle of (1 − |s| + js)², so that −1 ≤ s ≤ 1 covers the circle.
"""

from dataclasses import dataclass, replace

import numpy as np

POWER, PROPRIETY, FIRST_ARC, SECOND_ARC, AXES = 0, 2, 4, 5, 6  # user j has the axes POWER + j and PROPRIETY + j
_LEAST_CAP = 1e-60


@dataclass(frozen=True)
class PricedProblem:
    """Maximise weights·R − prices·p among the designs with R ≥ floors. R is in nats; budgets and noise are 1."""

    channel: np.ndarray  # (2, 2): from transmitter j to receiver k
    variance: np.ndarray  # of the distortion, (2, 2)
    complementary: np.ndarray  # (2, 2)
    weights: np.ndarray  # (2,), none negative
    prices: np.ndarray  # (2,), none negative
    floors: np.ndarray  # (2,): the minimum rates
    proper: np.ndarray  # (2,): who must send q = 0

    def caps(self, level: float) -> np.ndarray:
        """Powers that no design with a value above `level` exceeds, since R_k ≤ ln(1 + g_k·p_k)."""
        caps, priced, direct = np.ones(2), self.prices > 0, np.abs(self.channel.diagonal()) ** 2
        for _ in range(4):
            earned = self.weights @ np.log1p(direct * caps)
            spare = earned - level + 2.0**-44 * (earned + abs(level))
            caps[priced] = np.clip(spare, 0, self.prices[priced]) / self.prices[priced]
        return np.maximum(caps, _LEAST_CAP)

    def within(self, caps: np.ndarray) -> "PricedProblem":
        """The same problem, in which each user's cap is its unit of power and its budget."""
        return replace(self, channel=self.channel * np.sqrt(caps)[:, None], prices=self.prices * caps)

    def limits(self) -> np.ndarray:
        """The least and the greatest value of each coordinate, (6, 2). They are equal if it need not move (Lemma 8)."""
        limits = np.array([[0.0, 1.0]] * 4 + [[-1.0, 1.0]] * 2)
        limits[PROPRIETY : PROPRIETY + 2, 0] = self.proper
        if self.proper[0] or not self.complementary.any():
            limits[FIRST_ARC] = 0
        if self.proper[1] or (self.proper[0] and not self.complementary.any()):
            limits[SECOND_ARC] = 0
        return limits

    def offsets(self) -> np.ndarray:
        """For each axis, the size below which a coordinate hardly matters. Above it, equal steps are equal ratios."""
        faintest = 1 / np.maximum(np.abs(self.channel) ** 2, 1)
        masked = faintest + np.maximum(self.variance - np.abs(self.complementary), 0)
        return np.array([*10 * faintest.min(axis=1), *3 * masked.min(axis=1), np.inf, np.inf])


def design_at(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The p and q of a point."""
    p, arcs = point[POWER : POWER + 2], point[FIRST_ARC:]
    angles = np.cumsum(2 * np.arctan2(arcs, 1 - np.abs(arcs)))
    return p.copy(), p * (1 - point[PROPRIETY : PROPRIETY + 2]) * np.exp(1j * angles)


def point_of(p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """The inverse of `design_at`."""
    halves = np.angle(np.exp(1j * np.diff(np.angle(q), prepend=0))) / 2
    arcs = np.sin(halves) / (np.cos(halves) + np.abs(np.sin(halves)))
    return np.concatenate([p, 1 - np.abs(q) / np.maximum(p, 1e-300), arcs])
