"""The boundary between Python and the kernels: settings, the cache, the arena and signals."""

import os
import signal
import subprocess
import sys
import time
from functools import partial
from importlib import import_module
from pathlib import Path
from textwrap import indent
from typing import NamedTuple

import numpy as np
import pytest

import igs
from igs.algorithms import registry
from igs.algorithms.compiled.core import launch, layout
from igs.algorithms.compiled.core.layout import Task
from igs.algorithms.compiled.max_min import ascent, local
from igs.algorithms.compiled.paper import fp_igs, pgs
from igs.algorithms.engines import KERNELS
from igs.algorithms.problems import ProblemKind
from igs.kernels import cache, signature
from igs.kernels.primitives import Floats, kernel, take
from tests.core.kernels import batch_of
from tests.core.problems import drawn, fading

COMPILED = ["pgs", "s-igs", "fp-igs", "ms-igs", "opt-igs", "opt-pgs"]
TINY = """
from igs.kernels.primitives import Floats, kernel
from limits import ANSWER

@kernel
def entry(out: Floats) -> None:
    out[0] = ANSWER
"""
USE_TINY = """
import numpy as np, tiny
from igs.kernels import cache
out = np.zeros(1)
cache.load(tiny.entry)(out.ctypes.data)
print(out[0])
"""
OTHER_NUMBAS = {
    "a missing class": """
from numba.core import codegen, registry
registry.cpu_target.target_context
del codegen.JITCPUCodegen
""",
    "another argument": """
from numba.core.codegen import JITCodeLibrary as Library
finalize = Library.finalize
Library._finalize_specific = lambda self, new=0, was=Library._finalize_specific: new or was(self)
Library.finalize = lambda self: self._finalize_specific(1) and finalize(self)
""",
}


class Writes(NamedTuple):
    block: int
    trace: int


@kernel
def _stray(task: Task, settings: Writes, arena: Floats):
    first, second = take(arena, 5), take(arena, 16)
    for _ in range(task.problems):
        first[settings.block] = second[0] = task.results[layout.ITERATIONS] = task.results[layout.STATUS] = 0.0
        task.results[layout.DESIGN + 3 * task.users + settings.trace] = 0.0


def test_it_compiles_once_and_again_after_damage_or_a_changed_constant(tmp_path):
    def run(answer):
        (tmp_path / "limits.py").write_text(f"ANSWER = {answer}")
        environment = os.environ | {"IGS_CACHE": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
        said = subprocess.check_output([sys.executable, "-c", USE_TINY], env=environment, cwd=tmp_path)
        assert float(said) == answer
        return {file: file.stat().st_ino for file in tmp_path.glob("*.o")}

    (tmp_path / "tiny.py").write_text(TINY)
    files = run(2)
    (tmp_path / "tiny.py").write_text("# A comment changes nothing.\n" + TINY)
    assert run(2) == files
    (file,) = files
    size = file.stat().st_size
    file.write_bytes(file.read_bytes()[:-100])
    assert len(run(2)) == 1 and file.stat().st_size == size
    assert len(run(300)) == 2


def test_the_first_use_says_once_that_it_compiles(tmp_path):
    (tmp_path / "limits.py").write_text("ANSWER = 1")
    for name in ("tiny", "other"):
        (tmp_path / f"{name}.py").write_text(TINY)
    command = [sys.executable, "-c", USE_TINY + "import other; cache.load(other.entry)"]
    for notices in (1, 0):
        environment = os.environ | {"IGS_CACHE": str(tmp_path)}
        done = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, text=True)
        assert done.stdout == "1.0\n" and done.stderr.count("igs compiles") == done.stderr.count("\n") == notices


@pytest.mark.parametrize("change", OTHER_NUMBAS.values(), ids=OTHER_NUMBAS)
def test_it_compiles_with_a_numba_whose_private_methods_differ(change, tmp_path):
    # Only the compiler's process has imported numba by the time that it imports the kernel.
    pretend = f"import sys\nif 'numba' in sys.modules:\n    print(file=open('builds', 'a'))\n{indent(change, '    ')}"
    (tmp_path / "limits.py").write_text(f"{pretend}\nANSWER = 7")
    (tmp_path / "tiny.py").write_text(TINY)
    environment = os.environ | {"IGS_CACHE": str(tmp_path)}
    assert float(subprocess.check_output([sys.executable, "-c", USE_TINY], env=environment, cwd=tmp_path)) == 7
    assert (tmp_path / "builds").read_text() == "\n\n"  # the quick build did fail


def test_a_status_code_renames_only_the_kernels_that_use_it(monkeypatch):
    entries = local.entry, fp_igs.entry, pgs.entry
    before = [*map(cache.path_of, entries)]
    monkeypatch.setattr(ascent, "SOLVER_FAILED", 9)
    assert [path == cache.path_of(entry) for path, entry in zip(before, entries, strict=True)] == [False, True, True]
    monkeypatch.setattr(layout, "DESIGN", 4)
    assert not set(before) & set(map(cache.path_of, entries))


@pytest.mark.parametrize("algorithm", COMPILED)
def test_an_option_that_a_kernel_does_not_declare_is_refused(algorithm):
    method = registry.find(algorithm)
    backend, options = method.resolve({}, ProblemKind(2))
    assert method.modules(backend, ProblemKind(2, method.default_objective))[0].startswith(KERNELS)
    with pytest.raises(TypeError, match="damping"):
        import_module(method.modules(backend, ProblemKind(2, method.default_objective))[0]).run(
            batch_of(*drawn(0), options | {"damping": 0.5})
        )


@pytest.mark.parametrize(
    ("kind", "value"), [("bool", "zero"), ("Floats", np.zeros(4, int)), ("Floats", np.zeros(4)[::2]), ("Floats", 0.5)]
)
def test_a_value_of_the_wrong_type_does_not_reach_a_kernel(kind, value):
    with pytest.raises(TypeError, match="a kernel wants"):
        signature.flatten((kind,), (value,))


@pytest.mark.parametrize("users", [2, 3, 5, 9])
@pytest.mark.parametrize("algorithm", COMPILED)
def test_no_kernel_leaves_its_blocks_or_reads_what_it_has_not_written(algorithm, users, monkeypatch):
    small = {"starts": 2, "max_nodes": 40, "max_iterations": 3}
    options = {name: value for name, value in small.items() if name in registry.find(algorithm).options}
    for distortion in ((0, 0), (0.2, 0.1j)):
        scenario = igs.Scenario(fading(0, 2, users), 1e4, 1, *distortion)
        monkeypatch.delenv("IGS_GUARD_ARENA", raising=False)
        plain = igs.solve(scenario, algorithm, **options)
        monkeypatch.setenv("IGS_GUARD_ARENA", "1")
        guarded = igs.solve(scenario, algorithm, **options)
        np.testing.assert_array_equal(guarded.q, plain.q)
        np.testing.assert_array_equal(guarded.upper_bound, plain.upper_bound)


@pytest.mark.parametrize(
    ("writes", "message"),
    [(Writes(5, 0), "outside block 1"), (Writes(70, 0), "outside block 1"), (Writes(0, 3), "past its trace")],
)
def test_the_guard_catches_a_stray_write(writes, message, monkeypatch):
    monkeypatch.setenv("IGS_GUARD_ARENA", "1")
    batch = batch_of(*drawn(0), {})
    launch.result_rows(launch.KernelCall(_stray, Writes(4, 2), 3, 1, 0), batch)
    with pytest.raises(RuntimeError, match=message):
        launch.result_rows(launch.KernelCall(_stray, writes, 3, 1, 0), batch)


def interrupt(script, number, ready, **environment):
    """Send the signal to the script alone, and wait for its end. It takes minutes if left alone."""
    fading = "def fading(seed, *n): return np.random.default_rng(seed).normal(size=(*n, n[-1], 2)) @ [1, 1j]"
    command, pipe = [sys.executable, "-c", f"import igs, numpy as np\n{fading}\n{script}"], subprocess.PIPE
    heeding = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a shell's background job ignores Ctrl-C
    with subprocess.Popen(
        command, stdout=pipe, stderr=pipe, env=os.environ | environment, preexec_fn=heeding
    ) as process:
        try:
            children = ready(process)
            process.send_signal(number)
            assert process.wait(10) == -number
        finally:
            process.kill()
    return children


@pytest.mark.parametrize(
    ("count", "users", "call"),
    [
        (1, 5, "'opt-igs', starts=0, max_nodes=10**7, cores=1"),
        (4, 5, "'opt-igs', starts=0, max_nodes=10**7, cores=2"),
        (1, 32, "'ms-igs', starts=100_000"),
        (64, 32, "'fp-igs', max_iterations=100_000, tolerance=1e-12, cores=2"),
    ],
)
def test_ctrl_c_ends_a_long_solve(count, users, call):
    def solving(process):
        process.stdout.readline()
        time.sleep(0.5)

    warm = f"igs.solve(igs.Scenario(fading(0, 2), 1), {call.split(',')[0]}); print(flush=True)"
    interrupt(f"{warm}; igs.solve(igs.Scenario(fading(0, {count}, {users}), 100), {call})", signal.SIGINT, solving)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_compiler_too(number, tmp_path):
    def compiling(process):
        while not (children := Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()):
            assert process.poll() is None
            time.sleep(0.05)
        return children

    def running(pid):
        try:
            return ") Z " not in Path(f"/proc/{pid}/stat").read_text()
        except OSError:
            return False

    script = "igs.solve(igs.Scenario(fading(0, 2), 1), 'opt-igs')"
    (compiler,) = interrupt(script, number, compiling, IGS_CACHE=str(tmp_path))
    while running(compiler):
        time.sleep(0.05)
    assert not [*tmp_path.glob("*.o")]
