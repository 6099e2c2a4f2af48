"""Form (6) in floats: which steps run, in which order."""

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.compiling import FLOAT, INT, kernel, reads, stage, step, typed, writes
from v2vmatch.solvers.kernels.epsilon_scaling import auction
from v2vmatch.solvers.kernels.lanes import WIDTH
from v2vmatch.solvers.kernels.market import (
    DUMMY,
    FREE,
    Market,
    occupy,
    scrambling_stride,
    vacate,
)
from v2vmatch.solvers.kernels.opening import auction_pays, price_at_maxima
from v2vmatch.solvers.kernels.paths import augment
from v2vmatch.solvers.kernels.shorts import TOP

HUNGARIAN, AUCTION, AUTO, WARM = range(4)
SOLVED, INFEASIBLE, STOPPED, UNUSUAL, _TOO_SLOW = range(5)

_WARM_AUCTION_FROM = 250  # vehicles
_AUCTION_SCANS = 8.0  # what an auction and its finish cost, in row scans a column


@step
def _zero_prices(market: Market) -> None:
    for j in range(len(market.owner)):
        market.price[j] = 0.0


@step
def _lower_prices(market: Market) -> float:
    """Shift the prices down until the least is 0. Returns the largest size that one had."""
    low, high = np.inf, -np.inf
    for j in range(len(market.owner)):
        low, high = min(low, market.price[j]), max(high, market.price[j])
    for j in range(len(market.owner)):
        market.price[j] = 0.0 if market.owner[j] == DUMMY else market.price[j] - low
    return max(-low, high)


@step
def _seat_dummies(market: Market) -> int:
    """Give free columns that cost nothing to dummies. Returns how many dummies still need one."""
    n, m = market.gains.shape
    _lower_prices(market)
    spare, priced = m - n, False
    for j in range(m):
        priced |= market.price[j] > 0
    if not priced:  # from zero prices, paths never charge for a column that stays free
        return 0
    for j in range(m):
        if spare > 0 and market.price[j] == 0 and market.owner[j] == FREE:
            occupy(market, typed(DUMMY), j)
            spare -= 1
    return int(spare)


@step
def _match(market: Market, patience: float, stride: int) -> tuple[int, int]:
    """Match the free rows, unless an auction would do with less than ``patience`` scans."""
    n, m = market.gains.shape
    rows = n + (_seat_dummies(market) if n < m else 0)
    row, total, recent = n - 1, 0, 0.0
    for done in range(rows):
        if lanes.raised(market.stop):
            return STOPPED, total
        row += stride if row + stride < n else stride - n
        if done >= n or market.column[row] == FREE:
            scans = augment(market, row if done < n else DUMMY)
            total += abs(scans)
            if scans < 0:
                return INFEASIBLE, total
            recent += (scans - recent) / 16
            if 2 * recent * (rows - done - 1) > patience + max(patience - total, 0.0):
                return _TOO_SLOW, total
    return SOLVED, total


@step
def _prices_drown_gains(market: Market) -> bool:
    """Whether prices grew so large that rounding them may have hidden a better matching."""
    size = 0.0
    for row in range(len(market.column)):
        size += abs(market.gains[row, market.column[row]])
    return _lower_prices(market) > 64 * size


@step
def _patience(market: Market, method: int) -> float:
    """The scans worth spending on paths before an auction. It may reset the prices."""
    n, m = market.gains.shape
    may_bid = method != HUNGARIAN and m <= min(8 * n + 64, TOP)  # dummies bid too
    if method != WARM:
        if may_bid and 32 * (m - n) <= n and auction_pays(market):
            return 0.0
        if method == HUNGARIAN or n < m:
            _zero_prices(market)
    if may_bid and (method == AUCTION or (method == WARM and n >= _WARM_AUCTION_FROM)):
        return 0.0
    # Short rows cost less to scan, but a bid's overhead stays.
    return _AUCTION_SCANS * (m + 100) if may_bid else np.inf


@stage
def _solve(market: Market, method: int) -> tuple[int, int]:
    if method != HUNGARIAN and method != WARM and not price_at_maxima(market):
        return UNUSUAL, 0
    n, patience, stride, scans = len(market.column), _patience(market, method), typed(1), 0
    vacate(market)
    while not lanes.raised(market.stop):
        if patience == 0:
            scans += auction(market, method == WARM)
            patience, stride = np.inf, scrambling_stride(n)
        status, more = _match(market, patience, stride)
        scans += more
        if status == _TOO_SLOW:
            patience = 0.0
            if n < len(market.owner) and method != WARM:
                _zero_prices(market)
        elif status == SOLVED and method != HUNGARIAN and _prices_drown_gains(market):
            _zero_prices(market)
            vacate(market)
            method, patience = HUNGARIAN, np.inf
        else:
            return status, scans
    return STOPPED, scans


@kernel(reads(FLOAT, 2), INT, writes(FLOAT), writes(INT), reads(INT))
def assign(gains: Floats, method: int, price: Floats, column: Ints, stop: Ints) -> tuple[int, int]:
    """Maximize the sum of ordinary ``gains``, which has no more rows than columns.

    Fills ``column`` and ``price``; WARM also reads ``price``. Another thread ends the run by
    setting ``stop[0]``. Returns a status and the number of rows scanned. AUTO and AUCTION
    check the gains themselves, and answer UNUSUAL if they are not ordinary.
    """
    m = gains.shape[1]
    padded = (m + WIDTH - 1) // WIDTH * WIDTH
    memory, whole = np.empty(5 * padded + WIDTH), np.empty((2, m), np.int64)
    for j in range(0, len(memory), WIDTH):
        lanes.store(memory, j, lanes.splat(np.inf))
    skip = -np.int64(memory.ctypes.data) // 8 % WIDTH  # vectors should not straddle cache lines
    real = memory[skip : skip + 5 * padded].reshape(5, padded)
    market = Market(
        gains, column, whole[0], real[0], real[1], real[2], real[3], whole[1], real[4], stop
    )
    for j in range(m):
        market.price[j], market.owner[j] = price[j], FREE
    status, scans = _solve(market, method)
    for j in range(m):
        price[j] = market.price[j]
    return status, scans
