"""From a job's spec to its outcome. A change here that moves the numbers needs new revisions of the methods."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.outcome import Outcome, rescore, solve_problems
from igs.algorithms.problems import Problems
from igs.algorithms.progress import Meter, hidden
from igs.algorithms.solver import Setup
from igs.model import Scenario
from igs.store.specs import SolveSpec


class JobProblems(NamedTuple):
    """A row for each channel and each weight. The solver is given `seen`, and its designs are scored on `truth`.

    The two differ only where the solver sees an estimate of the channel.
    """

    seen: Problems
    truth: Problems


def problems_of(spec: SolveSpec, channels: np.ndarray, mean_gain: np.ndarray | None = None) -> JobProblems:
    """A job's problems, given its block of the channel set, and the links' `mean_gain` if that set has a model."""
    point, each = spec.point, len(spec.weights)
    channels = point.shaped(channels)
    alpha = np.tile(spec.weights, (len(channels), 1))
    realizations = np.repeat(np.arange(spec.start, spec.stop), each)
    truth = posed(spec, point.scenario(np.repeat(channels, each, axis=0)), alpha, realizations)
    if not point["csi_error"]:
        return JobProblems(truth, truth)
    from igs.channels.estimates import estimated

    estimates = estimated(channels, mean_gain, point["csi_error"], spec.seed, spec.start, downlink=point.shared_power)
    return JobProblems(posed(spec, point.scenario(np.repeat(estimates, each, axis=0)), alpha, realizations), truth)


def posed(spec: SolveSpec, scenario: Scenario, alpha: np.ndarray, realizations: np.ndarray) -> Problems:
    """The problems that this spec makes of a scenario."""
    objective = spec.entry.objective(spec.point)
    return Problems.of_study(scenario, objective, alpha, realizations, spec.point["csi_error"])


def solved(spec: SolveSpec, problems: Problems, folder: Path, cores: int, progress: Meter = hidden) -> Outcome:
    """The outcome of the spec's solver. `folder` is where a user's own code and files lie."""
    spec.solver.warm_up(spec.point.problem_kind, spec.backend)
    return solve_problems(problems, spec.solver, Setup(spec.backend, spec.options, spec.seed, cores, progress, folder))


def rescored(spec: SolveSpec, answer: Answer | Outcome, problems: JobProblems, folder: Path) -> Outcome:
    """The designs of an answer, scored on the true problems with the rate model of the spec's grid point."""
    if spec.point.antennas:  # stored designs for one transmit antenna are numbers
        answer = replace(answer, design=answer.design.as_matrices())
    with problems.truth.loaded(folder) as truth:
        return rescore(answer, truth, spec.point.rate_model)
