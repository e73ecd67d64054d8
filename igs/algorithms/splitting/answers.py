"""How `rs-pgs` and `rs-igs` answer: from the designs of simpler methods, by a proof or a search, to a bound."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.bound import Bound, Scope
from igs.algorithms.evolution import layers as evolution
from igs.algorithms.general import splitting as ascent
from igs.algorithms.method import Method
from igs.algorithms.outcome import better_of
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.progress import hidden
from igs.algorithms.solver import Setup
from igs.algorithms.splitting import proper_optimum
from igs.algorithms.splitting.capacity import capacity_bound
from igs.algorithms.splitting.region import ObjectiveName
from igs.algorithms.status import Status, has_design, statuses_of
from igs.model.design import Design
from igs.objectives import MaxMin, SumRate
from igs.objectives.max_min import RateProfile

_ASCENT = {"tolerance": 1e-6, "max_iterations": 500}  # where the options are those of a proof


def answer(method: Method, builds_on: list[Method], problems: Problems, setup: Setup) -> Answer:
    """Of equally good designs it returns the plainest, so a common layer is there only where it gains something."""
    kind = ProblemKind.of(problems.scenario, problems.objective)
    simpler = [_answer_of(other, problems, setup, kind) for other in builds_on]
    scope = method.bound_scope(setup.options, kind)
    if method.certifies_on(kind):
        return _proved(simpler[0], problems, setup, scope)

    if method.certifies:
        tolerance = min(setup.options["tolerance"], _ASCENT["tolerance"])
        setup = setup._replace(options={**setup.options, **_ASCENT, "tolerance": tolerance})
    hints = [one.design for one in simpler]
    if problems.objective.functions:
        found = evolution.answer(problems, setup, [*hints, *_guesses(method, problems, setup)], proper=method.proper)
    else:
        found = ascent.answer(problems, setup, hints, proper=method.proper)
    best = reduce(partial(better_of, problems=problems), [*simpler, found])
    # What the simpler methods proved, or failed to prove, is not about these designs.
    status = np.where(best.status == Status.NODE_LIMIT, Status.CONVERGED, best.status)
    status = np.where(status == Status.INFEASIBLE, Status.NOT_FOUND, status)
    bound = _capacity(problems, scope) if scope else Bound.unproved(len(problems))
    return replace(best, design=replace(best.design, common=best.design.common_layer), status=status, bound=bound)


def _answer_of(method: Method, problems: Problems, setup: Setup, kind: ProblemKind) -> Answer:
    """A simpler method's answer with its default options, or with our number of starts if that is larger."""
    profile = {"profile": "rate"} if isinstance(kind.objective, MaxMin) else {}
    backend, options = method.resolve(profile, kind)
    if not method.certifies_on(kind):
        options["starts"] = max(options["starts"], setup.options["starts"])
    return method.answer(problems, setup._replace(backend=backend, options=options, progress=hidden))


def _guesses(method: Method, problems: Problems, setup: Setup) -> Iterator[Design]:
    """The method's designs for two built-in objectives. Few random starts come near such aligned layers."""
    for objective in (RateProfile(), SumRate()):
        kind = ProblemKind.of(problems.scenario, objective)
        yield _answer_of(method, replace(problems, objective=objective), setup, kind).design


def _proved(plain: Answer, problems: Problems, setup: Setup, scope: Scope | None) -> Answer:
    """The proved optimum among proper designs, given the best one without a common layer."""
    start = plain.design.transmit_power
    with setup.progress(len(problems)) as advance:
        found = proper_optimum.solve(
            problems.scenario,
            problems.weights,
            _objective_name(problems),
            least_rates=problems.objective.least_rates(2),
            tolerance=setup.options["tolerance"],
            max_nodes=setup.options["max_nodes"],
            start=(start, np.zeros_like(start)),
            cores=setup.cores,
            advance=advance,
        )
    total, common = (Design.even(problems.scenario, power) for power in (found.p, found.p_common))
    design = replace(total.as_matrices(), common=common.as_matrices())
    design = (design if problems.scenario.antennas else design.as_numbers()).made_feasible(problems.scenario)
    proved = Answer(design, statuses_of(found.status), found.iterations, found.trace, Bound(found.bound, scope))
    # Only rounding can put the plain design ahead, as when it meets a minimum rate with nothing to spare.
    best = better_of(proved, plain, problems) if problems.objective.least_rates(2).any() else proved
    unproved = np.where(has_design(best.status), Status.NODE_LIMIT, proved.status)
    return replace(best, status=np.where(has_design(proved.status), proved.status, unproved))


def _capacity(problems: Problems, scope: Scope) -> Bound:
    least_rates = problems.objective.least_rates(2)
    values = capacity_bound(problems.scenario, problems.weights, _objective_name(problems), least_rates=least_rates)
    return Bound(values, scope)


def _objective_name(problems: Problems) -> ObjectiveName:
    return "max-min" if isinstance(problems.objective, MaxMin) else "sum-rate"
