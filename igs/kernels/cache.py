"""The cache of compiled kernels.

numba's own cache takes a second to open, which is more than most jobs spend solving, and it misses edits to the files
that a function calls. This one holds plain object code, named after what was compiled, and the processor.
"""

import ctypes
import hashlib
import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from functools import cache, partial
from pathlib import Path

import llvmlite
import llvmlite.binding as llvm

from igs import atomic, posix
from igs.errors import InputError
from igs.kernels import contents, signature
from igs.kernels.signature import Entry

SYMBOL = "igs_entry"
VERSIONS: dict[str, str] = {}  # of the compiler behind the kernels that this process has loaded
_LOCK = threading.Lock()
_ENGINES: list[llvm.ExecutionEngine] = []  # they own the loaded code


def target_machine() -> llvm.TargetMachine:
    """LLVM's description of the processor that we run on."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(*_processor(), opt=3, codemodel="jitdefault", jit=True)


@cache
def load(entry: Entry) -> Entry:
    """The compiled function. It takes what `signature.flatten` gives, and runs without the interpreter's lock."""
    with _LOCK:
        ensure([entry])
        VERSIONS["numba"], code = _read(path_of(entry)) or ("", b"")
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        _ENGINES.append(engine)
    prototype = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p, *signature.c_types(entry))
    unused = (ctypes.c_void_p * 2)()  # numba passes the places for a return value and an exception first
    return partial(prototype(engine.get_function_address(SYMBOL)), unused, unused)


def ensure(entries: Iterable[Entry], cores: int = 1) -> None:
    """Compile those functions that the cache lacks. Processes that need the same one wait for the first."""
    posix.require()
    by_name = {_name(entry): entry for entry in entries}
    paths = {name: path_of(entry) for name, entry in by_name.items()}
    missing = {name: path for name, path in paths.items() if not _read(path)}
    if missing:
        _announce_compiling()
    with ExitStack() as locks:
        for name in sorted(missing):
            _folder().mkdir(parents=True, exist_ok=True)
            lock = locks.enter_context((_folder() / f"{name}.lock").open("w"))
            with suppress(OSError):  # without locks some work is done twice, and no harm
                posix.lock(lock, wait=True)
        if names := [name for name, path in missing.items() if not _read(path)]:
            _run_compilers(_divide_work({name: by_name[name] for name in names}, cores))
    if stale := [name for name, path in missing.items() if not _read(path)]:
        raise InputError(f"the source of {stale[0]} has changed since this process imported it: start it again")


@cache
def _announce_compiling() -> None:
    """Explain the wait, once in a process."""
    print(
        "igs compiles each solver when it is first used, which can take 20 seconds. "
        f"Later runs reuse the code, which is kept in {_folder()}.",
        file=sys.stderr,
        flush=True,
    )


def _divide_work(entries: dict[str, Entry], cores: int) -> list[list[str]]:
    """Divide the entries' names among one compiler for each core, so that all finish at about the same time."""
    reached = {name: set(contents.kernels(entry)) for name, entry in entries.items()}
    groups: list[list[str]] = [[] for _ in range(cores)]

    def work(names: list[str]) -> int:
        """In bytes of bytecode. numba translates each kernel once, and LLVM optimises it again for each entry."""
        optimised = [kernel for name in names for kernel in reached[name]]
        return sum(len(kernel.__code__.co_code) for kernel in (*set(optimised), *optimised))

    for name in sorted(entries, key=lambda name: -work([name])):
        least_busy = min(groups, key=lambda group: work([*group, name]))
        least_busy.append(name)
    return [group for group in groups if group]


def _run_compilers(groups: list[list[str]]) -> None:
    # The whole program is optimised once at the end, so numba need not optimise each function.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment |= {
        "NUMBA_OPT": "0",
        "IGS_CACHE": str(_folder()),
        "PYTHONOPTIMIZE": str(sys.flags.optimize),  # it changes the bytecode, and so the key
        "PYTHONPATH": os.pathsep.join([str(Path(__file__).parents[2]), *sys.path]),
    }
    for mode in ("quick", "plain"):  # the first rests on numba's private methods, and may fail with another version
        command = [sys.executable, "-P", "-m", "igs.kernels.build", str(os.getpid()), mode]
        with ExitStack() as running:
            compilers = []
            for names in groups:
                compiler = subprocess.Popen(
                    command + names, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
                )
                compilers.append(running.enter_context(compiler))
                running.callback(compiler.kill)
            errors = "".join(compiler.communicate()[1] for compiler in compilers)
        codes = {compiler.returncode for compiler in compilers}
        if codes == {0}:
            return
        if codes & {-signal.SIGINT, -signal.SIGTERM, -signal.SIGKILL}:  # it was stopped, and did not fail
            break
    raise RuntimeError(f"the solvers could not be compiled into {_folder()}:\n{errors[-3000:]}")


def path_of(entry: Entry) -> Path:
    """Where the function's machine code is kept."""
    key = repr((contents.describe(entry), signature.parameters(entry), _toolchain()))
    return _folder() / f"{_name(entry)}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.o"


def store(path: Path, compiler: str, code: bytes) -> None:
    """Write object code behind its checksum: a damaged file must be compiled again, not run."""
    body = compiler.encode() + b"\n" + code
    with atomic.replacing(path) as temporary:
        temporary.write_bytes(hashlib.sha256(body).digest() + body)


def _read(path: Path) -> tuple[str, bytes] | None:
    """The version of numba and the object code in a file of the cache, or None if it is missing or damaged."""
    content = path.read_bytes() if path.is_file() else b""
    if hashlib.sha256(content[32:]).digest() != content[:32]:
        return None
    compiler, _, code = content[32:].partition(b"\n")
    return compiler.decode(), code


def _processor() -> tuple[str, str]:
    return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()


def _name(entry: Entry) -> str:
    return f"{entry.__module__}.{entry.__name__}"


@cache
def _toolchain() -> tuple[object, ...]:
    """All besides the kernel itself that decides its machine code: our compiler glue, LLVM, Python, the processor."""
    sources = [Path(__file__).with_name(f"{name}.py").read_bytes() for name in ("build", "lowering")]
    return hashlib.sha256(b"".join(sources)).hexdigest(), llvmlite.__version__, sys.version_info[:2], _processor()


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
