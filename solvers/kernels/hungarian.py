"""The plain Hungarian method, apart from the other methods because it compiles in a few seconds."""

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.codes import INFEASIBLE, SOLVED, STOPPED, WIDTH
from v2vmatch.solvers.kernels.compiling import FLOAT, INT, kernel, reads, writes
from v2vmatch.solvers.kernels.market import PADDING, Market, vacate
from v2vmatch.solvers.kernels.paths import augment


@kernel(reads(FLOAT, 2), INT, writes(FLOAT), writes(INT), reads(INT))
def assign(gains: Floats, method: int, price: Floats, column: Ints, stop: Ints) -> tuple[int, int]:
    """As ``assignment.assign``, on ordinary gains, from prices of 0 whatever the ``method``."""
    n, m = gains.shape
    padded = (m + PADDING - 1) // PADDING * PADDING
    memory, whole = np.empty(5 * padded + WIDTH), np.empty((2, m + 1), np.int64)
    for j in range(0, len(memory), WIDTH):
        lanes.store(memory, j, lanes.splat(np.inf))
    skip = -np.int64(memory.ctypes.data) // 8 % WIDTH  # vectors should not straddle cache lines
    real = memory[skip : skip + 5 * padded].reshape(5, padded)
    market = Market(
        gains, column, whole[0, :m], real[0], real[1], real[2], real[3], whole[1], real[4], stop
    )
    for j in range(m):
        market.price[j] = 0.0
    vacate(market)
    status, total = SOLVED, 0
    for row in range(n):
        scans = 0 if lanes.raised(stop) else augment(market, row)
        total += abs(scans)
        if scans <= 0:
            status = INFEASIBLE if scans else STOPPED
            break
    for j in range(m):
        price[j] = market.price[j]
    return status, total * m
