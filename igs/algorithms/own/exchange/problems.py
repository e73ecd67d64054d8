"""The numbers that define a problem, and the id that is made from them."""

import hashlib
from dataclasses import fields

import numpy as np

from igs.algorithms.problems import Problems
from igs.model import Scenario

ID_BYTES = 6  # at most 15 digits, which a double holds and MATLAB's text writers keep
_BITS = 24  # of each number. Machines differ in the last bits of a drawn channel, and must agree on its id.


def numbers_of(problems: Problems) -> dict[str, np.ndarray]:
    """All that a method needs, with a row for each problem. Users' files hold ids, so this must never change."""
    scenario, alpha, objective = problems.scenario, problems.alpha, problems.objective
    count, users = alpha.shape
    links = count, users, users
    found = {
        "H": problems.for_each(scenario.channel),
        "power": np.broadcast_to(scenario.power, alpha.shape),
        "noise": np.broadcast_to(scenario.noise, alpha.shape),
        "link_variance": np.broadcast_to(scenario.hwd_variance, links),
        "link_complementary": np.broadcast_to(scenario.hwd_complementary, links),
        "alpha": alpha,
    }
    for name in () if objective.functions else (field.name for field in fields(objective)):
        found[name] = np.full(alpha.shape if name == "min_rates" else count, getattr(objective, name), float)
    return found


def ids_of(problems: Problems) -> np.ndarray:
    """A whole number for each problem. It depends on nothing else, so designs outlive any other edit of a study."""
    parts = [values.reshape(len(problems), -1) for values in numbers_of(problems).values()]
    mantissas, exponents = np.frexp(np.hstack(parts).astype(complex, order="C").view(float))
    rounded = (np.ldexp(np.round(mantissas * 2**_BITS), exponents - _BITS) + 0.0).astype("<f8")
    name = (problems.objective.name + _topology_tag(problems.scenario)).encode()
    digests = (hashlib.blake2b(name + row.tobytes(), digest_size=ID_BYTES) for row in rounded)
    return np.array([int.from_bytes(digest.digest()) for digest in digests])


def _topology_tag(scenario: Scenario) -> str:
    """What the numbers alone do not tell. It is empty for one antenna and separate budgets."""
    antennas = " {}x{}".format(*scenario.antennas) if scenario.antennas else ""
    return f"{antennas} shared" if scenario.shared_power else antennas
