"""A first look at the gains: prices to start from, and whether an auction will pay."""

import numpy as np

from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.compiling import step
from v2vmatch.solvers.kernels.lanes import WIDTH, load, splat, store
from v2vmatch.solvers.kernels.market import Market, best_profit, row_lanes, sample_stride
from v2vmatch.solvers.kernels.reduction import AHEAD, oddness
from v2vmatch.solvers.kernels.vectors import prefetch

# Vehicles from which an auction beats paths: on weights with structure, and on any without ties.
_STRUCTURED_FROM, _UNTIED_FROM = 48, 140


@step
def price_at_maxima(market: Market) -> bool:
    """Price each column at its best gain, which takes out any subframe effect.

    Returns whether the gains are ordinary, which saves a pass of its own.
    """
    (n, m), odd = market.gains.shape, splat(0.0)
    for j in range(0, m, WIDTH):
        store(market.distance, j, splat(-np.inf))
    for row in range(n):
        for j in range(0, m, WIDTH):
            prefetch(market.gains, row * m + j + AHEAD)
            gain = row_lanes(market.gains, row, j)
            store(market.distance, j, lanes.larger(load(market.distance, j), gain))
            odd = odd + oddness(gain)
    for j in range(m):
        market.price[j] = market.distance[j] if market.distance[j] > -np.inf else 0.0
    return not lanes.any_of(odd != odd)


@step
def _maxima_tie(market: Market) -> bool:
    """Whether several rows tend to share a column's maximum, by eight columns in the middle."""
    j, count = len(market.owner) // 2 & -WIDTH, splat(0.0)
    for row in range(len(market.column)):
        highest = row_lanes(market.gains, row, j) == load(market.price, j)
        count = lanes.where(highest, count + splat(1.0), count)
    return bool(lanes.total(count) > 1.5 * WIDTH)


@step
def auction_pays(market: Market) -> bool:
    """Judge by which rows hold the column maxima. Where few do, paths grow long."""
    n, rows, holders = len(market.column), 0, 0
    for row in range(0, n if n >= _STRUCTURED_FROM else 0, sample_stride(market)):
        rows, holders = rows + 1, holders + (best_profit(market, row) == 0)
    return 4 * holders < rows or (n >= _UNTIED_FROM and not _maxima_tie(market))
