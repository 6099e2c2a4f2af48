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
    best_profit,
    occupy,
    row_lanes,
    sample_stride,
    scrambling_stride,
    vacate,
)
from v2vmatch.solvers.kernels.paths import augment
from v2vmatch.solvers.kernels.shorts import TOP

HUNGARIAN, AUCTION, AUTO, WARM = range(4)
SOLVED, INFEASIBLE, STOPPED, _TOO_SLOW = range(4)

# Vehicles from which an auction beats paths: on weights with structure, and on any without ties.
_STRUCTURED_FROM, _UNTIED_FROM = 48, 140
_AUCTION_SCANS = 8.0  # what an auction and its finish cost, in row scans a column


@step
def _zero_prices(market: Market) -> None:
    for j in range(len(market.owner)):
        market.price[j] = 0.0


@step
def _column_maxima(market: Market) -> None:
    """Price each column at its best gain, which takes out any subframe effect."""
    for j in range(0, len(market.price), WIDTH):
        lanes.store(market.distance, j, lanes.splat(-np.inf))
    for row in range(len(market.column)):
        for j in range(0, len(market.price), WIDTH):
            best = lanes.larger(lanes.load(market.distance, j), row_lanes(market.gains, row, j))
            lanes.store(market.distance, j, best)
    for j in range(len(market.owner)):
        market.price[j] = market.distance[j] if market.distance[j] > -np.inf else 0.0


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
def _keep_the_happy(market: Market) -> None:
    """Of an auction's matching, keep the rows that hold a best column at the true gains."""
    n, won = len(market.column), market.settled
    for row in range(n):
        won[row] = FREE
    for j in range(len(market.owner)):
        if 0 <= market.owner[j] < n:
            won[market.owner[j]] = j
    vacate(market)
    _lower_prices(market)
    for row in range(n):
        j = won[row]
        if (
            j != FREE
            and market.gains[row, j] - market.price[j] == best_profit(market, row) > -np.inf
        ):
            occupy(market, row, j)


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
def _maxima_tie(market: Market) -> bool:
    """Whether several rows tend to share a column's maximum, by eight columns in the middle."""
    j, count = len(market.owner) // 2 & -WIDTH, lanes.splat(0.0)
    for row in range(len(market.column)):
        highest = row_lanes(market.gains, row, j) == lanes.load(market.price, j)
        count = lanes.where(highest, count + lanes.splat(1.0), count)
    return bool(lanes.total(count) > 1.5 * WIDTH)


@step
def _auction_pays(market: Market) -> bool:
    """Judge by which rows hold the column maxima. Where few do, paths grow long."""
    n, rows, holders = len(market.column), 0, 0
    for row in range(0, n if n >= _STRUCTURED_FROM else 0, sample_stride(market)):
        rows, holders = rows + 1, holders + (best_profit(market, row) == 0)
    return 4 * holders < rows or (n >= _UNTIED_FROM and not _maxima_tie(market))


@step
def _start(market: Market, method: int) -> float:
    """Set the first prices. Returns the scans worth spending on paths before an auction."""
    n, m = market.gains.shape
    may_bid = method != HUNGARIAN and m <= min(8 * n + 64, TOP)  # dummies bid too
    if method == HUNGARIAN or (method != WARM and 32 * (m - n) > n):
        _zero_prices(market)
    elif method != WARM:
        _column_maxima(market)
        if may_bid and _auction_pays(market):
            return 0.0
        if n < m:
            _zero_prices(market)
    if may_bid and method == AUCTION:
        return 0.0
    # Short rows cost less to scan, but a bid's overhead stays.
    return _AUCTION_SCANS * (m + 100) if may_bid else np.inf


@stage
def _solve(market: Market, method: int) -> tuple[int, int]:
    n, patience, stride, scans = len(market.column), _start(market, method), typed(1), 0
    vacate(market)
    while not lanes.raised(market.stop):
        if patience == 0:
            scans += auction(market) + n
            _keep_the_happy(market)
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
    setting ``stop[0]``. Returns a status and the number of rows scanned.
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
