"""The interference channel with hardware distortion: the paper's Section II."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from igs.errors import InputError
from igs.model.arguments import ROUNDING, numbers, refuse, spread

MAX_USERS = 32
MAX_RECEIVED_DB = 120  # A² − |z|² cancels: past this, doubles no longer give a rate to 0.001 bit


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

    def __setstate__(self, state: dict[str, np.ndarray]) -> None:
        """Keep the arrays read-only in a pickled or copied scenario."""
        for value in state.values():
            value.flags.writeable = False
        self.__dict__.update(state)

    @property
    def users(self) -> int:
        """K."""
        return self.channel.shape[-1]

    @property
    def is_batch(self) -> bool:
        """Whether the channel has a leading axis of N."""
        return self.channel.ndim == 3

    def with_channel(self, channel: ArrayLike) -> Scenario:
        """The same budgets, noise and devices on other channels."""
        return replace(self, channel=cast(np.ndarray, channel))

    def unit_channel(self) -> np.ndarray:
        """The channel of the equivalent scenario in which every budget and every noise power is 1."""
        return self.channel * (np.sqrt(self.power)[:, None] / np.sqrt(self.noise))

    def _check(self) -> None:
        refuse(self.power < 0, "power", "must not be negative", self.power)
        refuse(self.noise <= 0, "noise", "must be positive", self.noise)
        refuse(self.hwd_variance < 0, "hwd_variance", "must not be negative", self.hwd_variance)
        too_large = np.abs(self.hwd_complementary) > self.hwd_variance * (1 + ROUNDING)
        refuse(too_large, "hwd_complementary", "must not exceed hwd_variance in size", self.hwd_complementary)
        with np.errstate(over="ignore", invalid="ignore"):
            received = np.abs(self.unit_channel()) ** 2 * (1 + self.hwd_variance)
        cause = f"with this power and noise arrives over {MAX_RECEIVED_DB} dB above the noise (check the units)"
        refuse(~(received <= 10 ** (MAX_RECEIVED_DB / 10)), "channel", cause, self.channel)


def check_scenario(scenario: object) -> None:
    """Refuse anything else where a scenario belongs."""
    if not isinstance(scenario, Scenario):
        raise InputError(f"scenario must be an igs.Scenario, got {type(scenario).__name__}")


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
