"""The root cells: four polynomials in the six coordinates, as Bernstein coefficients with a guard for rounding.

While they are built, the entry i along an axis of length n + 1 multiplies tⁱ·(1 − t)ⁿ⁻ⁱ. A product is then a
convolution. On an arc, t = |s|, and each determinant is multiplied by t² + (1 − t)², which changes no ratio.
"""

import itertools
from collections.abc import Iterator
from functools import lru_cache, reduce
from math import comb
from typing import NamedTuple

import numpy as np

from igs.algorithms.compiled.bernstein.problem import AXES, FIRST_ARC, POWER, PROPRIETY, SECOND_ARC, PricedProblem

# A control point has N₁·D₂, N₂·D₁, (prices·(1 − p))·D₁·D₂ and D₁·D₂. So user k's numerator is at the index k.
SAVING, DENOMINATOR, PARTS = 2, 3, 4
GUARD = 2.0**-41  # the share of its size by which a coefficient is moved to the safe side
MOST_SPLITS = 200  # the splits of one cell whose rounding the guard covers

# By the exponent: of a power t, of a circularity 1 − t, and of e^(j·angle), whose exponent may be −1.
_POWER = np.array([[1, 2, 1], [0, 1, 1], [0, 0, 1]])
_CIRCULARITY = np.array([[1, 2, 1], [1, 1, 0], [1, 0, 0]])
_TURN = np.array([[1, 0, 1], [1, 2j, -1], [1, -2j, -1]])
_FACTORS = (_POWER, _POWER, _CIRCULARITY, _CIRCULARITY, _TURN, _TURN)
_ONE, _ONE_LESS_SQUARED_CIRCULARITY = _POWER[0], np.array([0, 2, 1])


class Root(NamedTuple):
    """A cell to start from."""

    box: np.ndarray  # (6, 2): each coordinate at t = 0 and at t = 1
    points: np.ndarray  # the control points, with six axes and then the `PARTS`


class Polynomial(NamedTuple):
    """Coefficients, and for each the sum of the absolute values of its terms, which bounds its rounding error."""

    values: np.ndarray
    sizes: np.ndarray

    def times(self, other: "Polynomial") -> "Polynomial":
        return Polynomial(_convolve(self.values, other.values), _convolve(self.sizes, other.sizes))

    def on(self, box: np.ndarray) -> "Polynomial":
        """Without the axes that are fixed in this box, each at its end t = 0 or t = 1."""
        kept = tuple(slice(None) if low < high else slice(-1, None) if low else slice(1) for low, high in box)
        return Polynomial(self.values[kept], self.sizes[kept])


class _Source(NamedTuple):
    """What a receiver hears: it adds `power` to A and `skew` to z, each times a monomial of the coordinates."""

    power: float
    skew: complex
    exponents: np.ndarray  # of the monomial of z. That of A has only the powers.


def roots(problem: PricedProblem) -> Iterator[Root]:
    """Cells that together hold a best design (Lemma 8). Each arc is cut at 0."""
    received = [_determinant(_sources(problem, k, signals=(0, 1))) for k in range(2)]
    interference = [_determinant(_sources(problem, k, signals=(1 - k,))) for k in range(2)]
    for face in _faces(problem):
        n1, n2, d1, d2 = (determinant.on(face) for determinant in (*received, *interference))
        one, saving = _saving(problem.prices)
        both = d1.times(d2)
        parts = n1.times(d2).times(one), n2.times(d1).times(one), both.times(saving), both.times(one)
        values, sizes = np.stack([part.values for part in parts], -1), np.stack([part.sizes for part in parts], -1)
        safe_side = GUARD * sizes * np.where(np.arange(PARTS) == DENOMINATOR, -1, 1)  # equation 16
        binomials = _outer([[comb(length - 1, i) for i in range(length)] for length in values.shape[:AXES]])
        for ends in itertools.product(set(face[FIRST_ARC]), set(face[SECOND_ARC])):
            box = face.copy()
            box[FIRST_ARC:] = np.transpose([(0, 0), ends])
            signs = _outer([end ** np.arange(n) for end, n in zip(ends, values.shape[FIRST_ARC:AXES], strict=True)])
            yield Root(box, (signs[..., None] * values + safe_side) / binomials[..., None])


def _faces(problem: PricedProblem) -> list[np.ndarray]:
    """If power is free, one of the users sends its whole budget."""
    if problem.prices.any():
        return [problem.limits()]
    faces = [problem.limits(), problem.limits()]
    for j, face in enumerate(faces):
        face[POWER + j] = 1
    return faces


def _sources(problem: PricedProblem, k: int, signals: tuple[int, ...]) -> list[_Source]:
    """The noise at receiver k, both users' distortion, and these users' signals."""
    sources, axis = [_Source(1.0, 0j, np.zeros(AXES, int))], np.eye(AXES, dtype=int)
    for j in range(2):
        gain, square = abs(problem.channel[j, k]) ** 2, problem.channel[j, k] ** 2
        sources.append(_Source(gain * problem.variance[j, k], square * problem.complementary[j, k], axis[POWER + j]))
        if j in signals:
            turns = axis[FIRST_ARC] + j * axis[SECOND_ARC]
            sources.append(_Source(gain, square, axis[POWER + j] + axis[PROPRIETY + j] + turns))
    return sources


def _determinant(sources: list[_Source]) -> Polynomial:
    """A² − |z|², as the sum (14) over the pairs of sources."""
    terms = []  # each a number, and a factor for each axis
    for first, second in itertools.combinations_with_replacement(sources, 2):
        count, exponents = 1 if first is second else 2, first.exponents + second.exponents
        exponents[FIRST_ARC:] = (first.exponents - second.exponents)[FIRST_ARC:]
        of_skew = [factor[exponent] for factor, exponent in zip(_FACTORS, exponents, strict=True)]
        of_power = [*of_skew[:PROPRIETY], _ONE, _ONE, _TURN[0], _TURN[0]]
        if first is second and exponents[PROPRIETY:FIRST_ARC].any():  # a signal's p² − |q|², which must not cancel
            of_power[PROPRIETY + exponents[PROPRIETY:FIRST_ARC].argmax()] = _ONE_LESS_SQUARED_CIRCULARITY
        else:
            terms.append((-count * first.skew * np.conj(second.skew), of_skew))
        terms.append((count * first.power * second.power, of_power))
    values = sum((number * _outer(factors)).real for number, factors in terms)
    sizes = sum(abs(number) * _outer([*factors[:FIRST_ARC], _ONE, _ONE]) for number, factors in terms)
    return Polynomial(np.asarray(values), np.asarray(sizes))


def _saving(prices: np.ndarray) -> tuple[Polynomial, Polynomial]:
    """The polynomials 1 and prices·(1 − p), of degree 1 in each power that has a price."""
    one = np.ones([2 if price > 0 else 1 for price in prices] + [1] * (AXES - 2))
    saving = np.zeros_like(one)
    saving[0, :] += prices[0]
    saving[:, 0] += prices[1]
    return Polynomial(one, one), Polynomial(saving, saving)


def _outer(factors: list) -> np.ndarray:
    return reduce(np.multiply.outer, map(np.asarray, factors))


def _convolve(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Each product of two entries is added at the sum of their indices, in a fixed order."""
    shape, places = _places_of_products(first.shape, second.shape)
    return np.bincount(places, np.outer(first, second).ravel()).reshape(shape)


@lru_cache(maxsize=16)
def _places_of_products(first: tuple[int, ...], second: tuple[int, ...]) -> tuple[tuple[int, ...], np.ndarray]:
    shape = tuple(np.add(first, second) - 1)
    places = [np.ravel_multi_index(tuple(np.indices(part)), shape).ravel() for part in (first, second)]
    return shape, np.add.outer(*places).ravel()
