"""Random numbers that cannot change unnoticed.

NumPy promises the raw output of PCG64 for all its versions, but not what a `Generator` makes of it.
"""

import hashlib
from functools import cache
from typing import Any

import numpy as np

# What is drawn to recognise a stream: methods of a Generator, with their arguments.
_NORMAL: dict[str, tuple[Any, ...]] = {"standard_normal": (), "uniform": (0, 6)}
_ANY = _NORMAL | {
    "random": (), "normal": (1, 2), "integers": (1000,), "choice": (7,), "exponential": (2,), "rayleigh": (2,),
    "gamma": (2.5,), "standard_gamma": (0.5,), "beta": (2, 3), "chisquare": (3,), "noncentral_chisquare": (2, 3),
    "lognormal": (), "laplace": (), "vonmises": (0, 2), "weibull": (2,), "triangular": (0, 1, 3), "standard_t": (3,),
    "standard_cauchy": (), "binomial": (10, 0.3), "poisson": (3,), "geometric": (0.3,), "dirichlet": ((1, 2),),
}  # fmt: skip
_KNOWN = {False: "1224f720c8ca2175", True: "4939a47de2b498c7"}


def uniforms(seed: int, shape: tuple[int, ...]) -> np.ndarray:
    """Numbers in [0, 1), from the top 53 bits of the raw stream."""
    return Stream(seed).uniforms(shape)


class Stream:
    """Draw after draw from the raw stream of one seed."""

    def __init__(self, seed: int) -> None:
        self._bits = np.random.PCG64(seed)

    def uniforms(self, shape: tuple[int, ...]) -> np.ndarray:
        return (self._bits.random_raw(shape) >> np.uint64(11)) * 2.0**-53

    def mirrored_normals(self, count: int, size: int) -> np.ndarray:
        """An even `count` of standard normal vectors, by the method of Box and Muller. Each has its negative too."""
        radius, angle = self.uniforms((2, count // 2, size))
        half = np.sqrt(-2 * np.log(1 - radius)) * np.cos(2 * np.pi * angle)
        return np.concatenate([half, -half])

    def fork(self) -> "Stream":
        """A stream of its own, however much is drawn from it."""
        return Stream(int(self._bits.random_raw()))


@cache
def change(*, any_distribution: bool) -> str | None:
    """None if this NumPy draws what igs's stored results were made with, and otherwise a digest of what it draws.

    It tries normal and uniform numbers, or with `any_distribution`, also shuffles and twenty more distributions.
    """
    random = np.random.default_rng(0)
    drawn: list[np.ndarray] = [random.standard_normal(50_000)]  # enough to reach the tail, which has its own method
    tried = _ANY if any_distribution else _NORMAL
    drawn += [getattr(random, name)(*given, size=200) for name, given in tried.items()]
    if any_distribution:
        drawn += [random.permutation(200), random.choice(200, 20, replace=False)]
    # Single precision hides the last digits, which differ between systems' logarithms.
    digest = hashlib.sha256(b"".join(part.astype("<f4").tobytes() for part in drawn)).hexdigest()[:16]
    return None if digest == _KNOWN[any_distribution] else digest
