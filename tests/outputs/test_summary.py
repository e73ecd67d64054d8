import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import stats

import igs
from igs.errors import InputError
from igs.figures.paper import H1
from igs.outputs.summary import summarize
from igs.store import files, formats
from igs.summary import stored
from tests.outputs.folders import add, given, rayleigh


def counting(method, scenario, alpha, point):
    return given(np.arange(len(alpha)) * len(method))


def test_a_sweep_agrees_with_scipy_on_the_solvers_answers(finished):
    scenario = igs.Scenario(rayleigh(6), power=10)
    ours, base, best = (igs.solve(scenario, name).rates.min(axis=1) for name in ("fp-igs", "pgs", "opt-igs"))
    table = pd.read_parquet(finished.summary("fig2"))
    row = table.set_index(["algorithm", "snr_db"]).loc["fp-igs", 10]
    alone, paired = stats.ttest_1samp(ours, 0), stats.ttest_rel(ours, base)
    expected = {
        **{"n": 6, "mean": ours.mean(), "median": np.median(ours), "outage_5": np.percentile(ours, 5)},
        **dict(zip(("ci_low", "ci_high"), alone.confidence_interval(), strict=True)),
        **dict(zip(("gain_ci_low", "gain_ci_high"), paired.confidence_interval(), strict=True)),
        **{"gain": (ours - base).mean(), "gain_percent": 100 * (ours.sum() / base.sum() - 1)},
        **{"gap": (best - ours).mean(), "gap_max": (best - ours).max(), "seconds": 1e-3},
        **{"metric": "symmetric_rate", "baseline": "pgs", "reference": "opt-igs"},
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, abs=1e-9)
    pd.testing.assert_frame_equal(table, summarize(finished, "fig2"))


@pytest.mark.parametrize(
    ("metric", "expected"),
    [("symmetric_rate", 1), ("objective", 0.75), ("sum_rate", 4), ("power", 6), ("circularity", 0.75)],
)
def test_metrics_with_a_user_who_is_switched_off(results, metric, expected):
    design = {"p": np.array([[1.0, 5, 0]]), "q": np.array([[0.3 - 0.4j, 5j, 0]])}
    answer = given([[1, 3, 0]] * 2, objective=0.75, **design)
    add(results, "s", ["pgs"], channels=rayleigh(2, 3), alpha=(0.5, 0.5, 0), metric=metric, answer=lambda *_: answer)
    assert summarize(results, "s")["mean"].item() == pytest.approx(expected)


def test_failures_and_new_statuses_are_counted_and_stay_in_the_mean(results):
    def answer(method, *_):
        status = ["converged", "solver_failed", "node_limit", "timed_out"] if method == "pgs" else "converged"
        return given([4, 2, 1, 1], status=status)

    add(results, "s", ["pgs", "s-igs"], channels=rayleigh(4), answer=answer)
    columns = ["mean", "n_converged", "n_solver_failed", "n_node_limit", "n_iteration_limit", "n_timed_out"]
    assert summarize(results, "s")[columns].to_numpy().tolist() == [[2, 1, 1, 1, 0, 1], [2, 4, 0, 0, 0, 0]]


def test_one_realization_has_a_mean_and_no_interval(results):
    add(results, "s", ["pgs", "opt-igs"], kind="gap", channels=rayleigh(1), answer=lambda *_: given([2]))
    table = summarize(results, "s")
    assert (table["mean"] == 2).all()
    assert table.filter(like="ci_").isna().all(axis=None)


def test_the_block_size_and_stray_shards_change_nothing(results):
    add(results, "whole", ["pgs", "s-igs"], answer=counting)
    add(results, "split", ["pgs", "s-igs"], answer=counting, block=1)
    (results.shards / "stray.parquet").write_text("not Parquet")
    pd.testing.assert_frame_equal(summarize(results, "whole"), summarize(results, "split"), check_exact=True)


def test_the_gap_distribution_counts_realizations(results):
    def answer(method, *_):
        return given(5 - np.array([0, 0.005, 0.05, 0.5]) * (method == "pgs"))

    add(results, "s", ["pgs", "opt-igs"], kind="gap", channels=rayleigh(4), answer=answer)
    table = summarize(results, "s").round({"threshold": 9}).set_index(["algorithm", "threshold"])
    assert table.loc["pgs"].loc[[0.001, 0.01, 0.1, 1], "share"].tolist() == [0.75, 0.5, 0.25, 0]


@pytest.mark.parametrize(("alpha", "known"), [((0.5, 0.5), True), ((0.7, 0.3), False)])
@pytest.mark.parametrize("metric", ["objective", "sum_rate"])
def test_different_objectives_are_never_subtracted(results, alpha, known, metric):
    options = {"opt-igs": {"profile": "rate"}}
    add(results, "s", ["pgs", "opt-igs"], alpha=alpha, options=options, answer=counting, metric=metric)
    table = summarize(results, "s").set_index("algorithm")
    assert np.isfinite(table.loc["pgs", "gap"]) == (known and metric == "objective")
    assert np.isfinite(table.loc["opt-igs", "gain"]) == (known or metric == "sum_rate")


@pytest.mark.parametrize("profile", ["psinr", "rate"])
def test_a_users_option_called_profile_does_not_change_the_objective(results, profile):
    methods, options = {"own": "mine:f", "opt-igs": "opt-igs"}, {"own": {"profile": "rate"}}
    add(
        results,
        "s",
        methods,
        alpha=(0.7, 0.3),
        options=options | {"opt-igs": {"profile": profile}},
        answer=counting,
        metric="objective",
    )
    assert np.isfinite(summarize(results, "s").set_index("algorithm").loc["own", "gap"]) == (profile == "psinr")


def test_a_region_has_a_row_for_each_weight_and_each_corner_of_the_hull(finished):
    table = summarize(finished, "fig3")
    weights, corners = (rows for _, rows in table[table["algorithm"] == "pgs"].groupby("time_sharing"))
    best = igs.solve(igs.Scenario(H1, power=10), "pgs", alpha=np.c_[weights["alpha_1"], 1 - weights["alpha_1"]])
    np.testing.assert_allclose(weights[["rate_1", "rate_2"]], best.rates)
    assert len(weights) == 9
    # Here proper signals do best by taking turns.
    alone = np.log2(1 + 10 * np.abs(np.diag(H1)) ** 2)
    np.testing.assert_allclose(corners[["rate_1", "rate_2"]], [[0, alone[1]], [alone[0], 0]], atol=1e-9)
    assert not table.loc[table["algorithm"] == "opt-igs", "time_sharing"].any()


def test_a_convergence_summary_is_the_trace(finished):
    best = igs.solve(igs.Scenario(rayleigh(6)[0], power=10), "fp-igs")
    rows = summarize(finished, "convergence").query("algorithm == 'fp-igs'")
    np.testing.assert_allclose(rows["objective"], best.trace)
    assert rows["iteration"].tolist() == list(range(1, best.iterations + 1))


def replaced(name, values):
    return lambda table: table.set_column(table.column_names.index(name), name, pa.array(values))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda table: table.slice(0, 2), "2 rows, where 3 were planned"),
        (replaced("shard", ["other"] * 3), "under another name"),
        (replaced("realization", [0, 1, 1]), "exactly the 6 rows"),
        (replaced("objective", [0, np.nan, 1]), "not a finite number"),
        (replaced("objective", [0.5, None, 1]), "empty cells"),
    ],
)
def test_a_wrong_shard_is_refused(results, damage, message):
    add(results, "s", ["pgs"], answer=counting, block=3)
    path = results.shards / formats.read_json(results.manifest("s"))["shards"][0]["file"]
    files.write(path, damage(files.read(path)), files.Record({}, ""))
    with pytest.raises(InputError, match=message):
        summarize(results, "s")


def test_a_manifest_that_lacks_a_shard_is_refused_and_so_is_its_old_summary(results):
    add(results, "s", ["pgs"], answer=counting, block=3)
    manifest = formats.read_json(results.manifest("s"))
    results.manifest("s").write_text(json.dumps(manifest | {"shards": manifest["shards"][:1]}))
    with pytest.raises(InputError, match="exactly the 6 rows"):
        summarize(results, "s")
    with pytest.raises(InputError, match="earlier plan"):
        stored.load(results, "s")


def test_the_columns_of_format_1_keep_their_places(finished):
    assert list(summarize(finished, "gap"))[29:35] == [
        *("n_node_limit", "n_solver_failed", "threshold", "share", "share_ci_low", "share_ci_high")
    ]
