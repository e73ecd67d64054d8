"""The terms of a design, and the derivative of any weighted sum of them.

All that a receiver hears is linear in the layers' covariances. `connect` tabulates these linear maps once for each
problem. After that, `compute_terms` applies them and `differentiate` applies their transposes.
"""

from math import log
from typing import NamedTuple

import numpy as np

from igs.algorithms.general.links import Links
from igs.algorithms.general.matrices import ROOT_HALF, gram, invert_plus_identity, pack, packed_size, unpack
from igs.algorithms.general.scheme import Scheme
from igs.kernels.arrays import Array3, Array4, Integers, Matrix, add_scaled, assign, dot, fill
from igs.kernels.primitives import kernel

LN_4 = log(4)


class Network(NamedTuple):
    """A problem's linear maps, and what was last computed with them. Matrices are packed: m entries sent, n heard."""

    scheme: Scheme
    to_floors: Array4  # (L, m, K, n): what each entry of a layer's covariance adds to each receiver's floor
    to_signals: Array4  # (K, D, m, n): what it adds to the signal of a layer that a receiver decodes
    covariances: Matrix  # (L, m)
    floors: Matrix  # (K, n), without the noise
    signals: Matrix  # (D, n), at one receiver
    terms: Matrix  # (K, T), in bit/s/Hz
    inverses: Array3  # (K, T, n): the inverse of each term's matrix
    floor_slopes: Matrix  # (L, m): the derivative in each covariance, through the floors
    signal_slopes: Matrix  # (L, m): and through the decoded signals
    sent: Matrix  # room for a 2·Nt square
    heard: Matrix  # room for a 2·Nr square


def new_network(links: Links, scheme: Scheme) -> Network:
    users, _, rx, tx = links.gains.shape
    layers, (terms, decoded), m, n = len(scheme.sender), scheme.included.shape, packed_size(tx), packed_size(rx)
    return Network(
        scheme,
        to_floors=np.zeros((layers, m, users, n)),
        to_signals=np.zeros((users, decoded, m, n)),
        covariances=np.zeros((layers, m)),
        floors=np.zeros((users, n)),
        signals=np.zeros((decoded, n)),
        terms=np.zeros((users, terms)),
        inverses=np.zeros((users, terms, n)),
        floor_slopes=np.zeros((layers, m)),
        signal_slopes=np.zeros((layers, m)),
        sent=np.zeros((tx, tx)),
        heard=np.zeros((rx, rx)),
    )


@kernel
def connect(network: Network, links: Links) -> None:
    """Tabulate the linear maps of a new network, by sending each packed entry of each layer's covariance alone."""
    scheme, heard, antennas = network.scheme, network.heard, len(network.sent) // 2
    for layer in range(len(scheme.sender)):
        for k in range(len(scheme.decoded)):
            gain, distortion = links.gains[scheme.sender[layer], k], links.distortion[scheme.sender[layer], k]
            place, entry = _place_among(scheme.decoded[k], layer), 0
            for a in range(2 * antennas):
                for b in range(a + 1):
                    fill(heard, 0.0)
                    _add_symmetric_product(heard, gain, a, b, 0.5 if a == b else ROOT_HALF)
                    if place >= 0:
                        pack(network.to_signals[k, place, entry], heard)
                        fill(heard, 0.0)
                    if a == b:  # this entry is a part of an antenna's power, which sets its distortion
                        re, im = a % antennas, a % antennas + antennas
                        _add_symmetric_product(heard, gain, re, re, distortion[0, 0] / 2)
                        _add_symmetric_product(heard, gain, im, im, distortion[1, 1] / 2)
                        _add_symmetric_product(heard, gain, re, im, distortion[0, 1])
                    pack(network.to_floors[layer, entry, k], heard)
                    entry += 1


@kernel
def _place_among(layers: Integers, layer: int) -> int:
    """The index of a layer in a list, or −1."""
    for place in range(len(layers)):
        if layers[place] == layer:
            return place
    return -1


@kernel
def _add_symmetric_product(matrix: Matrix, gain: Matrix, a: int, b: int, factor: float) -> None:
    """Add factor·(g_a·g_bᵀ + g_b·g_aᵀ) to the lower triangle, where g_a and g_b are columns of the gain."""
    for row in range(len(matrix)):
        for column in range(row + 1):
            matrix[row, column] += factor * (gain[row, a] * gain[column, b] + gain[row, b] * gain[column, a])


@kernel
def compute_terms(network: Network, factors: Array3) -> None:
    """Set `terms` and `inverses` for the layers whose covariances are V·Vᵀ, for the factors V."""
    scheme, covariances, signals = network.scheme, network.covariances, network.signals
    fill(network.floors, 0.0)
    for layer in range(len(factors)):
        gram(network.sent, factors[layer])
        pack(covariances[layer], network.sent)
        for entry in range(covariances.shape[1]):
            add_scaled(network.floors, covariances[layer, entry], network.to_floors[layer, entry])

    for k in range(len(scheme.decoded)):
        fill(signals, 0.0)
        for place in range(len(signals)):
            covariance = covariances[scheme.decoded[k, place]]
            for entry in range(len(covariance)):
                add_scaled(signals[place], covariance[entry], network.to_signals[k, place, entry])
        for term in range(len(scheme.included)):
            matrix = network.inverses[k, term]
            assign(matrix, network.floors[k])
            for place in range(len(signals)):
                if scheme.included[term, place]:
                    add_scaled(matrix, 1.0, signals[place])
            unpack(network.heard, matrix)
            network.terms[k, term] = invert_plus_identity(network.heard) / LN_4
            pack(matrix, network.heard)


@kernel
def differentiate(network: Network, weights: Matrix) -> None:
    """Set the slopes of Σ weights·terms at the design of `compute_terms`. It overwrites `floors` and `signals`.

    The derivative of a term in its matrix S is S⁻¹/ln 4.
    """
    scheme, at_floors, at_signals = network.scheme, network.floors, network.signals
    fill(at_floors, 0.0)
    fill(network.signal_slopes, 0.0)
    for k in range(len(scheme.decoded)):
        fill(at_signals, 0.0)
        for term in range(len(scheme.included)):
            add_scaled(at_floors[k], weights[k, term] / LN_4, network.inverses[k, term])
            for place in range(len(at_signals)):
                if scheme.included[term, place]:
                    add_scaled(at_signals[place], weights[k, term] / LN_4, network.inverses[k, term])
        for place in range(len(at_signals)):
            slope = network.signal_slopes[scheme.decoded[k, place]]
            for entry in range(len(slope)):
                slope[entry] += dot(network.to_signals[k, place, entry], at_signals[place])

    for layer in range(len(network.floor_slopes)):
        for entry in range(network.floor_slopes.shape[1]):
            network.floor_slopes[layer, entry] = dot(network.to_floors[layer, entry], at_floors)
