"""What random draws never give: channels with structure, and weights next to zero."""

import copy
import pickle

import numpy as np
import pytest

import igs
from igs.algorithms import revisions, streams
from tests.core.problems import H1, fading

QUICK = {
    "pgs": {},
    "s-igs": {},
    "fp-igs": {},
    "i-igs": {"draws": 20},
    "ms-igs": {"starts": 2},
    "opt-igs": {"starts": 2, "max_nodes": 20},
    "opt-pgs": {"starts": 2, "max_nodes": 20},
}
NEVER_BELOW_PGS = ("s-igs", "ms-igs", "opt-igs", "opt-pgs")


def structured(users):
    """Three channels with no interference, then equal gains, real ones, weak, strong and one-way interference."""
    one, some = np.eye(users), fading(users, users)
    apart = [one, np.diag(np.linspace(0.4, 1.3, users)), one * some]
    weak = [one + 1e-3 * (1 - one), one + 1e-5 * some * (1 - one)]
    return np.array([*apart, one**0, some.real, *weak, 3 - 2 * one, np.triu(one**0), np.outer(some[0], some[1])])


def check(algorithm, scenario, alpha=None, **options):
    best = igs.solve(scenario, algorithm, alpha=alpha, **QUICK[algorithm], **options)
    assert "solver_failed" not in best.status
    if algorithm in NEVER_BELOW_PGS:
        assert np.all(best.objective >= igs.solve(scenario, "pgs", alpha=alpha).objective * (1 - 1e-12))
    return best


@pytest.mark.parametrize("snr_db", [-30, 10, 45, 60, 70, 80])
@pytest.mark.parametrize("algorithm", QUICK)
def test_every_method_solves_structured_channels(algorithm, snr_db):
    for users in (2,) if algorithm == "i-igs" else (2, 3):
        channels, power = structured(users), 10 ** (snr_db / 10)
        for distortion in ((1e-4, 1e-4), (0.1, 0), (0.5, 0.45j)):
            check(algorithm, igs.Scenario(channels, power, 1, *distortion))
        ideal = check(algorithm, igs.Scenario(channels, power))
        alone = np.log2(1 + power * np.abs(np.diagonal(channels[:3], axis1=1, axis2=2)).min(axis=1) ** 2)
        if algorithm != "i-igs":  # it draws its design
            assert ideal.objective[:3] == pytest.approx(alone, abs=1e-3)


@pytest.mark.parametrize("backend", ["compiled", "cvxpy"])
@pytest.mark.parametrize("power", [1e6, 1e8])
def test_fp_igs_leaves_its_improper_start_on_the_identity(power, backend):
    best = igs.solve(igs.Scenario(np.eye(2), power), "fp-igs", backend=backend)
    assert (best.objective, best.status) == (pytest.approx(np.log2(1 + power), abs=1e-4), "converged")


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize("weight", [1e-12, 1e-15, 1e-50, 1e-200, 5e-324])
@pytest.mark.parametrize("algorithm", ["s-igs", "fp-igs", "i-igs", "ms-igs"])
def test_a_tiny_weight_fails_no_solver(algorithm, weight):
    for alpha in ([1, weight], [weight, 1, 0.5])[: 1 if algorithm == "i-igs" else 2]:
        channels = np.concatenate([structured(len(alpha)), fading(1, 4, len(alpha))])
        for setting in ((1e-3, 1), (100, 1, 0.2, 0.18), (1e6, 1), (1e6, 1, 0.1, 0.1), (1e8, 1)):
            best = check(algorithm, igs.Scenario(channels, *setting), alpha)
            if algorithm == "ms-igs":
                assert best.trace[np.arange(len(channels)), best.iterations - 1] == pytest.approx(best.objective)
                check(algorithm, igs.Scenario(channels, *setting), np.maximum(alpha, 1e-200), profile="rate")


@pytest.mark.parametrize("algorithm", ["s-igs", "fp-igs", "ms-igs"])
def test_a_revision_keeps_the_released_rows_that_did_not_fail(algorithm):
    rows = {"status": np.array(["converged", "iteration_limit", "solver_failed"]), "alpha": np.tile([1, 1e-15], (3, 1))}
    revision = revisions.current(algorithm)
    assert 1 in revision.accepts
    assert revision.wrong(rows, 1).tolist() == [False, False, True]


@pytest.mark.parametrize("twin", [copy.copy, copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_a_copied_scenario_is_read_only(twin):
    scenario = igs.Scenario(H1, [1, 2], 3, 0.2, 0.1j)
    arrays = dict(vars(twin(scenario)))
    assert arrays.pop("shared_power") is False
    for name, array in arrays.items():
        assert np.array_equal(array, getattr(scenario, name))
        with pytest.raises(ValueError, match="read-only"):
            array[...] = 0


def test_uniform_numbers_are_those_of_the_release():
    assert streams.uniforms(0, (1, 2)).tolist() == [[0.6369616873214543, 0.2697867137638703]]


def test_a_changed_stream_shows_only_for_the_methods_that_draw_from_it(monkeypatch):
    methods = "pgs", "ms-igs", "opt-igs", "i-igs", "mine:design"
    assert not any(map(revisions.stream_change, methods))
    monkeypatch.setattr(streams, "change", streams.change.__wrapped__)
    monkeypatch.setattr(np.random, "default_rng", lambda seed: np.random.Generator(np.random.PCG64DXSM(seed)))
    assert [bool(revisions.stream_change(method)) for method in methods] == [False, False, False, True, True]
