"""The interference channel with hardware distortion, and its rates: the paper's Section II."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache
from numbers import Complex
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from igs.errors import InputError

MAX_USERS = 32
MAX_RECEIVED_DB = 120  # A² − |z|² cancels: past this, doubles no longer give a rate to 0.001 bit
_FEW_USERS = 4
_LOG4 = np.log(4)
ROUNDING = 1e-9  # how far, relatively, a given value may pass its limit and still count as lying on it


@dataclass(frozen=True, init=False, eq=False)
class Scenario:
    """K links that interfere, or a batch of N such channels under one budget and one distortion.

    Args:
        channel: complex, (K, K) or (N, K, K). `channel[j, k]` is transmitter j to receiver k.
        power: the budget P, a number or (K,).
        noise: the noise power σ², a number or (K,).
        hwd_variance: the distortion's variance σ²_η, a number or (K, K).
        hwd_complementary: its complex complementary variance, a number or (K, K), no larger in size.

    The attributes of these names are read-only arrays of the full shapes.

    >>> Scenario([[1, 0.5], [0.5, 1]], power=10).noise
    array([1., 1.])
    """

    channel: np.ndarray
    power: np.ndarray
    noise: np.ndarray
    hwd_variance: np.ndarray
    hwd_complementary: np.ndarray

    def __init__(
        self,
        channel: ArrayLike,
        power: ArrayLike,
        noise: ArrayLike = 1.0,
        hwd_variance: ArrayLike = 0.0,
        hwd_complementary: ArrayLike = 0.0,
    ) -> None:
        gains = numbers("channel", channel, complex)
        if gains.ndim not in (2, 3) or gains.shape[-1] != gains.shape[-2] or gains.size == 0:
            raise InputError(f"channel must have the shape (K, K) or (N, K, K), and not be empty; got {gains.shape}")
        users = gains.shape[-1]
        if users > MAX_USERS:
            raise InputError(f"channel has {users} users, over the limit of {MAX_USERS}")
        fields = {
            "channel": gains,
            "power": _spread("power", power, float, (users,)),
            "noise": _spread("noise", noise, float, (users,)),
            "hwd_variance": _spread("hwd_variance", hwd_variance, float, (users, users)),
            "hwd_complementary": _spread("hwd_complementary", hwd_complementary, complex, (users, users)),
        }
        for name, value in fields.items():
            object.__setattr__(self, name, value)
        self._check()
        size = np.abs(self.hwd_complementary)
        over = size > self.hwd_variance * (1 + 4 * np.finfo(float).eps)
        self.hwd_complementary[over] *= self.hwd_variance[over] / size[over]
        for value in fields.values():
            value.flags.writeable = False

    def __setstate__(self, state: dict[str, np.ndarray]) -> None:
        """Keep the arrays read-only in a pickled or copied scenario."""
        for value in state.values():
            value.flags.writeable = False
        self.__dict__.update(state)

    @property
    def users(self) -> int:
        """K."""
        return self.channel.shape[-1]

    def _check(self) -> None:
        refuse(self.power < 0, "power", "must not be negative", self.power)
        refuse(self.noise <= 0, "noise", "must be positive", self.noise)
        refuse(self.hwd_variance < 0, "hwd_variance", "must not be negative", self.hwd_variance)
        too_large = np.abs(self.hwd_complementary) > self.hwd_variance * (1 + ROUNDING)
        refuse(too_large, "hwd_complementary", "must not exceed hwd_variance in size", self.hwd_complementary)
        with np.errstate(over="ignore", invalid="ignore"):
            received = np.abs(unit_channel(self)) ** 2 * (1 + self.hwd_variance)
        cause = f"with this power and noise arrives over {MAX_RECEIVED_DB} dB above the noise (check the units)"
        refuse(~(received <= 10 ** (MAX_RECEIVED_DB / 10)), "channel", cause, self.channel)


def rates(scenario: Scenario, p: ArrayLike, q: ArrayLike = 0.0) -> np.ndarray:
    """The users' rates in bit/s/Hz at powers `p` and complementary variances `q`: equation 3.

    `p` and `q` are numbers, (K,) or (N, K), with 0 ≤ p ≤ power and |q| ≤ p. The result is (K,) or (N, K).

    >>> rates(Scenario([[1, 0], [0, 1]], power=3), p=[1, 3], q=[0, 0]).round(9)
    array([1., 2.])
    """
    check_scenario(scenario)
    powers, complementary = per_user("p", p, float, scenario), per_user("q", q, complex, scenario)
    if powers.ndim == complementary.ndim == 2 and len(powers) != len(complementary):
        raise InputError(f"p has {len(powers)} rows but q has {len(complementary)}")
    powers, complementary = np.broadcast_arrays(powers, complementary)
    check_design(scenario, powers, complementary)
    return bits(excess(scenario, powers, complementary))


def check_scenario(scenario: object) -> None:
    """Refuse anything else where a scenario belongs."""
    if not isinstance(scenario, Scenario):
        raise InputError(f"scenario must be an igs.Scenario, got {type(scenario).__name__}")


def check_design(scenario: Scenario, p: np.ndarray, q: np.ndarray) -> None:
    """Refuse a design that is infeasible by more than rounding."""
    slack = ROUNDING * scenario.power
    refuse((p < -slack) | (p > scenario.power + slack), "p", "must lie between 0 and power", p)
    refuse(np.abs(q) > p + slack, "q", "must not exceed p in size", q)


def excess(scenario: Scenario, p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """E_k − 1 of equation 12, for a design that is known to be feasible.

    The interference is summed on its own and u − v is expanded, so that neither a strong nor a weak signal cancels.
    Only real operations are used: numpy's complex product rounds differently from one array size to another.
    """
    users, root, tilde = scenario.users, np.sqrt(scenario.noise), scenario.hwd_complementary
    re, im, cross = scenario.channel.real / root, scenario.channel.imag / root, _cross_links(users)
    if p.size == q.size == users <= _FEW_USERS and re.size == users**2:
        # NumPy's cost for each operation would outweigh so small a problem. Plain floats give the same bits.
        parts = (part.ravel().tolist() for part in (re, im, cross, scenario.hwd_variance, tilde))
        links: Any = zip(*parts, strict=True)
        designs, sums, direct = list(zip(p.ravel().tolist(), q.ravel().tolist(), strict=True)), [[0.0] * 3] * users, []
        for j, design in enumerate(designs):
            for k in range(users):
                *gains, b, w_re, w_im = _link(*(next(links) + design))
                sums[k] = [sums[k][0] + b, sums[k][1] + w_re, sums[k][2] + w_im]
                direct += [gains] * (j == k)
        found = [_receiver(math.sqrt, max, *designs[k], *direct[k], *sums[k]) for k in range(users)]
        return np.array(found, ndmin=max(p.ndim, q.ndim, re.ndim - 1))
    *gains, b, w_re, w_im = _link(re, im, cross, scenario.hwd_variance, tilde, p[..., :, None], q[..., :, None])
    own = (part.diagonal(0, -2, -1) for part in gains)
    return _receiver(np.sqrt, np.maximum, p, q, *own, *(part.sum(axis=-2) for part in (b, w_re, w_im)))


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


def bits(excesses: np.ndarray) -> np.ndarray:
    """The rate ½·log₂ E, from E − 1."""
    return np.log1p(excesses) / _LOG4


def unit_channel(scenario: Scenario) -> np.ndarray:
    """The channel of the twin scenario in which every budget and every noise power is 1."""
    return scenario.channel * (np.sqrt(scenario.power)[:, None] / np.sqrt(scenario.noise))


def numbers(name: str, given: ArrayLike, kind: type) -> np.ndarray:
    """A copy of the argument `name` as finite floats or complex numbers."""
    try:
        values = np.asarray(given)
        if values.dtype == object and all(isinstance(value, Complex) for value in values.flat):
            values = values.astype(complex)  # fractions, or integers of more than 64 bits
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers, in rows of one length") from None
    except OverflowError:
        raise InputError(f"{name} holds a number that is too large") from None
    if isinstance(given, np.ndarray) and np.any(getattr(given, "mask", False)):
        raise InputError(f"{name} has masked entries: fill them in")
    if values.dtype.kind not in "iufc":
        raise InputError(f"{name} must hold numbers, got {str(given)[:60]!r}")
    refuse(~np.isfinite(values), name, "must be finite", values)
    if kind is float and values.dtype.kind == "c":
        refuse(values.imag != 0, name, "must be real", values)
        values = values.real
    return np.array(values, dtype=kind, order="C")


def per_user(name: str, given: ArrayLike, kind: type, scenario: Scenario) -> np.ndarray:
    """The argument `name` as (K,), or as (N, K) with a row for each channel of a batch."""
    values, users = numbers(name, given, kind), scenario.users
    if values.ndim == 0:
        return np.full(users, values)
    batch = scenario.channel.shape[:-2]
    if values.ndim > 2 or values.shape[-1] != users or (batch and values.shape[:-1] not in ((), batch)):
        rows = batch[0] if batch else "N"
        raise InputError(f"{name} must have the shape ({users},) or ({rows}, {users}), got {values.shape}")
    return values


def refuse(wrong: np.ndarray, name: str, cause: str, values: np.ndarray) -> None:
    """Raise an error that names the first entry of `values` at which `wrong` is true."""
    if wrong.any():
        place = tuple(int(index) for index in np.argwhere(wrong)[0]) if wrong.ndim else ()
        raise InputError(f"{name}{list(place) if place else ''} {cause}, got {values[place]:.10g}")


def _spread(name: str, given: ArrayLike, kind: type, shape: tuple[int, ...]) -> np.ndarray:
    values = numbers(name, given, kind)
    if values.shape not in ((), shape):
        raise InputError(f"{name} must be a number or have the shape {shape}, got {values.shape}")
    return values if values.ndim else np.full(shape, values)
