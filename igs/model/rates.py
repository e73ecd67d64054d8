"""The users' rates, as a rate model gives them to an objective."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

_LOG4 = np.log(4)


@dataclass(frozen=True)
class Rates:
    """Each user's rate in `bits`, (…, K), in bit/s/Hz.

    The paper weighs the users by their pseudo-SINR, or PSINR, which is 4^R − 1. A formula that computes the rate from
    the PSINR also gives the `exact_psinr`, since the way back from the rate would lose its last digits.
    """

    bits: np.ndarray
    exact_psinr: np.ndarray | None = None

    @classmethod
    def from_psinr(cls, psinr: np.ndarray) -> Rates:
        return cls(rate_of_psinr(psinr), psinr)

    @property
    def psinr(self) -> np.ndarray:
        """E − 1 of equation 12."""
        return np.expm1(_LOG4 * self.bits) if self.exact_psinr is None else self.exact_psinr


def rate_of_psinr(psinr: np.ndarray) -> np.ndarray:
    """R = ½·log₂(1 + PSINR), in bit/s/Hz."""
    return np.log1p(psinr) / _LOG4
