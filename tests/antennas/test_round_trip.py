"""Problems with antennas go out to another program, and its matrices come back."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat, savemat

import igs
from igs.algorithms.own.exchange.designs import Designs
from igs.algorithms.own.exchange.problems import ids_of
from igs.algorithms.problems import Problems
from igs.objectives import MAX_MIN
from tests.antennas.conftest import design_of
from tests.channels.samples import cell
from tests.studies.conftest import Run

CONFIG = """
channels: {cell: {model: rayleigh, realizations: 2, downlink: true}}
algorithms: {mine: {designs: designs.SUFFIX}}
studies:
  s: {channels: cell, algorithms: [mine], snr_db: 10, users: [2, 3], rx_antennas: [1, 3], tx_antennas: [1, 2]}
"""


def posed(channel, **budget):
    return Problems.of_call(igs.Scenario(channel, 10, **budget), MAX_MIN, None)


def matrices(count, users, size):
    """A p and a q, (N, K, Nt, Nt), that change with every index."""
    beam = np.exp(1j * np.arange(count * users * size) ** 2).reshape(count, users, size, 1)
    beam *= np.linspace(0.5, 1, beam.size).reshape(beam.shape)
    return beam @ beam.conj().mT, 0.5 * beam @ beam.mT


def table_of(ids, p, q):
    columns = {"id": ids}
    for name, part in {"p_re": p.real, "p_im": p.imag, "q_re": q.real, "q_im": q.imag}.items():
        columns |= {f"{name}_{k + 1}_{m + 1}_{n + 1}": part[:, k, m, n] for k, m, n in np.ndindex(p.shape[1:])}
    return pd.DataFrame(columns)


def test_ids_tell_the_topologies_apart_and_keep_their_released_values():
    numbers = np.arange(8).reshape(2, 2, 2)
    channels = numbers[..., None], numbers[:, :, None], numbers[..., 0], numbers[..., :1, None]
    ids = [ids_of(posed(one, shared_power=shared))[0] for one in channels for shared in (False, True)]
    assert len(set(ids)) == 8
    assert ids[4] == 135515749026140


@pytest.mark.parametrize("suffix", ["mat", "csv"])
def test_a_sweep_over_users_and_antennas_goes_out_and_comes_back(call, tmp_path, monkeypatch, suffix):
    monkeypatch.chdir(tmp_path)
    Path("config.yaml").write_text(CONFIG.replace("SUFFIX", suffix))
    assert not any(call("export", "config.yaml", "s", f"problems.{form}")[0] for form in ("mat", "csv"))
    problems, table = loadmat("problems.mat", simplify_cells=True)["problems"], pd.read_csv("problems.csv")
    assert problems["H"].shape == (3, 3, 3, 2, 16)
    assert problems["shared_power"].all()
    assert np.allclose(table.H_re_1_2_3_1, problems["H"][0, 1, 2, 0].real, equal_nan=True)
    p, q = matrices(16, 3, 2)
    for n, (users, rx, tx) in enumerate(table[["users", "rx_antennas", "tx_antennas"]].to_numpy()):
        drawn = igs.rayleigh(2, users, rx_antennas=rx, tx_antennas=tx, downlink=True)[table.realization[n]]
        assert np.array_equal(problems["H"][:users, :users, :rx, :tx, n], drawn)
        assert np.isfinite(problems["H"][..., n]).sum() == drawn.size
        for part in (p, q):
            part[n, users:] = part[n, :, tx:] = part[n, :, :, tx:] = np.nan
    savemat("designs.mat", {"id": problems["id"], "p": np.moveaxis(p, 0, -1), "q": np.moveaxis(q, 0, -1)})
    table.merge(table_of(table.id, p, q)).to_csv("designs.csv")

    run = Run.of(tmp_path, Path("config.yaml").read_text())
    for n, row in enumerate(run.rows("s").itertuples()):
        own = n, slice(row.users), slice(row.tx_antennas), slice(row.tx_antennas)
        assert np.allclose(design_of(row), (p[own], q[own]))
    assert run.findings(replays=16) == []


def as_matlab_saves(values):
    """With the problems last, and without the last axes of length 1."""
    values = np.moveaxis(values, 0, -1)
    while values.ndim > 2 and values.shape[-1] == 1:
        values = values[..., 0]
    return values


LAYOUTS = {
    "array": as_matlab_saves,
    "a cell for each problem": lambda values: cell(list(values)),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("size", [(1, 2, 2), (1, 3, 1), (2, 2, 2), (2, 3, 2), (3, 2, 3), (2, 2, 1), (3, 2, 1)], ids=str)
def test_matrices_are_read_as_matlab_keeps_them(tmp_path, layout, size):
    problems, (p, q) = posed(igs.rayleigh(size[0], size[1], rx_antennas=2, tx_antennas=size[2])), matrices(*size)
    savemat(tmp_path / "d.mat", {"id": 1.0 * ids_of(problems), "p": LAYOUTS[layout](p), "q": LAYOUTS[layout](q)})
    design = Designs(["d.mat"], tmp_path).answer(problems).design
    assert np.allclose((design.p, design.q), (p, q))


PROBLEMS, (P, Q) = posed(igs.rayleigh(4, 3, tx_antennas=2)), matrices(4, 3, 2)
IDS = ids_of(PROBLEMS)


def test_proper_signals_need_no_matrix_q(tmp_path):
    savemat(tmp_path / "d.mat", {"id": 1.0 * IDS, "p": as_matlab_saves(P), "q": 0})
    table_of(IDS, P, Q).filter(regex="id|p").assign(q_1=0, q_2=0, q_3=0).to_csv(tmp_path / "d.csv")
    for name in ("d.mat", "d.csv"):
        assert not Designs([name], tmp_path).answer(PROBLEMS).design.q.any()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"p": P.T.swapaxes(0, 1)}, "is 2×2×3×4, but matrices need the size K×Nt×Nt×4"),
        ({"p": np.ones((3, 4))}, "p has 3 entries, and the problem has 3 users with a 2×2 matrix each"),
        ({"p": as_matlab_saves(Q)}, r"p\(1\) is E\[x·xᴴ\], so it must be Hermitian"),
        ({"p": cell(list(P.reshape(12, 2, 2)), (4, 3))}, "Save one array in that order"),
        ({"q": 0.1}, "q has 1 entries"),
        ({"q": as_matlab_saves(matrices(4, 3, 3)[1])}, "q has 3×3×3 entries"),
    ],
)
def test_wrong_matrices_are_named(tmp_path, changes, message):
    savemat(tmp_path / "d.mat", {"id": 1.0 * IDS, "p": as_matlab_saves(P), "q": 0} | changes)
    with pytest.raises(igs.InputError, match=message):
        Designs(["d.mat"], tmp_path).answer(PROBLEMS)


@pytest.mark.parametrize(("dropped", "message"), [("p_im_2_1_2", "p_im_2_1_2"), ("q_.._3_2_1", "q_re_3_2_1")])
def test_a_missing_entry_of_a_matrix_is_named(tmp_path, dropped, message):
    table = table_of(IDS, P, Q)
    table.drop(columns=table.filter(regex=dropped).columns).to_csv(tmp_path / "d.csv")
    with pytest.raises(igs.InputError, match=f"no column {message}"):
        Designs(["d.csv"], tmp_path)
