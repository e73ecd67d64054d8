"""How a built-in method answers: scale the problems, group them by who sends, solve each group and join the answers.

A method's code thus never meets a user who is switched off or cannot be heard. A lone link has a closed form.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.batch import Batch
from igs.algorithms.bound import Bound, Scope
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.solver import Setup, Solver
from igs.algorithms.status import CONVERGED, Status, statuses_of
from igs.errors import InputError
from igs.model import Scenario
from igs.model.design import Design
from igs.model.rate_models import GAUSSIAN_INPUTS

_UNHEARD = 1e-100  # a direct link this far below the noise carries no rate that a double could show beside another


class _Group(NamedTuple):
    """The answer for some `rows` in which the same users send.

    For a closed form, `rounding` says how far rounding can move each row's rate, in bits.
    """

    rows: np.ndarray
    senders: np.ndarray
    answer: Answer
    rounding: np.ndarray | None = None


def answer_in_batches(
    method: Solver, run: Callable[[Batch], Answer], problems: Problems, setup: Setup, scope: Scope
) -> Answer:
    """The method's answer within the scope, in the user's units and exactly feasible. `run` is the method's code."""
    scenario = problems.scenario if scope.peak is None else at_peak(problems.scenario, scope.peak)
    proper_users = scope.must_be_proper(scenario.users)
    with setup.progress(len(problems)) as advance:
        whole = Batch(
            channel=problems.for_each(scenario.unit_channel()),
            variance=scenario.hwd_variance,
            complementary=scenario.hwd_complementary,
            weights=problems.weights,
            options={name: value for name, value in setup.options.items() if name != "proper_users"},
            seed=setup.seed,
            proper=bool(proper_users.all()),
            proper_users=proper_users,
            cores=setup.cores,
            objective=problems.objective,
            power=scenario.power,
            least_rates=problems.objective.least_rates(scenario.users),
            bound_scope=method.bound_scope(setup.options, ProblemKind.of(scenario, problems.objective)),
            advance=advance,
        )
        groups = []
        for rows, senders, batch in _by_senders(whole):
            if len(senders) == 1 and problems.objective.power_is_free:
                proper = batch.proper_users[0] or method.ignores_distortion
                groups.append(_Group(rows, senders, *_lone_link(batch, scope, proper=proper)))
                advance(len(rows))
            else:
                groups.append(_Group(rows, senders, run(batch)))
    answer, rounding = _joined(groups, whole, scope)
    if scope.proper_users:  # a kernel ignores their q, and may leave any value there
        answer.design.q[:, proper_users] = 0
    answer = _in_users_units(answer, scenario.power, problems.scenario, scope)
    if method.certifies and (scope.shares_time or rounding is not None):
        answer = _with_final_gaps(answer, problems, rounding, setup.options["tolerance"])
    return answer


def at_peak(scenario: Scenario, peak: float) -> Scenario:
    """The scenario of one time slot, whose budgets are the peak powers."""
    try:
        return replace(scenario, power=peak * scenario.power)
    except InputError as error:
        raise InputError(f"at a peak of {peak:g}, {error}") from None


def _by_senders(whole: Batch) -> Iterator[tuple[np.ndarray, np.ndarray, Batch]]:
    """Rows in which the same users send, those users, and their batch. Rows in which nobody sends need no solving."""
    count, users = whole.weights.shape
    heard = np.abs(whole.channel.diagonal(0, 1, 2)) >= _UNHEARD
    sends = whole.objective.senders(heard, whole.weights)
    if np.count_nonzero(sends) == sends.size:  # the usual call, which needs no copies
        yield np.arange(count), np.arange(users), whole
        return
    sender_sets = sends @ (1 << np.arange(users))  # one bit for each user
    whole.advance(int(np.count_nonzero(sender_sets == 0)))
    for sender_set in sorted(set(sender_sets.tolist()) - {0}):
        rows = np.flatnonzero(sender_sets == sender_set)
        senders = np.flatnonzero(sends[rows[0]])
        yield rows, senders, whole.part(rows, senders)


def _lone_link(batch: Batch, scope: Scope, *, proper: bool) -> tuple[Answer, np.ndarray]:
    """The optimum of a user alone, and how far in bits rounding can move its rate.

    It sends its whole budget, and all the time, since its rate is concave in its power. Its q cancels the distortion's
    impropriety, as far as |q| ≤ p allows. Rounding matters under strong improper distortion, where B − |w| cancels.
    """
    variance, complementary = batch.variance.item(), batch.complementary.item()
    gain, size = np.abs(batch.channel[:, 0, 0]) ** 2, min(abs(complementary), variance)
    rounding = 8 * np.finfo(float).eps * (1 + gain * (variance + size)) / (1 + gain * (variance - size))
    answer = _silence(len(gain), 1, scope, batch.bound_scope, trace_length=1)
    design, q = answer.design, 0j if proper else -complementary
    if scope.peak is None:
        design.p[:], design.q[:] = 1, q
    else:
        design.p[:, 0], design.q[:, 0] = 1 / scope.peak, q / scope.peak
    return answer, rounding


def _silence(count: int, users: int, scope: Scope, bound_scope: Scope | None, trace_length: int) -> Answer:
    """An answer in which nobody sends, to be filled in."""
    status, iterations, unknown = statuses_of(np.full(count, CONVERGED)), np.ones(count, int), np.full(count, np.nan)
    if not scope.shares_time:
        design = Design(np.zeros((count, users)), np.zeros((count, users), complex))
        return Answer(design, status, iterations, np.full((count, trace_length), np.nan), Bound(unknown, bound_scope))
    shape = count, 2 * users + 1, users  # no schedule needs more slots
    shares = np.zeros(shape[:2])
    shares[:, 0] = 1
    bound = Bound(unknown, bound_scope, np.full((count, users), np.nan), np.full((count, users), np.nan))
    design = Design(np.zeros(shape), np.zeros(shape, complex), shares)
    return Answer(design, status, iterations, np.empty((count, 0)), bound)


def _joined(groups: list[_Group], whole: Batch, scope: Scope) -> tuple[Answer, np.ndarray | None]:
    """The groups' answers in their places, and each row's `rounding`: NaN where the method's code answered."""
    count, users = whole.weights.shape
    for rows, senders, answer, rounding in groups:
        if (len(rows), len(senders)) == (count, users):
            return answer, rounding
    longest = max([1, *(group.answer.trace.shape[1] for group in groups)])
    joined, rounding = _silence(count, users, scope, whole.bound_scope, longest), np.zeros(count)
    for rows, senders, part, part_rounding in groups:
        rounding[rows] = np.nan if part_rounding is None else part_rounding
        joined.design.fill_in(rows, senders, part.design)
        joined.bound.fill_in(rows, senders, part.bound)
        joined.status[rows], joined.iterations[rows] = part.status, part.iterations
        joined.trace[rows, : part.trace.shape[1]] = part.trace
    return joined, rounding


def _in_users_units(answer: Answer, unit: np.ndarray, scenario: Scenario, scope: Scope) -> Answer:
    """`unit` is the power that each user's 1 stood for."""
    design, bound = answer.design.times(unit).made_feasible(scenario, scope.peak or 1.0), answer.bound
    if bound.power_prices is not None:
        bound = replace(bound, power_prices=bound.power_prices / np.where(unit > 0, unit, 1))
    return Answer(design, answer.status, answer.iterations, answer.trace, bound)


def _with_final_gaps(answer: Answer, problems: Problems, rounding: np.ndarray | None, tolerance: float) -> Answer:
    """Settle the proofs that depend on the final design: those of closed forms, and those of schedules."""
    objective, design, status = problems.objective, answer.design, answer.status.copy()
    rounding = np.full(len(problems), np.nan) if rounding is None else rounding
    rates, closed_form = GAUSSIAN_INPUTS.rates(problems.scenario, design), np.isfinite(rounding)
    value = objective.value(rates, design.transmit_power, problems.weights)
    bound = np.where(closed_form, value * (1 + 1e-12) + rounding, answer.bound.value)  # a closed form bounds itself
    unsettled = closed_form | (design.shares is not None)
    status[unsettled & (status == Status.CONVERGED) & (bound - value > tolerance)] = Status.NODE_LIMIT
    status[closed_form & objective.misses(rates.bits + rounding[:, None])] = Status.INFEASIBLE
    return replace(answer, status=status, bound=replace(answer.bound, value=bound))
