"""The cone solver against Clarabel."""

import clarabel
import numpy as np
import pytest
from scipy import sparse

from igs.kernels.conic.solver import FAILED, INACCURATE, INFEASIBLE
from tests.core.kernels import maximise

SEEDS = range(60)


def program(seed):
    """c, cones, lines and the box, with a strictly feasible point away from the origin."""
    rng = np.random.default_rng(seed)
    n, count, depth = rng.integers(1, 14), rng.integers(1, 12), rng.integers(2, 6)
    inside = np.append(rng.uniform(-1, 1, n), 1)
    cones, lines = rng.standard_normal((count, depth, n + 1)), rng.standard_normal((rng.integers(0, 6), n + 1))
    values = cones @ inside
    cones[:, 0, n] += np.linalg.norm(values[:, 1:], axis=1) - values[:, 0] + rng.uniform(0.01, 2, count)
    lines[:, n] += rng.uniform(0.01, 2, len(lines)) - lines @ inside
    walls = np.column_stack([np.vstack([np.eye(n), -np.eye(n)]), np.full(2 * n, 2)])
    return rng.standard_normal(n), cones, np.vstack([lines, walls]), np.full(n, 2.0)


def peer(c, cones, lines):
    """Clarabel's optimum, or None if it finds the program infeasible."""
    rows, settings = np.vstack([lines, *cones]), clarabel.DefaultSettings()
    settings.verbose = False
    kinds = [clarabel.NonnegativeConeT(len(lines)), *(clarabel.SecondOrderConeT(len(cone)) for cone in cones)]
    nothing, matrix = sparse.csc_matrix((len(c), len(c))), sparse.csc_matrix(-rows[:, :-1])
    result = clarabel.DefaultSolver(nothing, -c, matrix, rows[:, -1], kinds, settings).solve()
    assert str(result.status) in ("Solved", "AlmostSolved", "PrimalInfeasible")
    return None if str(result.status) == "PrimalInfeasible" else -result.obj_val


def check(answer, c, cones, lines, optimum, accuracy=1e-5):
    status, bound, x = answer
    values, slack = cones @ [*x, 1], lines @ [*x, 1]
    assert status <= INACCURATE
    assert c @ x == pytest.approx(optimum, abs=accuracy)
    assert optimum - 1e-6 <= bound <= optimum + 10 * accuracy
    assert min(*slack, *values[:, 0] - np.linalg.norm(values[:, 1:], axis=1)) > -accuracy


@pytest.mark.parametrize("seed", SEEDS)
def test_random_programs(seed):
    c, cones, lines, box = program(seed)
    check(maximise(c, cones, lines, box), c, cones, lines, peer(c, cones, lines))


def test_infeasibility_is_proved_where_it_holds_and_nowhere_else():
    verdicts = []
    for seed in range(200):
        c, cones, lines, box = program(seed)
        cones[:, 0, -1] -= np.random.default_rng(seed).uniform(0, 4)
        verdicts.append(peer(c, cones, lines) is None)
        assert (maximise(c, cones, lines, box)[0] == INFEASIBLE) == verdicts[-1], seed
    assert 40 < sum(verdicts) < 160


@pytest.mark.parametrize("flaw", ["doubled", "flat objective", "idle variable", "empty rows", "no interior"])
@pytest.mark.parametrize("seed", SEEDS[:12])
def test_degenerate_programs(seed, flaw):
    c, cones, lines, box = program(seed)
    if flaw == "doubled":
        cones, lines = np.concatenate([cones, cones]), np.vstack([lines, lines])
    elif flaw == "flat objective":
        c = 0 * c
    elif flaw == "idle variable":
        c, box, cones, lines = np.r_[0, c], np.r_[1, box], np.insert(cones, 0, 0, 2), np.insert(lines, 0, 0, 1)
    elif flaw == "empty rows":
        cones[0, 1:] = 0
    else:  # two inequalities pin the first variable to a feasible value
        pin = np.r_[1, 0 * c[1:], -maximise(0 * c, cones, lines, box)[2][0]]
        lines = np.vstack([lines, pin, -pin])
    check(maximise(c, cones, lines, box), c, cones, lines, peer(c, cones, lines), accuracy=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_badly_scaled_programs_have_their_twins_answer(seed):
    c, cones, lines, box = program(seed)
    rng = np.random.default_rng(seed)
    units = np.append(10 ** rng.uniform(-6, 6, len(c)), 1)
    by_cone, by_line = 10 ** rng.uniform(-8, 8, (len(cones), 1, 1)), 10 ** rng.uniform(-8, 8, (len(lines), 1))
    status, bound, x = maximise(c * units[:-1], cones * units * by_cone, lines * units * by_line, box / units[:-1])
    check((status, bound, x * units[:-1]), c, cones, lines, peer(c, cones, lines))


@pytest.mark.parametrize("steps", [0, 1, 2, 4])
def test_the_bound_holds_when_the_solver_is_stopped_early(steps):
    for seed in SEEDS:
        c, cones, lines, box = program(seed)
        status, bound, _ = maximise(c, cones, lines, box, steps=steps)
        assert status == FAILED or steps == 4
        assert bound >= peer(c, cones, lines) - 1e-6


@pytest.mark.parametrize("poison", [np.nan, np.inf])
def test_a_number_that_is_not_finite_proves_nothing(poison):
    c, cones, lines, box = program(0)
    cones[0, 1, 0] = poison
    status, bound, _ = maximise(c, cones, lines, box)
    assert status == FAILED
    assert not bound < np.inf
