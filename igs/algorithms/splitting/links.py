"""What the receivers hear of proper signals, in units of the budgets and the noise.

A *design* is the vector (p₁, p₂, x₁, x₂) of the total and the private powers. Receiver k's *floor* is its noise, all
distortion and the other user's private signal.
"""

from math import log, log1p
from typing import NamedTuple

import numpy as np

from igs.algorithms.splitting.region import INEQUALITIES, INFORMATION_FACTORS
from igs.kernels.arrays import Array3, Matrix, Vector
from igs.kernels.primitives import kernel
from igs.model import Scenario

PRIVATE = 2  # design[PRIVATE + k] is user k's private power
BITS = 0.5 / log(2)  # times the logarithm of a determinant
_PRODUCT_ROUNDING = 2.0**-47


class Links(NamedTuple):
    """The coefficients of `determinant`, none of which is negative."""

    gains: Matrix  # [j, k]: |h_jk|²
    distortions: Matrix  # [j, k]: |h_jk|²·σ²_jk
    products: Array3  # [k, i, j]: the factor of p_i·p_j in the determinant of the distortion at receiver k


def unit_channels(scenario: Scenario) -> np.ndarray:
    """(N, 2, 2), for budgets and noise powers of 1."""
    if scenario.users != 2 or not scenario.topology.is_the_papers:
        raise ValueError("the proofs for rate splitting need two users, one antenna and separate budgets")
    return scenario.unit_channel().reshape(-1, 2, 2)


def product_range(scenario: Scenario, channels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`Links.products` of each channel, rounded down and rounded up. Only this coefficient is a difference."""
    gains = np.abs(channels) ** 2
    directions = np.where(gains > 0, channels, 1)
    turned = scenario.hwd_complementary * (directions / np.abs(directions)) ** 2
    largest = np.einsum("ik,jk->kij", scenario.hwd_variance, scenario.hwd_variance)
    difference = largest - np.einsum("nik,njk->nkij", turned, turned.conj()).real
    scale, error = np.einsum("nik,njk->nkij", gains, gains), _PRODUCT_ROUNDING * largest
    low, high = (np.ascontiguousarray(scale * np.maximum(difference + move, 0)) for move in (-error, error))
    return low, high


@kernel
def _distortion(links: Links, k: int, design: Vector) -> float:
    return links.distortions[0, k] * design[0] + links.distortions[1, k] * design[1]


@kernel
def determinant(links: Links, k: int, design: Vector, signals: float) -> float:
    """Equation (1): B² − |w|² at receiver k, for the noise, the distortion and proper signals of this power."""
    products, first, second = links.products[k], design[0], design[1]
    quadratic = products[0, 0] * first * first + 2 * products[0, 1] * first * second + products[1, 1] * second * second
    return (1 + signals) * (1 + signals + 2 * _distortion(links, k, design)) + quadratic


@kernel
def private_interference(links: Links, k: int, design: Vector) -> float:
    return links.gains[1 - k, k] * design[PRIVATE + 1 - k]


@kernel
def floor_determinant(links: Links, k: int, design: Vector) -> float:
    return determinant(links, k, design, private_interference(links, k, design))


@kernel
def floor_slopes(links: Links, k: int, design: Vector, slopes: Vector) -> None:
    """The derivatives of the logarithm of `floor_determinant` in the four powers."""
    proper, floor = 1 + private_interference(links, k, design), floor_determinant(links, k, design)
    for j in range(2):
        quadratic = links.products[k, j, 0] * design[0] + links.products[k, j, 1] * design[1]
        slopes[j] = 2 * (proper * links.distortions[j, k] + quadratic) / floor
    slopes[PRIVATE + k] = 0
    slopes[PRIVATE + 1 - k] = 2 * links.gains[1 - k, k] * (proper + _distortion(links, k, design)) / floor


@kernel
def decoded_powers(links: Links, k: int, design: Vector) -> tuple[float, float, float, float]:
    """The received power of the layers in a_k, d_k, e_k and g_k."""
    private, total = links.gains[k, k] * design[PRIVATE + k], links.gains[k, k] * design[k]
    others_common = links.gains[1 - k, k] * (design[1 - k] - design[PRIVATE + 1 - k])
    return private, total, private + others_common, total + others_common


@kernel
def information(links: Links, k: int, design: Vector, power: float) -> float:
    """Equation (2): the bits in a proper signal that arrives with this power above receiver k's floor."""
    floor_power = 1 + private_interference(links, k, design) + _distortion(links, k, design)
    return BITS * log1p(power * (power + 2 * floor_power) / floor_determinant(links, k, design))


@kernel
def set_limits(links: Links, design: Vector, limits: Vector) -> None:
    """The right sides of the seven inequalities."""
    for i in range(INEQUALITIES):
        limits[i] = 0
    for k in range(2):
        powers = decoded_powers(links, k, design)
        for layers in range(4):
            bits = information(links, k, design, powers[layers])
            for i in range(INEQUALITIES):
                limits[i] += INFORMATION_FACTORS[i][4 * k + layers] * bits
