"""A method outside Python: `igs export`, and a file of designs as an algorithm."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import loadmat, savemat

import igs
from igs.algorithms.outcome import solve_problems
from igs.algorithms.own.design_file import DesignFile
from igs.algorithms.own.exchange.problems import ids_of
from igs.algorithms.problems import Problems
from igs.algorithms.solver import Setup
from igs.objectives import MAX_MIN
from tests import jobs
from tests.channels.matlab import write_v73
from tests.channels.samples import cell

CONFIG = """realizations_per_shard: 2
channels: {fading: {model: rayleigh, realizations: 3}}
algorithms:
  mine: {designs: designs.mat}
studies:
  one:
    channels: fading
    algorithms: [mine]
    snr_db: [0, 10]
    cross_gain_db: -20
    link_variance: [[0.1, 0.2], [0.3, 0.4]]
    kappa: 0.5
    hwd_phase_deg: 90
    alpha: [3, 1]
  edge: {kind: region, channels: fading, algorithms: [ms-igs], snr_db: 0, points: 4}
"""
SCENARIO, ALPHA = igs.Scenario(igs.rayleigh(3), 10), np.full((3, 2), 0.5)
PROBLEMS = Problems.of_study(SCENARIO, MAX_MIN, ALPHA, np.arange(3))
IDS = ids_of(PROBLEMS)
P = np.array([[1.5, 2], [3, 4], [5, 6]])
Q = P * [0.5j, -0.25]


@pytest.fixture
def config(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("config.yaml").write_text(CONFIG)
    return tmp_path / "config.yaml"


def exported(call, study="one"):
    assert call("export", "config.yaml", study, "problems.mat", "--force")[0] == 0
    return loadmat("problems.mat", simplify_cells=True)["problems"]


def answer(problems, name="designs.mat", share=1.0, keep=slice(None), **more):
    p = share * problems["power"] / (1 + problems["realization"])
    savemat(name, {"id": problems["id"][keep], "p": p[:, keep], "q": 1j * p[:, keep], **more})


def test_the_export_holds_the_studys_problems(call, config):
    problems = exported(call)
    assert_allclose(np.moveaxis(problems["H"], -1, 0), np.tile(igs.rayleigh(3) * [[1, 0.1], [0.1, 1]], (2, 1, 1)))
    assert_allclose(problems["power"], [[1, 1, 1, 10, 10, 10]] * 2)
    assert_allclose(problems["link_complementary"][..., 4], [[0.05j, 0.1j], [0.15j, 0.2j]], atol=1e-15)
    assert (problems["alpha"].T == [0.75, 0.25]).all() and problems["objective"] == "max-min"
    assert call("export", config, "one", "problems.csv")[0] == 0
    table = pd.read_csv("problems.csv")
    assert_array_equal(table.id, problems["id"])
    assert_allclose(table.H_re_1_2 + 1j * table.H_im_1_2, problems["H"][0, 1], rtol=1e-12)
    assert exported(call, "edge")["alpha"][:, [0, -1]].tolist() == [[0, 1], [1, 0]]
    assert not Path("results").exists()


def test_the_export_replaces_nothing_unasked(call, config):
    Path("designs.mat").write_text("a night's work")
    assert "--force" in call("export", config, "one", "designs.mat")[0]
    assert "name a .mat or a .csv" in call("export", config, "one", "config.yaml", "--force")[0]
    assert "Did you mean 'edge'" in call("export", config, "edgee", "designs.mat", "--force")[0]
    assert Path("designs.mat").read_text() == "a night's work"


def test_designs_are_scored_audited_and_follow_their_file(call, config):
    assert "designs.mat: there is no such file" in call("plan", config)[0]
    problems = exported(call)
    answer(problems, keep=slice(None, None, -1), exitflag=[-2, 0, 1, 1, 2, 1])
    jobs.run(config)
    rows = igs.open_results("results").rows("one")
    assert_allclose(np.stack(rows.p), problems["power"].T / np.tile([1, 2, 3], 2)[:, None])
    assert list(rows.status) == ["converged"] * 4 + ["iteration_limit", "solver_failed"]
    assert rows.seconds.isna().all()
    assert call("audit", config, "--replay", 10, "--code", ".")[0] == 0
    assert not jobs.planned(config).pending

    answer(problems, share=0.5)
    assert "4 shards again: designs.mat changed" in jobs.run(config).notice()
    assert igs.open_results("results").rows("one").p[0][0] == 0.5


def test_new_problems_need_new_designs_and_the_old_ones_stay(call, config):
    answer(exported(call))
    jobs.run(config, ())
    for old, new, missing in (("-20", "-19", 6), ("[3, 1]", "[1, 3]", 6), ("[0, 10]", "[0, 5, 10]", 3)):
        config.write_text(CONFIG.replace(old, new))
        assert f"designs.mat has no design for {missing} problems of the study 'one'" in call("plan", config)[0]
    answer(exported(call), "more.mat", keep=slice(3, 6))
    config.write_text(config.read_text().replace("designs.mat", "[designs.mat, more.mat]"))
    jobs.run(config)
    assert len(igs.open_results("results").rows("one")) == 9


def test_an_id_never_changes_and_forgives_a_last_bit():
    def of(gain, objective=MAX_MIN):
        return ids_of(Problems.of_study(igs.Scenario([[gain, -0.0], [0.3j, 1]], 2), objective, ALPHA[:1], [0])).item()

    assert of(1.0) == of(np.nextafter(1, 0)) == of(np.nextafter(1, 2)) == 166409280614078
    assert len({of(1.0), of(1.00001), of(1.0, igs.SumRate()), of(1.0, igs.SumRate(1)), of(1.0, igs.MinPower(1))}) == 5
    assert of(1.0, igs.MinPower(1)) == of(1.0, igs.MinPower((1, 1)))


def table():
    parts = {"p": P, "q_re": Q.real, "q_im": Q.imag}
    return pd.DataFrame({"id": IDS} | {f"{name}_{k + 1}": parts[name][:, k] for name in parts for k in (0, 1)})


def read(folder, name):
    outcome = solve_problems(PROBLEMS, DesignFile(), Setup("file", {"designs": [name]}, folder=folder))
    return igs.Solution.of(outcome, MAX_MIN, batched=True), outcome.seconds


@pytest.mark.parametrize(
    "save",
    [
        lambda path: table().to_csv(path),
        lambda path: table().to_csv(
            path, index=False, sep=";", decimal=",", encoding="utf-8-sig", lineterminator="\r\n"
        ),
        lambda path: table().assign(note="a, b").rename(columns=str.upper).to_csv(path, sep="\t", encoding="utf-16"),
        lambda path: np.savetxt(path, table(), header=" ".join(table())),
        lambda path: table().iloc[:, :3].assign(q_1=["0+0.75i", "0+1.5i", "2.5i"], q_2=Q[:, 1].real).to_csv(path),
        lambda path: pd.concat([table(), table()]).assign(p_3=np.nan, q_re_3=np.nan, q_im_3=np.nan).to_csv(path),
    ],
)
def test_csv_as_people_save_it(tmp_path, save):
    save(tmp_path / "d.csv")
    found, _ = read(tmp_path, "d.csv")
    assert_array_equal(found.p, P)
    assert_array_equal(found.q, Q)


@pytest.mark.parametrize("write", [lambda path, **arrays: savemat(path, arrays), write_v73], ids=["v7", "v7.3"])
@pytest.mark.parametrize("trace", [np.empty((0, 0)), np.empty((0, 3)), cell([np.empty((0, 0))] * 3)])
def test_an_empty_trace_is_no_trace(tmp_path, write, trace):
    write(tmp_path / "d.mat", id=IDS * 1.0, p=P.T * 1.0, q=Q.T, trace=trace, seconds=np.empty((0, 0)))
    found, seconds = read(tmp_path, "d.mat")
    assert_array_equal(found.p, P)
    assert found.iterations.tolist() == [1, 1, 1]
    assert np.isnan(seconds).all()


def test_what_a_file_tells_of_its_course_is_kept(tmp_path):
    trace = np.array([[1, 2, 3], [1, np.nan, np.nan], [1, 2, np.nan]])
    savemat(tmp_path / "d.mat", {"out": {"id": IDS, "p": P.T, "q": 0, "trace": trace.T, "seconds": [1, 2, 3]}})
    table().assign(seconds=[1, 2, 3], **{f"trace_{n + 1}": trace[:, n] for n in range(3)}).to_csv(tmp_path / "d.csv")
    for name in ("d.mat", "d.csv"):
        found, seconds = read(tmp_path, name)
        assert_array_equal(found.trace, trace)
        assert (found.iterations.tolist(), seconds.tolist()) == ([3, 1, 2], [1, 2, 3])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"id": None}, "no `id`. Copy it"),
        ({"p": None}, "no `p`, but 'id'"),
        ({"p": P}, "is 3×2, but needs a column for each of 3 ids: transpose"),
        ({"p": P.T * 2}, rf"design 3, with the id {IDS[2]}, is not usable: p\(2\) must .* 0.2 of the budget"),
        ({"p": np.where(P.T == 4, np.nan, P.T)}, "design 2, .* exitflag -1"),
        ({"p": np.ones((3, 3))}, "p has 3 entries, and the problem has 2 users"),
        ({"id": IDS.astype(np.float32)}, "ids were rounded"),
        ({"id": IDS[[0, 1, 1]]}, "design 2 of d.mat and design 3 of d.mat differ"),
        ({"id": []}, "`id` is empty"),
        ({"trace": np.array([[1, 2], [1], [1]], object)}, "items of variable 'trace' differ in size"),
        ({"id": [1, 2, 3]}, "no design for the id"),
        ({"status": "failed"}, "Give `exitflag`"),
        ({"exitflag": [1, 1]}, "must be a vector of 3 numbers"),
        ({"iterations": [1, -1, 1]}, "design 2, .* iterations must be"),
    ],
)
def test_a_wrong_mat_file_says_what_is_wrong(tmp_path, change, message):
    given = {"id": IDS, "p": P.T, "q": Q.T} | change
    savemat(tmp_path / "d.mat", {name: value for name, value in given.items() if value is not None})
    with pytest.raises(igs.InputError, match=message):
        read(tmp_path, "d.mat")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "needs a first line of column names"),
        (table().to_csv(header=False), "needs a first line of column names"),
        (table()[:0].to_csv(), "no rows"),
        (table().drop(columns="q_im_2").to_csv(), "no column q_im_2"),
        (table().astype(float).to_csv(float_format="%.5g"), "ids were rounded"),
        (table().to_csv().replace("3.0", "three"), "line 3, column 'p_1'"),
        (table().to_csv()[:-12], "line 4 .* cut short"),
    ],
)
def test_a_wrong_csv_file_says_what_is_wrong(tmp_path, text, message):
    (tmp_path / "d.csv").write_text(text)
    with pytest.raises(igs.InputError, match=rf"d\.csv: .*{message}"):
        read(tmp_path, "d.csv")


@pytest.mark.parametrize(
    ("entry", "message"),
    [("designs: d.npy", "a .mat or a .csv file"), ("designs: d.mat, starts: 3", "mine.starts: .* takes no key")],
)
def test_a_wrong_entry_names_its_line(call, config, entry, message):
    config.write_text(CONFIG.replace("designs: designs.mat", entry))
    assert re.search(f"line 4: .*{message}", call("plan", config)[0])


OTHER_WAYS = """
save('text.mat', 'id', 'p', 'q'); save('-v6', 'workspace.mat');
for n = 1:numel(id), d(n).id = id(n); d(n).p = single(p(:, n)); d(n).q = q(:, n).'; end
save('-v7', 'structs.mat', 'd');
f = fopen('plain.csv', 'w'); fprintf(f, 'id,p_1,p_2,q_1,q_2\\n'); fclose(f);
dlmwrite('plain.csv', [id; p; q].', '-append', 'precision', 16);
"""


@pytest.mark.full
@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not installed")
def test_the_manuals_round_trip_with_octave(call, config):
    page = (Path(__file__).parents[2] / "docs/guides/matlab.md").read_text(encoding="utf-8")
    text, script = (re.search(rf"```{kind}\n(.*?)```", page, re.DOTALL)[1] for kind in ("yaml", "matlab"))
    config.write_text(text)
    exported(call, "comparison")
    subprocess.run(["octave", "--quiet", "--norc", "--eval", script + OTHER_WAYS], check=True)
    direct = np.abs(np.diagonal(igs.rayleigh(20), axis1=1, axis2=2)) ** 2
    p = 10 * direct.min(axis=1, keepdims=True) / direct
    for name in ("designs.mat", "text.mat", "workspace.mat", "structs.mat", "plain.csv"):
        config.write_text(text.replace("designs.mat", name))
        jobs.run(config)
        rows = igs.open_results("results").rows("comparison").query("algorithm == 'mine' and snr_db == 10")
        assert_allclose(np.stack(rows.rates), igs.rates(igs.Scenario(igs.rayleigh(20), 10), p, 0.5j * p), rtol=1e-5)
    assert call("audit", config)[0] == 0


@pytest.mark.parametrize(
    ("keys", "file"),
    [
        ("users: [2, 3]", "designs.csv"),
        ("users: [2, 3], csi_error: [0, 0.1], x: users", "designs.mat"),
        ("constellation: [qpsk, 16-qam], x: snr_db", "designs.mat"),
        ("objective: min-power, vary: {min_rates: [0.01, 0.5]}", "designs.mat"),
        ("kind: region, realization: all, points: 3", "designs.mat"),
    ],
)
def test_a_file_gives_the_rows_of_the_same_method_in_python(call, config, keys, file):
    Path("mine.py").write_text("def f(s, a): return s.power * a / (1 + abs(s.channel.diagonal())), 0")
    config.write_text(
        "channels: {fading: {model: rayleigh, realizations: 3, mean_gain: 2}}\n"
        f"algorithms: {{file: {{designs: {file}}}, python: {{method: 'mine:f'}}}}\n"
        f"studies: {{one: {{channels: fading, algorithms: [file, python], snr_db: 10, {keys}}}}}\n"
    )
    problems = exported(call)
    p = problems["power"] * problems["alpha"] / (1 + np.abs(np.diagonal(problems["H"]).T))
    savemat("designs.mat", {"id": problems["id"], "p": p, "q": 0})
    columns = {f"{name}_{user}": row * (name == "p") for name in "pq" for user, row in enumerate(p, 1)}
    pd.DataFrame({"id": problems["id"], **columns}).to_csv("designs.csv")
    assert call("plan", config)[0] == 0
    jobs.run(config)
    rows = igs.open_results("results").rows("one")
    ours, theirs = (rows[rows.algorithm == name] for name in ("python", "file"))
    assert_allclose(np.concatenate([*theirs.rates]), np.concatenate([*ours.rates]), rtol=1e-12)
    assert list(theirs.status) == list(ours.status)
    if "vary" in keys:
        assert set(theirs.status[theirs.min_rates == 0.5]) >= {"not_found"}
        assert set(theirs.status[theirs.min_rates == 0.01]) == {"converged"}
    assert call("audit", config, "--replay", 6, "--code", ".")[0] == 0
    Path(file).unlink()
    assert "no such file" in call("plan", config)[0]
