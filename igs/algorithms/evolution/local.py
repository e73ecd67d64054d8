"""The search for a batch of problems: first among proper designs, and then among all."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from igs.algorithms.answer import Answer, stack_traces
from igs.algorithms.bound import Bound, Scope
from igs.algorithms.evolution.guesses import guesses
from igs.algorithms.evolution.landscape import Landscape
from igs.algorithms.evolution.search import Effort, Found, search
from igs.algorithms.evolution.spaces import Signals
from igs.algorithms.outcome import better_of
from igs.algorithms.problems import Problems
from igs.algorithms.solver import Setup
from igs.algorithms.status import Status
from igs.model.rate_models import GAUSSIAN_INPUTS

_GAINS_AT_ONCE = 4096  # of the channels of all starts, so that a population stays in the processor's cache
_GENERATIONS_PER_ITERATION = 2


def answer(problems: Problems, setup: Setup, scope: Scope) -> Answer:
    """A local optimum of each problem. It proves no bound."""
    return in_parts(problems, setup, lambda part, rows: _answer_part(part, setup, scope))


def in_parts(problems: Problems, setup: Setup, answer_part: Callable[[Problems, np.ndarray], Answer]) -> Answer:
    """The answers to a few problems at a time. `answer_part` gets them, each with its channel, and their rows."""
    scenario, answers = problems.scenario, []
    problems = replace(problems, scenario=scenario.with_channel(problems.for_each(scenario.channel)))
    size = max(1, _GAINS_AT_ONCE // (problems.scenario.channel[0].size * (1 + setup.options["starts"])))
    with setup.progress(len(problems)) as advance:
        for start in range(0, len(problems), size):
            rows = np.arange(start, min(start + size, len(problems)))
            answers.append(answer_part(problems.part(rows), rows))
            advance(len(rows))
    return Answer.stacked(answers)


def _answer_part(problems: Problems, setup: Setup, scope: Scope) -> Answer:
    proper = _search(problems, setup, Scope(proper=True), None)
    if scope.must_be_proper(problems.scenario.users).all():
        return proper
    return better_of(proper, _search(problems, setup, scope, proper), problems)


def _search(problems: Problems, setup: Setup, scope: Scope, earlier: Answer | None) -> Answer:
    space = Signals(problems.scenario, tuple(scope.must_be_proper(problems.scenario.users)))
    landscape = Landscape(space, GAUSSIAN_INPUTS, problems)
    known = [*([earlier.design] if earlier else []), *guesses(problems, setup, scope)]
    effort = effort_of(setup)
    if all(space.proper) and not known:  # two powers have few optima
        effort = effort._replace(starts=effort.starts // 2)
    return answer_of(search(landscape, known, effort, setup.seed), problems)


def effort_of(setup: Setup) -> Effort:
    options = setup.options
    return Effort(options["starts"], _GENERATIONS_PER_ITERATION * options["max_iterations"], options["tolerance"])


def answer_of(found: Found, problems: Problems) -> Answer:
    """A design whose value is −inf is still a design. Its ascent never settles, so its status says so."""
    traces = [row[~np.isnan(row)] for row in found.trace]
    status = np.where(found.settled, Status.CONVERGED, Status.ITERATION_LIMIT)
    iterations, trace = np.array([len(row) for row in traces]), stack_traces(row[None] for row in traces)
    return Answer(found.design.made_feasible(problems.scenario), status, iterations, trace, Bound.unproved(len(status)))
