"""The working state of an assignment. A row is a vehicle, and a column a subframe."""

import math
from typing import Any, NamedTuple

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.compiling import step

FREE = -1
STAMP = 2**28
DUMMY = -2  # one of the paper's dummy vehicles, which gain 0 everywhere
DROWNING = 64  # a price beyond this times the size of all gains taken rounds them away
PADDING = 2 * lanes.WIDTH


class Seats(NamedTuple):
    """An auction's assignment. Dummies are rows too, numbered on from the last."""

    column: Ints
    gain: Floats
    earlier_gain: Floats  # in the round before
    mark: Ints  # of each column: when it was last bid for; or whether it waits for a visit
    raised_by: Ints  # of each column: the row whose profit set its price


class Market(NamedTuple):
    """Float arrays have an entry a column, and are padded with inf to a multiple of PADDING."""

    gains: Floats
    column: Ints  # of each row
    owner: Ints  # of each column
    price: Floats
    distance: Floats  # NaN once a search has settled the column; otherwise scratch space
    via: Floats  # the row from which a search reached the column
    rank: Floats  # breaks ties: the column's index, plus STAMP if taken, and for each failed visit
    settled: Ints  # the columns that a search has settled; otherwise a queue
    settled_at: Floats
    stop: Ints


@step
def row_lanes(gains: Floats, j: int) -> Any:
    """Eight gains of a row from column ``j``, with -inf past its end."""
    if j + lanes.WIDTH <= len(gains):
        return lanes.load(gains, j)
    return lanes.load_some(gains, j, len(gains) - j)


@step
def two_vectors(gains: Floats, j: int) -> tuple[Any, Any]:
    """The same for sixteen gains."""
    if j + PADDING <= len(gains):
        return lanes.load(gains, j), lanes.load(gains, j + lanes.WIDTH)
    return row_lanes(gains, j), row_lanes(gains, j + lanes.WIDTH)


@step
def best_profit(market: Market, row: int) -> float:
    """The most that a row gains after paying. A row past the last one is a dummy."""
    best = lanes.splat(-np.inf)
    for j in range(0, len(market.owner), lanes.WIDTH):
        gain = row_lanes(market.gains[row], j) if row < len(market.column) else lanes.splat(0.0)
        best = lanes.larger(best, gain - lanes.load(market.price, j))
    return float(lanes.greatest(best))


@step
def count_profits(market: Market, row: int, least: float) -> int:
    """The number of columns on which a row profits by ``least`` or more."""
    count, one = lanes.splat(0.0), lanes.splat(1.0)
    for j in range(0, len(market.owner), lanes.WIDTH):
        profit = row_lanes(market.gains[row], j) - lanes.load(market.price, j)
        count = lanes.where(profit < lanes.splat(least), count, count + one)
    return int(lanes.total(count))


@step
def sample_stride(market: Market) -> int:
    """The step between the 16 or so rows that stand for all when a method is chosen."""
    return max(1, len(market.column) // 16)


@step
def scrambling_stride(count: int) -> int:
    """A step that visits all of ``count`` places, in an order unlike any that weights come in."""
    stride = max(1, int(0.618 * count))
    while math.gcd(stride, count) > 1:
        stride += 1
    return stride


@step
def progress(seats: Seats) -> float:
    """By how much the sum of the gains has changed since the last call."""
    change = 0.0
    for row in range(len(seats.gain)):
        change += seats.gain[row] - seats.earlier_gain[row]
        seats.earlier_gain[row] = seats.gain[row]
    return abs(change)


@step
def vacate(market: Market) -> None:
    """Undo the matching and keep the prices."""
    for i in range(len(market.column)):
        market.column[i] = FREE
    for j in range(len(market.owner)):
        market.owner[j], market.rank[j] = FREE, j


@step
def occupy(market: Market, row: int, j: int) -> None:
    market.owner[j], market.rank[j] = row, j + STAMP
    if row != DUMMY:
        market.column[row] = j
