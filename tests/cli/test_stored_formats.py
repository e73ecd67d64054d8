"""What an earlier release stored must open, whole."""

import json

import pandas as pd
import pytest

from igs.store import files as store
from igs.store import formats


def test_format_1_passes_its_audit(call, stored):
    code, printed = call("audit", stored, "--json")
    facts = json.loads(printed)
    assert (code, facts["findings"], facts["shards"], facts["rows"], facts["summaries"]) == (0, [], 15, 47, 3)
    assert facts["comparisons"] >= 24


def test_a_run_on_format_1_loses_no_shard(call, stored):
    before = {path.name: path.read_bytes() for path in (stored / "shards").iterdir()}
    means = pd.read_parquet(stored / "summary" / "fig7.parquet")["mean"]
    assert call("run", stored.parent / "config.yaml")[0] == 0
    for name, content in before.items():
        assert [path.read_bytes() for path in stored.rglob(name)] == [content]
    assert list(pd.read_parquet(stored / "summary" / "fig7.parquet")["mean"]) == pytest.approx(list(means), abs=1e-3)
    assert call("audit", stored, "--replay", 47)[0] == 0


def test_a_newer_file_is_refused_and_left_where_it_is(call, stored, monkeypatch):
    shard = next((stored / "shards").iterdir())
    table = store.read(shard)
    monkeypatch.setattr(store, "FORMAT", formats.FORMAT + 1)
    store.write(shard, table, spec={}, fingerprint="")
    message, _ = call("audit", stored, "--set-aside")
    assert f"{shard} has format {formats.FORMAT + 1}" in message
    assert shard.exists()
