"""The Hungarian method's step: a shortest augmenting path, and the prices that follow."""

import numpy as np

from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.codes import BLOCKED
from v2vmatch.solvers.kernels.compiling import step, typed
from v2vmatch.solvers.kernels.lanes import WIDTH, load, smaller, splat, store, where
from v2vmatch.solvers.kernels.market import DUMMY, FREE, STAMP, Market, occupy, row_lanes
from v2vmatch.solvers.kernels.vectors import prefetch

_TOO_FAR = 2.0**1000  # no path over ordinary gains is so long


@step
def _reach(market: Market, root: int) -> float:
    """Start a search: every column's distance from ``root``. Returns the least."""
    nearest, roots, gains = splat(np.inf), splat(float(root)), market.gains[max(root, 0)]
    for j in range(0, len(market.owner), WIDTH):
        prefetch(market.gains, (root + 1) * len(market.owner) + j)  # often the next root
        gain = splat(0.0) if root == DUMMY else row_lanes(gains, j)
        distance = load(market.price, j) - gain
        store(market.via, j, roots)
        store(market.distance, j, distance)
        nearest = smaller(nearest, distance)
    return float(lanes.least(nearest))


@step
def _relax(market: Market, row: int, offset: float) -> float:
    """Shorten the open columns' distances by way of ``row``. Returns the least distance."""
    nearest, offsets, rows = splat(np.inf), splat(offset), splat(float(row))
    gains = market.gains[max(row, 0)]
    for j in range(0, len(market.owner), WIDTH):
        gain = splat(0.0) if row == DUMMY else row_lanes(gains, j)
        old, new = load(market.distance, j), (load(market.price, j) - gain) + offsets
        store(market.via, j, where(new < old, rows, load(market.via, j)))
        new = smaller(new, old)  # with a NaN, ``smaller`` gives its second argument
        store(market.distance, j, new)
        nearest = smaller(new, nearest)
    return float(lanes.least(nearest))


@step
def _column_at(market: Market, distance: float) -> int:
    # Among equal distances take a free column: it ends the search, and tabled rates tie a lot.
    # Failing that, take one that earlier searches have not tried in vain.
    wanted, first = splat(distance), splat(np.inf)
    for j in range(0, len(market.owner), WIDTH):
        lower = smaller(first, load(market.rank, j))
        first = where(load(market.distance, j) == wanted, lower, first)
    return int(lanes.least(first)) & (STAMP - 1)


@step
def _settle(market: Market, count: int, j: int, distance: float) -> int:
    market.settled[count], market.settled_at[count] = j, distance
    lanes.put(market.distance, j, np.nan)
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
    distance, count, scans, dummy_column = _reach(market, root), typed(0), 1, typed(FREE)
    while True:
        if distance > _TOO_FAR:
            market.column[root] = BLOCKED
            for k in range(count):
                market.column[market.owner[market.settled[k]]] = BLOCKED
            return -scans
        j = _column_at(market, distance)
        row = market.owner[j]
        if row == FREE:
            break
        if row == DUMMY:
            offset, dummy_column = distance - market.price[j], (FREE if root == DUMMY else j)
            count = _settle_dummies(market, count, distance)
        else:
            offset = distance - (market.price[j] - market.gains[row, j])
            count = _settle(market, count, j, distance)
        distance, scans = _relax(market, row, offset), scans + 1
    for k in range(count):
        market.price[market.settled[k]] += max(distance - market.settled_at[k], 0.0)
        market.rank[market.settled[k]] += STAMP
    _flip(market, j, dummy_column)
    return scans
