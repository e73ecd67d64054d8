"""The revision of each method's numbers. A shard is named by the revision that solved it, never by the source.

Add a revision whenever a change moves a method's numbers; tests/golden fails until you do. A method that has no entry
in the two tables below is at revision 1. An entry for an engine must have a higher number than that for its method.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from igs.algorithms import streams
from igs.algorithms.engines import Engine, General, TwoStages
from igs.algorithms.method import Method
from igs.algorithms.options import default_starts, one_antenna_starts
from igs.algorithms.problems import ProblemKind
from igs.algorithms.registry import solver_named
from igs.algorithms.solver import Options
from igs.algorithms.status import Status

OWN_CODE = "module:function"  # stands for every user's method: how igs calls, seeds and scores it

# A shard's columns by name. Vectors are (N, K) and matrices (N, K, K); `channel` and `q` are complex.
Rows = Mapping[str, np.ndarray]


@dataclass(frozen=True)
class Revision:
    """One state of a method's numbers.

    Attributes:
        change: what changed, as a clause that `igs plan` shows when it solves a shard again.
        accepts: the older revisions whose stored shards are kept.
        wrong: given a shard of an accepted revision and that revision's number, the rows that are wrong all the same.
            A shard with such a row is solved again.
        older_options: given today's options, all that may stand for them in the shards of accepted revisions. They
            differ where a default has changed.
    """

    number: int
    change: str = ""
    accepts: tuple[int, ...] = ()
    wrong: Callable[[Rows, int], np.ndarray] | None = None
    older_options: Callable[[Options, ProblemKind], list[Options]] = lambda options, kind: [options]

    def keeps(self, rows: Rows, number: int) -> bool:
        """Whether a shard of an older revision is still right."""
        return number in self.accepts and not (self.wrong and self.wrong(rows, number).any())


def _failed(rows: Rows, revision: int) -> np.ndarray:
    return rows["status"] == Status.SOLVER_FAILED


def _failed_or_underflowed(rows: Rows, revision: int) -> np.ndarray:
    shares = rows["alpha"] / rows["alpha"].max(axis=1, keepdims=True)
    return _failed(rows, revision) | ((shares > 0) & (shares < 1e-300)).any(axis=1)


def _failed_before_3(rows: Rows, revision: int) -> np.ndarray:
    return _failed_or_underflowed(rows, revision) & (revision < 3)


def _older_starts(options: Options, kind: ProblemKind) -> list[Options]:
    """Rows that were solved with an older default number of starts stand for today's default."""
    today = solver_named("ms-igs").resolve({}, kind)[1]
    if any(options.get(name) != today.get(name) for name in ("starts", "patience")):
        return [options]
    others = {name: value for name, value in options.items() if name != "patience"}
    return [options, others | one_antenna_starts(kind), others | {"starts": default_starts(kind.users)}]


_SECTORS = Revision(2, "hard proofs close sooner, or with a lower bound", (1,))
_TINY_WEIGHTS = "it no longer fails under a tiny weight"
_LATER = {
    "s-igs": Revision(2, _TINY_WEIGHTS, (1,), _failed_or_underflowed),
    "fp-igs": Revision(2, "it no longer fails on plain channels at high SNR, or under a tiny weight", (1,), _failed),
    "i-igs": Revision(2, "it no longer fails under a weight below 1e-300", (1,)),
    "ms-igs": Revision(3, _TINY_WEIGHTS, (1, 2), _failed_before_3, _older_starts),
    "opt-igs": _SECTORS,
    "opt-pgs": _SECTORS,
    # No row shows that it came from a Solution, so `igs.planning.checks` asks the function's source.
    OWN_CODE: Revision(2, "a returned Solution keeps its status, iterations and trace", (1,)),
}
_BERNSTEIN = "proofs for two users close at high SNR"
# Where another engine has taken over some of a method's problems, only those get a new revision.
_LATER_BY_ENGINE: dict[tuple[str, type[Engine]], Revision] = {
    # It finds other local optima, and the older ones are just as right.
    ("ms-igs", General): Revision(4, _TINY_WEIGHTS, (1, 2, 3), _failed_before_3, _older_starts),
    ("opt-igs", TwoStages): Revision(3, _BERNSTEIN, (1, 2)),
    ("ts-igs", TwoStages): Revision(2, _BERNSTEIN, (1,)),
}


def current(method: str, kind: ProblemKind | None = None) -> Revision:
    """The revision that a method, built in or a user's `module:function`, is at now for this kind of problem."""
    solver = solver_named(method)
    latest = _LATER.get(method if solver.built_in else OWN_CODE, Revision(1))
    if kind is None or not isinstance(solver, Method) or solver.declines(kind):
        return latest
    return _LATER_BY_ENGINE.get((method, type(solver.engine_for(kind))), latest)


def stream_change(method: str) -> str | None:
    """A digest of NumPy's random stream, if the method draws from a `Generator` and that stream is not the known one.

    A shard's name must include the digest where there is one, and a job must find the digest that was planned. Then
    rows of two streams never share a name. With the known stream this is None, and renames nothing. The other built-in
    methods use `streams.uniforms`, which cannot change.
    """
    if not solver_named(method).built_in:
        return streams.change(any_distribution=True)
    return streams.change(any_distribution=False) if method == "i-igs" else None
