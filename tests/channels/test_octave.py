"""Files from Octave."""

import shutil
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from igs.channels.files.read import read_channels
from tests.channels.samples import read, refusal

TEXT = """# Created by Octave 7.3.0
# name: data
# type: scalar struct
# ndims: 2
 1 1
# length: 2
# name: room
# type: string
# elements: 1
# length: 1
B


# name: H
# type: complex matrix
# rows: 2
# columns: 2
 (1,2) (3,0)
 (0,-4) (5,6)


# name: stack
# type: matrix
# ndims: 3
 2 2 1
 1
 2
 3
 4


# name: I
# type: diagonal matrix
# rows: 2
# columns: 2
7
8


"""
SCRIPT = """
H = reshape((1:12) + 1i * (12:-1:1) / 8, 2, 2, 3); I = eye(2); note = "lab"; range = 1:3; empty = [];
data.inner.H = H; data.note = note; H_re = real(H); H_im = imag(H);
for n = 1:3, C{n} = H(:,:,n); runs(n).H = H(:,:,n); runs(n).snr = n; end
for j = 1:2, for k = 1:2, L{j,k} = squeeze(H(j,k,:)); eval(sprintf("h%d%d = L{j,k};", j, k)); end, end
sets = {{"H"}, {"data"}, {"C"}, {"runs"}, {"L"}, {"H_re", "H_im"}, {"h11", "h12", "h21", "h22"}};
for format = {"-text", "-v6", "-v7", "-hdf5"}, for s = sets
  save(format{1}, [s{1}{1} format{1} ".mat"], s{1}{:}, "note", "range", "empty");
end, end
save -v4 h11-v4.mat h11 h12 h21 h22
file = fopen("printed.txt", "w"); fputs(file, evalc("H")); fclose(file);
"""


@pytest.mark.parametrize("name", ["h.txt", "h.mat", "h.dat"])
def test_octaves_text(tmp_path, name):
    (path := tmp_path / name).write_text(TEXT)
    assert "'data.H' (2×2), 'stack' (2×2×1), 'I' (2×2)" in refusal(path)
    assert_array_equal(read(path, variable="data.H"), [[[1 + 2j, 3], [-4j, 5 + 6j]]])
    assert_array_equal(read(path, variable="stack"), [[[1, 3], [2, 4]]])
    assert_array_equal(read(path, variable="I"), [[[7, 0], [0, 8]]])
    assert "raise max_megabytes" in refusal(path, max_megabytes=1e-4)


def test_every_cut_inside_the_channels_is_refused(tmp_path):
    for size in range(1, TEXT.index("(5,6)") + 5):
        (tmp_path / "h.txt").write_text(TEXT[:size])
        assert refusal(tmp_path / "h.txt")


def test_binary_files_that_are_not_read(tmp_path):
    (tmp_path / "h.mat").write_bytes(b"Octave-1-L\0\1\0\0\0H")
    assert "save('-v7'" in refusal(tmp_path / "h.mat")
    np.arange(8.0).tofile(tmp_path / "h.dat")
    assert "Raw binary numbers have no shape" in refusal(tmp_path / "h.dat")


@pytest.mark.full
@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not installed")
def test_what_octave_really_writes(tmp_path):
    subprocess.run(["octave", "--quiet", "--norc", "--eval", SCRIPT], cwd=tmp_path, check=True)
    channels = (np.arange(1, 13) + 1j * np.arange(12, 0, -1) / 8).reshape(3, 2, 2).swapaxes(1, 2)
    files = list(tmp_path.iterdir())
    assert len(files) == 30
    for path in files:
        assert_allclose(read_channels(path), channels, err_msg=path.name)
