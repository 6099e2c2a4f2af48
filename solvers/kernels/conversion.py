"""Form (6) from weights of another type or order, without a float64 copy of them all.

There is a kernel for each type and order, compiled when it is first needed.
"""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from v2vmatch.formulations.arrays import Floats
from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.compiling import FLOAT, kernel, reads, step, writes
from v2vmatch.solvers.kernels.lanes import WIDTH
from v2vmatch.solvers.kernels.reduction import AHEAD, reduce
from v2vmatch.solvers.kernels.vectors import prefetch

Reduce = Callable[[NDArray[Any], Floats], bool]
_BLOCK = 2048  # weights at a time, so that their float64 copy stays in the nearest cache


@step
def _convert(source: NDArray[Any], at: int, count: int, out: Floats) -> Any:
    """Copy ``count`` items from flat index ``at``. Their sum is NaN if one is, or does not fit."""
    witness = lanes.splat(0.0)
    for block in range(0, count, WIDTH):
        first = min(block, count - WIDTH)
        prefetch(source, at + first + AHEAD)
        values = lanes.load_converted(source, at + first)
        lanes.store(out, first, values)
        witness = witness + values
    return witness


def _by_rows(weights: NDArray[Any], gains: Floats) -> bool:
    n, m, k = weights.shape
    width = max(_BLOCK // k // WIDTH, 1) * WIDTH  # subframes at a time
    copy, first = np.empty((1, min(width, n * m), k)), np.zeros(1, np.int64)
    flat, width, clean = gains.reshape(1, n * m), copy.shape[1], True
    for block in range(0, n * m, width):
        start = min(block, n * m - width)
        witness = _convert(weights, start * k, width * k, copy)
        part = flat[0, start : start + width].reshape(1, width)
        clean &= reduce(copy, first, 1.0, part) and not lanes.any_of(witness != witness)
    return clean


def _by_columns(turned: NDArray[Any], gains: Floats) -> bool:
    """``turned[k, a, i]`` is the weight of vehicle ``i``: Fortran's order, read as C's."""
    k, m, n = turned.shape
    best, witness = np.empty((WIDTH, n)), lanes.splat(0.0)
    for block in range(0, m, WIDTH):
        first = min(block, m - WIDTH)
        for channel in range(k):
            at = (channel * m + first) * n
            for i in range(0, WIDTH * n, WIDTH):
                prefetch(turned, at + i + AHEAD // 4)
                values = lanes.load_converted(turned, at + i)
                lanes.store(
                    best, i, lanes.larger(values, lanes.load(best, i)) if channel else values
                )
                witness = witness + values
        for i in range(n):
            for a in range(WIDTH):
                gains[i, first + a] = best[a, i]
    return not lanes.any_of(witness != witness)


@cache
def reducer(dtype: np.dtype[Any], turned: bool) -> Reduce:
    """Fills in the gains of at least 8 × 8 weights to maximize. False if they need more care."""
    source = _by_columns if turned else _by_rows
    function = FunctionType(source.__code__, source.__globals__)
    function.__qualname__ = f"{source.__name__}_{dtype.name}"
    return kernel(reads(numba.from_dtype(dtype), 3), writes(FLOAT, 2))(function)
