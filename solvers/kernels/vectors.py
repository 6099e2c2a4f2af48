"""How kernels get vector operations.

LLVM does not vectorize a search for a minimum and its place by itself. These operations emit
its portable vector types, which it lowers to whatever the CPU has: SSE2, AVX2, AVX-512 or NEON.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

ARRAY = object()  # a parameter that is a C-ordered array; it arrives as ``Items``
I32, I64 = ir.IntType(32), ir.IntType(64)


class Items(NamedTuple):
    """An array as LLVM values."""

    start: Any
    size: Any
    context: Any


class Vector(types.Type):  # type: ignore[misc]
    """Numba's name for an LLVM vector type."""

    def __init__(self, item: Any, width: int) -> None:
        self.llvm = ir.VectorType(item, width)
        super().__init__(str(self.llvm))


@register_model(Vector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, kind.llvm)


def operation(result: Any, *parameters: Any) -> Callable[[Callable[..., Any]], Any]:
    """Turn ``emit(builder, *values)`` into a function that kernels can call."""

    def decorate(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            # Code that is vectorized already gains nothing from unrolling but compile time.
            builder.function.attributes.add("optsize")
            values = [
                _items(context, builder, kind, value) if isinstance(kind, types.Array) else value
                for kind, value in zip(signature.args, values, strict=True)
            ]
            emitted = emit(builder, *values)
            return context.get_dummy_value() if result is types.none else emitted

        def typed(*given: Any) -> Any:
            kinds = [g if p is ARRAY else p for g, p in zip(given, parameters, strict=True)]
            return result(*kinds), generate

        by_arity = {
            0: lambda context: typed(),
            1: lambda context, a: typed(a),
            2: lambda context, a, b: typed(a, b),
            3: lambda context, a, b, c: typed(a, b, c),
        }
        return intrinsic(by_arity[len(parameters)])

    return decorate


def _items(context: Any, builder: Any, kind: Any, value: Any) -> Items:
    array = context.make_array(kind)(context, builder, value)
    return Items(array.data, array.nitems, context)


def infix(symbol: Any, kind: Vector, result: Vector, emit: Callable[..., Any]) -> None:
    """Let kernels write ``a symbol b`` for two vectors of one kind."""
    type_callable(symbol)(lambda context: lambda a, b: result if a == b == kind else None)
    lower_builtin(symbol, kind, kind)(
        lambda context, builder, signature, pair: emit(builder, *pair)
    )


def call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Call one of LLVM's own portable operations."""
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def shuffle(builder: Any, a: Any, b: Any, picks: Iterable[int]) -> Any:
    order = list(picks)
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(I32, len(order)), order))


def repeat(builder: Any, value: Any, width: int) -> Any:
    blank = ir.Constant(ir.VectorType(value.type, width), ir.Undefined)
    return shuffle(builder, builder.insert_element(blank, value, I32(0)), blank, [0] * width)


def check_bounds(builder: Any, data: Items, at: Any, count: Any) -> None:
    """Under NUMBA_BOUNDSCHECK=1, raise unless the array has ``count`` items from ``at``."""
    if not config.BOUNDSCHECK:
        return
    beyond = builder.icmp_signed(">", builder.add(at, count), data.size)
    outside = builder.or_(builder.icmp_signed("<", at, I64(0)), beyond)
    with builder.if_then(builder.and_(outside, builder.icmp_signed(">", count, I64(0)))):
        text = f"a vector is out of bounds in {builder.function.name}"
        data.context.call_conv.return_user_exc(builder, IndexError, (text,))


def address(builder: Any, data: Items, at: Any, kind: Any, count: Any = None) -> Any:
    """Of a vector at flat index ``at``, of which all items are used, or the first ``count``."""
    check_bounds(builder, data, at, I64(kind.count) if count is None else count)
    return builder.bitcast(builder.gep(data.start, [at]), kind.as_pointer())


@operation(types.none, ARRAY, types.int64)
def prefetch(builder: Any, data: Any, at: Any) -> None:
    """Ask for the cache line of flat index ``at``, which may lie outside the array."""
    start = builder.bitcast(builder.gep(data.start, [at]), ir.IntType(8).as_pointer())
    call(builder, "llvm.prefetch.p0", ir.VoidType(), start, I32(0), I32(3), I32(1))


@operation(types.none)
def never_copy(builder: Any) -> None:
    """Keep LLVM from copying this function into its callers, which costs much compile time."""
    builder.function.attributes.add("noinline")
