"""Files whose numbers are easy to misread: each gives the right channels, a note or a refusal that names the cause."""

import zipfile

import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

from tests.channels.samples import advice, draw, link_names, notes, read, refusal
from tests.channels.test_tables import wide, write_workbook

H = draw(3).round(6)
LOSSES_DB = np.array([[55.0, 81], [78, 60]])
ROWS = "1+2i,0.5\n0.25,3i\n"


@pytest.fixture
def save(tmp_path):
    def write(text, name="h.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def octave_matrix(name, first):
    return f"# name: {name}\n# type: matrix\n# rows: 2\n# columns: 2\n {first} 2\n 3 4\n\n\n"


@pytest.mark.parametrize(
    "wrapper",
    [
        "# type: lazy_index\n" + octave_matrix("index_value", 9),
        "# type: function handle\n# subtype: scopedfunction\nf\n# rows: 1\n# columns: 1\n"
        "# name: <cell-element>\n# type: string\n# elements: 1\n# length: 1\nf\n\n\n",
    ],
)
def test_an_octave_value_that_wraps_another_takes_one_field(save, wrapper):
    struct = f"# name: run\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 2\n# name: kept\n{wrapper}"
    path = save(octave_matrix("G", 1) + struct + octave_matrix("G", 7), "h.mat")
    assert read(path)[0, 0, 0] == read(path, variable="G")[0, 0, 0] == 1
    assert read(path, variable="run.G")[0, 0, 0] == 7


@pytest.mark.parametrize("version", ["4", "5", "text"])
def test_the_last_of_a_repeated_name_counts(tmp_path, version):
    with (path := tmp_path / "h.mat").open("wb") as file:
        for first in (1, 5, 7):
            if version == "text":
                file.write(octave_matrix("H", first).encode())
            else:
                scipy.io.savemat(file, {"H": [[first, 2.0], [3, 4]], "n": 1.0}, format=version)
    assert_array_equal(read(path), [[[7, 2], [3, 4]]])


def with_stored_results(path, result, asks_for_calculation):
    """Give every formula a stored result, as libraries that cannot calculate do."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            for empty in (b"<v />", b"<v/>", b"<v></v>"):
                part = part.replace(empty, b"<v>%d</v>" % result)
            archive.writestr(name, part if asks_for_calculation else part.replace(b'fullCalcOnLoad="1"', b""))
    return path


@pytest.mark.parametrize("table", ["h11,h12,h21,h22\n1,2,3,=2*2\n", "=1*1,=1*2\n=1*3,=2*2\n", "=1*1,=1*2\n3,4\n"])
def test_formulas_that_were_never_calculated_are_no_zeros(tmp_path, table):
    def workbook(result, asks_for_calculation):
        path = write_workbook(tmp_path / "h.xlsx", Data=table, About="by Ann\n")
        return with_stored_results(path, result, asks_for_calculation)

    assert "never calculated" in refusal(workbook(0, asks_for_calculation=True))
    assert "never calculated" in notes(workbook(0, asks_for_calculation=False))
    assert read(workbook(4, asks_for_calculation=True))[0, 1, 1] == 4


def test_uncalculated_formulas_beside_the_channels_do_no_harm(tmp_path):
    path = write_workbook(tmp_path / "h.xlsx", Data="h11,h12,h21,h22,sum\n1,2,3,4,=A2+B2\n")
    assert_array_equal(read(with_stored_results(path, 0, asks_for_calculation=True)), [[[1, 2], [3, 4]]])


@pytest.mark.parametrize("remark", ["over 4096", "halved: x 0.5", "Receiver", "one row for each Rx", "in thousandths"])
def test_skipped_text_that_may_matter_is_quoted(save, tmp_path, remark):
    many = "h11,h12,h21,h22\n" + "1i,2,3,4\n" * 300
    labelled = f"{remark},A,B\nA,1i,2\nB,3,4\n"
    for text in (f"# {remark}\n{ROWS}", f"{remark}\n{many}", f"{many}% {remark}\n", f">> % {remark}\nH =\n{ROWS}"):
        assert remark in notes(save(text)), text
    assert (remark in notes(save(labelled))) == (remark != "Receiver")  # That corner is understood.
    assert remark in notes(write_workbook(tmp_path / "h.xlsx", Data=ROWS, About=remark))
    with h5py.File(tmp_path / "h.h5", "w") as file:
        file.create_dataset("H", data=H).attrs["Description"] = remark
    assert remark in notes(tmp_path / "h.h5")


def test_labels_and_harmless_titles_get_no_note(save):
    assert not notes(save("Measured by Ann\n# in the lab\nTx\\Rx,Rx1,Rx2\nTx1,1i,2\nTx2,3,4\n"))


def test_a_long_preamble_does_not_hide_a_scale(save):
    found = notes(save("".join(f"# probe {n}\n" for n in range(30)) + "# times 1e-6\n" + ROWS))
    assert "times 1e-6" in found
    assert "27 more" in found


def test_s21_is_from_transmitter_1_to_receiver_2(save, tmp_path):
    scattering = H.swapaxes(1, 2)
    path = save(wide(S__re=scattering.real, S__im=scattering.imag))
    assert_allclose(read(path, **advice(refusal(path))[0]), H)
    assert_allclose(read(path, variable="s", rows="receivers"), H)
    by_rows = pd.DataFrame(scattering.reshape(3, 4).T, ["S11", "S12", "S21", "S22"])
    assert_allclose(read(save(by_rows.to_csv()), variable="s"), H)
    np.savez(path := tmp_path / "h.npz", s_params=scattering)
    assert_array_equal(read(path, **advice(notes(path))[0]), H)
    assert not notes(path, rows="receivers")


@pytest.mark.parametrize(
    ("name", "options"), [("h.s2p", ""), ("h.txt", "# MHz S MA R 75\n"), ("h.dat", "!a\n#hz s db r 50.0\n! f S11\n")]
)
def test_touchstone_is_named(save, name, options):
    assert "Touchstone" in refusal(save(options + "900 1 2 3 4 5 6 7 8\n" * 2, name), users=3)


@pytest.mark.parametrize(
    ("name", "array", "cause"),
    [
        ("Losses", LOSSES_DB, "losses"),
        ("attenuation", LOSSES_DB - 55, "losses"),
        ("pathloss", [[2, 9], [8, 3]], "losses"),
        ("gain_decibels", [[3, 1], [2, 4]], "in dB"),
        ("H_squared", abs(H) ** 2, "power gains"),
        ("channelPower", abs(H) ** 2, "power gains"),
    ],
)
def test_a_name_that_says_another_unit(tmp_path, name, array, cause):
    np.savez(path := tmp_path / "h.npz", **{name: array})
    assert cause in refusal(path)
    assert_array_equal(read(path, values="amplitude").ravel(), np.ravel(array))
    np.save(path := tmp_path / f"{name}.npy", array)
    assert f"'{name}.npy' seems to" in notes(path)
    assert "by its name" not in notes(path, values="amplitude")


def test_losses_are_pointed_out_when_they_are_read_as_gains(tmp_path):
    np.savez(path := tmp_path / "h.npz", loss=[[2, 9], [8, 3]])
    assert "losses" in notes(path, values="power")
    assert "losses" in notes(path, values="db")


@pytest.mark.parametrize(
    ("name", "array"), [("H_pathloss", 3 * abs(H)), ("with_loss", abs(H) / 100), ("unit_power", H.real)]
)
def test_amplitudes_under_such_a_name_are_still_read(tmp_path, name, array):
    np.savez(path := tmp_path / "snr10dB.npz", **{name: array})
    assert_array_equal(read(path), array)
    assert "by its name" not in notes(path)


@pytest.mark.parametrize("users", [2, 3])
def test_a_square_array_may_have_a_realization_in_each_row(tmp_path, users):
    channels = draw(users**2, users)
    np.save(path := tmp_path / "h.npy", channels.reshape(users**2, -1))
    as_rows, as_matrix = advice(notes(path))
    assert_array_equal(read(path, **as_rows), channels)
    assert not notes(path, **as_matrix)


def test_columns_that_are_passed_over_beside_real_channels_may_be_phases(save):
    text = wide(h_=abs(H), d_=np.angle(H, deg=True))
    assert "If they are phases, put deg" in notes(save(text))
    assert_allclose(read(save(text.replace("d", "deg"))), H)


@pytest.mark.parametrize("name", ["h.mat", "h.npy", "h.h5", "h.parquet", "h.xlsx", "h.csv"])
def test_a_pointer_in_place_of_the_data_is_named(save, name):
    assert "Git LFS" in refusal(save("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n", name))


@pytest.mark.parametrize(
    "text", [str(H), repr(H.real), str(H[0].tolist()), pd.DataFrame({"h": H.real.reshape(3, 4).tolist()}).to_csv()]
)
def test_lists_in_brackets_are_named(save, text):
    assert "lists in brackets, as NumPy" in refusal(save(text))


def test_every_type_of_parquet_text_is_read(tmp_path):
    columns = dict(zip(link_names(2), H.reshape(3, 4).T.astype(str).tolist(), strict=True))
    table = pa.table({name: pa.array(cells, pa.string_view()) for name, cells in columns.items()})
    try:
        pq.write_table(table, tmp_path / "h.parquet")
    except pa.ArrowNotImplementedError:
        pytest.skip("this PyArrow does not write string views")
    assert_array_equal(read(tmp_path / "h.parquet"), H)


def test_an_hdf5_link_is_named_with_its_target(tmp_path):
    with h5py.File(path := tmp_path / "h.h5", "w") as file:
        file["day/first"] = H
        file["H"] = file["day/last"] = h5py.SoftLink("/day/first")
        file["other"] = h5py.ExternalLink("other.h5", "H")
    assert_array_equal(read(path), H)
    for name in ("H", "day/last"):
        assert "a soft link to '/day/first'" in refusal(path, variable=name)
    assert "a link to the file 'other.h5'" in refusal(path, variable="other")
