"""The Hungarian method's step: a shortest augmenting path, and the prices that follow."""

import numpy as np

from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.compiling import step
from v2vmatch.solvers.kernels.lanes import WIDTH, load, smaller, splat, store, where
from v2vmatch.solvers.kernels.market import DUMMY, FREE, STAMP, Market, occupy, row_lanes

BLOCKED = -3


@step
def _relax(market: Market, row: int, offset: float) -> float:
    """Shorten the open columns' distances by way of ``row``. Returns the least distance."""
    nearest, offsets, rows = splat(np.inf), splat(offset), splat(float(row))
    for j in range(0, len(market.toll), WIDTH):
        gain = splat(0.0) if row == DUMMY else row_lanes(market.gains, row, j)
        old, new = load(market.distance, j), (load(market.toll, j) - gain) + offsets
        store(market.via, j, where(new < old, rows, load(market.via, j)))
        new = smaller(new, old)
        store(market.distance, j, new)
        nearest = smaller(nearest, new)
    return float(lanes.least(nearest))


@step
def _column_at(market: Market, distance: float) -> int:
    # Among equal distances take a free column: it ends the search, and tabled rates tie a lot.
    # Failing that, take one that earlier searches have not tried in vain.
    wanted, first = splat(distance), splat(np.inf)
    for j in range(0, len(market.toll), WIDTH):
        lower = smaller(first, load(market.rank, j))
        first = where(load(market.distance, j) == wanted, lower, first)
    return int(lanes.least(first)) & (STAMP - 1)


@step
def _settle(market: Market, count: int, j: int, distance: float) -> int:
    market.settled[count], market.settled_at[count] = j, distance
    market.toll[j] = market.distance[j] = np.inf
    return count + 1


@step
def _settle_dummies(market: Market, count: int, distance: float) -> int:
    """Dummies are alike and pay the same, so reaching one reaches all."""
    for j in range(len(market.owner)):
        if market.owner[j] == DUMMY:
            count = _settle(market, count, j, distance)
    return count


@step
def _flip(market: Market, j: int, dummy_column: int) -> None:
    """Give each column of the path that ends in ``j`` to the row that reached it."""
    while j != FREE:
        row = int(market.via[j])
        previous = dummy_column if row == DUMMY else market.column[row]
        occupy(market, row, j)
        j = previous


@step
def augment(market: Market, root: int) -> int:
    """Match ``root``, and return the number of rows scanned.

    If no path exists the number is negative, and the rows that were reached are marked
    BLOCKED: they can use fewer columns than they number.
    """
    for j in range(0, len(market.toll), WIDTH):
        store(market.toll, j, load(market.price, j))
        store(market.distance, j, splat(np.inf))
    row, offset, count, scans, dummy_column = root, 0.0, 0, 0, FREE
    if root == DUMMY:
        cheapest = np.inf
        for j in range(len(market.owner)):
            cheapest = min(cheapest, market.price[j])
        count = _settle_dummies(market, count, cheapest)
    while True:
        scans += 1
        distance = _relax(market, row, offset)
        if distance == np.inf:
            market.column[root] = BLOCKED
            for k in range(count):
                market.column[market.owner[market.settled[k]]] = BLOCKED
            return -scans
        j = _column_at(market, distance)
        row = market.owner[j]
        if row == FREE:
            break
        if row == DUMMY:
            offset, dummy_column = distance - market.price[j], j
            count = _settle_dummies(market, count, distance)
        else:
            offset = distance - (market.price[j] - market.gains[row, j])
            count = _settle(market, count, j, distance)
    for k in range(count):
        market.price[market.settled[k]] += max(distance - market.settled_at[k], 0.0)
        market.rank[market.settled[k]] += STAMP
    _flip(market, j, dummy_column)
    return scans
