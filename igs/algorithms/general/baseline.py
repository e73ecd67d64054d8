"""`wmmse` on the general solver."""

from igs.algorithms.answer import Answer
from igs.algorithms.bound import Scope
from igs.algorithms.general.local import answer_of, posed
from igs.algorithms.general.wmmse import entry, solve
from igs.algorithms.problems import Problems
from igs.algorithms.solver import Setup

__all__ = ["answer", "entry"]


def answer(problems: Problems, setup: Setup, scope: Scope) -> Answer:
    return answer_of(solve(posed(problems, scope), **setup.options, cores=setup.cores), problems)
