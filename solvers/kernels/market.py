"""The working state of an assignment. A row is a vehicle, a column a macro-vertex."""

from typing import Any, NamedTuple

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.compiling import step

FREE = -1
DUMMY = -2  # one of the paper's dummy vehicles, which gain 0 everywhere


class Market(NamedTuple):
    """Float arrays have an entry a column, and are padded to whole vectors."""

    gains: Floats
    column: Ints  # of each row
    owner: Ints  # of each column
    price: Floats
    toll: Floats  # the price, or +inf once a search has settled the column
    distance: Floats
    via: Floats  # the row from which a search reached the column
    rank: Floats  # the column's index, plus the number of columns if it is taken
    settled: Ints  # the columns that a search has settled; in an auction, the waiting rows
    settled_at: Floats
    stop: Ints


@step
def row_lanes(gains: Floats, row: int, j: int) -> Any:
    """Eight gains of a row from column ``j``, with -inf past its end."""
    m = gains.shape[1]
    if j + lanes.WIDTH <= m:
        return lanes.load(gains, row * m + j)
    return lanes.load_some(gains, row * m + j, m - j)


@step
def vacate(market: Market) -> None:
    """Undo the matching and keep the prices."""
    for i in range(len(market.column)):
        market.column[i] = FREE
    for j in range(len(market.owner)):
        market.owner[j], market.rank[j] = FREE, j


@step
def occupy(market: Market, row: int, j: int) -> None:
    market.owner[j], market.rank[j] = row, j + len(market.owner)
    if row != DUMMY:
        market.column[row] = j
