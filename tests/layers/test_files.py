"""Common layers in files of designs, and in what `igs solve` prints."""

import json

import numpy as np
import pytest
from scipy.io import savemat

import igs
from igs.algorithms.own.exchange.designs import Designs
from igs.algorithms.own.exchange.problems import ids_of
from igs.algorithms.problems import Problems
from igs.objectives import MAX_MIN

CHANNELS = np.array([[[1, 1.2], [1.2, 1]], [[1, 2], [2, 1]]])
PROBLEMS = Problems.of_call(igs.Scenario(CHANNELS, 10), MAX_MIN, None)


def read(folder, name):
    return Designs([name], folder).answer(PROBLEMS).design.common_layer


def test_a_mat_file_and_a_table_may_have_common_layers(tmp_path):
    ids = ids_of(PROBLEMS)
    whole = {"id": ids.astype(float), "p": np.full((2, 2), 10.0), "q": 0}
    savemat(tmp_path / "d.mat", whole | {"p_common": [[1.0, 3], [2, 4]], "q_common": [[1j, 0], [0, 0]]})
    head = "id,p_1,p_2,q_1,q_2,p_common_1,p_common_2,q_common_re_1,q_common_re_2,q_common_im_1,q_common_im_2"
    (tmp_path / "d.csv").write_text(f"{head}\n{ids[0]},10,10,0,0,1,2,0,0,1,0\n{ids[1]},10,10,0,0,3,4,0,0,0,0\n")
    for name in ("d.mat", "d.csv"):
        common = read(tmp_path, name)
        np.testing.assert_allclose([common.p, common.q], [[[1, 2], [3, 4]], [[1j, 0], [0, 0]]], atol=1e-12)

    savemat(tmp_path / "d.mat", whole | {"p_common": [[1.0, 3], [2, 11]]})
    with pytest.raises(igs.InputError, match=r"design 2, .* the private part p\(2\) − p_common\(2\)"):
        read(tmp_path, "d.mat")


def test_solve_prints_the_common_power(call, tmp_path):
    np.save(tmp_path / "h.npy", CHANNELS[0] * np.exp(1j * np.array([[1, 2], [3, 5]])))
    words = "solve", str(tmp_path / "h.npy"), "--snr-db", "10", "--algorithm", "rs-igs"
    assert "p_common" in call(*words)[1]
    (found,) = json.loads(call(*words, "--json")[1])["solutions"]
    np.testing.assert_allclose(found["p_common"], 10, rtol=1e-3)
    np.testing.assert_allclose(found["rates"], np.log2(25.4) / 2, rtol=1e-6)
