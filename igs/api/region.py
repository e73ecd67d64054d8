"""The boundary of a two-user rate region."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from igs.algorithms.problems import ProblemKind
from igs.algorithms.schedule import Schedule
from igs.algorithms.solution import Solution
from igs.algorithms.solve import schedule, solve, solver_of
from igs.config.limits import MAX_REGION_POINTS
from igs.errors import InputError
from igs.kinds.region_weights import spread
from igs.model.arguments import whole_number
from igs.model.scenario import Scenario, check_scenario
from igs.objectives import MAX_MIN


def region(
    scenario: Scenario, algorithm: str | Callable[..., Any], points: int = 41, **options: Any
) -> Solution | Schedule:
    """Solve one two-user channel at weights that are spread along its rate region's boundary, as in a study.

    Args:
        algorithm, options: as for `solve`, or for `schedule` if the algorithm shares the time.
        points: the number of weights. They run from user 2 alone to user 1 alone.

    Returns:
        A batch with an answer for each weight. Its `rates` are the pairs to plot. With a local method, a line through
        them may dip where the method did badly.

    >>> region(Scenario([[1, 0], [0, 1]], power=3), "pgs", points=3).rates.round(6)
    array([[0., 2.],
           [2., 2.],
           [2., 0.]])
    """
    check_scenario(scenario)
    if scenario.users != 2:
        raise InputError(f"a region is for two users, and the channel has {scenario.users}")
    if scenario.is_batch and len(scenario.channel) > 1:
        raise InputError(f"a region is for one channel, and the scenario has {len(scenario.channel)}: choose one")
    if "alpha" in options:
        raise InputError("a region chooses the weights itself. For your own, call igs.solve with alpha as (N, 2)")
    if whole_number("points", points, 2) > MAX_REGION_POINTS:
        raise InputError(f"points must be at most {MAX_REGION_POINTS:,}, got {points:,}")
    scenario, solver = (
        scenario.with_channel(scenario.channel[0]) if scenario.is_batch else scenario,
        solver_of(algorithm),
    )
    alpha = spread(scenario, points, solver.profile(options, ProblemKind.of(scenario, MAX_MIN)))
    if solver.schedules:
        return schedule(scenario, solver.name, alpha=alpha, **options)
    return solve(scenario, algorithm, alpha=alpha, **options)
