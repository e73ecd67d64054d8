import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_array_equal

from tests.channels.samples import draw, link_names, read, refusal

FLAT = draw(3).reshape(3, 4)
LISTS = {"channel_re": FLAT.real.tolist(), "channel_im": FLAT.imag.tolist()}
REALS = dict(zip(link_names(2), FLAT.real.T, strict=True))


@pytest.fixture
def save(tmp_path):
    def write(columns):
        pq.write_table(pa.table(columns), tmp_path / "h.parquet", row_group_size=2)
        return tmp_path / "h.parquet"

    return write


def test_named_columns(save):
    real = {f"{name}_re": values for name, values in REALS.items()}
    imaginary = {f"{name.upper()}_IM": FLAT.imag[:, i] for i, name in enumerate(REALS)}
    assert_array_equal(read(save(imaginary | {"room": ["a", "b", "c"]} | real)), draw(3))


def test_complex_numbers_as_text(save):
    assert_array_equal(read(save({name: list(map(str, FLAT[:, i])) for i, name in enumerate(REALS)})), draw(3))


def test_lists_are_row_by_row_and_ordered_by_realization(save):
    assert_array_equal(read(save(LISTS)), draw(3))
    assert_array_equal(read(save(LISTS | {"realization": [7, 5, 6]})), draw(3)[[1, 2, 0]])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (REALS | {"h12": [1, np.nan, 1]}, "row 2, column 'h12': a value is missing or NaN"),
        (REALS | {"h12": [1, 1, None]}, "row 3, column 'h12': the value is missing"),
        (REALS | {"h12": ["1", "x", "1"]}, "row 2, column 'h12': 'x' is not a number"),
        (REALS | {"h12": [True] * 3}, "holds bool"),
        ({"a": [1]}, "Name the columns"),
        ({"channel_re": LISTS["channel_re"]}, "channel_im is missing"),
        (LISTS | {"channel_im": [[1] * 4, [1] * 3, [1] * 5]}, "row 2, column 'channel_im': the list has 3 numbers"),
        (LISTS | {"channel_re": [[1] * 5] * 3}, "not K² for K users"),
        (LISTS | {"channel_im": [[1] * 4, [1] * 4, [1, None, 1, 1]]}, "row 3, column 'channel_im'"),
        (LISTS | {"channel_re": [[[1, 2], [3, 4]]] * 3}, "nested lists"),
        (LISTS | {"realization": [0, 1, 0]}, "rows 1 and 3 are both realization 0"),
    ],
)
def test_refusals(save, columns, message):
    assert message in refusal(save(columns))


@pytest.mark.parametrize("columns", [LISTS, REALS])
def test_limits(save, columns):
    assert "raise max_megabytes" in refusal(save(columns), max_megabytes=1e-4)
    assert "for 2 users, but users is set to 3" in refusal(save(columns), users=3)
