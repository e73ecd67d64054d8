"""PGS, S-IGS, FP-IGS and I-IGS, on both backends."""

import numpy as np
import pytest

import igs
from igs.algorithms.paper import i_igs
from igs.algorithms.problems import ProblemKind
from igs.algorithms.reference.common import Terms
from igs.algorithms.reference.fp_igs import Surrogate
from igs.algorithms.registry import METHODS
from tests.core.kernels import batch_of
from tests.core.problems import (
    CASES,
    CERTIFIED,
    H1,
    RAYLEIGH,
    covariances,
    designs,
    drawn,
    fading,
    named,
    polished,
    solve_case,
)

backends = pytest.mark.parametrize("backend", ["compiled", "cvxpy"])


@backends
@pytest.mark.parametrize("case", CASES, ids=named)
def test_pgs_matches_and_s_igs_leaves_no_user_below_it(case, backend):
    proper = solve_case(case, "pgs", backend=backend)
    assert proper.rates == pytest.approx(case["pgs_rates"], abs=1e-6)
    improper = solve_case(case, "s-igs", backend=backend)
    assert np.array_equal(improper.p, proper.p)
    assert np.all(improper.rates >= proper.rates - 1e-12)


@backends
def test_five_users_reach_the_textbook_sinr(backend):
    scenario = igs.Scenario(np.sqrt(0.1 + 0.5 * np.eye(5)), power=0.8, noise=0.1)
    assert 2 ** igs.solve(scenario, "pgs", backend=backend).rates - 1 == pytest.approx(np.full(5, 8 / 7))


@pytest.mark.parametrize("case", CERTIFIED, ids=named)
@pytest.mark.parametrize("algorithm", ["s-igs", "fp-igs", "i-igs"])
def test_backends_agree_and_stay_below_the_optimum(case, algorithm):
    compiled, reference = (solve_case(case, algorithm, backend=backend) for backend in ("compiled", "cvxpy"))
    assert compiled.status != "solver_failed"
    assert max(compiled.objective, reference.objective) <= case["best_objective"] + 1e-3
    if case in RAYLEIGH:
        assert compiled.objective == pytest.approx(reference.objective, abs=0.02 if algorithm == "i-igs" else 1e-3)


@pytest.mark.parametrize(("algorithm", "share"), [("fp-igs", 0.97), ("s-igs", 0.77), ("i-igs", 0.91)])
def test_share_of_the_optimum_with_ideal_devices(algorithm, share):
    scenarios = [igs.Scenario(fading(0, 50, 2), power) for power in (1, 10, 100)]
    reached, best = (sum(igs.solve(one, name).objective.sum() for one in scenarios) for name in (algorithm, "ms-igs"))
    assert reached > share * best


@pytest.mark.parametrize("users", [2, 3])
@pytest.mark.parametrize("seed", range(6))
def test_lemma_3_bounds_and_touches(seed, users):
    scenario, alpha = drawn(seed, users)
    p, q = designs(seed, scenario.power, 300)
    x = np.hstack([p, q.real, q.imag]) / np.tile(scenario.power, 3)
    a, z, b, w = (term / scenario.noise for term in covariances(scenario, p, q))
    u, v = a**2 - np.abs(z) ** 2, b**2 - np.abs(w) ** 2
    terms = Terms.of(batch_of(scenario, alpha, {}), 0)
    surrogate = Surrogate(terms, x[0])

    lower, upper = (np.array([bound(other - x[0]) for other in x]) for bound in (surrogate.u, surrogate.v))
    assert np.all(lower <= u * (1 + 1e-9)) and np.all(upper >= v * (1 - 1e-9))
    assert np.r_[lower[0], upper[0]] == pytest.approx(np.r_[u[0], v[0]])
    for d in x[1:10] - x[0]:  # all four are quadratic, so a central difference is their exact slope
        for bound, exact in ((surrogate.u, terms.u), (surrogate.v, terms.v)):
            assert bound(d) - bound(-d) == pytest.approx(exact(x[0] + d) - exact(x[0] - d), rel=1e-6, abs=1e-6)


@backends
@pytest.mark.parametrize("users", [2, 3])
@pytest.mark.parametrize("seed", range(6))
def test_the_trace_of_fp_igs_never_falls(seed, users, backend):
    scenario, alpha = drawn(seed, users)
    best = igs.solve(scenario, "fp-igs", alpha=alpha, backend=backend)
    assert len(best.trace) == best.iterations <= 20
    assert np.all(np.diff(best.trace) >= -1e-9)
    assert best.trace[-1] == pytest.approx(best.objective, abs=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_a_converged_point_of_fp_igs_is_stationary(seed):
    scenario, alpha = drawn(seed)
    best = igs.solve(scenario, "fp-igs", alpha=alpha, tolerance=1e-7, max_iterations=100_000)
    assert best.status == "converged"
    assert polished(scenario, alpha, best.p, best.q) < best.objective + 1e-4


def test_a_point_that_is_not_stationary_fails_that_test():
    scenario, alpha = drawn(2)
    early = igs.solve(scenario, "fp-igs", alpha=alpha, max_iterations=1)
    assert early.status == "iteration_limit"
    assert polished(scenario, alpha, early.p, early.q) > early.objective + 1e-2


@pytest.mark.parametrize("distortion", [(0, 0), (0.3, 0), (0.3, 0.2j)])
def test_the_papers_start_leaves_proper_signaling_only_under_improper_distortion(distortion):
    scenario = igs.Scenario(fading(0, 5, 2), 30, 1, *distortion)
    compiled, reference = (
        igs.solve(scenario, "fp-igs", start="zero", max_iterations=60, backend=name) for name in ("compiled", "cvxpy")
    )
    assert compiled.objective == pytest.approx(reference.objective, abs=1e-3)
    assert compiled.q.any() == bool(distortion[1])


def test_the_lifted_terms_of_i_igs_are_exact_at_rank_one():
    scenario = igs.Scenario(fading(1, 2), 1)
    numerators, denominators = i_igs.lifted_terms(scenario.channel)
    for p, q in zip(*designs(1, scenario.power, 20), strict=True):
        mixed, (a, z, b, w) = q[0] * q[1].conj(), covariances(scenario, p, q)
        v = [1, *p, p[0] ** 2, p[0] * p[1], p[1] ** 2, *(p**2 - np.abs(q) ** 2), mixed.real, mixed.imag]
        assert np.r_[numerators @ v, denominators @ v] == pytest.approx(np.r_[a**2 - abs(z) ** 2, b**2 - abs(w) ** 2])


@backends
def test_the_tight_relaxation_mends_unequal_weights(backend):
    scenario, alpha = igs.Scenario(H1, 10), [[0.001, 0.999], [0.02, 0.98], [0.5, 0.5], [0.97, 0.03]]
    best = igs.solve(scenario, "opt-igs", alpha=alpha)
    loose, tight = (
        igs.solve(scenario, "i-igs", alpha=alpha, backend=backend, relaxation=one).objective
        for one in ("loose", "tight")
    )
    assert (loose / best.objective).min() < 0.76 and (tight / best.objective).min() > 0.96
    assert (tight <= best.upper_bound).all()


def test_the_cut_keeps_every_design_and_removes_the_point_without_power():
    signs = i_igs._relaxed_set(tight=True)[:6]
    for p, q in zip(*designs(1, np.ones(2), 50), strict=True):
        assert (signs @ [1, *p, p[0] ** 2, p[0] * p[1], p[1] ** 2, *(p**2 - np.abs(q) ** 2), 0, 0] >= -1e-15).all()
    without_power = [1, 0, 1, 1, 0, 1, 0, 0, 0, 0]
    assert (signs @ without_power).min() < 0 <= (i_igs._relaxed_set(tight=False)[:6] @ without_power).min()


def test_the_usual_relaxation_is_stored_as_before_there_was_a_choice():
    released = {"tolerance": 1e-4, "max_iterations": 40, "draws": 1000}
    stored = [
        METHODS["i-igs"].resolve(given, ProblemKind(2))[1]
        for given in ({}, {"relaxation": "loose"}, {"relaxation": "tight"})
    ]
    assert stored == [released, released, released | {"relaxation": "tight"}]


def test_i_igs_designs_for_ideal_devices_and_is_scored_on_real_ones():
    ideal, real = igs.Scenario(H1, 10), igs.Scenario(H1, 10, 1, 0.5, 0.4)
    designed, used = igs.solve(ideal, "i-igs"), igs.solve(real, "i-igs")
    assert designed.objective == pytest.approx(2.6471, abs=0.01)
    assert np.array_equal(designed.q, used.q)
    assert np.array_equal(used.rates, igs.rates(real, designed.p, designed.q))


def test_the_rotation_of_i_igs_favours_no_direction():
    angles = np.angle(igs.solve(igs.Scenario(fading(0, 200, 2), 100), "i-igs", draws=20).q[:, 0])
    assert abs(np.exp(1j * angles).mean()) < 0.2
