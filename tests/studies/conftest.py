import json
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import igs
from igs.audit.folder import audit
from igs.outputs.chart import chart_of
from igs.report.captions import caption, notes
from igs.store import files
from igs.store.layout import Results
from igs.summary import stored
from tests import jobs


@dataclass
class Run:
    """A config that has been run as far as its summaries."""

    config: Path

    @classmethod
    def of(cls, folder, text):
        (folder / "config.yaml").write_text(text)
        jobs.run(folder / "config.yaml")
        return cls(folder / "config.yaml")

    @property
    def results(self):
        return Results(self.config.with_name("results"))

    def copy(self, folder):
        return Run(shutil.copytree(self.config.parent, folder / "copy") / "config.yaml")

    def summary(self, study):
        return pd.read_parquet(self.results.summary(study))

    def rows(self, study, query="realization >= 0"):
        return igs.open_results(self.results.root).rows(study).query(query)

    def chart(self, study):
        return chart_of(stored.load(self.results, study))

    def caption(self, study):
        summary = stored.load(self.results, study)
        return " ".join([caption(summary), *notes(summary)])

    def findings(self, replays=0):
        return [finding.problem for finding in audit(self.results, replays, code=self.config.parent).findings]

    def forge(self, row, **changes):
        """Change a row and seal its file again, as a bug in the code that wrote it would."""
        path = self.results.shards / row.shard
        table = files.read(path)
        rows = table.to_pylist()
        rows[[one["realization"] for one in rows].index(row.realization)].update(changes)
        files.write(path, pa.Table.from_pylist(rows, table.schema), files.record(path))


def scenario_of(row, channel="channel", peak=1):
    square = (row.users, row.users)
    gains = (getattr(row, f"{channel}_re") + 1j * getattr(row, f"{channel}_im")).reshape(square)
    complementary = (row.link_complementary_re + 1j * row.link_complementary_im).reshape(square)
    return igs.Scenario(gains, peak * row.power, row.noise, row.link_variance.reshape(square), complementary)


def slots_of(row):
    q = row.slot_q_re + 1j * row.slot_q_im
    return np.reshape(row.slot_p, (-1, row.users)), q.reshape(-1, row.users), json.loads(row.options)["peak"]


@pytest.fixture
def refusal(call, tmp_path):
    def refuse(study):
        channels = "{fading: {model: rayleigh, realizations: 2}, one: {matrix: [[1, 0], [0, 1]]}}"
        (tmp_path / "config.yaml").write_text(f"channels: {channels}\nstudies:\n  s: {{{study}}}\n")
        return call("plan", tmp_path / "config.yaml")[0]

    return refuse
