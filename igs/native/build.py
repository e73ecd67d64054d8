"""Compile kernels to object code: `python -m igs.native.build MODULE FILE [MODULE FILE ...]`."""

import importlib
import sys
from pathlib import Path

import llvmlite.binding as llvm
import numba
from numba import types

from igs.native import cache

_LIBRARY = {"sqrt", "exp", "expm1", "log", "log1p", "log2", "pow", "hypot", "memcpy", "memmove", "memset"}


def object_code(module: str) -> bytes:
    """Machine code for `module.entry(numbers, data, results, arena)`, a function of four pointers to doubles."""
    signature = types.void(*[types.CPointer(types.float64)] * 4)
    function = importlib.import_module(module).entry
    function.compile(signature)
    compiled = function.overloads[signature.args]
    program = llvm.parse_assembly(compiled.library.get_llvm_str())
    for definition in program.functions:
        if definition.name == compiled.fndesc.mangled_name:
            definition.name = cache.SYMBOL
        elif not definition.is_declaration:
            definition.linkage = "internal"
    for variable in program.global_variables:
        variable.linkage = "internal"

    machine = cache.target_machine()
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization = tuning.loop_unrolling = False  # the loops are short, and already work on Lanes
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(program, passes)
    needed = {function.name for function in program.functions if function.is_declaration}
    if foreign := {name for name in needed - _LIBRARY if not name.startswith("llvm.")}:
        raise RuntimeError(f"{module} needs {sorted(foreign)}: a kernel must not allocate, raise or call Python")
    return machine.emit_object(program)


if __name__ == "__main__":
    for name, path in zip(sys.argv[1::2], sys.argv[2::2], strict=True):
        cache.store(Path(path), numba.__version__, object_code(name))
