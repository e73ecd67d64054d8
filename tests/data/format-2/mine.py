"""A user's method, with a helper module and a data file."""

from pathlib import Path

from shares import scaled


def jittered(scenario, alpha, rng, table):
    share = float((Path(__file__).parent / table).read_text())
    return scaled(scenario.power, share) * rng.uniform(0.5, 1, scenario.users), 0
