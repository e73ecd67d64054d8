"""The paper's rate formula for Gaussian signals and one antenna: equations 3 and 12."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from igs.model.scenario import Scenario

_FEW_USERS = 4


def psinr(scenario: Scenario, p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """Each user's PSINR, E_k − 1 of equation 12, at a feasible design. `p`, `q` and the result are (K,) or (N, K).

    The interference is summed on its own and u − v is expanded, so that neither a strong nor a weak signal cancels.
    Only real operations are used: numpy's complex product rounds differently from one array size to another.
    """
    users, root, tilde = scenario.users, np.sqrt(scenario.noise), scenario.hwd_complementary
    re, im, cross = scenario.channel.real / root, scenario.channel.imag / root, _cross_links(users)
    if p.size == q.size == users <= _FEW_USERS and re.size == users**2:
        links = zip(*(part.ravel().tolist() for part in (re, im, cross, scenario.hwd_variance, tilde)), strict=True)
        found = _in_plain_floats(links, p.ravel().tolist(), q.ravel().tolist())
        return np.array(found, ndmin=max(p.ndim, q.ndim, re.ndim - 1))
    *gains, b, w_re, w_im = _link(re, im, cross, scenario.hwd_variance, tilde, p[..., :, None], q[..., :, None])
    own = (part.diagonal(0, -2, -1) for part in gains)
    return _receiver(np.sqrt, np.maximum, p, q, *own, *(part.sum(axis=-2) for part in (b, w_re, w_im)))


def _in_plain_floats(links: Iterator[tuple[Any, ...]], p: list[float], q: list[complex]) -> list[float]:
    """The same bits for one small problem, where NumPy's cost for each operation would outweigh the arithmetic."""
    users = range(len(p))
    direct, unwanted = [], [(0.0, 0.0, 0.0)] * len(p)
    for j in users:
        for k in users:
            *gains, b, w_re, w_im = _link(*(*next(links), p[j], q[j]))
            unwanted[k] = unwanted[k][0] + b, unwanted[k][1] + w_re, unwanted[k][2] + w_im
            if j == k:
                direct.append(gains)
    return [_receiver(math.sqrt, max, p[k], q[k], *direct[k], *unwanted[k]) for k in users]


# The next two take floats or arrays alike.
def _link(re: Any, im: Any, cross: Any, variance: Any, tilde: Any, p: Any, q: Any) -> tuple[Any, ...]:
    """A link's |h|² and h², and what it adds to B and to w at its receiver. `cross` is 0 for a direct link."""
    gain, square_re, square_im = re * re + im * im, re * re - im * im, 2.0 * re * im
    sent_re, sent_im = cross * q.real + p * tilde.real, cross * q.imag + p * tilde.imag
    w_re, w_im = sent_re * square_re - sent_im * square_im, sent_re * square_im + sent_im * square_re
    return gain, square_re, square_im, p * gain * (cross + variance), w_re, w_im


def _receiver(sqrt: Any, maximum: Any, p: Any, q: Any, *terms: Any) -> Any:
    """E − 1, from the `terms` of `_link`: the direct link's first three, and the sums of the others."""
    gain, square_re, square_im, interference, w_re, w_im = terms
    signal, b = p * gain, 1.0 + interference
    d_re, d_im = q.real * square_re - q.imag * square_im, q.real * square_im + q.imag * square_re
    d, w = sqrt(d_re * d_re + d_im * d_im), sqrt(w_re * w_re + w_im * w_im)
    added = 2.0 * (signal * b - d_re * w_re - d_im * w_im) + maximum(signal - d, 0.0) * (signal + d)
    return maximum(added, 0.0) / (maximum(b - w, 1.0) * (b + w))


@cache
def _cross_links(users: int) -> np.ndarray:
    return 1 - np.eye(users)
