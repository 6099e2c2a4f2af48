"""Eight doubles as one value, for use inside kernels."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types

from v2vmatch.solvers.kernels.codes import WIDTH as WIDTH
from v2vmatch.solvers.kernels.compiling import FLOAT, INT
from v2vmatch.solvers.kernels.vectors import (
    ARRAY,
    I32,
    I64,
    Vector,
    address,
    call,
    check_bounds,
    infix,
    operation,
    repeat,
    shuffle,
)

LANES, _MASK = Vector(ir.DoubleType(), WIDTH), Vector(ir.IntType(1), WIDTH)
_INDICES = ir.Constant(ir.VectorType(I64, WIDTH), list(range(WIDTH)))


def _pick(builder: Any, comparison: str, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _across(builder: Any, combine: Callable[[Any, Any], Any], lanes: Any) -> Any:
    for half in (4, 2, 1):
        low, high = (shuffle(builder, lanes, lanes, range(at, at + half)) for at in (0, half))
        lanes = combine(low, high)
    return builder.extract_element(lanes, I32(0))


@operation(LANES, ARRAY, INT)
def load(builder: Any, data: Any, at: Any) -> Any:
    """Eight items from flat index ``at``."""
    return builder.load(address(builder, data, at, LANES.llvm), align=1)


@operation(LANES, ARRAY, INT)
def load_converted(builder: Any, data: Any, at: Any) -> Any:
    """The same from floats or signed integers. An integer past ±2^51 becomes NaN."""
    item = data.start.type.pointee
    items = builder.load(address(builder, data, at, ir.VectorType(item, WIDTH)), align=1)
    if not isinstance(item, ir.IntType):
        return builder.fpext(items, LANES.llvm)
    if item.width < 64:
        return builder.sitofp(items, LANES.llvm)
    # Few CPUs convert 64 bits as a vector. So put them into the last bits of 1.5 × 2^52.
    offset = repeat(builder, ir.DoubleType()(1.5 * 2**52), WIDTH)
    shifted = builder.add(items, builder.bitcast(offset, items.type))
    exponents = builder.lshr(shifted, repeat(builder, I64(52), WIDTH))
    fits = builder.icmp_unsigned("==", exponents, repeat(builder, I64(1023 + 52), WIDTH))
    values = builder.fsub(builder.bitcast(shifted, LANES.llvm), offset)
    return builder.select(fits, values, ir.Constant(LANES.llvm, [float("nan")] * WIDTH))


@operation(LANES, ARRAY, ARRAY, INT)
def gather(builder: Any, data: Any, places: Any, at: Any) -> Any:
    """The items at the eight unsigned ``places`` from flat index ``at``."""
    check_bounds(builder, places, at, I64(WIDTH))
    values, first = ir.Constant(LANES.llvm, ir.Undefined), builder.gep(places.start, [at])
    for lane in range(WIDTH):
        place = builder.zext(builder.load(builder.gep(first, [I64(lane)])), I64)
        check_bounds(builder, data, place, I64(1))
        item = builder.load(builder.gep(data.start, [place]))
        values = builder.insert_element(values, item, I32(lane))
    return values


@operation(LANES, ARRAY, INT, INT)
def load_some(builder: Any, data: Any, at: Any, count: Any) -> Any:
    """``count`` items from flat index ``at``, then -inf. It reads no further."""
    wanted = builder.icmp_signed("<", _INDICES, repeat(builder, count, WIDTH))
    padding = ir.Constant(LANES.llvm, [float("-inf")] * WIDTH)
    read = builder.select(builder.icmp_signed("<", count, I64(WIDTH)), count, I64(WIDTH))
    start = address(builder, data, at, LANES.llvm, read)
    return call(builder, "llvm.masked.load.v8f64.p0", LANES.llvm, start, I32(1), wanted, padding)


@operation(LANES, ARRAY, INT, INT)
def load_halves(builder: Any, data: Any, first: Any, second: Any) -> Any:
    """Four items from each of two flat indices."""
    half = ir.VectorType(ir.DoubleType(), WIDTH // 2)
    low, high = (builder.load(address(builder, data, at, half), align=1) for at in (first, second))
    return shuffle(builder, low, high, range(WIDTH))


@operation(types.none, ARRAY, INT, LANES)
def store(builder: Any, data: Any, at: Any, lanes: Any) -> None:
    builder.store(lanes, address(builder, data, at, LANES.llvm), align=1)


@operation(types.none, ARRAY, INT, FLOAT)
def put(builder: Any, data: Any, at: Any, value: Any) -> None:
    """Set one item by writing its whole vector: reading that after a narrow write would stall."""
    start = address(builder, data, builder.and_(at, I64(-WIDTH)), LANES.llvm)
    here = builder.icmp_signed(
        "==", _INDICES, repeat(builder, builder.and_(at, I64(WIDTH - 1)), WIDTH)
    )
    changed = builder.select(here, repeat(builder, value, WIDTH), builder.load(start, align=1))
    builder.store(changed, start, align=1)


@operation(LANES, LANES, LANES)
def fold(builder: Any, a: Any, b: Any) -> Any:
    """The larger of each two neighbours among the sixteen values."""
    even, odd = (shuffle(builder, a, b, range(first, 2 * WIDTH, 2)) for first in (0, 1))
    return _pick(builder, ">", even, odd)


@operation(LANES, FLOAT)
def counting(builder: Any, first: Any) -> Any:
    """``first``, ``first + 1``, and so on."""
    steps = ir.Constant(LANES.llvm, [*map(float, range(WIDTH))])
    return builder.fadd(repeat(builder, first, WIDTH), steps)


@operation(types.boolean, ARRAY)
def raised(builder: Any, flag: Any) -> Any:
    """Whether another thread has set ``flag[0]``. A plain read could be hoisted out of a loop."""
    return builder.icmp_signed("!=", builder.load_atomic(flag.start, "monotonic", 8), I64(0))


splat = operation(LANES, FLOAT)(lambda b, value: repeat(b, value, WIDTH))
where = operation(LANES, _MASK, LANES, LANES)(lambda b, mask, x, y: b.select(mask, x, y))
larger = operation(LANES, LANES, LANES)(lambda b, x, y: _pick(b, ">", x, y))
smaller = operation(LANES, LANES, LANES)(lambda b, x, y: _pick(b, "<", x, y))
greatest = operation(FLOAT, LANES)(lambda b, x: _across(b, partial(_pick, b, ">"), x))
least = operation(FLOAT, LANES)(lambda b, x: _across(b, partial(_pick, b, "<"), x))
total = operation(FLOAT, LANES)(lambda b, x: _across(b, b.fadd, x))
bits = operation(INT, _MASK)(lambda b, mask: b.zext(b.bitcast(mask, ir.IntType(WIDTH)), I64))
bit_count = operation(INT, INT)(lambda b, word: b.ctpop(word))
first_bit = operation(INT, INT)(lambda b, word: b.cttz(word, ir.IntType(1)(0)))
any_of = operation(types.boolean, _MASK)(
    lambda b, mask: b.icmp_unsigned("!=", b.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0))
)

infix(operator.add, LANES, LANES, lambda b, x, y: b.fadd(x, y))
infix(operator.sub, LANES, LANES, lambda b, x, y: b.fsub(x, y))
infix(operator.mul, LANES, LANES, lambda b, x, y: b.fmul(x, y))
infix(operator.lt, LANES, _MASK, lambda b, x, y: b.fcmp_ordered("<", x, y))
infix(operator.eq, LANES, _MASK, lambda b, x, y: b.fcmp_ordered("==", x, y))
infix(operator.ne, LANES, _MASK, lambda b, x, y: b.fcmp_unordered("!=", x, y))
infix(operator.le, LANES, _MASK, lambda b, x, y: b.fcmp_ordered("<=", x, y))
