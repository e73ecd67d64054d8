"""`--retry-open`: the proofs that an earlier revision left open are solved again, and nothing else is."""

import json

import pandas as pd
import pytest

from igs.algorithms import revisions
from igs.algorithms.compiled.bernstein import stages
from tests import jobs

CONFIG = """\
channels:
  fading: {model: rayleigh, realizations: 4}
algorithms:
  best: {method: opt-igs, max_nodes: 12000}
studies:
  sum: {channels: fading, algorithms: [best], objective: sum-rate, snr_db: [-20, 10], hwd_variance: 0.001, kappa: 0.9}
"""
SCORED = "  scored: {channels: fading, algorithms: [best], objective: sum-rate, snr_db: 25, hwd_variance: 0.001,"
SCORED += " kappa: 0.9, constellation: [qpsk, 16-qam]}\n"


def stored_by_the_priced_search_alone(folder, text):
    config = folder / "config.yaml"
    config.write_text(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(revisions, "_LATER_BY_ENGINE", {})
        patch.setattr(stages, "_first_nodes", lambda batch, has_prices: 10**9)
        jobs.run(config)
    return config


def rows_of(config):
    rows = pd.read_parquet(config.with_name("results") / "shards")
    return rows.sort_values(["snr_db", "constellation", "realization"], ignore_index=True)


def findings(call, config):
    return json.loads(call("audit", config, "--json", "--replay", 99)[1])["findings"]


def test_only_the_open_rows_are_solved_again_and_only_when_asked(call, tmp_path):
    config = stored_by_the_priced_search_alone(tmp_path, CONFIG)
    before = rows_of(config)
    closed = before["status"] == "converged"
    assert closed[:4].all() and 0 < closed[4:].sum() < 4
    assert findings(call, config) == []
    assert json.loads(call("plan", config, "--json")[1])["pending"] == 0
    assert "Solving 1 shard again: an earlier version left proofs open" in call("plan", config, "--retry-open")[1]

    jobs.run(config, retry_open=True)
    after = rows_of(config)
    assert (after["status"] == "converged").all() and list(after["revision"]) == list(3 - closed)
    pd.testing.assert_frame_equal(*(rows[closed].drop(columns=["shard", "fingerprint"]) for rows in (before, after)))
    assert findings(call, config) == []
    assert not jobs.planned(config).pending and not jobs.planned(config, retry_open=True).pending


def test_rows_that_share_a_design_follow_it(call, tmp_path):
    config = stored_by_the_priced_search_alone(tmp_path, CONFIG.split("  sum:")[0] + SCORED)
    assert (rows_of(config)["status"] == "node_limit").any()
    jobs.run(config, retry_open=True)
    assert (rows_of(config)["status"] == "converged").all() and findings(call, config) == []
