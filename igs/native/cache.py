"""The cache of compiled kernels.

numba's own cache takes a second to open, which is more than most jobs spend solving, and it misses edits to the files
that a function calls. This one holds plain object code, named after all the kernels' source and the processor.
"""

import ctypes
import fcntl
import hashlib
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

import llvmlite
import llvmlite.binding as llvm

from igs import atomic
from igs.errors import InputError
from igs.fingerprint import PACKAGE, bytes_digest

SYMBOL = "igs_entry"
VERSIONS: dict[str, str] = {}  # of the compiler behind the kernels that this process has loaded
_LOCK = threading.Lock()
_ENGINES: list[llvm.ExecutionEngine] = []  # they own the loaded code


def target_machine() -> llvm.TargetMachine:
    """This processor."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(*_processor(), opt=3, codemodel="jitdefault", jit=True)


@cache
def load(module: str) -> Callable[..., None]:
    """The module's compiled `entry`, which takes four addresses and runs without the interpreter's lock."""
    with _LOCK:
        ensure([module])
        VERSIONS["numba"], code = _read(_path(module)) or ("", b"")
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        _ENGINES.append(engine)
    function = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 6)(engine.get_function_address(SYMBOL))
    unused = (ctypes.c_void_p * 2)()  # numba passes the places for a return value and an exception first
    return lambda *addresses: function(unused, unused, *addresses)


def ensure(modules: Sequence[str]) -> None:
    """Compile those modules that the cache lacks. Processes that need the same one wait for the first."""
    if all(_read(_path(module)) for module in modules):
        return
    _folder().mkdir(parents=True, exist_ok=True)
    with (_folder() / "lock").open("w") as lock:
        with suppress(OSError):  # without locks some work is done twice, and no harm
            fcntl.flock(lock, fcntl.LOCK_EX)
        jobs = [part for module in modules if not _read(_path(module)) for part in (module, str(_path(module)))]
        if not jobs:
            return
        # The whole program is optimised once at the end, so numba need not optimise each function.
        environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
        environment |= {"NUMBA_OPT": "0", "PYTHONPATH": os.pathsep.join([str(PACKAGE.parent), *filter(None, sys.path)])}
        command = [sys.executable, "-P", "-m", "igs.native.build", *jobs]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"the solvers could not be compiled into {_folder()}:\n{done.stderr[-3000:]}")


def store(path: Path, compiler: str, code: bytes) -> None:
    """Write object code behind its checksum: a damaged file must be compiled again, not run."""
    body = compiler.encode() + b"\n" + code
    with atomic.replacing(path) as temporary:
        temporary.write_bytes(hashlib.sha256(body).digest() + body)


def _read(path: Path) -> tuple[str, bytes] | None:
    content = path.read_bytes() if path.is_file() else b""
    if hashlib.sha256(content[32:]).digest() != content[:32]:
        return None
    compiler, _, code = content[32:].partition(b"\n")
    return compiler.decode(), code


def _processor() -> tuple[str, str]:
    return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()


def _path(module: str) -> Path:
    return _folder() / f"{module}-{_key()}.o"


@cache
def _key() -> str:
    source = bytes_digest("native", "conic", "algorithms/compiled")
    return hashlib.sha256(repr((source, llvmlite.__version__, _processor())).encode()).hexdigest()[:16]


@cache
def _folder() -> Path:
    """$IGS_CACHE, or else the user's cache folder, or else, where that is read-only, a private temporary one."""
    if chosen := os.environ.get("IGS_CACHE"):
        return Path(chosen).absolute()
    with suppress(OSError, RuntimeError):
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "igs"
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    folder = Path(tempfile.gettempdir()) / f"igs-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    if folder.lstat().st_uid != os.getuid():
        raise InputError(f"{folder} belongs to another user: set IGS_CACHE to a folder of your own")
    return folder
