"""All that is compiled into a kernel: its bytecode, and the kernels, records and constants that it names.

The cache's key is made of this, so a changed constant counts wherever it is defined, and an edit to a comment or to
another kernel does not.
"""

from collections.abc import Iterator
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

from igs.kernels.primitives import KERNELS, Instruction
from igs.kernels.signature import Entry


def is_kernel(value: object) -> bool:
    return isinstance(value, FunctionType) and value in KERNELS


def uses(function: Entry) -> Iterator[tuple[dict[str, Any], str, Any]]:
    """The namespace, name and value of each global that a function names, directly or as a module's attribute."""
    namespaces = [function.__globals__]  # it grows by each module that the function names
    for namespace in namespaces:
        for name in filter(namespace.__contains__, function.__code__.co_names):
            value = namespace[name]
            if not isinstance(value, ModuleType):
                yield namespace, name, value
            elif not any(vars(value) is seen for seen in namespaces):
                namespaces.append(vars(value))


def kernels(entry: Entry) -> list[Entry]:
    """The entry, and every kernel that it reaches."""
    found = [entry]  # it grows as we go through it
    for function in found:
        for _, _, value in uses(function):
            if is_kernel(value) and value not in found:
                found.append(value)
    return found


def describe(entry: Entry) -> list[object]:
    """Describe the entry and its kernels in plain values, which change whenever the compiled code would."""
    reached = kernels(entry)

    def value_of(name: str, value: Any) -> object:
        if is_kernel(value):
            return "kernel", reached.index(value)
        if hasattr(value, "_fields"):
            return value, value._fields
        if isinstance(value, int | float | tuple | Instruction | BuiltinFunctionType):
            return value
        raise TypeError(f"a kernel names {name}, which is no kernel, NamedTuple, number, tuple or function of math")

    described: list[object] = []
    for function in reached:
        code = function.__code__
        if code.co_freevars or any(isinstance(constant, CodeType) for constant in code.co_consts):
            raise TypeError(f"the kernel {function.__name__} must not be, or hold, a nested function")
        constants = [None if constant == function.__doc__ else constant for constant in code.co_consts]
        named = [(name, value_of(name, value)) for _, name, value in uses(function)]
        parameters = code.co_varnames[: code.co_argcount], function.__defaults__
        described.append((code.co_code, code.co_names, parameters, constants, named))
    return described
