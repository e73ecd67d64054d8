"""The rates of constellations by a second method, which shares no code with `igs.model.constellations` or `igs.model`.

Signals are real vectors of two entries, and the Gaussian part is whitened by a QR factorisation. Where the received
points lie close together, their density comes from its characteristic function, by an FFT. Where they lie far apart,
the mean over the noise is taken around each point, by Gauss–Hermite quadrature.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.spatial import KDTree

from igs.errors import InputError

ACCURACY = 1e-4  # bits; this method and the one that it checks are each good to about 2e-5

_LEVELS = {"gaussian": 0, "qpsk": 2, "16-qam": 4, "64-qam": 8}  # on each axis
_MOST_POINTS = 4_096
_SPACING = 0.45  # of the FFT's samples; this and the next two are in standard deviations
_TAIL = 6.0
_NEIGHBOURHOOD = 11.0
_SAMPLES_PER_POINT = 150  # up to here the FFT is the quicker way
_PAIRS_AT_ONCE = 20_000
_nodes, _weights = np.polynomial.hermite_e.hermegauss(56)
_NODES, _WEIGHTS = _nodes[abs(_nodes) < _TAIL], _weights[abs(_nodes) < _TAIL] / math.sqrt(2 * math.pi)


def rates(
    channel: ArrayLike,
    noise: ArrayLike,
    variance: ArrayLike,
    complementary: ArrayLike,
    p: ArrayLike,
    q: ArrayLike,
    constellation: str | Sequence[str],
) -> tuple[np.ndarray, np.ndarray]:
    """The rates in bits, and how far a right stored rate may lie from each: `ACCURACY`, and rounding above 100 dB.

    The matrices are (K, K) or (N, K, K), and the rest (K,) or (N, K); all but `channel` may be numbers. There is one
    name, or one for each user. A row whose numbers are not finite, or whose noise is not positive, gets NaN.
    """
    links = [np.asarray(part) for part in (channel, variance, complementary)]
    users = [np.asarray(part) for part in (noise, p, q)]
    shape = np.broadcast_shapes(*(part.shape[:-1] for part in links), *(part.shape for part in users))
    links = [np.broadcast_to(part, (*shape, shape[-1])) for part in links]
    users = [np.broadcast_to(part, shape) for part in users]
    levels = _levels(constellation, shape[-1])
    found, allowed = np.full(shape, np.nan), np.full(shape, ACCURACY)
    for row in np.ndindex(shape[:-1]):
        (gains, variances, tildes), (noises, powers, qs) = ([part[row] for part in group] for group in (links, users))
        with np.errstate(all="ignore"):
            gain = _turn(np.angle(gains)) * (np.abs(gains) / np.sqrt(noises))[..., None, None]
            signals = gain @ _root(powers, qs)[:, None]
            distortions = gain @ _root(powers[:, None] * variances, powers[:, None] * tildes)
            strength = (signals**2 + distortions**2).sum(axis=(0, 2, 3))
        if np.all(strength < 1e30):
            found[row] = [_rate(k, levels, signals[:, k], distortions[:, k]) for k in range(len(levels))]
            allowed[row] += 16 * np.finfo(float).eps * strength
    return found, allowed


def _levels(constellation: str | Sequence[str], users: int) -> list[int]:
    names = [constellation] * users if isinstance(constellation, str) else list(constellation)
    if len(names) != users or not set(names) <= set(_LEVELS):
        raise InputError(f"{constellation!r} does not name a constellation for each of {users} users")
    levels = [_LEVELS[name] for name in names]
    if math.prod(max(side, 1) ** 2 for side in levels) > _MOST_POINTS:
        raise InputError(f"{constellation!r} gives {users} users over {_MOST_POINTS:,} combinations of symbols")
    return levels


def _turn(angle: np.ndarray) -> np.ndarray:
    cos, sin = np.cos(angle), np.sin(angle)
    return np.stack([cos, -sin, sin, cos], axis=-1).reshape(*angle.shape, 2, 2)


def _root(variance: np.ndarray, complementary: np.ndarray) -> np.ndarray:
    """The matrix that gives these moments to a white vector with the variance 1 on each axis."""
    size = np.abs(complementary)
    lengths = np.sqrt(np.maximum(np.stack([variance + size, variance - size], axis=-1), 0) / 2)
    return _turn(np.where(size > 1e-9 * variance, np.angle(complementary), 0) / 2) * lengths[..., None, :]


def _white_symbols(side: int) -> np.ndarray:
    """Turned square QAM as rows, with the variance 1 on each axis."""
    square = np.indices((side, side)).reshape(2, -1).T - (side - 1) / 2
    return square / square.std() @ _turn(np.arctan2(1, side)).T


def _rate(user: int, levels: list[int], signals: np.ndarray, distortions: np.ndarray) -> float:
    """h(y) − h(y | x) at one receiver. `signals` and `distortions` have a 2×2 matrix for each transmitter."""
    entropies = []
    for senders in (range(len(levels)), [j for j in range(len(levels)) if j != user]):
        gaussians = np.hstack([np.eye(2) / math.sqrt(2), *distortions, *(signals[j] for j in senders if not levels[j])])
        root = np.linalg.qr(gaussians.T).R
        whiten = np.linalg.inv(root)
        sets = [_white_symbols(levels[j]) @ signals[j].T @ whiten for j in senders if levels[j]]
        entropies.append(math.log(abs(root[0, 0] * root[1, 1])) + _information(sets))
    return (entropies[0] - entropies[1]) / math.log(2)


def _information(sets: list[np.ndarray]) -> float:
    """In nats, between the sum of one point from each set and that sum plus white noise."""
    if not sets:
        return 0.0
    samples = 2 * (np.sum([np.abs(points).max(axis=0) for points in sets], axis=0) + _TAIL) / _SPACING
    if np.prod(samples) < _SAMPLES_PER_POINT * (math.prod(map(len, sets)) + 30):
        return _by_fourier(sets, *(fft.next_fast_len(math.ceil(count), real=True) for count in samples))
    return _by_quadrature(sets)


def _by_fourier(sets: list[np.ndarray], rows: int, columns: int) -> float:
    """The characteristic function of a sum is the product of those of its terms. All are real, by symmetry."""
    u, v = 2 * np.pi * fft.fftfreq(rows, _SPACING), 2 * np.pi * fft.rfftfreq(columns, _SPACING)
    characteristic = np.outer(np.exp(-(u**2) / 2), np.exp(-(v**2) / 2))
    for points in sets:
        first, second = np.outer(u, points[:, 0]), np.outer(points[:, 1], v)
        characteristic *= (np.cos(first) @ np.cos(second) - np.sin(first) @ np.sin(second)) / len(points)
    mass = fft.irfft2(characteristic, (rows, columns))
    mass = mass[mass > 0]
    return float(-mass @ np.log(mass)) + math.log(_SPACING**2 / (2 * math.pi * math.e))


def _by_quadrature(sets: list[np.ndarray]) -> float:
    """log M − mean over m and the noise z of log Σ_n exp(d·z − |d|²/2), where d = point_n − point_m."""
    points = np.zeros((1, 2))
    for more in sets:
        points = (points[:, None] + more).reshape(-1, 2)
    tree, half = KDTree(points), points[: len(points) // 2]  # the other half is its mirror image
    counts = tree.query_ball_point(half, _NEIGHBOURHOOD, return_length=True)
    crowded = np.argsort(-counts)[: np.count_nonzero(counts > 1)]
    doubt = 0.0
    while len(crowded):
        most = int(counts[crowded[0]])
        batch, crowded = np.split(crowded, [_PAIRS_AT_ONCE // max(most, len(_NODES))])
        steps = points[tree.query(half[batch], most)[1]] - half[batch, None]
        first, second = (np.exp(d[..., None] * (_NODES - d[..., None] / 2)) for d in steps.transpose(2, 0, 1))
        doubt += float((np.log(first.swapaxes(1, 2) @ second) @ _WEIGHTS @ _WEIGHTS).sum())
    return math.log(len(points)) - doubt / len(half)
