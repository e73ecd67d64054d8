"""What `launch` hands to every method's kernel, and where the kernel leaves its results."""

from typing import NamedTuple

from igs.kernels.primitives import Floats


class Task(NamedTuple):
    """Some problems of a batch."""

    problems: int
    users: int
    trace_length: int
    solver_steps: int  # the limit of each cone solve
    proper: bool  # q must be 0
    rate_profile: bool  # the weights apply to the rates, and not to E − 1
    distortion: Floats  # σ²_η, Re σ̃² and Im σ̃², K×K each
    data: Floats  # a row for each problem: Re h and Im h (K×K each), then the weights (K)
    results: Floats  # a row for each problem
    proper_users: Floats  # 1 for each user who must send a proper signal while others need not, and else 0
    stop: Floats  # see `problem.stopped`


# A row of results: these, then the design (p, Re q, Im q), then the trace
STATUS, ITERATIONS, BOUND, DESIGN = range(4)
