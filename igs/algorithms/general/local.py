"""`ms-igs` and `ms-pgs` on the general solver."""

from igs.algorithms.answer import Answer
from igs.algorithms.bound import Bound, Scope
from igs.algorithms.general import problems as general
from igs.algorithms.general.search import entry
from igs.algorithms.general.solve import solve
from igs.algorithms.problems import Problems
from igs.algorithms.solver import Setup
from igs.model.design import Design
from igs.objectives.max_min import RateProfile

__all__ = ["answer", "entry"]


def answer(problems: Problems, setup: Setup, scope: Scope) -> Answer:
    given = setup.options
    options = general.Options(
        starts=given["starts"],
        patience=given.get("patience", 0),
        max_iterations=10 * given["max_iterations"],
        tolerance=given["tolerance"],
    )
    return answer_of(solve(posed(problems, scope), options, seed=setup.seed, cores=setup.cores), problems)


def posed(problems: Problems, scope: Scope) -> general.Problems:
    scenario, objective = problems.scenario, problems.objective
    channel = problems.for_each(scenario.channel)
    return general.Problems(
        channel=channel if scenario.antennas else channel[..., None, None],
        power=scenario.power,
        noise=scenario.noise,
        hwd_variance=scenario.hwd_variance,
        hwd_complementary=scenario.hwd_complementary,
        weights=problems.weights,
        least_rates=objective.least_rates(scenario.users),
        proper=scope.must_be_proper(scenario.users),
        shared_power=scenario.shared_power,
        objective=objective.name,  # type: ignore[arg-type]
        profile="rate" if isinstance(objective, RateProfile) else "psinr",
        circuit_power=getattr(objective, "circuit_power", 1.0),
        inefficiency=getattr(objective, "inefficiency", 1.0),
    )


def answer_of(found: general.Answers, problems: Problems) -> Answer:
    design = Design(found.p, found.q)
    design = (design if problems.scenario.antennas else design.as_numbers()).made_feasible(problems.scenario)
    return Answer(design, found.status, found.iterations, found.trace, Bound.unproved(len(problems)))
