"""The constellations by name, and how a design (p, q) shapes them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from igs.errors import InputError
from igs.model.design import Design
from igs.model.scenario import Scenario, Topology

GAUSSIAN = 0  # the order of an input that has no points
ORDERS = {"gaussian": GAUSSIAN, "qpsk": 4, "16-qam": 16, "64-qam": 64}
MAX_JOINT_POINTS = 4_096
_PROPER = 1e-9  # up to this |q|/p, the phase of q is a solver's rounding and must not turn the points


def transmitted_points(
    scenario: Scenario, p: ArrayLike, q: ArrayLike = 0.0, *, constellation: str | Sequence[str]
) -> list[np.ndarray | None]:
    """The complex points that each user sends, all equally often. The arguments are those of `igs.rates`.

    x = e^(i·arg(q)/2)·(√(p + |q|)·Re s + i·√(p − |q|)·Im s), where s is square M-QAM of unit power, turned by
    arctan(1/√M). Point a·√M + b comes from the a-th in-phase and the b-th quadrature level, both in rising order.

    Returns:
        A list with an entry for each user: (M,), or (N, M) for a batch, or None for a Gaussian user.

    >>> (points,) = transmitted_points(Scenario([[1]], power=5), p=5, q=5, constellation="qpsk")
    >>> points.real.round(9)
    array([-1., -3.,  3.,  1.])
    """
    design = Design.checked(scenario, p, q)
    refuse_antennas(scenario.topology)
    powers, complementary = np.maximum(design.p, 0), design.q
    sent: list[np.ndarray | None] = []
    for user, order in enumerate(read_orders(constellation, scenario.users)):
        if order == GAUSSIAN:
            sent.append(None)
        else:
            re, im = shaped_points(order, powers[..., user], complementary[..., user], 0.0)
            sent.append(re + 1j * im)
    return sent


def refuse_antennas(topology: Topology) -> None:
    """Constellations are defined only for signals that are single numbers."""
    if topology.antennas:
        raise InputError("a constellation needs channels without antennas. With antennas, use Gaussian inputs")


def read_orders(constellation: object, users: int) -> tuple[int, ...]:
    """Each user's number of points, from one name or a name for each."""
    names = constellation.tolist() if isinstance(constellation, np.ndarray) else constellation
    if isinstance(names, str) or not isinstance(names, Sequence):
        names = [names] * users
    if len(names) != users:
        raise InputError(f"constellation must be one name, or one for each of the {users} users; got {len(names)}")
    for name in names:
        if not isinstance(name, str) or name.lower() not in ORDERS:
            raise InputError(f"constellation must be one of {', '.join(map(repr, ORDERS))}; got {repr(name)[:60]}")
    return tuple(ORDERS[name.lower()] for name in names)


def joint_points(orders: Sequence[int]) -> int:
    """How many combinations of symbols a receiver hears. Too many are refused."""
    count = math.prod(order for order in orders if order != GAUSSIAN)
    if count > MAX_JOINT_POINTS:
        raise InputError(
            f"constellation: the {len(orders)} users have {count:,} combinations of symbols, over the limit of "
            f"{MAX_JOINT_POINTS:,}; give some users a smaller constellation, or 'gaussian'"
        )
    return count


def shaped_points(order: int, p: np.ndarray, q: np.ndarray, turn: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
    """The real and imaginary parts of x·e^(i·turn), with a last axis for the points.

    Only real operations are used: numpy's complex product rounds differently from one array size to another.
    """
    size, phase = polar(q)
    size = np.minimum(size, p)
    angle = (np.where(size <= _PROPER * p, 0, phase) / 2 + turn)[..., None]
    re, im = _unit_points(order)
    wide, narrow = np.sqrt(p + size)[..., None] * re, np.sqrt(p - size)[..., None] * im
    return np.cos(angle) * wide - np.sin(angle) * narrow, np.sin(angle) * wide + np.cos(angle) * narrow


def polar(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The size and the phase. Adding zero gives a negative real number the phase π, whatever the sign of its zero."""
    re, im = values.real + 0.0, values.imag + 0.0
    return np.hypot(re, im), np.arctan2(im, re)


@cache
def _unit_points(order: int) -> tuple[np.ndarray, np.ndarray]:
    side = math.isqrt(order)
    levels = np.arange(1 - side, side, 2) * math.sqrt(1.5 / (order - 1))
    points = (levels[:, None] + 1j * levels).ravel() * np.exp(1j * math.atan(1 / side))
    return points.real.copy(), points.imag.copy()
