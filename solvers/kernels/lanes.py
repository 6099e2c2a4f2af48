"""Eight doubles as one value, for use inside kernels.

LLVM does not vectorize a search for a float minimum by itself. These operations emit its
portable vector type, which it lowers to whatever the CPU has: SSE2, AVX2, AVX-512 or NEON.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8
_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)
_I32, _I64 = ir.IntType(32), ir.IntType(64)


class _Vector(types.Type):  # type: ignore[misc]
    pass


@register_model(_Vector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLAGS if kind.name == "mask" else _DOUBLES)


_LANES, _MASK = _Vector("lanes"), _Vector("mask")
_ARRAY, _INT, _FLOAT = object(), types.int64, types.float64


def _operation(result: Any, *parameters: Any) -> Callable[[Callable[..., Any]], Any]:
    """Turn ``emit(builder, *values)`` into a function that kernels can call.

    An ``_ARRAY`` parameter is a C-ordered array, and arrives as a pointer to its first item.
    """

    def decorate(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            values = [
                context.make_array(kind)(context, builder, value).data
                if isinstance(kind, types.Array)
                else value
                for kind, value in zip(signature.args, values, strict=True)
            ]
            emitted = emit(builder, *values)
            return context.get_dummy_value() if result is types.none else emitted

        def typed(*given: Any) -> Any:
            kinds = [g if p is _ARRAY else p for g, p in zip(given, parameters, strict=True)]
            return result(*kinds), generate

        by_arity = {
            1: lambda context, a: typed(a),
            2: lambda context, a, b: typed(a, b),
            3: lambda context, a, b, c: typed(a, b, c),
        }
        return intrinsic(by_arity[len(parameters)])

    return decorate


def _shuffle(builder: Any, a: Any, b: Any, picks: Any) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_I32, WIDTH), list(picks)))


def _splat(builder: Any, value: Any) -> Any:
    blank = ir.Constant(ir.VectorType(value.type, WIDTH), ir.Undefined)
    return _shuffle(builder, builder.insert_element(blank, value, _I32(0)), blank, [0] * WIDTH)


def _address(builder: Any, data: Any, at: Any, vector: Any = _DOUBLES) -> Any:
    return builder.bitcast(builder.gep(data, [at]), vector.as_pointer())


def _pick(builder: Any, comparison: str, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _across(builder: Any, combine: Callable[[Any, Any], Any], lanes: Any) -> Any:
    for distance in (4, 2, 1):
        swapped = _shuffle(builder, lanes, lanes, (lane ^ distance for lane in range(WIDTH)))
        lanes = combine(lanes, swapped)
    return builder.extract_element(lanes, _I32(0))


@_operation(_LANES, _ARRAY, _INT)
def load(builder: Any, data: Any, at: Any) -> Any:
    """Eight items from flat index ``at``."""
    return builder.load(_address(builder, data, at), align=1)


@_operation(_LANES, _ARRAY, _INT, _INT)
def load_some(builder: Any, data: Any, at: Any, count: Any) -> Any:
    """``count`` items from flat index ``at``, then -inf. It reads no further."""
    lane = ir.Constant(ir.VectorType(_I64, WIDTH), list(range(WIDTH)))
    wanted = builder.icmp_signed("<", lane, _splat(builder, count))
    padding = ir.Constant(_DOUBLES, [float("-inf")] * WIDTH)
    arguments = [_address(builder, data, at), _I32(1), wanted, padding]
    kind = ir.FunctionType(_DOUBLES, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.masked.load.v8f64.p0")
    return builder.call(function, arguments)


@_operation(_LANES, _ARRAY, _INT, _INT)
def load_halves(builder: Any, data: Any, first: Any, second: Any) -> Any:
    """Four items from each of two flat indices."""
    half = ir.VectorType(ir.DoubleType(), WIDTH // 2)
    low, high = (builder.load(_address(builder, data, at, half), align=1) for at in (first, second))
    return _shuffle(builder, low, high, range(WIDTH))


@_operation(types.none, _ARRAY, _INT, _LANES)
def store(builder: Any, data: Any, at: Any, lanes: Any) -> None:
    builder.store(lanes, _address(builder, data, at), align=1)


@_operation(_LANES, _LANES, _LANES)
def fold(builder: Any, a: Any, b: Any) -> Any:
    """The larger of each two neighbours among the sixteen values."""
    even, odd = (_shuffle(builder, a, b, range(first, 2 * WIDTH, 2)) for first in (0, 1))
    return _pick(builder, ">", even, odd)


@_operation(_LANES, _FLOAT)
def counting(builder: Any, first: Any) -> Any:
    """``first``, ``first + 1``, and so on."""
    return builder.fadd(_splat(builder, first), ir.Constant(_DOUBLES, [*map(float, range(WIDTH))]))


@_operation(types.boolean, _ARRAY)
def raised(builder: Any, flag: Any) -> Any:
    """Whether another thread has set ``flag[0]``. A plain read could be hoisted out of a loop."""
    return builder.icmp_signed("!=", builder.load_atomic(flag, "monotonic", 8), _I64(0))


splat = _operation(_LANES, _FLOAT)(_splat)
where = _operation(_LANES, _MASK, _LANES, _LANES)(lambda b, mask, x, y: b.select(mask, x, y))
larger = _operation(_LANES, _LANES, _LANES)(lambda b, x, y: _pick(b, ">", x, y))
smaller = _operation(_LANES, _LANES, _LANES)(lambda b, x, y: _pick(b, "<", x, y))
greatest = _operation(_FLOAT, _LANES)(lambda b, x: _across(b, partial(_pick, b, ">"), x))
least = _operation(_FLOAT, _LANES)(lambda b, x: _across(b, partial(_pick, b, "<"), x))
total = _operation(_FLOAT, _LANES)(lambda b, x: _across(b, b.fadd, x))
any_of = _operation(types.boolean, _MASK)(
    lambda b, mask: b.icmp_unsigned("!=", b.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0))
)


def _infix(symbol: Any, result: Any, emit: Callable[..., Any]) -> None:
    type_callable(symbol)(lambda context: lambda a, b: result if a == b == _LANES else None)
    lower_builtin(symbol, _Vector, _Vector)(lambda context, b, signature, pair: emit(b, *pair))


_infix(operator.add, _LANES, lambda b, x, y: b.fadd(x, y))
_infix(operator.sub, _LANES, lambda b, x, y: b.fsub(x, y))
_infix(operator.mul, _LANES, lambda b, x, y: b.fmul(x, y))
_infix(operator.lt, _MASK, lambda b, x, y: b.fcmp_ordered("<", x, y))
_infix(operator.eq, _MASK, lambda b, x, y: b.fcmp_ordered("==", x, y))
_infix(operator.ne, _MASK, lambda b, x, y: b.fcmp_unordered("!=", x, y))
