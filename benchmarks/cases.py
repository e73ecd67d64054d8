"""The problems to time: Rayleigh channels for two users, in a batch for each setting."""

import json
from collections import defaultdict
from pathlib import Path

import numpy as np

from igs import Scenario
from igs.channels.sources import RandomSource

# The SNR in dB, σ²_η and κ
_IDEAL = [(snr_db, 0, 0) for snr_db in (0, 10, 20, 30)]
_SETTINGS = [*_IDEAL, (13, 0.5, 0), (13, 0.1, 1), (13, 1, 1), (13, 0.5, 0.5), (30, 0.5, 0.9)]


def fading(count: int) -> np.ndarray:
    return RandomSource("rayleigh", 2, count).load(0, 0, count)


def drawn() -> list[Scenario]:
    """Ten channels of its own for each of nine settings."""
    channels = fading(10 * len(_SETTINGS)).reshape(-1, 10, 2, 2)
    return [
        Scenario(part, 10 ** (snr_db / 10), 1, variance, kappa * variance)
        for part, (snr_db, variance, kappa) in zip(channels, _SETTINGS, strict=True)
    ]


def read(path: Path) -> list[Scenario]:
    channels = defaultdict(list)
    for case in map(json.loads, path.read_text().splitlines()):
        if case["name"].startswith("rayleigh/"):
            setting = case["power"][0], case["hwd_variance"][0][0], complex(*case["hwd_complementary"][0][0])
            channels[setting].append(np.array(case["channel"]) @ [1, 1j])
    return [Scenario(part, power, 1, *distortion) for (power, *distortion), part in channels.items()]


def singles(settings: list[Scenario], each: int | None = None) -> list[Scenario]:
    """The first `each` channels of every setting, or all, as scenarios of their own."""
    return [
        Scenario(channel, one.power, one.noise, one.hwd_variance, one.hwd_complementary)
        for one in settings
        for channel in one.channel[:each]
    ]


def describe(scenario: Scenario) -> str:
    variance = scenario.hwd_variance[0, 0]
    kappa = abs(scenario.hwd_complementary[0, 0]) / variance if variance else 0
    return f"{10 * np.log10(scenario.power[0]):.0f} dB, variance {variance:g}, kappa {kappa:.2g}"
