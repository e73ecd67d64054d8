"""The rates by a second derivation, which shares no code with `igs.model`.

A signal x is stacked on its conjugate. That vector has the augmented covariance [[p, q], [q*, p*]], and a link H acts
on it as [[H, 0], [0, H*]]. A rate is then half the log-determinant of all that a receiver hears, less that of what it
hears without its own signal.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_EPSILON = np.finfo(float).eps


class Network(NamedTuple):
    """N problems: the channels, (N, K, K, Nr, Nt), the noise, (N, K), and the distortion's moments, (N, K, K)."""

    channel: np.ndarray
    noise: np.ndarray
    variance: np.ndarray
    complementary: np.ndarray


def augmented(p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """[[p, q], [q*, p*]], for matrices in the last two axes."""
    return np.block([[p, q], [q.conj(), p.conj()]])


def rates(network: Network, sent: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rates, (N, K), and how far rounding may move each. `sent` has the augmented covariances, (N, K, 2Nt, 2Nt)."""
    with np.errstate(all="ignore"):
        distorted = distortion(network, sent)
        unwanted, wanted = np.eye(2 * network.channel.shape[-2]) + 0j, []
        for user in range(sent.shape[1]):
            signal = received(network, user, sent[:, user, None])
            wanted.append(signal[:, user].copy())
            signal[:, user] = 0
            unwanted = unwanted + signal + received(network, user, distorted[:, user])
        values = eigenvalues(np.stack([unwanted + np.stack(wanted, axis=1), unwanted]))
        heard, interfered = np.log2(values).sum(axis=-1)
        conditioning = gross_power(network, sent) * (1 / np.maximum(values, 1)).sum(axis=(0, -1))
        return (heard - interfered) / 2, 1e-10 + 16 * _EPSILON * conditioning


def imbalanced(
    sent: np.ndarray, gain_db: float, phase_deg: float, layer: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The augmented covariances behind an I/Q imbalance, and the factor by which it may raise rounding errors, (N,).

    Each antenna sends μ·x + ν·x*, with μ, ν = (1 ± g·exp(iθ))/2, and the user's power is then set back. If a `layer`
    of what is sent is given, the answer is what becomes of that layer.
    """
    branch, identity = 10 ** (gain_db / 20) * np.exp(1j * np.radians(phase_deg)), np.eye(sent.shape[-1] // 2)
    direct, image = (1 + branch) / 2, (1 - branch) / 2
    mixer = augmented(direct * identity, image * identity)
    with np.errstate(all="ignore"):
        mixed = mixer @ sent @ mixer.conj().T
        factor = np.where(_power(mixed) > 0, _power(sent) / _power(mixed), 0)
        mixed = mixed if layer is None else mixer @ layer @ mixer.conj().T
        return mixed * factor[..., None, None], np.maximum(factor.max(axis=1) * (abs(direct) + abs(image)) ** 2, 1)


def eigenvalues(hermitian: np.ndarray) -> np.ndarray:
    """In rising order, and NaN for a matrix that is not finite."""
    finite = np.isfinite(hermitian).all(axis=(-2, -1))
    values = np.linalg.eigvalsh(np.where(finite[..., None, None], hermitian, 0))
    return np.where(finite[..., None], values, np.nan)


def objective(
    goal: Mapping[str, Any], profile: ArrayLike, rate: np.ndarray, alpha: np.ndarray, p: np.ndarray
) -> np.ndarray:
    """The value of each row's rates and powers under the objective with this JSON. `profile` is for max-min."""
    with np.errstate(all="ignore"):
        weights = alpha / alpha.max(axis=1, keepdims=True)
        stretch, total, spent = np.where(alpha > 0, 1 / weights, np.nan), (weights * rate).sum(axis=1), p.sum(axis=1)
        formulas = {
            "max-min": lambda: np.where(
                np.equal(profile, "rate"),
                np.fmin.reduce(rate * stretch, axis=1),
                np.log1p(np.fmin.reduce(np.expm1(rate * np.log(4)) * stretch, axis=1)) / np.log(4),
            ),
            "sum-rate": lambda: total,
            "energy-efficiency": lambda: total / (goal["circuit_power"] + goal["inefficiency"] * spent),
            "min-power": lambda: spent,
        }
        return formulas[goal["name"]]()


def distortion(network: Network, sent: np.ndarray) -> np.ndarray:
    """The augmented covariance on each link, (N, K, K, 2Nt, 2Nt). Each antenna distorts by its own power."""
    size = sent.shape[-1] // 2
    powers = (sent[..., :size, :size].real * np.eye(size))[:, :, None]
    return augmented(powers * network.variance[..., None, None], powers * network.complementary[..., None, None])


def received(network: Network, transmitter: int, covariance: np.ndarray) -> np.ndarray:
    """What a covariance at this transmitter becomes at each receiver, over the noise power, (N, K, 2Nr, 2Nr)."""
    links = network.channel[:, transmitter] / np.sqrt(network.noise)[..., None, None]
    gain = augmented(links, np.zeros_like(links))
    return gain @ covariance @ gain.conj().swapaxes(-1, -2)


def gross_power(network: Network, sent: np.ndarray) -> np.ndarray:
    """The most that each receiver could hear, over the noise power. Rounding scales with it, even if beams cancel."""
    gains = (np.abs(network.channel) ** 2).sum(axis=(-2, -1)) * (1 + network.variance)
    return 2 * (network.channel.shape[-2] + (gains * _power(sent)[:, :, None]).sum(axis=1) / network.noise)


def _power(covariance: np.ndarray) -> np.ndarray:
    return covariance.trace(0, -2, -1).real / 2
