"""MATLAB and NumPy files."""

import struct
import zipfile

import h5py
import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_array_equal

from tests.channels.matlab import write_v73
from tests.channels.samples import draw, read, refusal

WRITERS = {
    "v6.mat": lambda path, **arrays: scipy.io.savemat(path, arrays),
    "v7.mat": lambda path, **arrays: scipy.io.savemat(path, arrays, do_compression=True),
    "v73.mat": write_v73,
    "plain.npz": np.savez,
    "packed.npz": np.savez_compressed,
}


@pytest.fixture(params=WRITERS)
def save(request, tmp_path):
    """Saves arrays in each format, with 3-D ones turned from N×K×K to the format's convention."""

    def write(**arrays):
        if request.param.endswith(".mat"):
            arrays = {name: np.moveaxis(a, 0, 2) if np.ndim(a) == 3 else a for name, a in arrays.items()}
        WRITERS[request.param](tmp_path / request.param, **arrays)
        return tmp_path / request.param

    return write


@pytest.mark.parametrize("shape", [(5, 2), (3, 3), (1, 4), (2, 12)])
def test_stacks_follow_the_format(save, shape):
    assert_array_equal(read(save(H=draw(*shape))), draw(*shape), strict=True)


@pytest.mark.parametrize("kind", [np.complex64, np.float32, np.float64, np.int16, np.uint8])
def test_one_matrix_of_any_number_type(save, kind):
    matrix = np.array([[1, 2], [3, 4]], kind) * (1 + 2j if kind is np.complex64 else 1)
    assert_array_equal(read(save(H=matrix)), matrix[None].astype(complex), strict=True)


def test_other_variables_are_passed_over(save):
    others = {"snr": 10.0, "grid": np.arange(5.0), "note": "lab", "mask": np.eye(2, dtype=bool), "none": np.eye(0)}
    assert_array_equal(read(save(**others, H=draw(), setup={"rooms": 2.0})), draw())
    assert "no variable is a K×K matrix" in refusal(save(**others))


def test_several_candidates_need_a_variable(save):
    path = save(H=draw(), G=2 * draw(), snr=1.0)
    assert all(word in refusal(path) for word in ("'H'", "'G'", "Set variable"))
    assert_array_equal(read(path, variable="G"), 2 * draw())
    assert "variable is set to 'g', but the file has only" in refusal(path, variable="g")


def test_misshapen_channels_do_not_lose_to_a_square_matrix(save):
    path = save(H=np.ones((7, 2, 3)), noise=np.eye(2))
    assert "Set variable" in refusal(path)
    assert "or one K×K matrix" in refusal(path, variable="H")


def test_the_other_order_of_axes(save):
    other = "first" if save().suffix == ".mat" else "last"
    turn = (lambda h: np.moveaxis(h, 2, 0)) if other == "first" else (lambda h: np.moveaxis(h, 0, 2))
    assert_array_equal(read(save(H=turn(draw(5, 3)))), draw(5, 3))
    assert_array_equal(read(save(H=turn(draw(3, 3))), realization_axis=other), draw(3, 3))
    assert f"realization_axis set to {other}" in refusal(save(H=draw(5, 3)), realization_axis=other)


def test_nan_is_placed_in_the_formats_own_indices(save):
    channels = draw()
    channels[4, 0, 1] = np.nan
    path = save(H=channels)
    assert f"{'(1, 2, 5)' if path.suffix == '.mat' else '[4, 0, 1]'} of variable 'H' is NaN" in refusal(path)


def test_limits(save):
    assert "users is set to 3" in refusal(save(H=draw()), users=3)
    assert "raise max_megabytes" in refusal(save(H=draw(100)), max_megabytes=0.001)
    assert "from 2 to 32, not 33" in refusal(save(H=draw(1, 33)))


def test_v73_against_a_layout_written_out(tmp_path):
    """MATLAB keeps H(j,k,n) column by column, so j runs fastest on disk."""
    write_v73(tmp_path / "h.mat")
    with h5py.File(tmp_path / "h.mat", "r+") as file:
        file["H"] = np.array([[[(11, 1), (21, 2)], [(12, 3), (22, 4)]]], [("real", "f8"), ("imag", "f8")])
    assert_array_equal(read(tmp_path / "h.mat"), [[[11 + 1j, 12 + 3j], [21 + 2j, 22 + 4j]]])


@pytest.mark.parametrize(("shape", "cause"), [((10**9, 4, 4), "over the limit"), ((9, 2, 2), "never written")])
def test_v73_arrays_that_are_partly_written(tmp_path, shape, cause):
    write_v73(tmp_path / "h.mat")
    with h5py.File(tmp_path / "h.mat", "r+") as file:
        file.create_dataset("H", shape, "f8", chunks=(1, 2, 2))[0] = 1
    assert cause in refusal(tmp_path / "h.mat")


def test_other_hdf5_files_are_not_guessed_at(tmp_path):
    with h5py.File(tmp_path / "h.mat", "w") as file:
        file["H"] = draw()
    assert "If Python wrote it, name it .h5" in refusal(tmp_path / "h.mat")
    assert_array_equal(read((tmp_path / "h.mat").rename(tmp_path / "h.h5")), draw())


def test_v5_with_a_string_object_beside_the_channels(tmp_path):
    path = tmp_path / "h.mat"
    scipy.io.savemat(path, {"H": np.eye(2)})
    body = struct.pack("<IIII HH4s HH4s II8s", 6, 8, 17, 0, 1, 4, b"note", 1, 4, b"MCOS", 1, 6, b"string")
    path.write_bytes(path.read_bytes() + struct.pack("<II", 14, len(body)) + body)
    assert_array_equal(read(path), [np.eye(2)])
    assert "holds a MATLAB object" in refusal(path, variable="note")


def test_v5_with_a_wrong_type_tag(tmp_path):
    path = tmp_path / "h.mat"
    scipy.io.savemat(path, {"H": np.eye(2)})
    path.write_bytes(path.read_bytes().replace(struct.pack("<II", 9, 32), struct.pack("<II", 200, 32)))
    assert "do not match their header" in refusal(path)


@pytest.mark.parametrize("arrange", [np.asarray, np.asfortranarray, lambda h: h.astype(">c16")])
def test_npy(tmp_path, arrange):
    np.save(tmp_path / "h.npy", arrange(draw(3, 3)))
    assert_array_equal(read(tmp_path / "h.npy"), draw(3, 3), strict=True)


def test_pickles_are_never_loaded(tmp_path):
    class Marker:
        def __reduce__(self):
            return (tmp_path / "unpickled").touch, ()

    np.save(tmp_path / "h.npy", np.full((2, 2), Marker()))
    np.savez(tmp_path / "h.npz", H=np.full((2, 2), Marker()))
    assert "pickled objects" in refusal(tmp_path / "h.npy")
    assert "pickled objects" in refusal(tmp_path / "h.npz")
    assert not (tmp_path / "unpickled").exists()


def test_arrays_saved_one_after_another(tmp_path):
    with (tmp_path / "h.npy").open("wb") as file:
        for matrix in draw():
            np.save(file, matrix)
    assert "Save all channels as one array" in refusal(tmp_path / "h.npy")


def test_an_archive_without_arrays(tmp_path):
    with zipfile.ZipFile(tmp_path / "h.npz", "w") as archive:
        archive.writestr("notes.txt", "nothing")
    assert "no variables" in refusal(tmp_path / "h.npz")
