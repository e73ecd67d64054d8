"""The rates of a design, with Gaussian signals or with constellations."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from igs import model
from igs.model import Scenario


def rates(
    scenario: Scenario, p: ArrayLike, q: ArrayLike = 0.0, *, constellation: str | Sequence[str] = "gaussian"
) -> np.ndarray:
    """The users' rates in bit/s/Hz at powers `p` and complementary variances `q`.

    Args:
        scenario: one channel or a batch of N.
        p, q: numbers, (K,) or (N, K), with 0 ≤ p ≤ power and |q| ≤ p.
        constellation: `gaussian`, `qpsk`, `16-qam` or `64-qam`, for all users or in a list with one for each.
            The product of the numbers of points may be 4,096 at most.

    Returns:
        (K,) or (N, K). With Gaussian signals this is the paper's equation 3. Otherwise it is the mutual information
        I(x_k; y_k) of a receiver that knows the other users' constellations, but not their symbols.

    >>> scenario = Scenario([[1, 0], [0, 1]], power=1023)
    >>> rates(scenario, p=[1, 3]).round(9)
    array([1., 2.])
    >>> rates(scenario, p=1023, constellation=["16-qam", "gaussian"]).round(5)
    array([ 4., 10.])
    """
    if isinstance(constellation, str) and constellation == "gaussian":
        return model.rates(scenario, p, q)
    from igs.constellations.information import constellation_rates

    return constellation_rates(scenario, p, q, constellation)
