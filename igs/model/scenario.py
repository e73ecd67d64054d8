"""The interference channel with hardware distortion: the paper's Section II."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from os import PathLike
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from igs.errors import InputError
from igs.model.arguments import ROUNDING, numbers, refuse, spread
from igs.model.slips import with_advice

MAX_USERS = 32
MAX_ANTENNAS = 8  # at each transmitter, and at each receiver
MAX_RECEIVED_DB = 120  # A² − |z|² cancels: past this, doubles no longer give a rate to 0.001 bit


class Topology(NamedTuple):
    """The shape of a network. `antennas` is (Nr, Nt), or None for channels that are K×K numbers."""

    users: int
    antennas: tuple[int, int] | None = None
    shared_power: bool = False

    @property
    def antenna_pairs(self) -> int:
        """The number of gains in one link."""
        return math.prod(self.antennas or ())

    @property
    def is_the_papers(self) -> bool:
        """Whether it is the paper's: one antenna everywhere, and a budget for each user."""
        return self.antenna_pairs == 1 and not self.shared_power

    def features(self) -> list[str]:
        """What it has beyond K×K numbers and separate budgets, in words."""
        antennas = [f"{self.antennas[0]}×{self.antennas[1]} antennas"] if self.antennas else []
        return [*antennas, "a shared budget"] if self.shared_power else antennas


@dataclass(frozen=True, init=False, eq=False)
class Scenario:
    """K links that interfere, or a batch of N such channels under one budget and one distortion.

    Args:
        channel: complex, (K, K) or (N, K, K). `channel[j, k]` is transmitter j to receiver k. With antennas it is
            (K, K, Nr, Nt) or (N, K, K, Nr, Nt), and `channel[j, k]` is a matrix.
        power: the budget P, a number or (K,).
        noise: the noise power σ², a number or (K,).
        hwd_variance: the hardware distortion's variance σ²_η, a number or (K, K).
        hwd_complementary: its complex complementary variance, a number or (K, K), at most `hwd_variance` in size.
        shared_power: if true, `power` is one number, and limits the sum of the users' transmit powers.

    The attributes of these names are read-only arrays of the full shapes. Every entry of a shared `power` is the
    whole budget.

    >>> Scenario([[1, 0.5], [0.5, 1]], power=10).noise
    array([1., 1.])
    """

    channel: np.ndarray
    power: np.ndarray
    noise: np.ndarray
    hwd_variance: np.ndarray
    hwd_complementary: np.ndarray
    shared_power: bool = False

    @with_advice
    def __init__(
        self,
        channel: ArrayLike,
        power: ArrayLike,
        noise: ArrayLike = 1.0,
        hwd_variance: ArrayLike = 0.0,
        hwd_complementary: ArrayLike = 0.0,
        *,
        shared_power: bool = False,
    ) -> None:
        if isinstance(channel, str | PathLike):
            raise InputError(f"channel must hold numbers. For a file, give igs.read_channels({str(channel)!r})")
        gains = numbers("channel", channel, complex)
        users = _users_of(gains.shape)
        if not isinstance(shared_power, bool | np.bool_):
            raise InputError(f"shared_power must be True or False, got {shared_power!r}")
        if shared_power and not _is_one_number(power):
            raise InputError("with shared_power, power is one number: the budget of all users together")
        object.__setattr__(self, "shared_power", bool(shared_power))
        fields = {
            "channel": gains,
            "power": spread("power", power, float, (users,)),
            "noise": spread("noise", noise, float, (users,)),
            "hwd_variance": spread("hwd_variance", hwd_variance, float, (users, users)),
            "hwd_complementary": spread("hwd_complementary", hwd_complementary, complex, (users, users)),
        }
        for name, value in fields.items():
            object.__setattr__(self, name, value)
        self._check()
        size = np.abs(self.hwd_complementary)
        over = size > self.hwd_variance * (1 + 4 * np.finfo(float).eps)
        self.hwd_complementary[over] *= self.hwd_variance[over] / size[over]
        for value in fields.values():
            value.flags.writeable = False

    def __setstate__(self, state: dict[str, object]) -> None:
        """Keep the arrays read-only in a pickled or copied scenario."""
        for value in state.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self.__dict__.update(state)

    @property
    def users(self) -> int:
        """The number of users, K."""
        return len(self.power)

    @property
    def antennas(self) -> tuple[int, int] | None:
        """(Nr, Nt), or None if the channel has no axes for antennas."""
        return (self.channel.shape[-2], self.channel.shape[-1]) if self.channel.ndim > 3 else None

    @property
    def topology(self) -> Topology:
        return Topology(self.users, self.antennas, self.shared_power)

    @property
    def is_batch(self) -> bool:
        """Whether the channel has a leading axis of N."""
        return self.channel.ndim in (3, 5)

    def with_channel(self, channel: ArrayLike) -> Scenario:
        """The same budgets, noise and devices on other channels."""
        return replace(self, channel=cast(np.ndarray, channel))

    def unit_channel(self) -> np.ndarray:
        """The channel of the equivalent scenario in which every budget and every noise power is 1."""
        return self.channel * self._for_each_antenna(np.sqrt(self.power)[:, None] / np.sqrt(self.noise))

    def _for_each_antenna(self, per_link: np.ndarray) -> np.ndarray:
        return per_link[..., None, None] if self.antennas else per_link

    def _check(self) -> None:
        refuse(self.power < 0, "power", "must not be negative", self.power)
        refuse(self.noise <= 0, "noise", "must be positive", self.noise)
        refuse(self.hwd_variance < 0, "hwd_variance", "must not be negative", self.hwd_variance)
        too_large = np.abs(self.hwd_complementary) > self.hwd_variance * (1 + ROUNDING)
        refuse(too_large, "hwd_complementary", "must not exceed hwd_variance in size", self.hwd_complementary)
        with np.errstate(over="ignore", invalid="ignore"):
            received = np.abs(self.unit_channel()) ** 2 * self._for_each_antenna(1 + self.hwd_variance)
        cause = f"with this power and noise arrives over {MAX_RECEIVED_DB} dB above the noise (check the units)"
        refuse(~(received <= 10 ** (MAX_RECEIVED_DB / 10)), "channel", cause, self.channel)


def _users_of(shape: tuple[int, ...]) -> int:
    """K, for a channel of this shape."""
    links = shape[:-2] if len(shape) > 3 else shape
    if len(shape) not in (2, 3, 4, 5) or links[-1] != links[-2] or 0 in shape:
        is_matlab_order = len(shape) == 3 and shape[0] == shape[1] and 0 not in shape
        advice = ". For MATLAB's K×K×N, give H.transpose(2, 0, 1), or use igs.read_channels" if is_matlab_order else ""
        raise InputError(
            "channel must have the shape (K, K) or (N, K, K), and not be empty; with antennas it is (K, K, Nr, Nt) or "
            f"(N, K, K, Nr, Nt); got {shape}{advice}"
        )
    if links[-1] > MAX_USERS:
        raise InputError(f"channel has {links[-1]} users, over the limit of {MAX_USERS}")
    if max(shape[len(links) :], default=1) > MAX_ANTENNAS:
        raise InputError(
            f"channel has {shape[-2]}×{shape[-1]} antennas, over the limit of {MAX_ANTENNAS} at each end. "
            "Its last two axes must be the receive and the transmit antennas"
        )
    return links[-1]


def _is_one_number(power: ArrayLike) -> bool:
    """An array that repeats one number counts too, since a scenario and a stored row hold a shared budget so."""
    values = numbers("power", power, float)
    return values.ndim == 0 or (isinstance(power, np.ndarray) and len(np.unique(values)) == 1)


def check_scenario(scenario: object) -> None:
    """Refuse anything else where a scenario belongs."""
    if not isinstance(scenario, Scenario):
        raise InputError(f"scenario must be an igs.Scenario, got {type(scenario).__name__}")


def per_user(name: str, given: ArrayLike, kind: type, scenario: Scenario) -> np.ndarray:
    """The argument `name` as (K,), or as (N, K) with a row for each channel of a batch."""
    values, users = numbers(name, given, kind), scenario.users
    if values.ndim == 0:
        return np.full(users, values)
    batch = scenario.channel.shape[:1] if scenario.is_batch else ()
    if values.ndim > 2 or values.shape[-1] != users or (batch and values.shape[:-1] not in ((), batch)):
        rows = batch[0] if batch else "N"
        raise InputError(f"{name} must have the shape ({users},) or ({rows}, {users}), got {values.shape}")
    return values


def per_user_matrices(name: str, given: ArrayLike, scenario: Scenario) -> np.ndarray:
    """The argument `name` as (K, Nt, Nt) or (N, K, Nt, Nt). It may be 0, and with Nt = 1 it may be plain numbers."""
    values, size = numbers(name, given, complex), scenario.channel.shape[-1]
    shape, batch = (scenario.users, size, size), scenario.channel.shape[:-4]
    if size == 1 and values.ndim < 3:
        return per_user(name, values, complex, scenario)[..., None, None]
    if values.ndim == 0 and values == 0:
        return np.zeros(shape, complex)
    if values.ndim > 4 or values.shape[-3:] != shape or (batch and values.shape[:-3] not in ((), batch)):
        raise InputError(
            f"with {size} transmit antennas, {name} holds a {size}×{size} matrix for each user, so it must have the "
            f"shape {shape} or ({batch[0] if batch else 'N'}, {str(shape)[1:]}, got {values.shape}"
        )
    return values
