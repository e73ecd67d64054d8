"""Shapes other than N×K×K, and the advice that comes with them."""

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_array_equal

from igs.channels.files.read import read_channels
from tests.channels.samples import advice, draw, notes, read, refusal

H, ONE = draw(5, 3), draw(1, 2)
FLAT = H.reshape(5, 9)


def save(tmp_path, suffix, array):
    path = tmp_path / f"h.{suffix}"
    writers = {"npy": np.save, "mat": lambda path, array: scipy.io.savemat(path, {"X": array}), "dat": np.savetxt}
    writers[suffix](path, array)
    return path


@pytest.mark.parametrize("suffix", ["npy", "mat"])
def test_axes_of_length_one(tmp_path, suffix):
    assert_array_equal(read_channels(save(tmp_path, suffix, np.moveaxis(H, 0, 2)[:, :, None, None])), H)
    assert_array_equal(read_channels(save(tmp_path, suffix, H[None, :1])), H[:1])


@pytest.mark.parametrize("channels", [H, H[:3], H[:1]])
def test_sionnas_shape_comes_with_advice_on_rows(tmp_path, channels):
    path = save(tmp_path, "npy", channels.swapaxes(1, 2)[:, :, None, :, None, None, None])
    assert_array_equal(read_channels(path, **advice(notes(path))[0]), channels)


def test_as_many_realizations_as_users_among_axes_of_length_one(tmp_path):
    cube, last = H[:3], np.moveaxis(H[:3], 0, 2)
    for suffix, array in [("npy", cube[..., None]), ("npy", cube[:, None]), ("mat", last[:, :, None])]:
        assert_array_equal(read(save(tmp_path, suffix, array)), cube)
    # Sionna's batch has length 1 here, and the realizations are its time steps.
    assert_array_equal(read(save(tmp_path, "npy", last.reshape(1, 3, 1, 3, 1, 1, 3))), cube)
    assert "is ambiguous" in refusal(save(tmp_path, "npy", cube[None]))


def test_an_index_without_a_header_is_pointed_out(tmp_path):
    path = save(tmp_path, "dat", np.column_stack([np.arange(3), H[0].real]))
    assert "If it is an index, delete it" in refusal(path)
    assert "If it is an index, delete it" in notes(path, users=2)


# The format, the array as it was saved, the channels that it means, and the words that a user would know it by.
REFUSED = {
    "rows": ("npy", FLAT, H, "each row"),
    "columns": ("mat", FLAT.T, H, "each column"),
    "columns of text": ("dat", FLAT.T, H, "each column"),
    "four columns of text": ("dat", draw(4).reshape(4, 4).T, draw(4), "each column"),
    "one vector": ("npy", FLAT[0], H[:1], "one realization"),
    "a cube with more axes": ("npy", np.moveaxis(H[:3], 0, 2)[:, :, None, None], H[:3], "come last"),
    "last axis": ("npy", np.stack([H.real, H.imag], -1), H, "last axis"),
    "first axis": ("npy", np.stack([H.real, H.imag]), H, "first axis"),
    "second axis": ("npy", np.stack([draw().real, draw().imag], 1), draw(), "second axis"),
    "side by side": ("dat", np.hstack([ONE[0].real, ONE[0].imag]), ONE, "on the left"),
    "side by side in a stack": ("mat", np.hstack([H.real.transpose(1, 2, 0), H.imag.transpose(1, 2, 0)]), H, "left"),
    "interleaved": ("dat", ONE[0].view(float), ONE, "alternate"),
    "interleaved rows": ("dat", FLAT.view(float), H, "alternate"),
    "stacked": ("dat", np.vstack([H[0].real, H[0].imag]), H[:1], "above"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_following_a_refusal_gives_the_channels(tmp_path, case):
    suffix, array, channels, words = REFUSED[case]
    path = save(tmp_path, suffix, array)
    message = refusal(path)
    for options in advice(message):
        assert read(path, **options).size in (array.size, array.size // 2)
    (fitting,) = (piece for piece in message.split(";") if words in piece)
    assert_array_equal(read(path, **advice(fitting)[0]), channels)


@pytest.mark.parametrize(("suffix", "axis"), [("npy", -1), ("npy", 0), ("mat", -1)])
def test_two_real_realizations_may_be_two_parts(tmp_path, suffix, axis):
    path = save(tmp_path, suffix, np.stack([H[0].real, H[0].imag], axis))
    with pytest.warns(UserWarning) as caught:
        assert_array_equal(read_channels(path), [H[0].real, H[0].imag])
    assert_array_equal(read_channels(path, **advice(str(caught[0].message))[0]), H[:1])
    assert "two real" not in notes(path, realization_axis="first" if axis == 0 else "last")


def test_users_alone_does_not_hide_the_other_reading(tmp_path):
    path = save(tmp_path, "dat", np.hstack([ONE[0].real, ONE[0].imag]))
    assert_array_equal(read(path, users=2, **advice(notes(path, users=2))[0]), ONE)


def test_a_square_array_is_flat_only_when_told_which_way(tmp_path):
    path = save(tmp_path, "mat", draw(4).reshape(4, 4).T)
    assert read(path).shape == (1, 4, 4)
    assert_array_equal(read(path, users=2, **advice(refusal(path, users=2))[1]), draw(4))


def test_matlabs_own_order_of_links_is_pointed_out(tmp_path):
    path = save(tmp_path, "mat", np.moveaxis(H, 0, 2).reshape(9, 5, order="F"))
    assert "reshape give h11,h21" in notes(path, users=3)
    assert_array_equal(read(path, users=3, rows="receivers"), H)


def test_what_no_option_can_mend(tmp_path):
    assert "is complex already" in refusal(save(tmp_path, "npy", H), parts="last-axis")
    assert not advice(refusal(save(tmp_path, "npy", np.ones((5, 3, 3, 4), complex))))
