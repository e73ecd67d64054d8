"""Labelled, long and printed tables, and columns with other parts of a link, as CSV and in a workbook."""

import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from igs.channels.files.read import read_channels
from tests.channels.samples import advice, draw, link_names, notes, read, refusal

G = np.array([[8.1, 0.2, 1.1], [0.5, 9.3, 0.7], [1.2, 0.4, 6.6]])
H = draw(3).round(6)
TX, RX = ["Tx1", "Tx2", "Tx3"], ["Rx1", "Rx2", "Rx3"]


def number_or_text(cell):
    try:
        return float(cell)
    except ValueError:
        return cell or None


def write_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(io.StringIO(text)):
            sheet.append(list(map(number_or_text, row)))
    book.save(path)
    return path


@pytest.fixture(params=["csv", "xlsx"])
def save(request, tmp_path):
    def write(text):
        if request.param == "xlsx":
            return write_workbook(tmp_path / "h.xlsx", Sheet1=text)
        (tmp_path / "h.csv").write_text(text)
        return tmp_path / "h.csv"

    return write


def wide(**families):
    """A table with the columns x11 … x22 for each keyword, in which an underscore stands for the link."""
    columns = {
        pattern.replace("_", name[1:], 1): values.reshape(-1, 4)[:, i]
        for pattern, values in families.items()
        for i, name in enumerate(link_names(2))
    }
    return pd.DataFrame(columns).to_csv(index=False)


def long(channels, first=1, names=("realization", "tx", "rx")):
    table = pd.DataFrame(np.array(list(np.ndindex(channels.shape))) + first, columns=names)
    return table.assign(re=channels.real.ravel(), im=channels.imag.ravel()).sample(frac=1, random_state=0)


LABELLED = {
    "pandas": pd.DataFrame(G).to_csv(),
    "pandas without an index": pd.DataFrame(G).to_csv(index=False),
    "from 1": pd.DataFrame(G, [1, 2, 3], [1, 2, 3]).to_csv(),
    "transmitters": "Gains in room B\n" + pd.DataFrame(G, TX, RX).to_csv(),
    "receivers": pd.DataFrame(G.T, RX, TX).to_csv(),
    "a pivot by receiver": pd.DataFrame(G.T).to_csv(index_label="rx"),
    "a corner": pd.DataFrame(G.T, [1, 2, 3], [1, 2, 3]).to_csv(index_label="Rx\\Tx"),
    "shuffled": pd.DataFrame(G, TX, RX).iloc[[2, 0, 1], [1, 0, 2]].to_csv(),
    "names": pd.DataFrame(G, ["Ann", "Bo", "Cy"], ["Ann", "Bo", "Cy"]).iloc[:, ::-1].to_csv(),
    "rows only": pd.DataFrame(G, TX).to_csv(header=False),
    "columns only": pd.DataFrame(G, columns=["Var1", "Var2", "Var3"]).to_csv(index=False),
    "R": pd.DataFrame(G, [1, 2, 3], ["V1", "V2", "V3"]).to_csv(index_label=False),
}


@pytest.mark.parametrize("case", LABELLED)
def test_labelled_matrices(save, case):
    assert_array_equal(read(save(LABELLED[case])), [G])


def test_labels_settle_the_orientation(save):
    assert_array_equal(read(save(LABELLED["receivers"]), rows="receivers"), [G])
    assert_array_equal(read(save(LABELLED["pandas"]), rows="receivers"), [G.T])
    assert "Leave rows out" in refusal(save(LABELLED["transmitters"]), rows="receivers")
    assert "on one side" in refusal(save(pd.DataFrame(G, TX, TX).to_csv()))


@pytest.mark.parametrize("users", [2, 4, 23])
def test_labels_for_other_numbers_of_users(save, users):
    matrix, names = draw(1, users)[0].real.round(6), [f"x{k + 1}" for k in range(users)]
    table = pd.DataFrame(matrix, ["T" + name for name in names], ["R" + name for name in names])
    assert_array_equal(read(save(table.to_csv())), [matrix])


def test_an_index_is_never_a_value(save):
    assert "'re' is not understood" in refusal(save(",re,im\n0,1,2\n1,3,4\n2,5,6\n"))
    path = save(pd.DataFrame(H.reshape(3, 4), [0, 4, 7]).to_csv())
    assert_array_equal(read(path, **advice(refusal(path))[0]), H)


def test_rows_that_are_named_after_links(save):
    table = pd.DataFrame(H.reshape(3, 4).T, link_names(2)).iloc[[0, 2, 1, 3]]
    assert_array_equal(read_channels(save(table.to_csv())), H)
    parts = pd.DataFrame({"re": H[0].real.ravel(), "im": H[0].imag.ravel()}, link_names(2))
    assert_array_equal(read_channels(save(parts.to_csv(index_label="link"))), H[:1])


@pytest.mark.parametrize(
    "families",
    [
        {"h_": abs(H), "deg_": np.angle(H, deg=True)},
        {"h__abs": abs(H), "h__phase_rad": np.angle(H)},
        {"|h_|": abs(H), "∠h_ (°)": np.angle(H, deg=True)},
        {"h_": H.real, "im_": H.imag},
        {"i_": H.real, "q_": H.imag},
        {"hr_": H.real, "hi_": H.imag},
        {"g_": H},
    ],
)
def test_columns_with_the_other_half_of_a_link(save, families):
    assert_allclose(read_channels(save(wide(**families))), H, rtol=1e-13)


def test_magnitudes_in_db_with_phases(save):
    path = save(wide(h__dB=20 * np.log10(abs(H)), h__deg=np.angle(H, deg=True)))
    assert_allclose(read_channels(path, **advice(refusal(path))[0]), H, rtol=1e-13)


@pytest.mark.parametrize(
    ("name", "first", "second", "mended"),
    [("ph", abs, np.angle, "rad"), ("q", np.real, np.imag, "im"), ("p", np.real, np.imag, "im")],
)
def test_doubtful_columns_are_named_and_the_advice_holds(save, name, first, second, mended):
    text = wide(**{"h_": first(H), f"{name}_": second(H)})
    message = refusal(save(text))
    assert f"'{name}11', '{name}12', '{name}21', '{name}22'" in message
    assert f"{mended}11" in message
    assert_allclose(read_channels(save(text.replace(name, mended))), H, rtol=1e-13)
    assert_allclose(read(save(text), **advice(message)[0]), first(H), rtol=1e-13)


@pytest.mark.parametrize(("channels", "other"), [(H, "deg"), (H, "q"), (H.real, "d"), (H.real, "snr")])
def test_complete_columns_win_with_a_note(save, channels, other):
    path = save(wide(**{"h_": channels, f"{other}_": np.full(H.shape, "n/a")}))
    assert_array_equal(read(path), channels)
    assert f"passed over: '{other}11'" in notes(path)


def test_links_under_another_letter_need_to_be_named(save):
    path = save(wide(a_=H))
    assert_array_equal(read_channels(path, **advice(refusal(path))[0]), H)


@pytest.mark.parametrize(
    ("first", "names"), [(1, ("realization", "tx", "rx")), (0, ("sample_id", "Transmitter", "Receiver"))]
)
def test_long_tables(save, tmp_path, first, names):
    channels = draw(11, 3).round(6)
    table = long(channels, first, names).assign(room="B")
    assert_array_equal(read_channels(save(table.to_csv())), channels)
    table.to_parquet(tmp_path / "h.parquet")
    assert_array_equal(read_channels(tmp_path / "h.parquet"), channels)


def test_a_long_table_of_gains_between_named_users(save):
    path = save("to,from,gain_dB,distance\nB,A,-40,9\nA,A,-20,1\nB,B,0,1\nA,B,-60,8\n")
    assert_allclose(read(path, **advice(refusal(path))[0]), [[[0.1, 0.01], [0.001, 1]]])


def test_a_long_table_without_names_is_not_taken_for_a_wide_one(save):
    rows = long(H.real).drop(columns="im").to_csv(index=False, header=False)
    assert "names such as realization,tx,rx,h" in refusal(save(rows), users=2)
    assert_array_equal(read(save("realization,tx,rx,h\n" + rows)), H.real)


def test_names_that_say_which_user_transmits(save):
    path = save("rx1_tx1,rx1_tx2,rx2_tx1,rx2_tx2\n1,2,3,4\n")
    assert_array_equal(read(path), [[[1, 3], [2, 4]]])
    assert "Leave rows out" in refusal(path, rows="receivers")


def test_other_columns_that_may_carry_values_are_pointed_out(save):
    assert "ignored: 'q1', 'q2'" in notes(save("h11,h12,h21,h22,q1,q2,q3,q4\n1,2,3,4,5,6,7,8\n"))
    assert "ignored: 'scale'" in notes(save("h11,h12,h21,h22,time,scale\n1i,2,3,4,5,1e-6\n"))


def test_faults_in_long_tables(save):
    table = long(H).sort_index()
    assert "no row gives the link from '2" in refusal(save(table[:-1].to_csv()))
    assert "Keep one row for each" in refusal(save(pd.concat([table, table[:1]]).to_csv()))
    assert "column named realization" in refusal(save(table.drop(columns="realization").to_csv()))
    assert "2 transmitters and 1 receivers" in refusal(save(table[table.rx == 1].to_csv()))
    assert "'phase' may be a part" in refusal(save(table.rename(columns={"re": "h", "im": "phase"}).to_csv()))
    assert "Leave rows out" in refusal(save(table.to_csv()), rows="receivers")
    assert "raise max_megabytes" in refusal(save(table.to_csv()), max_megabytes=1e-4)


@pytest.mark.parametrize("line", ["1.0e-06 *", "1.0e-06,*", "x 10^-6", "H = 1e-6 *", "Common scale factor is 1e-06"])
def test_a_scale_line_is_applied(save, line):
    assert_array_equal(read(save(f"{line}\n1.5,2\n3,4\n")), np.array([[[1.5, 2], [3, 4]]]) * 1e-6)
    assert "scale factor" in refusal(save(f"{line}\nh11,h12,h21,h22\n1,2,3,4\n"))
    assert "scale factor" in refusal(save(f"{line}\n1,2\n3,4\n{line}\n"))


@pytest.mark.parametrize("title", ["All values in 1e-6", "Gain (dB)", "# scaled by 1000", "0.001"])
def test_a_title_that_bears_on_the_values_is_pointed_out(save, title):
    assert f"1 was skipped, and does not change the values: '{title}'" in notes(save(f"{title}\n1,2,3\n4,5,6\n7,8,9\n"))


PRINTED = """>> snr, H
snr =

    10

H(:,:,1) =

   1.0e-03 *

  Column 1

   1.0000 + 2.0000i
   0.0000 + 0.1000i

  Column 2

   0.3000 + 0.0000i
   0.8000 - 0.5000i

H(:,:,2) =

    0.9000    0.2000
    0.4000    1.1000

>>
"""


def test_what_matlab_prints(tmp_path):
    (path := tmp_path / "h.txt").write_text(PRINTED)
    assert_allclose(read_channels(path), [[[1e-3 + 2e-3j, 3e-4], [1e-4j, 8e-4 - 5e-4j]], [[0.9, 0.2], [0.4, 1.1]]])
    path.write_text(PRINTED.replace("Column 2", "Column 3"))
    assert "do not continue" in refusal(path)
    path.write_text(PRINTED.replace(":,2)", ":,3)"))
    assert "does not start page 2" in refusal(path)


def test_a_remark_on_transmitters_is_no_header(tmp_path):
    np.savetxt(path := tmp_path / "h.txt", draw(1, 5)[0].real, header="gain from tx, then rx")
    assert_array_equal(read(path), draw(1, 5).real)


def test_sheets(tmp_path):
    path, matrix = tmp_path / "h.xlsx", "1,2\n3,4\n"
    write_workbook(path, Notes="Measured in room B\n", Setup="snr,10,20\nnoise,1\n", Data=wide(h_=H))
    assert_array_equal(read(path), H)
    write_workbook(path, Distances=matrix, Data=wide(h_=H))
    assert "'Distances' (2×2), 'Data' (3×2×2)" in refusal(path)
    write_workbook(path, Gains=matrix, Data=wide(h_=H) + "1,2,x,4\n")
    assert "several variables" in refusal(path)
    assert "sheet 'Data': row 5, column 'h21'" in refusal(path, variable="Data")
    write_workbook(path, Monday=wide(h_=H), Tuesday=wide(h_=2 * H))
    assert "several variables" in refusal(path, variable="h")
    assert_array_equal(read(path, variable="Tuesday"), 2 * H)
    write_workbook(path, Real=matrix, Imag="5,6\n7,8\n")
    assert_array_equal(read_channels(path), [[[1 + 5j, 2 + 6j], [3 + 7j, 4 + 8j]]])


def test_faults_in_workbooks(tmp_path):
    path = write_workbook(tmp_path / "h.xlsx", Sheet1="h11,h12,h21,h22\n1,2,3,4\n=A2,=B2,=C2,=D2\n")
    assert "row 3, column 'h11': '=A2' is not a number" in refusal(path)  # No program has calculated it.
    assert "unpacked, the workbook is" in refusal(path, max_megabytes=0.01)
    path.write_bytes(path.read_bytes()[:-100])
    assert "cut short" in refusal(path)


def test_lines_that_excel_did_not_split(tmp_path):
    path = write_workbook(tmp_path / "h.xlsx", Sheet1='"h11;h12;h21;h22"\n"1,5;2;3;4"\n')
    assert_array_equal(read(path), [[[1.5, 2], [3, 4]]])


@pytest.mark.parametrize(
    ("rows", "columns"), [("ABCD", "ABCD"), (["BS1", "BS2", "BS3", "BS4"], ["U1", "U2", "U3", "U4"])]
)
def test_four_users_on_both_edges_are_one_matrix(tmp_path, rows, columns):
    matrix = draw(1, 4)[0].real
    lines = [["", *columns], *([label, *map(str, row)] for label, row in zip(rows, matrix, strict=True))]
    (path := tmp_path / "h.csv").write_text("".join(",".join(line) + "\n" for line in lines))
    assert_array_equal(read(path), [matrix])


@pytest.mark.parametrize("delimiter", ["\t", ", ", " | "])
def test_labels_with_a_space_in_them(tmp_path, delimiter):
    lines = [["", "Tx 1", "Tx 2"], ["Rx 1", "0.5", "0.25"], ["Rx 2", "0.75", "2"]]
    (path := tmp_path / "h.txt").write_text("".join(delimiter.join(line) + "\n" for line in lines))
    assert_array_equal(read(path), [[[0.5, 0.75], [0.25, 2]]])


def test_a_row_of_units_in_a_long_table_is_named(tmp_path):
    (path := tmp_path / "h.csv").write_text("tx,rx,h\n-,-,V\n1,1,1\n1,2,2\n2,1,3\n2,2,4\n")
    assert "line 2, column 'tx': the value is missing" in refusal(path)
