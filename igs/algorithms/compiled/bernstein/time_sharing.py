"""TS-IGS for two users. A design that beats the prices goes back to the column generation, which finds new ones."""

from math import inf

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.batch import Batch
from igs.algorithms.compiled.bernstein.proof import prove
from igs.algorithms.compiled.bernstein.search import Settings, entry
from igs.algorithms.compiled.bernstein.stages import (
    NODES_PER_CELL,
    Finding,
    finding_of,
    priced_problem,
    run_stages,
    with_max_nodes,
)
from igs.algorithms.compiled.priced.goal import LOG2
from igs.algorithms.compiled.sharing import time_sharing

__all__ = ["entry", "run"]

_WORTH_A_NEW_PROOF = 0.6  # a gain, as a share of the tolerance
_MOST_PROOFS = 40


def run(batch: Batch) -> Answer:
    return run_stages(batch, time_sharing.run, second_stage, has_prices=batch.options["peak"] > 1)


def second_stage(one: Batch, known: Finding, stop: np.ndarray) -> Finding:
    """Prove equation 13, in bits, at the latest prices."""
    tolerance, cells = one.options["tolerance"], one.options["max_nodes"] // NODES_PER_CELL
    prices = known.prices
    found: list[tuple[np.ndarray, np.ndarray]] = []
    for proofs_left in reversed(range(_MOST_PROOFS)):
        assert prices is not None
        problem = priced_problem(one, prices[0] / LOG2, prices[1], floors=np.zeros(2))
        spent = problem.prices.sum() / one.options["peak"]
        designs, reached = [*zip(known.design.p[0], known.design.q[0], strict=True), *found], known.value - spent
        enough = reached + _WORTH_A_NEW_PROOF * tolerance if proofs_left else inf
        settings = Settings((0.99 - _WORTH_A_NEW_PROOF) * tolerance, 0.0, enough, cells)
        proof = prove(problem, reached + 0.99 * tolerance, settings, designs, stop)
        bound = proof.bound + spent + 1e-13 * (abs(proof.bound) + spent)
        known, cells = known.joined(known._replace(bound=bound, prices=prices, rounds=0)), cells - proof.cells
        if proof.value <= enough or cells <= 0 or stop[0]:
            break
        found.append((proof.p, proof.q))
        again = finding_of(one, time_sharing.run(with_max_nodes(one, 1), [*designs, found[-1]]), 0)
        known, prices = known.joined(again), again.prices
    return known
