"""Which variable is read: structs, cell arrays, link vectors and pairs, and what lies beside them."""

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

from igs.channels.files.read import read_channels
from tests.channels.matlab import write_v73
from tests.channels.samples import advice, cell, draw, link_names, notes, read, refusal

H = draw(3)
STACK = np.moveaxis(H, 0, 2)
LINKS = dict(zip(link_names(2), H.reshape(3, 4).T, strict=True))
SQUARE = np.array([[10.0, 50], [60, 12]])
# Each layout, and the name that selects it.
LAYOUTS = {
    "struct": ({"data": {"H": STACK, "snr": 3.0, "room": "B"}}, "data.H"),
    "nested struct": ({"run": {"lab": {"x": STACK}, "n": 3.0}}, "run.lab.x"),
    "cell of matrices": ({"H": cell(H)}, "H"),
    "cell of links": ({"C": cell(list(LINKS.values()), (2, 2))}, "C"),
    "cell in a struct": ({"data": {"H": cell(H, (3, 1))}}, "data"),
    "cell of structs": ({"runs": cell([{"H": matrix, "n": 1.0} for matrix in H])}, "runs.H"),
    "cell of one": ({"C": cell([STACK])}, "C"),
    "links": (LINKS, "h11..h22"),
    "links cut from a stack": ({name.upper(): link[None, None] for name, link in LINKS.items()}, "H"),
    "links in a struct": ({"ch": LINKS}, "ch.h"),
    "parts of links": ({f"{n}_{part}": getattr(v, part) for n, v in LINKS.items() for part in ("real", "imag")}, "h"),
    "pair": ({"H_real": STACK.real, "H_imag": STACK.imag}, "H_real+H_imag"),
    "short pair": ({"Hi": STACK.imag, "Hr": STACK.real}, "H"),
    "in phase and quadrature": ({"H_I": STACK.real, "H_Q": STACK.imag}, "H"),
    "pair in a struct": ({"H": {"re": STACK.real, "im": STACK.imag}}, "H"),
    "polar": ({"absH": abs(STACK), "H_phase_deg": np.angle(STACK, deg=True)}, "H"),
}


@pytest.fixture(params=["v7", "v7.3"])
def save(request, tmp_path):
    def write(**arrays):
        if request.param == "v7":
            scipy.io.savemat(tmp_path / "h.mat", arrays, do_compression=True)
        else:
            write_v73(tmp_path / "h.mat", **arrays)
        return tmp_path / "h.mat"

    return write


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_is_read_and_never_loses_to_a_matrix_beside_it(save, layout):
    arrays, name = LAYOUTS[layout]
    assert_allclose(read_channels(save(**arrays, snr=10.0)), H, rtol=1e-14)
    assert "raise max_megabytes" in refusal(save(**arrays), max_megabytes=1e-4)
    for other in ("dist", "A"):
        path = save(**arrays, **{other: SQUARE})
        assert f"'{other}' (2×2)" in refusal(path)
        assert_allclose(read_channels(path, variable=name), H, rtol=1e-14)


@pytest.mark.parametrize("layout", ["struct", "cell of links", "links"])
@pytest.mark.parametrize(("name", "matrix"), [("A", SQUARE * 1j), ("G", SQUARE), ("channel_gains", SQUARE)])
def test_a_top_level_array_wins_if_it_is_complex_or_named_like_a_channel(save, layout, name, matrix):
    arrays, passed_over = LAYOUTS[layout]
    path = save(**arrays, **{name: matrix})
    assert_array_equal(read(path), [matrix])
    assert f"variable '{name}' was read, and not '{passed_over}'" in notes(path)


def test_settings_in_a_struct_do_not_unseat_an_unnamed_array(save):
    assert_array_equal(read(save(A=STACK.real, setup={"layout": SQUARE})), H.real)
    assert_array_equal(read(save(A=SQUARE, setup={"noise": np.eye(2)}, d11=1.0, d12=2.0, d21=2.0, d22=1.0)), [SQUARE])


@pytest.mark.parametrize("name", ["Hmeas", "Gmat", "Hmimo", "avg_gain", "X"])
def test_a_real_matrix_is_read_beside_what_cannot_be_the_channels(save, name):
    for other in ({"layout": SQUARE}, {"log": cell([np.ones(3), "a"])}, {"pilots": np.full((3, 8), 1j)}):
        if name != "avg_gain" or "layout" in other:
            assert_array_equal(read(save(**{name: SQUARE}, setup=other)), [SQUARE])


def test_vectors_named_like_channels_cast_doubt_only_if_they_could_be_them(save):
    assert_array_equal(read(save(X=SQUARE, gains=np.ones(5))), [SQUARE])
    assert "several variables" in refusal(save(X=SQUARE, gains=np.ones(4)))
    assert "several variables" in refusal(save(X=SQUARE, h_direct=np.ones(5), h_cross=np.ones(5)))


@pytest.mark.parametrize("name", ["antenna_gain", "tx_gain", "R_h", "ch_std", "channel_error", "change"])
def test_a_name_that_only_mentions_channels_does_not_win(save, name):
    assert "several variables" in refusal(save(data={"H": STACK}, **{name: SQUARE}))


def test_the_name_of_a_struct_speaks_for_its_matrices(save):
    assert "several variables" in refusal(save(channel={"data": SQUARE}, Z=abs(STACK)))


@pytest.mark.parametrize("other", [{"H_abs": abs(STACK)}, {"G": abs(STACK) ** 2}, {"W": SQUARE * 1j}])
def test_a_pair_does_not_lose_to_what_was_derived_from_it(save, other):
    path = save(H_real=STACK.real, H_imag=STACK.imag, **other)
    assert "'H_real+H_imag'" in refusal(path)
    assert_array_equal(read(path, variable="H_real+H_imag"), H)


def test_another_quantity_is_not_taken_for_want_of_channels(save):
    path = save(setup={"distances": SQUARE})
    assert "only 'setup.distances' (2×2) could be" in refusal(path)
    assert_array_equal(read(path, variable="setup.distances"), [SQUARE])


@pytest.mark.parametrize(
    ("arrays", "name", "message"),
    [
        ({"H": cell([H[0], H[1], np.eye(0)])}, "H", "item 3 of 'H' is empty"),
        ({"H": cell([*[H[0]] * 55, np.eye(3)])}, "H", "item 56 of 'H'"),
        ({"H": H.reshape(3, 4)}, "H", "Set users to 2"),
        ({"h11": H[0, 0], "h12": H[0, 0], "h21": H[0, 0]}, "h", "variable h22 is missing"),
        (LINKS | {"h22": np.ones(2)}, "h", "'h22' has 2 values, but another link has 3"),
        ({"H_abs": abs(STACK), "H_phase": np.angle(STACK)}, "H", "have no unit"),
    ],
)
def test_channels_with_a_fault_do_not_lose_either(save, arrays, name, message):
    path = save(**arrays, dist=SQUARE)
    assert "several variables" in refusal(path)
    assert message in refusal(path, variable=name)


def test_a_flat_array_does_not_lose_to_distances(save):
    assert "'X' (3×4)" in refusal(save(X=H.real.reshape(3, 4), dist=SQUARE))


def test_vectors_and_scales_beside_the_channels_get_a_note(save):
    path = save(**LINKS, gain=np.ones(5), scale=1e-6)
    assert_array_equal(read(path), H)
    assert "'gain' (1×5), 'scale' (1×1)" in notes(path)
    assert not notes(path, variable="h")


def test_halves_under_other_names_come_with_advice(save):
    assert "name them like H_real and H_imag" in refusal(save(A=STACK.real, B=STACK.imag))


def test_phases_without_a_unit_come_with_advice(save):
    message = refusal(path := save(H=abs(STACK), phase=np.angle(STACK)))
    assert_array_equal(read(path, **advice(message)[0]), abs(H))
    assert "Add _deg or _rad" in message
    assert_allclose(read_channels(save(H=abs(STACK), phase_rad=np.angle(STACK))), H, rtol=1e-14)


def test_one_item_of_a_cell_array(save):
    path = save(H=cell([np.eye(3), STACK]))
    assert "set variable to one item, such as 'H{1}'" in refusal(path)
    assert_array_equal(read(path, variable="H{2}"), H)


def test_as_many_items_as_users(save):
    assert_array_equal(read(save(H=cell(draw(3, 3)))), draw(3, 3))


def test_half_of_a_pair_comes_with_advice(save):
    path = save(H_real=STACK.real, H_imag=STACK.imag)
    assert_array_equal(read(path, variable="H_real"), H.real)
    assert_array_equal(read(path, **advice(notes(path, variable="H_real"))[0]), H)


def test_an_array_of_structs(tmp_path):
    runs = np.array([(matrix, 1.0) for matrix in H], [("H", object), ("snr", object)])
    scipy.io.savemat(tmp_path / "h.mat", {"runs": runs})
    assert_array_equal(read_channels(tmp_path / "h.mat"), H)
    # In v7.3 each field is a list of references, with no class of its own.
    write_v73(tmp_path / "h.mat", runs={"H": cell(H), "snr": cell([1.0] * 3)})
    with h5py.File(tmp_path / "h.mat", "r+") as file:
        del file["runs/H"].attrs["MATLAB_class"]
    assert_array_equal(read_channels(tmp_path / "h.mat"), H)


def test_what_cannot_be_opened_is_not_passed_over(tmp_path):
    scipy.io.savemat(tmp_path / "h.mat", {"H": scipy.sparse.eye(2).tocsc(), "dist": SQUARE})
    assert "'H' (a MATLAB sparse array)" in refusal(tmp_path / "h.mat")
    np.savez(tmp_path / "h.npz", data={"H": H}, dist=SQUARE)
    assert "'data' (pickled objects" in refusal(tmp_path / "h.npz")


def test_links_and_pairs_in_numpy_archives(tmp_path):
    np.savez(tmp_path / "h.npz", **LINKS)
    assert_array_equal(read_channels(tmp_path / "h.npz"), H)
    np.savez(tmp_path / "h.npz", real=H.real, imag=H.imag)
    assert_array_equal(read_channels(tmp_path / "h.npz"), H)


def test_plain_hdf5(tmp_path):
    with h5py.File(path := tmp_path / "h.h5", "w") as file:
        file["run1/H"], file["run1/snr"] = draw(2), 10
        file["run1/again"] = file["run1"].id.get_num_objs()
    assert_array_equal(read_channels(path), draw(2))
    with h5py.File(path, "r+") as file:
        file["run2/H"] = H.view([("Re", "f8"), ("Im", "f8")])
    assert "'run1/H' (2×2×2), 'run2/H' (3×2×2)" in refusal(path)
    for name in ("run2/H", "/run2/H", "run2.H", "run2"):
        assert_array_equal(read_channels(path, variable=name), H)
    assert "raise max_megabytes" in refusal(path, variable="run2", max_megabytes=1e-4)


def test_hdf5_groups_that_contain_themselves(tmp_path):
    with h5py.File(path := tmp_path / "h.h5", "w") as file:
        file["H"], file["group/snr"] = H, 1
        file["group/self"] = file["group"]
    assert_array_equal(read(path), H)


def test_hdf5_attributes_that_bear_on_the_values(tmp_path):
    with h5py.File(path := tmp_path / "h.h5", "w") as file:
        file["G"] = SQUARE
        file["G"].attrs.update(Units="dB", scale_factor=0.01)
    assert "seems to be in dB" in refusal(path)
    assert "scale_factor = '0.01' was not applied" in notes(path, values="db")


def test_matlab_v4(tmp_path):
    scipy.io.savemat(path := tmp_path / "h.mat", LINKS | {"note": "lab"}, format="4")
    assert_array_equal(read_channels(path), H)
    assert "raise max_megabytes" in refusal(path, max_megabytes=1e-4)
    path.write_bytes(path.read_bytes()[:150])
    assert "cut short" in refusal(path)
