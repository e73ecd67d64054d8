"""The rate formula for Gaussian signals and several antennas.

In real form, receiver k hears its own signal with the covariance C_k, and the noise, all distortion and the other
users' signals with the covariance S_k. Its rate is ½·log₂ det(I + S_k⁻¹·C_k).
"""

import numpy as np

from igs.model.rates import rate_of_psinr
from igs.model.real_form import real_channel, real_covariance, transposed
from igs.model.scenario import Scenario

_ENTRIES_AT_ONCE = 2**18  # of the channels, so that a large batch needs little memory


def rates(scenario: Scenario, p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """The rates, (K,) or (N, K), of a feasible design whose p and q are (K, Nt, Nt) or (N, K, Nt, Nt)."""
    if p.ndim == 3:
        return rates(scenario, p[None], q[None])[0]
    channel = np.broadcast_to(scenario.channel, (len(p), *scenario.channel.shape[-4:]))
    step = max(1, _ENTRIES_AT_ONCE // channel[0].size)
    blocks = (slice(start, start + step) for start in range(0, len(p), step))
    return np.concatenate([_rates(scenario, channel[rows], p[rows], q[rows]) for rows in blocks])


def _rates(scenario: Scenario, channel: np.ndarray, p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """Each covariance is built from a factor, so that rounding cannot make it indefinite at a high SNR."""
    users, gains = np.arange(scenario.users), unit_gains(scenario, channel)
    signals = received(gains, p, q)
    wanted = signals[:, users, users]
    signals[:, users, users] = 0
    return information(wanted, (covariance_of(signals) + covariance_of(distortions(scenario, gains, p))).sum(axis=1))


def unit_gains(scenario: Scenario, channel: np.ndarray) -> np.ndarray:
    """The real form of a channel with antennas, scaled so that the noise has the covariance I."""
    return real_channel(channel) * np.sqrt(2 / scenario.noise)[:, None, None]


def received(gains: np.ndarray, p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """Factors of covariances: [n, j, k] is that of user j's signal at receiver k."""
    return gains @ _factor(real_covariance(p, q))[:, :, None]


def distortions(scenario: Scenario, gains: np.ndarray, p: np.ndarray) -> np.ndarray:
    """Like `received`, for the distortion that each user's power causes."""
    return gains @ _distortion_factor(scenario, p)


def covariance_of(factor: np.ndarray) -> np.ndarray:
    return factor @ transposed(factor)


def information(wanted: np.ndarray, unwanted: np.ndarray) -> np.ndarray:
    """½·log₂ det(I + (I + S)⁻¹·V·Vᵀ), for the factor V of what is `wanted` and the covariance S of what is not."""
    whitened = np.linalg.solve(np.linalg.cholesky(unwanted + np.eye(unwanted.shape[-1])), wanted)
    return rate_of_psinr(np.linalg.svd(whitened, compute_uv=False) ** 2).sum(axis=-1)


def _distortion_factor(scenario: Scenario, p: np.ndarray) -> np.ndarray:
    """A factor of the distortion's covariance on each link, (N, K, K, 2·Nt, 2·Nt).

    The antennas distort independently, each in proportion to its own power.
    """
    per_unit = _factor(
        real_covariance(*(part[..., None, None] for part in (scenario.hwd_variance, scenario.hwd_complementary)))
    )
    amplitudes = np.sqrt(np.maximum(p.diagonal(0, -2, -1).real, 0))[:, :, None, None, :] * np.eye(p.shape[-1])
    return np.block([[per_unit[:, :, row, column, None, None] * amplitudes for column in (0, 1)] for row in (0, 1)])


def _factor(covariance: np.ndarray) -> np.ndarray:
    """A V with V·Vᵀ = covariance."""
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.maximum(values, 0))[..., None, :]
