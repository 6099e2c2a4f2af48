"""Thirty-two unsigned 16-bit integers as one value, for use inside kernels. Sums stop at TOP."""

import operator
from typing import Any

from llvmlite import ir
from numba import types

from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.compiling import INT
from v2vmatch.solvers.kernels.vectors import (
    ARRAY,
    I32,
    I64,
    Vector,
    address,
    call,
    infix,
    operation,
    repeat,
)

WIDTH = 32
TOP = 2**16 - 1
_I16 = ir.IntType(16)
_SHORTS, _MASK = Vector(_I16, WIDTH), Vector(ir.IntType(1), WIDTH)


def _pairwise(name: str) -> Any:
    return lambda builder, a, b: call(builder, f"llvm.{name}.v32i16", _SHORTS.llvm, a, b)


@operation(_SHORTS, ARRAY, INT)
def load(builder: Any, data: Any, at: Any) -> Any:
    return builder.load(address(builder, data, at, _SHORTS.llvm), align=1)


@operation(types.none, ARRAY, INT, _SHORTS)
def store(builder: Any, data: Any, at: Any, shorts: Any) -> None:
    builder.store(shorts, address(builder, data, at, _SHORTS.llvm), align=1)


@operation(types.none, ARRAY, INT, lanes.LANES)
def store_truncated(builder: Any, data: Any, at: Any, doubles: Any) -> None:
    """Eight doubles from 0 to TOP, as shorts."""
    whole = builder.fptosi(doubles, ir.VectorType(I32, lanes.WIDTH))
    kind = ir.VectorType(_I16, lanes.WIDTH)
    builder.store(builder.trunc(whole, kind), address(builder, data, at, kind), align=1)


@operation(_SHORTS, INT)
def counting(builder: Any, first: Any) -> Any:
    """``first``, ``first + 1``, and so on."""
    steps = ir.Constant(_SHORTS.llvm, list(range(WIDTH)))
    return builder.add(repeat(builder, builder.trunc(first, _I16), WIDTH), steps)


@operation(INT, _SHORTS)
def least(builder: Any, shorts: Any) -> Any:
    return builder.zext(call(builder, "llvm.vector.reduce.umin.v32i16", _I16, shorts), I64)


splat = operation(_SHORTS, INT)(lambda b, value: repeat(b, b.trunc(value, _I16), WIDTH))
where = operation(_SHORTS, _MASK, _SHORTS, _SHORTS)(lambda b, mask, x, y: b.select(mask, x, y))
larger = operation(_SHORTS, _SHORTS, _SHORTS)(_pairwise("umax"))
smaller = operation(_SHORTS, _SHORTS, _SHORTS)(_pairwise("umin"))

infix(operator.add, _SHORTS, _SHORTS, _pairwise("uadd.sat"))
infix(operator.sub, _SHORTS, _SHORTS, _pairwise("usub.sat"))
infix(operator.lt, _SHORTS, _MASK, lambda b, x, y: b.icmp_unsigned("<", x, y))
infix(operator.eq, _SHORTS, _MASK, lambda b, x, y: b.icmp_unsigned("==", x, y))
