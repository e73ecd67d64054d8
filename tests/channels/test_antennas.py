"""Antennas and downlinks in the random models, the estimates, files and a config's channel set."""

import json
from itertools import permutations

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import igs
from igs.channels.estimates import estimated
from igs.channels.files.options import ReadOptions
from igs.channels.sources import FileSource, MatrixSource, RandomSource, from_json
from igs.config.channel_set import ChannelSet
from igs.config.document import read_value
from tests.channels.matlab import write_v73
from tests.channels.samples import cell, notes, read, refusal

AXES = ["realization", "transmitter", "receiver", "rx_antenna", "tx_antenna"]
H = np.random.default_rng(0).normal(size=(5, 3, 3, 2, 4, 2)) @ [1, 1j]
DOWNLINK = np.repeat(H[:, :1, :, :1], 3, axis=1)  # with one antenna at each receiver
MODELS = [{"rx_antennas": 2, "tx_antennas": 3}, {"tx_antennas": 2, "downlink": True}, {"downlink": True}]


def assert_white(samples):
    """The columns are independent CN(0, 1)."""
    parts = np.sqrt(2) * np.hstack([samples.real, samples.imag])
    assert parts.T @ parts / len(parts) == pytest.approx(np.eye(parts.shape[1]), abs=0.06)
    assert stats.kstest(parts.ravel()[:50_000], "norm").pvalue > 1e-3


def test_without_antennas_the_numbers_and_the_identity_are_those_of_stored_sets():
    assert igs.rayleigh(2, users=3, seed=7)[1, 2, 0] == pytest.approx(
        (0.012940566041438778 + 0.8287014316313118j), rel=1e-14
    )
    assert RandomSource("rayleigh", 2, 9).identity(3) == {
        "source": "random",
        "model": "rayleigh",
        "users": 2,
        "mean_gain": [[1, 1], [1, 1]],
        "rician_factor": [[0, 0], [0, 0]],
        "seed": 3,
    }


def test_one_antenna_draws_the_same_numbers_in_five_dimensions():
    assert_array_equal(igs.rayleigh(4, 3, tx_antennas=1), igs.rayleigh(4, 3)[..., None, None], strict=True)


def test_every_pair_of_antennas_fades_by_itself_with_its_links_gain():
    gains = np.array([[1, 0.1], [0.01, 4]])
    channels = RandomSource("rayleigh", 2, 10_000, gains, rx_antennas=2, tx_antennas=3).load(0, 0, 10_000)
    assert channels.shape == (10_000, 2, 2, 2, 3)
    assert_white((channels / np.sqrt(gains)[:, :, None, None]).reshape(10_000, -1))


def test_a_rician_downlink():
    gains, factors = np.array([[2], [0.5], [1]]), np.array([[4], [0], [1]])
    model = RandomSource("rician", 3, 10_000, gains[:, 0], factors[:, 0], tx_antennas=2, downlink=True)
    channels = model.load(0, 0, 10_000)
    assert channels.shape == (10_000, 3, 3, 1, 2)
    assert (channels == channels[:, :1]).all()
    scattered = channels[:, 0, :, 0] / np.sqrt(gains / (1 + factors)) - np.sqrt(factors)
    assert_white(scattered.reshape(10_000, -1))


@pytest.mark.parametrize("keywords", MODELS)
def test_blocks_and_json_change_no_realization(keywords):
    model, whole = RandomSource("rayleigh", 3, 10, **keywords), igs.rayleigh(50, 3, 5, **keywords)
    again = from_json(json.loads(json.dumps(model.to_json())))
    assert again == model
    assert_array_equal(again.load(5, 3, 7), whole[3:7], strict=True)
    assert model.identity(5) != RandomSource("rayleigh", 3, 10).identity(5)
    estimate = estimated(whole, None, 0.1, 5, 0, downlink=model.downlink)
    assert_array_equal(estimated(whole[3:7], None, 0.1, 5, 3, downlink=model.downlink), estimate[3:7])
    assert (estimate == estimate[:, :1]).all() == model.downlink


@pytest.mark.parametrize(
    "keywords",
    [{"rx_antennas": 9}, {"tx_antennas": 0}, {"tx_antennas": 2.0}, {"rx_antennas": True}, {"downlink": "no"}],
)
def test_a_bad_keyword_is_named(keywords):
    with pytest.raises(igs.InputError, match=f"{next(iter(keywords))} must be"):
        igs.rayleigh(3, **keywords)


@pytest.mark.parametrize("has_model", [True, False])
def test_the_errors_of_an_estimate_are_white_with_their_links_gain(has_model):
    gains = np.array([[1, 0.1], [0.01, 4]])
    channels = RandomSource("rayleigh", 2, 10_000, gains, rx_antennas=2, tx_antennas=2).load(0, 0, 10_000)
    errors = estimated(channels, gains if has_model else None, 0.3, 0, 0) - channels
    variance = 0.3 * (gains if has_model else np.linalg.norm(channels, axis=(3, 4)) ** 2 / 4)
    assert_white((errors / np.sqrt(variance)[..., None, None]).reshape(10_000, -1))


@pytest.fixture
def save(tmp_path):
    def write(array):
        np.save(tmp_path / "h.npy", array)
        return tmp_path / "h.npy"

    return write


@pytest.fixture(params=["v7", "v7.3"])
def save_mat(request, tmp_path):
    def write(**arrays):
        path = tmp_path / "h.mat"
        scipy.io.savemat(path, arrays) if request.param == "v7" else write_v73(path, **arrays)
        return path

    return write


def test_axes_in_any_order(save):
    for order in permutations(range(5)):
        found = igs.read_channels(save(H.transpose(order)), axes=[AXES[axis] for axis in order])
        assert_array_equal(found, H, strict=True)
        assert found.flags.c_contiguous


def test_axes_that_are_not_named(save):
    assert_array_equal(read(save(H[0]), axes=AXES[1:]), H[:1], strict=True)
    assert_array_equal(read(save(H[..., 0]), axes=AXES[:4]), H[..., :1], strict=True)
    assert_array_equal(read(save(H[..., 0, 0].T), axes=AXES[2::-1]), H[..., 0, 0], strict=True)
    assert_array_equal(read(save(H[:, 0, :, 0, 0]), axes=AXES[:3:2]), DOWNLINK[..., 0, 0], strict=True)
    assert_array_equal(read(save(H[:, :1, :, :1]), axes=AXES[::2]), DOWNLINK, strict=True)


def test_a_downlink_from_matlab(save_mat):
    stored, axes = DOWNLINK[:, 0, :, 0].T, ["tx_antenna", "receiver", "realization"]
    assert_array_equal(read(save_mat(h=stored, K=3.0, weights=np.ones(3)), axes=axes), DOWNLINK, strict=True)
    # Of one realization, MATLAB saves a matrix. The square one beside it is not taken for the channels.
    assert_array_equal(read(save_mat(h=stored[..., 0], V=1j * np.eye(3)), axes=axes), DOWNLINK[:1], strict=True)
    assert_array_equal(read(save_mat(h_re=stored.real, h_im=stored.imag), axes=axes), DOWNLINK, strict=True)


def test_cell_arrays(save_mat):
    path = save_mat(H=cell(H[0].reshape(9, 2, 4), (3, 3)))
    assert_array_equal(read(path, axes=AXES[1:]), H[:1])
    assert "3×3×2×4 array, in which the indices of its items come first" in notes(path, axes=AXES[1:])
    # Which axis of these 1×4 items had the length 1 is not known, so it is not guessed.
    assert "axes has 4 names" in refusal(save_mat(H=cell(H[0, :, :, :1].reshape(9, 1, 4), (3, 3))), axes=AXES[1:])


@pytest.mark.parametrize(("parts", "axis"), [("first-axis", 0), ("second-axis", 1), ("last-axis", -1)])
def test_parts_on_an_axis_of_their_own(save, parts, axis):
    assert_array_equal(read(save(np.stack([H.real, H.imag], axis)), axes=AXES, parts=parts), H)


def test_tables(tmp_path):
    (path := tmp_path / "h.csv").write_text(",Tx1,Tx2,Tx3\nRx1,1,2i,3\nRx2,4,5,6\n")
    assert read(path, axes=["receiver", "tx_antenna"]).tolist() == [[[[[1, 2j, 3]], [[4, 5, 6]]]] * 2]
    assert "its rows are receivers" in refusal(path, axes=["tx_antenna", "receiver"])
    path.write_text("h11,h12,h21,h22\n1,2,3,4\n")
    assert "Leave axes out" in refusal(path, axes=AXES[:3])


@pytest.mark.parametrize(
    ("array", "options", "cause"),
    [
        (H, {}, "name its axes"),
        (H[0], {}, "name its axes"),
        (H, {"axes": AXES[:4]}, "is 5×3×3×2×4, but axes has 4 names"),
        (H[..., 0], {"axes": AXES}, "axes has 5 names"),
        (H[:, :2], {"axes": AXES}, "transmitter 2, receiver 3, rx_antenna 2, tx_antenna 4: there must be as many"),
        (np.ones((2, 9)), {"axes": ["receiver", "tx_antenna"]}, "tx_antennas must be a whole number from 1 to 8"),
        (H[:0], {"axes": AXES}, "no realizations"),
        (H, {"axes": AXES, "users": 2}, "users is set to 2"),
        (H[:, 0], {"axes": ["realization", *AXES[2:]], "max_megabytes": 0.005}, "raise max_megabytes"),
        (H.real, {"axes": AXES[:4], "parts": "last-axis"}, "must have the length 2"),
        (abs(H), {"axes": AXES, "values": "power"}, "need the phases"),
        (abs(H) - 80, {"axes": AXES}, "seems to be in dB"),
        (np.where(np.isin(H, H[1, 2, 0, 1, 3]), np.nan, H), {"axes": AXES}, "element [1, 2, 0, 1, 3]"),
    ],
)
def test_refusals(save, array, options, cause):
    assert cause in refusal(save(array), **options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"axes": "receiver"}, "must be a list"),
        ({"axes": ["user", "receiver"]}, "names from realization, "),
        ({"axes": ["receiver", "receiver"]}, "receiver twice"),
        ({"axes": []}, "must name the receiver"),
        ({"axes": AXES, "rows": "receivers"}, "Leave rows out"),
        ({"axes": AXES, "realization_axis": "first"}, "Leave realization_axis out"),
        ({"axes": AXES, "parts": "stacked"}, "parts must be one of first-axis"),
    ],
)
def test_bad_axes(save, options, cause):
    with pytest.raises(igs.InputError, match=cause):
        igs.read_channels(save(H), **options)


def test_what_a_file_source_says(save):
    source = FileSource(save(H), ReadOptions(axes=AXES))
    assert (source.shape(), source.rx_antennas, source.tx_antennas, source.downlink) == ((5, 3), 2, 4, False)
    assert_array_equal(from_json(json.loads(json.dumps(source.to_json()))).load(0, 1, 3), H[1:3])
    direct = H[:, range(3), range(3)]
    assert_allclose(source.description().direct_gain_db, 10 * np.log10(np.mean(abs(direct) ** 2)), atol=0.005)
    assert "K = 3 users, Nr×Nt = 2×4 antennas, axes are [realization, " in str(source.description())


def test_a_downlink_is_another_set_than_its_numbers_alone(save):
    source = FileSource(save([0.1j, 0.1]), ReadOptions(axes=["receiver"]))
    assert (source.rx_antennas, source.tx_antennas, source.downlink) == (None, None, True)
    assert source.identity(0) == MatrixSource([[0.1j, 0.1], [0.1j, 0.1]]).identity(0) | {"downlink": True}
    assert str(source.description()).endswith("a downlink with mean gain -20.0 dB")


def channel_set(text):
    return ChannelSet.model_validate(read_value(text))


def test_a_configs_sets(save, tmp_path):
    given = channel_set("{model: rayleigh, realizations: 4, tx_antennas: 2, downlink: yes, mean_gain_db: [0, 20]}")
    unit = igs.rayleigh(4, tx_antennas=2, downlink=True)
    assert_allclose(given.source(tmp_path).load(0, 0, 4), unit * np.array([1, 10])[:, None, None])
    assert given.source(tmp_path, rx_antennas=3).load(0, 0, 4).shape == (4, 2, 2, 3, 2)
    given = channel_set(f"{{file: {save(H).name}, axes: [{', '.join(AXES)}]}}")
    assert_array_equal(given.source(tmp_path).load(0, 0, 5), H)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{model: rayleigh, realizations: 4, rx_antennas: 9}", "between 1 and 8"),
        ("{model: rayleigh, realizations: 4, mean_gain: [1, 2]}", "list of rows"),
        ("{model: rayleigh, realizations: 4, downlink: true, mean_gain: [1, 2, 3]}", "3 entries"),
        ("{model: rayleigh, realizations: 4, downlink: true, mean_gain: [[1, 2], [2, 1]]}", "one transmitter"),
        ("{file: h.npy, tx_antennas: 2}", "by its `axes`"),
        ("{matrix: [[1, 2], [3, 4]], downlink: true}", "does not go with `matrix`"),
        ("{file: h.npy, axes: [receiver, tx_antennas]}", "Did you mean 'tx_antenna'"),
    ],
)
def test_mistakes_in_a_config(text, cause):
    with pytest.raises(ValueError, match=cause):
        channel_set(text)
