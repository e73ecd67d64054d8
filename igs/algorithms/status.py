"""How a solve ended."""

from enum import StrEnum

import numpy as np


class Status(StrEnum):
    """The values of the column `status`. The last two say that no design reaches the required minimum rates."""

    CONVERGED = "converged"
    ITERATION_LIMIT = "iteration_limit"
    NODE_LIMIT = "node_limit"
    SOLVER_FAILED = "solver_failed"
    INFEASIBLE = "infeasible"  # it is proved that there is none
    NOT_FOUND = "not_found"  # none was found, but there may be one


CLOSED = (Status.CONVERGED, Status.INFEASIBLE)  # of a search: its proof is complete
UNFINISHED = (Status.ITERATION_LIMIT, Status.NODE_LIMIT, Status.SOLVER_FAILED)  # a design, but no proof that it is best

# A kernel has only numbers, so it writes a status as its place in `Status`.
CONVERGED, ITERATION_LIMIT, NODE_LIMIT, SOLVER_FAILED, INFEASIBLE, NOT_FOUND = range(len(Status))
_NAMES = np.array([status.value for status in Status])


def statuses_of(codes: np.ndarray) -> np.ndarray:
    """The statuses that a kernel wrote as these numbers."""
    return _NAMES[codes]


def has_design(statuses: np.ndarray) -> np.ndarray:
    """Whether each row has a design. In any other row nobody sends, and the objective is NaN."""
    return (statuses != Status.INFEASIBLE) & (statuses != Status.NOT_FOUND)
