"""What a run writes, against `igs.solve`, and how it takes its config."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import igs
from igs.store import files
from tests.workflow.project import Project

CONFIG = """\
seed: 3
channels:
  fading: {model: rayleigh, users: 2, realizations: 2}
studies:
  mean:
    kind: sweep
    channels: fading
    algorithms: [ms-igs, i-igs]
    snr_db: 10
    hwd_variance: [0, 0.5]
    kappa: 1
    cross_gain_db: -6
    x: hwd_variance
  region: {kind: region, channels: fading, realization: 1, algorithms: [s-igs], snr_db: 20, points: 5}
  steps: {kind: convergence, channels: fading, algorithms: [fp-igs], snr_db: 10}
"""
SMALL = """\
channels:
  fading: {model: rayleigh, users: 2, realizations: 2}
studies:
  mean: {kind: sweep, channels: fading, algorithms: [pgs], snr_db: [10], x: snr_db}
"""


@pytest.fixture(scope="module")
def blocked(tmp_path_factory, toolkit):
    project = Project.create(tmp_path_factory.mktemp("blocked"), toolkit, CONFIG)
    project.solve()
    return project


def test_each_row_is_what_solve_gives_for_the_rows_own_problem(blocked):
    rows = blocked.rows()
    assert rows.groupby("kind").size().to_dict() == {"sweep": 8, "region": 5, "convergence": 1}
    for row in rows.itertuples():
        channel = (row.channel_re + 1j * row.channel_im).reshape(2, 2)
        complementary = (row.link_complementary_re + 1j * row.link_complementary_im).reshape(2, 2)
        scenario = igs.Scenario(channel, row.power, row.noise, row.link_variance.reshape(2, 2), complementary)
        best = igs.solve(scenario, row.method, alpha=row.alpha, seed=row.seed, **json.loads(row.options))
        assert (row.objective, row.status, row.iterations) == (best.objective, best.status, best.iterations)
        np.testing.assert_array_equal([row.p, row.q_re + 1j * row.q_im, row.rates], [best.p, best.q, best.rates])
        np.testing.assert_array_equal(row.trace, best.trace if row.kind == "convergence" else [])


def test_all_rows_see_the_stored_channels_under_their_cross_gain(blocked):
    channels = pd.read_parquet(blocked.results / "channels")
    for row in blocked.rows().itertuples():
        cross = 0.501187 if row.kind == "sweep" else 1
        np.testing.assert_allclose(row.channel_re, channels.channel_re[row.realization] * [1, cross, cross, 1], 1e-6)


def test_a_design_for_ideal_devices_is_solved_once_for_all_distortions(blocked):
    assert len(blocked.stamps("designs")) == 1
    assert blocked.rows().query("method == 'i-igs'").shard.nunique() == 2


def test_each_file_says_what_made_it(blocked):
    (path,) = (blocked.results / "shards").glob("fp-igs_*")
    record = files.record(path)
    assert record.spec["method"] == "fp-igs"
    assert record.fingerprint == pd.read_parquet(path).fingerprint[0]
    assert record.versions["numpy"] == np.__version__
    assert "numba" in record.versions
    assert not {"pandas", "cvxpy", "scipy"} & set(record.versions)  # a job pays for no import that it does not need


def test_one_job_per_realization_gives_the_same_numbers(blocked, tmp_path):
    single = Project.create(tmp_path, blocked.toolkit, CONFIG + "realizations_per_shard: 1\n")
    assert single.solve_here().query("kind == 'sweep'").shard.nunique() == 8
    pd.testing.assert_frame_equal(single.numbers(), blocked.numbers(), check_exact=True)


def test_names_and_paths_stay_text(tmp_path, toolkit):
    name, results = "-l'été $(touch hacked) %2F, a=b", "résultats {1} <a> $HOME"
    project = Project.create(tmp_path / "mes études", toolkit, "the default config: is not read")
    (project.folder / "sous dossier").mkdir()
    config = SMALL.replace("mean:", f'"{name}":').replace("fading", "_é a") + f'results: "{results}"\n'
    (project.folder / "sous dossier/é.yaml").write_text(config)
    output = project.run("--configfile", "sous dossier/é.yaml")
    root = project.folder / "sous dossier" / results
    assert output.splitlines()[-1] == f"Report: {root / 'report.html'}"
    assert (root / "figures/-l'été $(touch hacked) %2F, a=b.pdf").read_bytes().startswith(b"%PDF")
    assert pd.read_parquet(root / "shards").channel_set.tolist() == ["_é a"] * 2
    assert not list(tmp_path.rglob("hacked"))


def test_a_mistake_is_one_message_and_starts_nothing(tmp_path, toolkit):
    project = Project.create(tmp_path, toolkit, SMALL.replace("x: snr_db", "x: snr_db, kappa: 2"))
    output = project.run(fails=True)
    assert output.startswith("Error: ") and "kappa" in output and output.count("Error") == 1
    assert not project.results.exists()


def test_a_value_on_the_command_line_replaces_the_configs(tmp_path, toolkit):
    assert set(Project.create(tmp_path, toolkit, SMALL).solve("--config", "seed=11").seed) == {11}


def test_a_folder_of_a_newer_format_is_refused_untouched(tmp_path, toolkit):
    project = Project.create(tmp_path, toolkit, SMALL)
    for name in ("plan/run.json", "shards/theirs.parquet"):
        (project.results / name).parent.mkdir(parents=True)
        (project.results / name).write_text('{"format": 99}')
    before = project.stamps()
    assert "has format 99" in project.run(fails=True)
    assert {name: stamp for name, stamp in project.stamps().items() if name != ".lock"} == before


def test_a_job_imports_no_planner():
    code = "import sys, igs.jobs.job, igs.jobs.tasks; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "pyarrow" in modules
    assert not {"pandas", "pydantic", "snakemake", "yaml", "numba"} & set(modules)
