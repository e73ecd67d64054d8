"""Windows gets one message, and the kernels compile for Apple Silicon. Neither machine is at hand."""

import os
import struct
import subprocess
import sys

import pytest

from tests.workflow.project import CHECKOUT

# What Python lacks on Windows. `subprocess` is loaded first, since it takes another path there.
AS_ON_WINDOWS = """
import os, signal, subprocess, sys
sys.modules.update(fcntl=None, termios=None)
del signal.SIGHUP, signal.SIGKILL, os.killpg
"""
LIBRARY_CALLS = """
import igs
for name in igs.__all__:
    getattr(igs, name)
scenario = igs.Scenario([[1, 0], [0, 1]], power=1)
print(igs.rates(scenario, [1, 1], [0, 0]))
try:
    igs.solve(scenario, "pgs")
except igs.InputError as error:
    print(error)
"""
FILLS = """
import math
from igs.kernels.primitives import Floats, kernel

@kernel
def entry(ones: Floats, zeros: Floats, count: int, angle: float) -> None:
    for index in range(count):
        ones[index] = 1.0
    for index in range(count):
        zeros[index] = 0.0
    ones[0] = math.sin(angle) + math.cos(angle)
"""
FOR_APPLE_SILICON = """
import os, pathlib, sys
import llvmlite.binding as llvm
from igs.kernels import build, cache
llvm.initialize_all_targets()
llvm.initialize_all_asmprinters()
apple = llvm.Target.from_triple("arm64-apple-darwin23.0.0")
cache.target_machine = lambda: apple.create_target_machine("apple-m1", opt=3, codemodel="jitdefault", jit=True)
cache.store = lambda path, compiler, code: pathlib.Path(path.name).write_bytes(code)
build.main(str(os.getppid()), "quick", *sys.argv[1:])
"""


def on_windows(code, *arguments, folder):
    command = [sys.executable, "-c", AS_ON_WINDOWS + code, *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("arguments", [["--help"], ["init", "study"], ["run", "config.yaml"]])
def test_on_windows_a_command_names_wsl(arguments, tmp_path):
    done = on_windows("import igs.__main__", *arguments, folder=tmp_path)
    assert done.returncode == 1 and not done.stdout and not [*tmp_path.iterdir()]
    (line,) = done.stderr.splitlines()
    assert line.startswith("Error: ") and "WSL" in line


@pytest.mark.full
def test_on_windows_snakemake_names_wsl(tmp_path):
    code = "from snakemake.cli import main; main()"
    done = on_windows(code, "--snakefile", CHECKOUT / "Snakefile", "--cores", "1", folder=tmp_path)
    assert done.returncode == 1 and "WSL" in done.stderr and "Traceback" not in done.stderr


def test_on_windows_the_library_loads_and_a_compiled_solver_names_wsl(tmp_path):
    done = on_windows(LIBRARY_CALLS, folder=tmp_path)
    assert done.stdout.startswith("[1. 1.]\n") and "WSL" in done.stdout, done.stderr


def undefined_symbols(code):
    """The functions that an arm64 Mach-O object leaves to the system."""
    magic, processor, _, _, commands = struct.unpack_from("<5I", code)
    assert (magic, processor) == (0xFEEDFACF, 0x0100000C)
    place = 32
    for _ in range(commands):
        kind, size, table, count, names = struct.unpack_from("<5I", code, place)
        if kind == 2:  # LC_SYMTAB
            symbols = struct.iter_unpack("<IBBHQ", code[table : table + 16 * count])
            starts = [names + name for name, _, section, _, _ in symbols if not section]
            return {code[start + 1 : code.index(0, start)].decode() for start in starts}
        place += size
    raise AssertionError("no table of symbols")


def cross_compile(entries, folder):
    command = [sys.executable, "-c", FOR_APPLE_SILICON, *entries]
    subprocess.run(command, cwd=folder, env=os.environ | {"NUMBA_OPT": "0"}, check=True)
    objects = [*folder.glob("*.o")]
    assert len(objects) == len(entries)
    return set().union(*(undefined_symbols(path.read_bytes()) for path in objects))


def test_for_apple_silicon_a_loop_may_become_a_call_of_its_c_library(tmp_path):
    from igs.kernels.build import _C_LIBRARY

    (tmp_path / "fills.py").write_text(FILLS)
    assert {"bzero", "__sincos_stret"} <= cross_compile(["fills.entry"], tmp_path) <= _C_LIBRARY


@pytest.mark.full
def test_every_solver_compiles_for_apple_silicon(tmp_path):
    from igs.kernels.build import _C_LIBRARY

    files = [path for path in (CHECKOUT / "igs").rglob("*.py") if "\ndef entry(task" in path.read_text()]
    entries = [".".join([*path.relative_to(CHECKOUT).with_suffix("").parts, "entry"]) for path in files]
    assert {"log1p"} <= cross_compile(entries, tmp_path) <= _C_LIBRARY
