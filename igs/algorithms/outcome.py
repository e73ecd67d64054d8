"""The one path from problems to scored designs. `igs.solve`, `igs.schedule`, `igs solve`, a job and a replay take it.

Rates and objectives are computed here. Only a reference curve brings its own rates.
"""

from __future__ import annotations

import time
from dataclasses import dataclass, replace

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.bound import Bound
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.solver import Setup, Solver
from igs.algorithms.status import Status, has_design
from igs.errors import InputError
from igs.functions.call import on_realizations
from igs.model.design import Design
from igs.model.rate_models import GAUSSIAN_INPUTS, RateModel
from igs.model.rates import Rates
from igs.objectives import Objective
from igs.objectives.rate_pair import best_pair

WITHOUT_A_DESIGN = "That reference curve returns no `p` and `q`. If they are needed, return them beside its rates"


@dataclass(frozen=True)
class Outcome:
    """A solver's `Answer` to N problems, with its `rates`, (N, K), and the objective's `value`, (N,)."""

    design: Design
    rates: np.ndarray
    value: np.ndarray
    status: np.ndarray
    iterations: np.ndarray
    trace: np.ndarray
    bound: Bound
    seconds: float | np.ndarray
    notes: tuple[str, ...] = ()
    own_rates: np.ndarray | None = None

    def upper_bound(self, objective: Objective) -> np.ndarray:
        """The bound where the objective is maximised, and NaN where it is minimised."""
        return self.bound.value if objective.maximised else np.full(len(self.value), np.nan)


def solve_problems(problems: Problems, solver: Solver, setup: Setup) -> Outcome:
    """Run the solver, and score its designs on the problems that it was given."""
    with problems.loaded(setup.folder) as problems:
        started = time.perf_counter()
        answer = solver.answer(problems, setup)
        seconds = (time.perf_counter() - started) / len(problems) if answer.seconds is None else answer.seconds
        rates, value = _score_answer(answer, problems, GAUSSIAN_INPUTS)

    trace, status, bound = _with_final_values(answer.trace, value), answer.status, answer.bound
    if solver.certifies_on(ProblemKind.of(problems.scenario, problems.objective)):
        # A search that gives no bound has failed, whatever it says.
        status = np.where(np.isnan(bound.value) & has_design(status), Status.SOLVER_FAILED, status)
    course = status, answer.iterations, trace, bound, seconds
    outcome = Outcome(answer.design, rates, value, *course, answer.notes, answer.own_rates)
    missed = problems.objective.misses(rates) | ~has_design(status)
    return _without_designs(outcome, missed) if np.count_nonzero(missed) else outcome


def rescore(answer: Answer | Outcome, truth: Problems, rate_model: RateModel) -> Outcome:
    """Score designs on other problems than those that they were made for.

    That is one step for a design that was made for ideal devices, for an estimated channel, or for Gaussian inputs.
    No bound carries over. A design that now misses a minimum rate is kept, and a summary counts it as an outage. The
    status still says how the solver ended, but what is infeasible on an estimate need not be so on the true channel.
    """
    rates, value = _score_answer(answer, truth, rate_model)
    value, status = np.where(has_design(answer.status), value, np.nan), answer.status
    if truth.csi_error:
        status = np.where(status == Status.INFEASIBLE, Status.NOT_FOUND, status)
    bound, seconds = Bound.unproved(len(truth)), np.nan if answer.seconds is None else answer.seconds
    return Outcome(answer.design, rates, value, status, answer.iterations, value[:, None], bound, seconds, answer.notes)


def better_of(first: Answer, second: Answer, problems: Problems) -> Answer:
    """The first answer, with the rows of the second wherever those are better by more than rounding."""
    objective, merits = problems.objective, []
    for answer in (first, second):
        rates, value = score(answer.design, problems, GAUSSIAN_INPUTS)
        usable = has_design(answer.status) & ~objective.misses(rates)
        merits.append(np.where(usable, value if objective.maximised else -value, -np.inf))
    better = (merits[1] > merits[0]) & ~np.isclose(merits[0], merits[1], rtol=1e-12, atol=0)
    return first.with_rows(better, second) if better.any() else first


def score(design: Design, problems: Problems, rate_model: RateModel) -> tuple[np.ndarray, np.ndarray]:
    """The rates and the objective's value. A design with a common layer has the pair of its region that is best."""
    objective, power, weights = problems.objective, design.transmit_power, problems.weights
    rates = rate_model.rates(problems.scenario, design)
    with on_realizations(problems.realizations):
        bits, value = rates.bits, objective.value(rates, power, weights)
    if len(rows := np.flatnonzero(design.splits)):
        region = rate_model.region(problems.part(rows).scenario, design[rows])
        bits, value = bits.copy(), value.copy()
        objective = objective.with_profile("rate")  # the PSINR belongs to receivers that treat interference as noise
        with on_realizations(problems.realizations[rows]):
            bits[rows] = best_pair(objective, region, power[rows], weights[rows])
            value[rows] = objective.value(Rates(bits[rows]), power[rows], weights[rows])
    return bits, value


def _score_answer(answer: Answer | Outcome, problems: Problems, rate_model: RateModel) -> tuple[np.ndarray, np.ndarray]:
    """Like `score`, but the rates of a reference curve stay as they are."""
    if answer.own_rates is None:
        return score(answer.design, problems, rate_model)
    objective, power = problems.objective, answer.design.transmit_power
    try:
        with on_realizations(problems.realizations):
            value = objective.value(Rates(answer.own_rates), power, problems.weights)
    except InputError as error:
        if np.isnan(power).any():
            raise InputError(f"{error}. It was scoring own rates. {WITHOUT_A_DESIGN}") from error.__cause__
        raise
    if np.isnan(value).any():
        raise InputError(f"the {objective.description} needs the powers, so return `p` and `q` beside the own rates")
    return answer.own_rates, value


def _with_final_values(trace: np.ndarray, value: np.ndarray) -> np.ndarray:
    """The traces, in which a row that has no number starts with the final value."""
    if not trace.size or not np.count_nonzero(np.isnan(trace[:, 0])):
        return trace
    trace = trace.copy()
    untraced = np.isnan(trace).all(axis=1)
    trace[untraced, 0] = value[untraced]
    return trace


def _without_designs(outcome: Outcome, missed: np.ndarray) -> Outcome:
    """Where no design reaches the required minimum rates, nobody sends. Only a proof makes that `infeasible`."""
    proved = (outcome.status == Status.INFEASIBLE) & (outcome.bound.scope is not None)
    return replace(
        outcome,
        design=outcome.design.silenced(missed),
        rates=np.where(missed[:, None], 0.0, outcome.rates) if outcome.own_rates is None else outcome.rates,
        value=np.where(missed, np.nan, outcome.value),
        status=np.where(missed & ~proved, Status.NOT_FOUND, outcome.status),
        trace=np.where(missed[:, None], np.nan, outcome.trace),
        bound=replace(outcome.bound, value=np.where(proved, np.nan, outcome.bound.value)),
    )
