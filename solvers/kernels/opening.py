"""A first look at whole rows: prices to start from, and the scale of the profits."""

import math

import numpy as np

from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.compiling import step
from v2vmatch.solvers.kernels.market import (
    Market,
    best_profit,
    count_profits,
    row_lanes,
    sample_stride,
)
from v2vmatch.solvers.kernels.reduction import AHEAD, oddness
from v2vmatch.solvers.kernels.vectors import prefetch

_STAND_IN = 2.0**20  # times the least loss of its row
_APART = 64  # times the range of its row's other gains


@step
def maxima_tie(market: Market) -> bool:
    """Whether several rows tend to share a column's maximum, by eight columns in the middle."""
    j, best, count = len(market.owner) // 2, lanes.splat(-np.inf), lanes.splat(0.0)
    for row in range(len(market.column)):
        gain = row_lanes(market.gains[row], j)
        count = lanes.where(best < gain, lanes.splat(0.0), count)
        best = lanes.larger(best, gain)
        count = lanes.where(gain == best, count + lanes.splat(1.0), count)
    return bool(lanes.total(count) > 1.25 * lanes.WIDTH)


@step
def price_at_maxima(market: Market) -> bool:
    """Price each column at its best gain, which takes out any subframe effect.

    Returns whether the gains are ordinary, which saves a pass of its own.
    """
    (n, m), odd = market.gains.shape, lanes.splat(0.0)
    for j in range(0, m, lanes.WIDTH):
        lanes.store(market.distance, j, lanes.splat(-np.inf))
    for row in range(n):
        for j in range(0, m, lanes.WIDTH):
            prefetch(market.gains, row * m + j + AHEAD)
            gain = row_lanes(market.gains[row], j)
            lanes.store(market.distance, j, lanes.larger(lanes.load(market.distance, j), gain))
            odd = odd + oddness(gain)
    for j in range(m):
        market.price[j] = market.distance[j] if market.distance[j] > -np.inf else 0.0
    return not lanes.any_of(odd != odd)


@step
def _best_and_lead(market: Market, row: int) -> tuple[float, float]:
    """A row's best profit, and its lead over the next below that."""
    best, below = best_profit(market, row), lanes.splat(-np.inf)
    for j in range(0, len(market.owner), lanes.WIDTH):
        profit = row_lanes(market.gains[row], j) - lanes.load(market.price, j)
        below = lanes.where(profit < lanes.splat(best), lanes.larger(profit, below), below)
    return best, best - lanes.greatest(below)


@step
def _stand_in(market: Market, row: int) -> float:
    """The row's lowest gain if it lies far below all others, and else -inf."""
    gains, none = market.gains[row], lanes.splat(np.inf)
    lowest, second, best = none, none, lanes.splat(-np.inf)
    for j in range(0, len(gains), lanes.WIDTH):
        gain = row_lanes(gains, j)
        best = lanes.larger(best, gain)
        lowest = lanes.smaller(lowest, lanes.where(lanes.splat(-np.inf) < gain, gain, none))
    low, top = lanes.least(lowest), lanes.greatest(best)
    for j in range(0, len(gains), lanes.WIDTH):
        gain = row_lanes(gains, j)
        second = lanes.smaller(second, lanes.where(lanes.splat(low) < gain, gain, none))
    above = lanes.least(second)
    others = top - above if top > above else abs(top)
    return float(low if 0 < _APART * others < above - low else -np.inf)


@step
def spread(market: Market, widest: float) -> float:
    """How far a typical edge's profit lies below its row's best: a geometric mean."""
    (n, m), stride, logs, count = market.gains.shape, 2 * sample_stride(market), 0.0, 0
    best, lead = market.distance, market.settled_at
    for row in range(0, n, stride):
        best[row], lead[row] = _best_and_lead(market, row)
        if lead[row] < np.inf:
            logs, count = logs + math.log2(lead[row]), count + 1
    # A row with a single choice leads a stand-in, so the other rows have a say in what one is.
    typical, logs, count = 2.0 ** (logs / max(count, 1)), 0.0, 0
    for row in range(0, n, stride):
        reach, stand_in = min(lead[row], typical) * _STAND_IN, _stand_in(market, row)
        for j in range(row % min(m, 7), m, max(1, m // (16 if m < 256 else 128))):
            loss = best[row] - (market.gains[row, j] - market.price[j])
            if 0 < loss < reach and market.gains[row, j] > stand_in:
                logs, count = logs + math.log2(loss), count + 1
    # A power of two keeps prices exact on whole weights.
    return float(2.0 ** np.floor(min(logs / count, np.log2(widest)))) if count else 0.0


@step
def crowding_within(market: Market, epsilon: float) -> float:
    """How many columns lie within ε of a typical row's best, exact ties aside."""
    near = rows = 0
    for row in range(0, len(market.column), sample_stride(market)):
        best, rows = best_profit(market, row), rows + 1
        near += count_profits(market, row, best - epsilon) - count_profits(market, row, best)
    return near / rows
