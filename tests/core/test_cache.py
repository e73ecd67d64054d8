"""The cache of compiled kernels."""

import os
import subprocess
import sys

SCRIPT = "import igs; print(igs.solve(igs.Scenario([[1, 0], [0, 1]], 3), 'pgs').objective)"


def test_it_compiles_once_and_again_after_damage(tmp_path):
    def solve():
        environment = os.environ | {"IGS_CACHE": str(tmp_path)}
        assert abs(float(subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment)) - 2) < 1e-9
        (file,) = tmp_path.glob("*.o")
        return file, file.stat().st_ino

    file, inode = solve()
    assert solve() == (file, inode)
    size = file.stat().st_size
    file.write_bytes(file.read_bytes()[:-100])
    assert solve()[0].stat().st_size == size
