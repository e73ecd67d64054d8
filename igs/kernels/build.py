"""Compile kernels into the cache: `python -m igs.kernels.build PARENT_PID quick|plain MODULE.FUNCTION ...`.

It swaps the kernels' modules' globals for numba's objects, so it runs only as a process of its own. A `quick` build
replaces private methods of numba, which any version may change. A `plain` one replaces none, and takes longer
(docs/developers/kernels.md gives the times).
"""

import functools
import gc
import os
import pkgutil
import sys
import threading
import time
from typing import Any

import llvmlite.binding as llvm
import numba
from numba import types

from igs.kernels import cache, contents, signature
from igs.kernels.arrays import ArrayKind
from igs.kernels.lowering import INSTRUCTIONS
from igs.kernels.primitives import Instruction
from igs.kernels.signature import Entry, Kind

# What a kernel may call in the system's C library, which every process has loaded.
_C_LIBRARY = {
    *("sqrt", "exp", "exp2", "expm1", "log", "log1p", "log2", "pow", "hypot"),
    *("asin", "atan", "atan2", "tan", "sin", "cos", "sincos", "memcpy", "memmove", "memset"),
    *("memset_pattern16", "bzero", "__sincos_stret"),  # LLVM puts these in on macOS, which has them
}
_SCALARS = {"float": types.float64, "int": types.int64, "bool": types.boolean, "Floats": types.CPointer(types.float64)}


def main(parent: str, mode: str, *names: str) -> None:
    """Compile the named entries, and store each one's machine code."""
    threading.Thread(target=_end_with, args=(int(parent),), daemon=True).start()
    gc.set_threshold(200_000)  # little of what numba makes is garbage
    entries = [pkgutil.resolve_name(name) for name in names]
    paths = [cache.path_of(entry) for entry in entries]
    reached = {function for entry in entries for function in contents.kernels(entry)}
    used = [use for function in reached for use in contents.uses(function)]
    for namespace, name, value in used:
        if isinstance(value, Instruction):
            namespace[name] = INSTRUCTIONS[value.name]
        elif contents.is_kernel(value):
            namespace[name] = _dispatcher(value)
    if mode == "quick":
        _skip_needless_work()
        for function in reached:
            _ignore_constants(_dispatcher(function))
    for entry, path in zip(entries, paths, strict=True):
        cache.store(path, numba.__version__, _object_code(entry, cache.target_machine()))


def _skip_needless_work() -> None:
    """numba would optimise each function and make it ready to run here, but only the whole program is wanted."""
    from numba.core import codegen

    codegen.JITCPUCodegen.set_env = lambda *_: None
    for name in ("_optimize_final_module", "_finalize_specific"):
        setattr(codegen.JITCodeLibrary, name, lambda _: None)


def _ignore_constants(dispatcher: Any) -> None:
    """numba would compile a function again for each constant that it is called with."""
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, keywords: template(tuple(map(types.unliteral, args)), keywords)


def _end_with(parent: int) -> None:
    """Leave no compiler running after a signal has ended the process that wanted it."""
    while os.getppid() == parent:
        time.sleep(0.1)
    os._exit(1)


@functools.cache
def _dispatcher(function: Entry) -> Any:
    """numba's form of a kernel, with nothing that would need Python or numba when it runs."""
    without_runtime: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return numba.njit(error_model="numpy", **without_runtime)(function)


def _numba_type(kind: Kind) -> Any:
    if isinstance(kind, str):
        return _SCALARS[kind]
    if isinstance(kind, ArrayKind):
        return types.Array(getattr(types, kind.dtype), kind.dimensions, "C")
    return types.BaseTuple.from_types([*map(_numba_type, kind.fields)], kind.record)


def _object_code(entry: Entry, machine: llvm.TargetMachine) -> bytes:
    """The entry and all that it calls, optimised as one program for this machine."""
    function, arguments = _dispatcher(entry), tuple(map(_numba_type, signature.parameters(entry)))
    function.compile(types.void(*arguments))
    compiled = function.overloads[arguments]
    program = llvm.parse_assembly(compiled.library.get_llvm_str())
    program.triple, program.data_layout = machine.triple, str(machine.target_data)
    for definition in program.functions:
        if definition.name == compiled.fndesc.mangled_name:
            definition.name = cache.SYMBOL
        elif not definition.is_declaration:
            definition.linkage = "internal"
    for variable in program.global_variables:
        variable.linkage = "internal"

    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization = tuning.loop_unrolling = False  # the loops are short, and already work on Lanes
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(program, passes)
    needed = {function.name for function in program.functions if function.is_declaration}
    if foreign := {name for name in needed - _C_LIBRARY if not name.startswith("llvm.")}:
        raise RuntimeError(
            f"{entry.__module__} needs {sorted(foreign)}: a kernel must not allocate, raise or call Python"
        )
    return machine.emit_object(program)


if __name__ == "__main__":
    main(*sys.argv[1:])
