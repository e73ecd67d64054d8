"""OPT-IGS for two users: the sum rate, the energy efficiency and the least power."""

from math import inf

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.batch import Batch
from igs.algorithms.compiled.bernstein.proof import prove
from igs.algorithms.compiled.bernstein.search import Settings, entry
from igs.algorithms.compiled.bernstein.stages import NODES_PER_CELL, Finding, priced_problem, run_stages, value_of
from igs.algorithms.compiled.priced import optimum
from igs.algorithms.compiled.priced.goal import terms_of
from igs.model.design import Design

__all__ = ["entry", "run"]


def run(batch: Batch) -> Answer:
    return run_stages(batch, optimum.run, second_stage, has_prices=not batch.objective.power_is_free)


def second_stage(one: Batch, known: Finding, stop: np.ndarray) -> Finding:
    """Prove the level just above the best V. Where that level sets the price, a better design calls for a new proof."""
    terms, scale = terms_of(one)
    unit, weights = abs(scale), terms.reward * one.weights[0]
    margin, cells = 0.99 * one.options["tolerance"], one.options["max_nodes"] // NODES_PER_CELL
    absolute, relative = (0.0, margin) if terms.relative else (margin, 0.0)
    while cells > 0 and not known.is_closed(one):
        best = known.value / unit
        if best > -inf:
            level = best + absolute + relative * abs(best)
        else:  # any design with the minimum rates would pass this level
            level = -1.001 * terms.prices.sum() - 1e-6 * weights.sum()
        problem = priced_problem(one, weights, terms.prices + max(level, 0) * terms.costs, terms.floors)
        starts = [(known.design.p[0], known.design.q[0])]
        proof = prove(problem, level, Settings(absolute, relative, inf, cells), starts, stop)
        design = Design(proof.p[None], proof.q[None])
        value = value_of(one, design) if proof.value > -inf else -inf
        infeasible = proof.closed and max(value, best) == -inf
        known = known.joined(Finding(design, value, -inf if infeasible else unit * proof.bound, None))
        cells = cells - proof.cells if proof.closed else 0
    return known
