import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from tests.channels.samples import draw, link_names, notes, read, refusal

HEADER = "h11,h12,h21,h22\n"
MATRIX = [[1.5 + 2j, -0.25], [3j, 4 - 1j]]
TABLES = {
    "complex": HEADER + "1.5+2i,-0.25,3i,4-1i\n",
    "parts": "h11_re,h11_im,h12_re,h12_im,h21_re,h21_im,h22_re,h22_im\n1.5,2,-0.25,0,0,3,4,-1\n",
    "bare": "1.5+2i,-0.25\n3i,4-1i\n",
}
SPELLINGS = {
    "as is": lambda text: text,
    "python": lambda text: text.replace("1.5+2i", "(1.5+2j)"),
    "spaced": lambda text: text.replace("+", " + ").replace(",", ", "),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "aligned": lambda text: text.replace(",", "   ").replace("+", " + "),
    "quoted": lambda text: "".join('"' + line.replace(",", '","') + '"\n' for line in text.split()),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank rows": lambda text: "\n" + text.replace("\n", "\n\n,,,\n \n"),
    "title": lambda text: "Mesures à Orléans, salle 2\n" + text,
    "title with a year": lambda text: "Channels, lab B, 2024\n\n" + text,
    "comments": lambda text: "# 1, 2\n" + text + "% end\n",
    "fenced": lambda text: f"```csv\n{text}```\n",
    "excel": lambda text: "sep=;\n" + text.replace(",", ";"),
    "margins": lambda text: "".join(f",{line},\n" for line in text.split()),
    "no last newline": str.strip,
    "capitals": str.upper,
}


@pytest.fixture
def save(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "h.csv").write_bytes(text.encode(encoding))
        return tmp_path / "h.csv"

    return write


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings(save, spelling):
    for table in TABLES.values():
        assert_array_equal(read(save(SPELLINGS[spelling](table))), [MATRIX], table)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(save, encoding):
    for table in TABLES.values():
        assert_array_equal(read(save(table, encoding)), [MATRIX])
        assert_array_equal(read(save("Données\n" + table, encoding)), [MATRIX])


@pytest.mark.parametrize(
    "text",
    [
        "H22,snr,h_2_1,Im(h11),h12,re_h11\n4-i,10,3i,2,-0.25,1.5\n",
        "Links h11, h12, h21, h22\n" + TABLES["complex"],
        "# " + TABLES["complex"],
        HEADER + TABLES["complex"],
        'h11,h12,h21,h22,note\n1.5+2i,-0.25,3i,4-1i,"two\nlines, here"\n',
    ],
)
def test_columns_go_by_name(save, text):
    assert_array_equal(read(save(text)), [MATRIX])


@pytest.mark.parametrize(("realizations", "users", "between"), [(20_000, 2, ""), (3, 9, ""), (3, 12, "_")])
def test_what_pandas_writes(tmp_path, realizations, users, between):
    channels = draw(realizations, users)
    table = pd.DataFrame(channels.reshape(realizations, -1), columns=link_names(users, between))
    table[sorted(table.columns, reverse=True)].to_csv(tmp_path / "h.csv")
    assert_array_equal(read(tmp_path / "h.csv"), channels, strict=True)


def test_what_savetxt_writes(tmp_path):
    np.savetxt(tmp_path / "h.txt", draw(1, 3)[0])
    assert_array_equal(read(tmp_path / "h.txt"), draw(1, 3))
    np.savetxt(tmp_path / "h.txt", draw().reshape(-1, 4), header="h11 h12 h21 h22")
    assert_array_equal(read(tmp_path / "h.txt"), draw())


def test_a_bare_four_by_four_table_needs_users(tmp_path):
    path, table = tmp_path / "h.csv", draw(1, 4)
    np.savetxt(path, table[0], delimiter=",")
    assert "Set users to 4 if it is one matrix; or users to 2" in refusal(path)
    assert_array_equal(read(path, users=4), table)
    assert_array_equal(read(path, users=2), table.reshape(4, 2, 2))


def test_numbered_columns_are_not_a_realization(save):
    path = save("0,1,2,3\n5,6,7,8\n")
    assert_array_equal(read(path, users=2), [[[5, 6], [7, 8]]])
    assert "line 1 was taken to number the columns" in notes(path, users=2)


def test_one_clear_decimal_comma_settles_the_others(save):
    assert_array_equal(read(save("1,234;2,000\n0,125;4\n")), [[[1.234, 2], [0.125, 4]]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "1,2,3,4\n\n1,NaN,3,4\n", "line 4, column 'h12': 'NaN' is not a finite number"),
        (HEADER + "1,2,3,1e999\n", "not a finite number"),
        (HEADER + "1,,3,4\n", "line 2, column 'h12': the value is missing"),
        (HEADER + "#N/A,2,3,4\n1,2,3,4\n", "line 2, column 'h11'"),
        (HEADER + "1,2,3,4\n" * 50 + "1,2,3\n", "line 52 has 3 values, but the header has 4"),
        (HEADER + "1,2,3,4,5\n", "line 2 has 5 values"),
        (HEADER + '1,2,3,"4\n', "line 2: a quote is not closed"),
        (HEADER + "1,2,3,(0.5)\n", "brackets"),
        (HEADER + "1,2,3,1_0\n", "not a number"),
        (HEADER, "no rows"),
        ("1,2,3,4\n" + HEADER + "1,2,3,4\n", "line 1 has a row of numbers above"),
        ("h11,h12,h21\n1,2,3\n", "line 1: column h22 is missing"),
        ("h11_re,h12,h21,h22\n1,2,3,4\n", "column h11_im is missing"),
        ("h11,H11,h12,h21,h22\n1,1,2,3,4\n", "give the same link"),
        ("h11,h11_phase,h12,h21,h22\n1,1,2,3,4\n", "'h11_phase' may be a part of them"),
        ("h11,h12,h110\n1,2,3\n", "h1_10 from 10 users on"),
        ("h00,h01,h10,h11\n1,2,3,4\n", "count from 1"),
        ("h11,,h12,,h21,,h22\n1,2,3,4,5,6,7\n", "line 2 has a value in column 2"),
        ("h11_re,h11_im,h12,h21,h22\n1,2i,2,3,4\n", "'2i' is complex"),
        ("n," + HEADER + "0,1,2,3,4\nTotal,1,2,3,4\n", "line 3 is labelled 'Total'"),
        ("1,234;2\n3;4\n", "line 1, column 1: '1,234' may have a decimal comma or a thousands separator"),
        ("1,5;2.5\n3;4\n", "Use one decimal mark"),
        ("1.234,5;2\n3;4\n", "'1.234,5' has a thousands separator"),
        ("(1,2) (3,4)\n(5,6) (7,8)\n", "brackets"),
        ("x,2,3\n4,5,6\n7,8,9\n", "line 1, column 1: 'x' is not a number"),
        ("1,2,3\n4,5\n7,8,9\n", "line 2 has 2 values, but line 1 has 3"),
        ("1,2\n3,4\n5,6\n", "the table is 3×2, which is not N×K×K"),
        ("1,2,3,4\n" * 40, "Set users to 2"),
        ("re,im\n1,2\n3,4\n", "'re' is not understood"),
        ("just words\n", "no table of numbers"),
        ("\n \n", "no table of numbers"),
    ],
)
def test_refusals(save, text, message):
    assert message in refusal(save(text))


@pytest.mark.parametrize(("style", "lost"), [("%.6e", 1), ("%.6e", 4), ("%.15f", 6), ("%.4f+0.5i", 5)])
def test_a_cut_inside_the_last_value(save, style, lost):
    text = HEADER + "\n".join(",".join(style % value for value in row) for row in draw().real.reshape(-1, 4))
    assert len(read(save(text))) == 5
    assert "line 6: the file seems cut short" in refusal(save(text[:-lost]))
    assert len(read(save(text[:-lost] + "\n"))) == 5


@pytest.mark.parametrize(
    ("text", "advice", "old", "new"),
    [
        ("n," + HEADER + "0,1234,2,3,4\nTotal,1234,2,3,4\n", "Delete it", "Total,1234,2,3,4\n", ""),
        ("1,234;2\n3;4\n", "as in 1.234 or 1234", ",", ""),
        ("1.234,0;2\n3;4\n", "Export the numbers without one", ".", ""),
        ("(1234),2\n3,4\n", "Write a number as", "(1234)", "1234"),
        ("1234,2\n3,4@0\n", "add deg or rad", "@0", "@0rad"),
        ("a,b,c,d\n1234,2,3,4\n", "Name the columns h11,h12", "a,b,c,d\n", HEADER),
        ("a,b,c\n1,1,1234\n1,2,2\n2,1,3\n2,2,4\n", "realization,tx,rx,h", "a,b,c", "tx,rx,h"),
        ("1e3 *\n" + HEADER + "1234,2,3,4\n", "and delete it", "1e3 *\n", ""),
    ],
)
def test_an_edit_that_a_message_asks_for_gives_the_channels(save, text, advice, old, new):
    assert advice in refusal(save(text))
    assert_array_equal(read(save(text.replace(old, new))), [[[1234, 2], [3, 4]]])


def test_limits(save):
    path = save(HEADER + "1,2,3,4\n" * 1000)
    assert refusal(path, max_megabytes=0.001).startswith("the file is")
    assert refusal(path, max_megabytes=0.02).startswith("in memory")
    assert len(read(path, max_megabytes=0.1)) == 1000
    assert "users is set to 3" in refusal(path, users=3)
    assert "line 1 has over 1,000,000 characters" in refusal(save("1," * 600_000))
    assert "users is set to 3" in refusal(save(TABLES["bare"]), users=3)
