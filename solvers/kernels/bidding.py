"""An ε-scaled auction. It only has to find good prices: augmenting paths finish from any."""

import math

import numpy as np

from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.compiling import step
from v2vmatch.solvers.kernels.lanes import WIDTH, larger, load, smaller, splat, where
from v2vmatch.solvers.kernels.market import FREE, Market, row_lanes, vacate

_SAMPLE = 16  # rows that stand for all when ε is chosen
_SHRINK = 4.0
_BIDS_PER_COLUMN = 40  # in one round; an infeasible instance would bid for ever


@step
def _two_best(market: Market, row: int) -> tuple[int, float, float]:
    """A row's most profitable column, that profit and the next best. Rows past N are dummies."""
    best = second = splat(-np.inf)
    at = index = lanes.counting(0.0)
    dummy = row >= len(market.column)
    for j in range(0, len(market.price), WIDTH):
        gain = splat(0.0) if dummy else row_lanes(market.gains, row, j)
        profit = gain - load(market.price, j)
        second = larger(second, smaller(best, profit))
        at = where(best < profit, index, at)
        best, index = larger(best, profit), index + splat(WIDTH)
    top = lanes.greatest(best)
    winner = lanes.least(where(best == splat(top), at, splat(np.inf)))
    return int(winner), top, lanes.greatest(where(at == splat(winner), second, best))


@step
def _round(market: Market, epsilon: float, cap: float) -> tuple[int, bool]:
    """Bid until nearly all rows hold a column. Returns the bids, and whether that was reached."""
    m, waiting = len(market.owner), market.settled
    vacate(market)
    for row in range(m):
        waiting[row] = row
    head = tail = bids = 0
    left = m
    while left > m // 64:  # the last few rows would bid as often as all the others
        if bids > _BIDS_PER_COLUMN * m or lanes.raised(market.stop):
            return bids, False
        bids += 1
        row, head = waiting[head], (head + 1 if head + 1 < m else 0)
        j, best, second = _two_best(market, row)
        if best == -np.inf:
            return bids, False
        market.price[j] += min(best - second, cap) + epsilon
        outbid, market.owner[j] = market.owner[j], row
        if outbid == FREE:
            left -= 1
        else:
            waiting[tail], tail = outbid, (tail + 1 if tail + 1 < m else 0)
    return bids, True


@step
def _spread(market: Market) -> float:
    """How far a typical edge's profit lies below its row's best: a geometric mean."""
    n, m = market.gains.shape
    logs, count = 0.0, 0
    for row in range(0, n, max(1, n // _SAMPLE)):
        best = _two_best(market, row)[1]
        for j in range(row % 7, m, max(1, m // 32)):
            loss = best - (market.gains[row, j] - market.price[j])
            if 0 < loss < np.inf:
                logs, count = logs + math.log2(loss), count + 1
    # A power of two keeps prices exact on whole weights.
    return 2.0 ** np.floor(logs / count) if count else 0.0


@step
def _crowding(market: Market, epsilon: float) -> float:
    """How many columns lie within ε of a typical row's best, exact ties aside."""
    n, m = market.gains.shape
    near = rows = 0
    for row in range(0, n, max(1, n // _SAMPLE)):
        best, rows = _two_best(market, row)[1], rows + 1
        for j in range(m):
            profit = market.gains[row, j] - market.price[j]
            near += (profit < best) & (profit >= best - epsilon)
    return near / rows


@step
def auction(market: Market) -> int:
    """Raise the prices to near the optimal ones, and return the number of bids."""
    n, m = market.gains.shape
    spread, total = _spread(market), 0
    epsilon = spread / _SHRINK
    while epsilon > spread / (8.0 * m * m):
        bids, finished = _round(market, epsilon, 4 * spread)
        total += bids
        if not finished or _crowding(market, epsilon) < 1.0:
            break
        epsilon /= _SHRINK
    # Columns that only dummies want must end up costing nothing.
    floor = -np.inf
    for j in range(m):
        if market.owner[j] >= n:
            floor = max(floor, market.price[j])
    for j in range(m):
        market.price[j] = max(market.price[j], floor)
    return total
