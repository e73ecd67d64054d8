"""numba's side of `igs.kernels.primitives`: the type `Lanes`, its operators, and the code of each `Instruction`."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from igs.kernels.primitives import WIDTH


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES, _FLOATS = _LanesType(), types.CPointer(types.float64)
_VECTOR, _INDEX = ir.VectorType(ir.DoubleType(), WIDTH), ir.IntType(32)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, WIDTH), order))


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    return _shuffle(builder, builder.insert_element(ir.Constant(_VECTOR, None), value, _INDEX(0)), [0] * WIDTH)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    """NaN if either is."""
    return builder.select(builder.or_(builder.fcmp_ordered(">", a, b), builder.fcmp_unordered("uno", a, a)), a, b)


def _lanewise(emit: Callable[[Any, Any, Any], Any]) -> Any:
    """A function of two Lanes, either of which may be a number."""

    @intrinsic
    def apply(context: Any, a: Any, b: Any) -> Any:
        signature = _LANES(*(kind if kind == _LANES else types.float64 for kind in (a, b)))
        return signature, lambda _, builder, __, args: emit(builder, *(_spread(builder, arg) for arg in args))

    return apply


def _across(emit: Callable[[Any, Any, Any], Any]) -> Any:
    """A function that folds the eight lanes into one number, in a fixed order."""

    def generate(_: Any, builder: Any, __: Any, args: Any) -> Any:
        vector = args[0]
        for half in (4, 2, 1):
            vector = emit(builder, vector, _shuffle(builder, vector, [half + lane % half for lane in range(WIDTH)]))
        return builder.extract_element(vector, _INDEX(0))

    return intrinsic(lambda context, a: (types.float64(_LANES), generate))


def _builtin(name: str) -> Any:
    """One of LLVM's functions of a vector."""

    def generate(_: Any, builder: Any, __: Any, args: Any) -> Any:
        shape = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(builder.module.declare_intrinsic(f"llvm.{name}.v{WIDTH}f64", fnty=shape), args)

    return intrinsic(lambda context, a: (_LANES(_LANES), generate))


def _define(operators: tuple[Any, ...], emit: Callable[[Any, Any, Any], Any]) -> None:
    for function in operators:

        @type_callable(function)
        def typer(context: Any) -> Any:
            return lambda a, b: _LANES if {a, b} in ({_LANES}, {_LANES, types.float64}) else None

        for kinds in ((_LanesType, _LanesType), (_LanesType, types.Float), (types.Float, _LanesType)):
            lower_builtin(function, *kinds)(
                lambda _, builder, __, args: emit(builder, *(_spread(builder, arg) for arg in args))
            )


_define((operator.add, operator.iadd), ir.IRBuilder.fadd)
_define((operator.sub, operator.isub), ir.IRBuilder.fsub)
_define((operator.mul, operator.imul), ir.IRBuilder.fmul)
_define((operator.truediv, operator.itruediv), ir.IRBuilder.fdiv)


def _everywhere(context: Any, value: Any) -> Any:
    return _LANES(types.float64), lambda _, builder, __, args: _spread(builder, args[0])


def _peek(context: Any, pointer: Any) -> Any:
    return types.float64(_FLOATS), lambda _, builder, __, args: builder.load_atomic(args[0], "monotonic", 8)


@type_callable(operator.add)
def _type_pointer_sum(context: Any) -> Any:
    return lambda a, b: a if isinstance(a, types.CPointer) and isinstance(b, types.Integer) else None


@lower_builtin(operator.add, types.CPointer, types.Integer)
def _pointer_sum(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.gep(args[0], [args[1]])


def _cast(target: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(target))

    return intrinsic(lambda context, pointer: (target(pointer), generate))


def _lanes_at(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """The address of the eight entries of a contiguous array, the first argument, that start at the second."""
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), _VECTOR.as_pointer())


def _load(context: Any, array: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_lanes_at(context, builder, signature, args), align=8)

    return (_LANES(array, types.int64), generate) if array.layout == "C" else None


def _store(context: Any, array: Any, start: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _lanes_at(context, builder, signature, args), align=8)

    return (types.void(array, types.int64, _LANES), generate) if array.layout == "C" else None


INSTRUCTIONS = {
    "load": intrinsic(_load),
    "store": intrinsic(_store),
    "lanes": intrinsic(_everywhere),
    "larger": _lanewise(_larger),
    "root": _builtin("sqrt"),
    "size": _builtin("fabs"),
    "total": _across(ir.IRBuilder.fadd),
    "largest": _across(_larger),
    "as_floats": _cast(_FLOATS),
    "as_lanes": _cast(types.CPointer(_LANES)),
    "peek": intrinsic(_peek),
}
