import pytest

from tests import jobs
from tests.studies.conftest import Run

MINE = """
import numpy as np

FLOOR = 0.0


def fair(rates, power, price=0.0):
    return np.log(rates).sum(axis=-1) - price * power.sum(axis=-1)


def jain(scenario, solution):
    rates = solution.rates + FLOOR
    return rates.sum(axis=-1) ** 2 / (scenario.users * (rates**2).sum(axis=-1))


def drop(rng, users, spread=1.0):
    return rng.normal(1, spread, (users, users)) + 1j * rng.normal(size=(users, users))


def half(scenario, alpha):
    return scenario.power / 2, 0


def lonely(scenario, alpha):
    return scenario.power * [1, 0], 0


def alone(scenario, alpha):
    return {"rates": np.log2(1 + scenario.power * np.abs(scenario.channel.diagonal()) ** 2)}
"""


class Project(Run):
    """A config beside `mine.py`, which a test may edit and run again."""

    def edit(self, name, old, new):
        path = self.config.with_name(name)
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def run(self, rules=("summarize",)):
        return jobs.run(self.config, rules)


@pytest.fixture
def project(tmp_path):
    def make(config, more="", rules=("summarize",)):
        (tmp_path / "mine.py").write_text(MINE + more)
        (tmp_path / "config.yaml").write_text(config)
        made = Project(tmp_path / "config.yaml")
        made.run(rules)
        return made

    return make
