"""An ε-scaled auction. It only has to find good prices: augmenting paths finish from any."""

import math

import numpy as np

from v2vmatch.solvers.kernels import lanes, shorts
from v2vmatch.solvers.kernels.bidding import Bids, bid_round, round_costs
from v2vmatch.solvers.kernels.compiling import stage, step, typed
from v2vmatch.solvers.kernels.market import Market, best_profit, count_profits, sample_stride

_UNITS_IN_SPREAD = 4096.0  # so 16 bits reach to 16 spreads
_FIRST_EPSILON, _LAST_EPSILON, _SHRINK = 512, 2, 4  # in units
_ZOOM = 32  # by which the unit shrinks if the last ε was too coarse, or grows if prices overflow
_ROUNDINGS = 10


@step
def _spread(market: Market) -> float:
    """How far a typical edge's profit lies below its row's best: a geometric mean."""
    n, m = market.gains.shape
    logs, count = 0.0, 0
    for row in range(0, n, 2 * sample_stride(market)):
        best = best_profit(market, row)
        for j in range(row % min(m, 7), m, max(1, m // (16 if m < 256 else 128))):
            loss = best - (market.gains[row, j] - market.price[j])
            if 0 < loss < np.inf:
                logs, count = logs + math.log2(loss), count + 1
    # A power of two keeps prices exact on whole weights.
    return float(2.0 ** np.floor(logs / count)) if count else 0.0


@step
def _crowding(market: Market, epsilon: float) -> float:
    """How many columns lie within ε of a typical row's best, exact ties aside."""
    near = rows = 0
    for row in range(0, len(market.column), sample_stride(market)):
        best, rows = best_profit(market, row), rows + 1
        near += count_profits(market, row, best - epsilon) - count_profits(market, row, best)
    return near / rows


@step
def _descend(market: Market, bids: Bids, unit: float, epsilon: int) -> tuple[int, float]:
    """Rounds with ever smaller ε. Returns the bids, and the unit to go on with, or 0."""
    m, total = len(market.owner), 0
    round_costs(market, bids, unit)
    for j in range(m):
        market.distance[j] = market.price[j]
    while True:
        count = bid_round(bids, epsilon)
        total += abs(count)
        for j in range(m):
            market.price[j] = market.distance[j] + unit * bids.rise[j]
        if count < 0:
            return total, _ZOOM * unit
        last = epsilon <= _LAST_EPSILON
        # Few bids in a round foretell few conflicts in the finish.
        if count < (3.0 if last else 2.0) * m and _crowding(market, epsilon * unit) < 0.75:
            return total, 0.0
        if last:
            return total, unit / _ZOOM
        epsilon //= _SHRINK


@step
def _level_spare_columns(market: Market) -> None:
    """Columns that only dummies want must end up costing the same."""
    floor = -np.inf
    for j in range(len(market.owner)):
        if market.owner[j] == len(market.column):
            floor = max(floor, market.price[j])
    for j in range(len(market.owner)):
        market.price[j] = max(market.price[j], floor)


@stage
def auction(market: Market) -> int:
    """Raise the prices to near the optimal ones, and return the number of bids."""
    n, m = market.gains.shape
    width = (m + shorts.WIDTH - 1) & -shorts.WIDTH
    memory = np.empty((n + 3) * width, np.uint16)
    skip = -np.int64(memory.ctypes.data) // 2 % shorts.WIDTH  # to the next cache line
    table = memory[skip : skip + (n + 2) * width].reshape(n + 2, width)
    bids = Bids(table[: n + 1], table[n + 1], market.owner, market.settled, market.stop)
    unit, epsilon = _spread(market) / _UNITS_IN_SPREAD, typed(_FIRST_EPSILON)
    total = failures = 0
    for _ in range(_ROUNDINGS):
        if unit < 1e-300 or failures == 3 or lanes.raised(market.stop):
            break
        count, next_unit = _descend(market, bids, unit, epsilon)
        total, failures = total + count, failures + (next_unit > unit)
        epsilon = _FIRST_EPSILON if next_unit > unit else _LAST_EPSILON * _ZOOM // 2
        unit = next_unit
    _level_spare_columns(market)
    return total
