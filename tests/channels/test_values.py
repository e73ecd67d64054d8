"""Amplitudes, power gains and dB, and the description of what was read."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import igs
from igs.channels.files.description import units_hint
from igs.channels.files.options import ReadOptions
from igs.channels.sources import FileSource, MatrixSource, from_json
from tests.channels.samples import advice, draw, notes, read, refusal

SIZES = abs(draw(50))
DB = 20 * np.log10(SIZES)


@pytest.fixture
def save(tmp_path):
    def write(array, name="X"):
        np.savez(tmp_path / "h.npz", **{name: array})
        return tmp_path / "h.npz"

    return write


def test_each_kind_of_value(save):
    assert_allclose(read(save(SIZES**2), values="power"), SIZES, rtol=1e-15)
    assert_allclose(read(save(DB), values="db"), SIZES, rtol=1e-14)
    assert_array_equal(read(save(DB - 80), values="amplitude"), DB - 80)


@pytest.mark.parametrize(
    ("array", "name"),
    [
        (DB - 80, "X"),
        (DB[0] - 80, "X"),
        (DB - 3, "X"),
        ([[0, -6], [-3, 0]], "X"),
        ([[2, -20], [-15, 3]], "X"),
        ([[-1, -8], [-6, -2]], "X"),
        ([[10, -12, -20], [-7, 8, -15], [-9, -18, 11]], "X"),
        ([[-70, -np.inf], [-90, -72]], "X"),
        ([[12, 3], [2, 10]], "gain_dB"),
        ([[12, 3], [2, 10]], "GdB"),
    ],
)
def test_what_is_plainly_db_is_refused_with_advice(save, array, name):
    path = save(array, name)
    assert_allclose(read(path, **advice(refusal(path))[0]).ravel(), 10 ** (np.ravel(array) / 20))


def test_real_amplitudes_are_not_taken_for_db(save):
    random = np.random.default_rng(1)
    for count, scale in [(1, 1)] * 100 + [(3, 1), (10, 5), (100, 100), (1000, 1e3)] * 5:
        real = scale * random.normal(size=(count, 2, 2))
        assert_array_equal(read(save(real)), real)


@pytest.mark.parametrize(
    "real", [[[-4, 0], [0, -5]], [[-3.2, 0], [-0.4, -1]], [[-20, 3], [4, -18]], [[9, -4, -4], [-4, 9, -5], [-4, -6, 9]]]
)
def test_negative_amplitudes_are_not_taken_for_db(save, real):
    assert_array_equal(read(save(real)), [real])


def test_many_small_negative_amplitudes_are_not_taken_for_db(save):
    assert_array_equal(read(save(-2 * SIZES)), -2 * SIZES)


def test_powers_with_phases_are_not_taken_for_amplitudes(tmp_path):
    np.savez(path := tmp_path / "h.npz", H_power=abs(draw()) ** 2, H_rad=np.angle(draw()))
    assert_allclose(read(path, **advice(refusal(path))[0]), draw())


@pytest.mark.parametrize(
    "text",
    [
        "|h11|^2,|h12|^2,|h21|^2,|h22|^2\n100,1,1,10000\n",
        "h11²;h12²;h21²;h22²\n100;1;1;10000\n",
        "h11,h12,h21,h22,unit\n20,0,0,40,dB\n",
        "tx,rx,value,Units\n1,1,20,dB\n1,2,0,dB\n2,1,0,dB\n2,2,40,dB\n",
    ],
)
def test_a_table_that_states_its_unit_is_refused_with_advice(tmp_path, text):
    (path := tmp_path / "h.csv").write_text(text, encoding="utf-8")
    assert_allclose(read(path, **advice(refusal(path))[0]), [[[10, 1], [1, 100]]])


@pytest.mark.parametrize("text", ["1 2\n3 4\n# all times 1e-6\n", "% in dB\nH =\n1 2\n3 4\n"])
def test_a_comment_on_the_unit_gets_a_note_wherever_it_stands(tmp_path, text):
    (path := tmp_path / "h.txt").write_text(text)
    assert "was skipped, and does not change the values" in notes(path)


def test_a_scale_line_with_fortrans_exponent(tmp_path):
    (path := tmp_path / "h.txt").write_text("1.0D-03 *\n1 2\n3 4\n")
    assert_allclose(read(path), [[[1e-3, 2e-3], [3e-3, 4e-3]]])


def test_values_that_cannot_be_what_they_are_said_to_be(save):
    assert "is complex" in refusal(save(draw()), values="power")
    assert_allclose(read(save(DB), **advice(refusal(save(DB), values="power"))[0]), SIZES)
    assert "too large" in refusal(save(SIZES * 1e6), values="db")
    assert "path loss has the opposite sign" in refusal(save(80 - DB, "pathloss"))
    assert "path loss has the opposite sign" in notes(save(80 - DB), values="db")


def test_missing_phases_are_pointed_out_once(save):
    path = save(SIZES**2)
    with pytest.warns(UserWarning, match="no phases") as caught:
        igs.read_channels(path)
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert_allclose(read(path, **advice(str(caught[0].message))[0]), SIZES)
    assert "no phases" in notes(path, values="power")
    assert not notes(save(draw()))


def test_power_gains_give_the_rates_of_the_eigenvalue_solution(save):
    """The best common SINR is 1/max_k ρ(F + u·e_kᵀ/P), where F has the cross gains over the direct, and u the noise."""
    gains, noise = abs(draw(4, 5)) ** 2, 0.01  # rows are receivers
    channels = read(save(gains), values="power", rows="receivers")
    for gain, rate in zip(gains, igs.solve(igs.Scenario(channels, 1, noise), "pgs").objective, strict=True):
        cross, own_noise = gain / np.diag(gain)[:, None] - np.eye(5), noise / np.diag(gain)
        radius = max(abs(np.linalg.eigvals(cross + np.outer(own_noise, unit))).max() for unit in np.eye(5))
        assert rate == pytest.approx(np.log2(1 + 1 / radius), rel=1e-6)


def test_the_description(save):
    path = save([[[1e-3, 1e-4j], [1e-4, -1e-3]]] * 3 + [np.ones((2, 2))], "H")
    assert str(FileSource(path, ReadOptions(rows="receivers"), 3).description()) == (
        f"{path}: variable 'H', N = 3 realizations, K = 2 users, rows are receivers, values are amplitudes; "
        "mean direct gain -60.0 dB, mean cross gain -80.0 dB"
    )
    assert str(FileSource(save(1e200 * np.eye(2))).description()).endswith("4000.0 dB, mean cross gain zero")
    assert str(FileSource(save([[1e-200j, 1], [1, 1e-200]])).description()).endswith(
        "-4000.0 dB, mean cross gain 0.0 dB"
    )


def test_the_hint_at_the_units():
    assert "103 dB below the noise" in units_hint(5e-11)
    assert units_hint(0.01) is None


def test_a_set_is_known_by_its_amplitudes_alone(save):
    source = FileSource(save([[4, 1], [0.25, 9]]), ReadOptions(values="power"))
    assert source.identity(0) == MatrixSource([[2, 1], [0.5, 3]]).identity(0)
    assert from_json(source.to_json()).identity(0) == source.identity(0)
