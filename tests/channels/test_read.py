"""What holds for every format."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
from numpy.testing import assert_array_equal

from igs.channels.files.read import read_channels
from igs.errors import InputError
from tests.channels.matlab import write_v73
from tests.channels.samples import draw, read, refusal

FLAT, STACK = draw().reshape(-1, 4), np.moveaxis(draw(), 0, 2)
BINARY = {
    "v6.mat": lambda path: scipy.io.savemat(path, {"snr": 1.0, "H": STACK}),
    "v7.mat": lambda path: scipy.io.savemat(path, {"snr": 1.0, "H": STACK}, do_compression=True),
    "v73.mat": lambda path: write_v73(path, snr=1.0, H=STACK),
    "struct.mat": lambda path: scipy.io.savemat(path, {"data": {"snr": 1.0, "H": STACK}}, do_compression=True),
    "h.npy": lambda path: np.save(path, draw()),
    "h.npz": lambda path: np.savez_compressed(path, snr=1.0, H=draw()),
    "h.parquet": lambda path: pq.write_table(
        pa.table({"channel_re": FLAT.real.tolist(), "channel_im": FLAT.imag.tolist()}), path, write_page_checksum=True
    ),
}


@pytest.fixture(params=BINARY)
def path(request, tmp_path):
    BINARY[request.param](tmp_path / request.param)
    return tmp_path / request.param


def test_rows_can_be_receivers(path):
    channels = read_channels(str(path), rows="receivers")
    assert_array_equal(channels, draw().swapaxes(1, 2))
    assert channels.flags.c_contiguous
    assert channels.flags.writeable


def test_every_cut_is_refused(path):
    data = path.read_bytes()
    for size in [*range(0, len(data), len(data) // 100), len(data) - 1]:
        path.write_bytes(data[:size])
        message = refusal(path)
        assert size < 200 or "cut short" in message


@pytest.mark.parametrize("name", ["v7.mat", "struct.mat", "h.npz", "h.parquet"])
def test_a_changed_byte_never_changes_checksummed_numbers(tmp_path, name):
    BINARY[name](path := tmp_path / name)
    data = path.read_bytes()
    for at in range(0, len(data), 3):
        path.write_bytes(data[:at] + bytes([data[at] ^ 0x55]) + data[at + 1 :])
        try:
            channels = read_channels(path)
        except InputError:
            continue
        assert_array_equal(channels, draw())


def test_content_of_another_format(path):
    assert "not a text file" in refusal(path.rename(path.with_suffix(".csv")))
    path.write_bytes(b"\1\2\3" * 50)
    assert any(cause in refusal(path) for cause in ("not a MATLAB", "not a NumPy", "not a parquet"))


def test_paths(tmp_path):
    assert "no such file" in refusal(tmp_path / "absent.mat")
    assert "a folder" in refusal(tmp_path)
    (tmp_path / "h.ods").touch()
    assert "format is unknown" in refusal(tmp_path / "h.ods")
    (tmp_path / "mes données.CSV").write_text("1,2\n3,4\n")
    assert_array_equal(read(tmp_path / "mes données.CSV"), [[[1, 2], [3, 4]]])


@pytest.mark.parametrize(
    "options",
    [
        {"rows": "columns"},
        {"users": 1},
        {"users": 2.5},
        {"variable": 3},
        {"variable": "H"},
        {"realization_axis": 0},
        {"realization_axis": "last"},
        {"values": "dB"},
        {"parts": "both"},
        {"max_megabytes": float("nan")},
    ],
)
def test_a_bad_option_is_named(tmp_path, options):
    (tmp_path / "h.csv").write_text("1,2\n3,4\n")
    with pytest.raises(InputError, match=rf"(^|: ){next(iter(options))} (must|is) "):
        read_channels(tmp_path / "h.csv", **options)


def test_text_needs_no_heavy_library(tmp_path):
    (tmp_path / "h.csv").write_text("1,2\n3,4\n")
    code = (
        "import sys; from igs.channels.files.read import read_channels; read_channels(sys.argv[1]); print(*sys.modules)"
    )
    command = [sys.executable, "-c", code, tmp_path / "h.csv"]
    loaded = subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True).split()
    assert not {"scipy", "h5py", "pyarrow", "pandas", "openpyxl"} & set(loaded)
