"""What a plan, a run and the report say about a config's channels."""

import html
import json

import numpy as np
import pytest

from igs.config.load import load
from igs.errors import InputError
from igs.planning.compare import compare
from igs.store.layout import Results
from igs.store.plan_files import read_index
from tests import jobs

CONFIG = """\
channels:
  lab: {file: "<b>.npz", values: power, rows: receivers}
studies:
  low: {channels: lab, algorithms: [pgs], snr_db: 0}
  high: {channels: lab, algorithms: [pgs], snr_db: 10}
"""
GAINS = np.array([[1e-12, 1e-14], [1e-14, 1e-12]])
READ = (
    "<b>.npz: variable 'G', N = 1 realization, K = 2 users, rows are receivers, values are power gains; "
    "mean direct gain -120.0 dB, mean cross gain -140.0 dB"
)


@pytest.fixture
def config(tmp_path):
    np.savez(tmp_path / "<b>.npz", G=GAINS)
    (tmp_path / "config.yaml").write_text(CONFIG)
    return tmp_path / "config.yaml"


def test_the_plan_shows_what_was_read_and_each_note_once(call, config):
    _, printed = call("plan", config)
    assert READ in printed
    assert printed.count("no phases") == printed.count("below the noise") == printed.count("110 dB below") == 1
    config.write_text(CONFIG.replace("snr_db: 10", "snr_db: 130"))
    _, printed = call("plan", config, "--json")
    assert "below the noise" not in printed
    assert json.JSONDecoder().raw_decode(printed)[0]["channel_files"]["lab"]["direct_gain_db"] == -120


def test_the_report_shows_it_and_follows_the_file_without_solving_again(config):
    config.write_text(CONFIG[: CONFIG.index("  high")])
    jobs.run(config, None)
    page = (config.parent / "results" / "report.html").read_text()
    assert READ in html.unescape(page) and "<b>" not in page
    assert page.count("no phases") == page.count("below the noise") == 1
    np.savez(config.parent / "<b>.npz", gains=GAINS)
    state = compare(load(config))
    assert not state.pending
    assert [output.rule for output in state.stale] == ["report"]


def test_a_released_index_has_no_description(stored):
    assert read_index(Results(stored)).channel_files == {}


def test_values_in_a_matrix(config):
    text = CONFIG.replace('file: "<b>.npz", values: power', "matrix: [[0, -20], [-40, 20]], values: db")
    config.write_text(text)
    np.testing.assert_allclose(load(config).source("lab").load(0, 0, 1), [[[1, 0.01], [0.1, 10]]])
    config.write_text(text.replace("values: db", "values: power"))
    with pytest.raises(InputError, match="set values to db"):
        load(config)
