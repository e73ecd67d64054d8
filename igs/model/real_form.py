"""Complex signals as real vectors [Re x; Im x], in which improper signals need no special treatment."""

import numpy as np


def real_channel(channel: np.ndarray) -> np.ndarray:
    """The real matrix, (…, 2·Nr, 2·Nt), that acts as the complex one, (…, Nr, Nt), does."""
    return np.block([[channel.real, -channel.imag], [channel.imag, channel.real]])


def real_covariance(p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """The covariance, (…, 2·Nt, 2·Nt), of a signal with p = E[x·xᴴ] and q = E[x·xᵀ]."""
    return np.block([[(p + q).real, (q - p).imag], [(q + p).imag, (p - q).real]]) / 2


def moments(covariance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The p and q of a real covariance: the inverse of `real_covariance`."""
    size = covariance.shape[-1] // 2
    re_re, re_im = covariance[..., :size, :size], covariance[..., :size, size:]
    im_re, im_im = covariance[..., size:, :size], covariance[..., size:, size:]
    return re_re + im_im + 1j * (im_re - re_im), re_re - im_im + 1j * (im_re + re_im)


def transposed(matrices: np.ndarray) -> np.ndarray:
    return matrices.swapaxes(-1, -2)
