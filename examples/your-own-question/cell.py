import numpy as np


def drop(rng, users, radius=100, pair_distance=25, shadowing_db=8):
    """Pairs of devices in a round cell. Positions are complex numbers, in metres."""
    transmitters = radius * np.sqrt(rng.random(users)) * np.exp(2j * np.pi * rng.random(users))
    receivers = transmitters + pair_distance * np.exp(2j * np.pi * rng.random(users))
    distance = np.maximum(np.abs(transmitters[:, None] - receivers), 1)
    loss_db = 38 + 35 * np.log10(distance) + shadowing_db * rng.normal(size=(users, users))
    fading = (rng.normal(size=(users, users)) + 1j * rng.normal(size=(users, users))) / np.sqrt(2)
    return 10 ** (-loss_db / 20) * fading
