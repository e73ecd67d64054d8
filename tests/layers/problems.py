"""Random designs with common layers, and the seven inequalities from augmented complex covariances."""

import numpy as np

import igs
from igs.model.design import Design


def complex_normal(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


def random_scenario(rng, count, antennas, *, shared=False):
    variance = rng.uniform(0, 0.2, (2, 2))
    complementary = 0.9 * variance * np.exp(2j * np.pi * rng.random((2, 2)))
    channel, power = complex_normal(rng, count, 2, 2, *(antennas or ())), 20 if shared else [20, 12]
    return igs.Scenario(channel, power, [1, 0.5], variance, complementary, shared_power=shared)


def random_design(rng, scenario):
    """Each layer is x = A·s + B·s*, for a proper s."""
    size, layers = (scenario.antennas or (1, 1))[1], []
    for _ in range(2):
        a, b = complex_normal(rng, 2, len(scenario.channel), 2, size, size)
        at, bt = a.swapaxes(-1, -2), b.swapaxes(-1, -2)
        layer = Design(a @ at.conj() + b @ bt.conj(), a @ bt + b @ at)
        layers.append(layer.times(rng.uniform(0, 0.5, (len(a), 2)) * scenario.power / layer.transmit_power))
    return Design.of_layers(*layers) if scenario.antennas else Design.of_layers(*layers).as_numbers()


def seven_limits(scenario, design, row):
    """The limits on R₁, R₂, R₁ + R₂, 2·R₁ + R₂ and R₁ + 2·R₂."""
    channel = scenario.channel[row] if scenario.antennas else scenario.channel[row, :, :, None, None]
    whole = design.as_matrices()
    common, private = whole.layers()

    def heard(j, k, p, q):
        h = channel[j, k]
        p, q = h @ p @ h.conj().T, h @ q @ h.T
        return np.block([[p, q], [q.conj(), p.conj()]])

    def informations(k):
        def layer(design, j):
            return heard(j, k, design.p[row, j], design.q[row, j])

        floor = scenario.noise[k] * np.eye(2 * channel.shape[2]) + layer(private, 1 - k)
        for j in (0, 1):
            powers = np.diag(np.diag(whole.p[row, j]))
            floor = floor + heard(j, k, scenario.hwd_variance[j, k] * powers, scenario.hwd_complementary[j, k] * powers)
        sets = 0, layer(common, k), layer(common, 1 - k), layer(common, 0) + layer(common, 1)
        return [
            np.log2(np.linalg.det(floor + layer(private, k) + more).real / np.linalg.det(floor).real) / 2
            for more in sets
        ]

    (a1, d1, e1, g1), (a2, d2, e2, g2) = informations(0), informations(1)
    return np.array([d1, d2, min(g1 + a2, a1 + g2, e1 + e2), g1 + a1 + e2, g2 + a2 + e1])
