"""One round of an auction, on costs rounded to 16 bits: a quarter of the memory to scan."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from v2vmatch.formulations.arrays import Ints
from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.compiling import step
from v2vmatch.solvers.kernels.market import FREE, Market, best_profit, row_lanes, scrambling_stride
from v2vmatch.solvers.kernels.shorts import (
    TOP,
    WIDTH,
    counting,
    larger,
    least,
    load,
    smaller,
    splat,
    store,
    store_truncated,
    where,
)
from v2vmatch.solvers.kernels.vectors import prefetch

_LARGEST_LEAD = 4096  # of a row's best column over its next, which may be forbidden
_PATIENCE, _BIDS_PER_COLUMN = 16, 200  # in one round; an infeasible instance could bid for ever


class Bids(NamedTuple):
    """Rows are padded with TOP to whole vectors."""

    cost: NDArray[np.uint16]  # an edge's loss against its row's best; the last row is the dummies'
    rise: NDArray[np.uint16]  # of each price since the costs were rounded
    owner: Ints
    waiting: Ints
    stop: Ints


@step
def round_costs(market: Market, bids: Bids, unit: float) -> None:
    """Express every edge's loss at the current prices in whole ``unit``s."""
    (n, m), width = market.gains.shape, len(bids.rise)
    scale, top = lanes.splat(1 / unit), lanes.splat(TOP)
    for row in range(n + (n < m)):
        best = lanes.splat(best_profit(market, row))
        for j in range(0, m, lanes.WIDTH):
            prefetch(market.gains, (row + 1) * m + j)
            gain = row_lanes(market.gains[row], j) if row < n else lanes.splat(0.0)
            loss = (best - (gain - lanes.load(market.price, j))) * scale
            store_truncated(bids.cost, row * width + j, lanes.smaller(loss, top))
        for j in range(m, width):
            bids.cost[row, j] = TOP
    for j in range(width):
        bids.rise[j] = 0


@step
def _two_cheapest(bids: Bids, row: int, next_row: int) -> tuple[int, int, int]:
    """A row's cheapest column, what that costs, and what the next cheapest does."""
    width, best, second = len(bids.rise), splat(TOP), splat(TOP)
    at = index = counting(0)
    for j in range(0, width, WIDTH):
        prefetch(bids.cost, next_row * width + j)
        cost = load(bids.cost, row * width + j) + load(bids.rise, j)
        second, at = smaller(second, larger(best, cost)), where(cost < best, index, at)
        best, index = smaller(best, cost), index + splat(WIDTH)
    lowest = least(best)
    column = least(where(best == splat(lowest), at, splat(TOP)))
    return column, lowest, least(where(at == splat(column), second, best))


@step
def clear_favourite(bids: Bids, row: int) -> int:
    """The column that is a row's cheapest whatever the rounding did, or FREE."""
    column, best, second = _two_cheapest(bids, row, row + 1)
    return column if second - best >= 2 else FREE


@step
def _raise_price(bids: Bids, j: int, amount: int) -> None:
    # A whole vector is written, because reading one after a narrower write stalls the CPU.
    first = j & -WIDTH
    added = where(counting(first) == splat(j), splat(amount), splat(0))
    store(bids.rise, first, load(bids.rise, first) + added)


@step
def _lower_all(bids: Bids) -> None:
    lowest = TOP
    for j in range(len(bids.owner)):
        lowest = min(lowest, int(bids.rise[j]))
    for j in range(0, len(bids.rise), WIDTH):
        store(bids.rise, j, load(bids.rise, j) - splat(lowest))


@step
def bid_round(bids: Bids, epsilon: int, first: bool) -> tuple[int, int]:
    """Bid until every row and dummy holds a column. The bids, negated on failure, and ε.

    The ``first`` ε is a guess, which grows while the round drags on.
    """
    m, dummy, waiting = len(bids.owner), len(bids.cost) - 1, bids.waiting
    row, stride = epsilon % m, scrambling_stride(m)
    for j in range(m):
        bids.owner[j], waiting[j] = FREE, min(row, dummy)
        row += stride if row + stride < m else stride - m
    head = tail = count = 0
    left, patience = m, (_PATIENCE if first else _BIDS_PER_COLUMN) * m
    while left:
        count += 1
        row, head = waiting[head], (head + 1 if head + 1 < m else 0)
        j, best, second = _two_cheapest(bids, row, waiting[head])
        if count > patience and first and epsilon < _LARGEST_LEAD:
            epsilon *= 2
            patience += (_PATIENCE if epsilon < _LARGEST_LEAD else 4 * _PATIENCE) * m // 2
        if best == TOP or count > patience or lanes.raised(bids.stop):
            return -count, epsilon
        # A bid short of the full lead leaves the winner strictly happy, which shortens the finish.
        _raise_price(bids, j, (3 * min(second - best, _LARGEST_LEAD) >> 2) + epsilon)
        outbid, bids.owner[j] = bids.owner[j], row
        waiting[tail] = outbid if outbid != FREE else row
        tail += outbid != FREE
        tail, left = (tail if tail < m else 0), left - (outbid == FREE)
    _lower_all(bids)
    return count, epsilon
