"""An ε-scaled auction. It only has to find good prices: augmenting paths finish from any."""

import math

import numpy as np

from v2vmatch.solvers.kernels import lanes, shorts
from v2vmatch.solvers.kernels.bidding import Bids, bid_round, clear_favourite, round_costs
from v2vmatch.solvers.kernels.compiling import stage, step
from v2vmatch.solvers.kernels.market import (
    FREE,
    Market,
    best_profit,
    count_profits,
    occupy,
    sample_stride,
    vacate,
)
from v2vmatch.solvers.kernels.reduction import HUGE

_UNITS_IN_SPREAD = 4096.0  # so 16 bits reach to 16 spreads
_SHRINK = 4  # of ε from round to round
_FIRST_EPSILON, _LAST_EPSILON = 512, 2  # in units, for each rounding of the costs
_WARM_EPSILON = 32  # at the start, from the prices of a similar instance
_EARLY_EPSILON = 32  # from here, round anew if many rounds lie ahead: rounding errors cost bids
_WIDENING = 32  # of the unit, when the prices outgrow 16 bits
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
def _descend(market: Market, bids: Bids, unit: float, epsilon: int) -> tuple[int, int]:
    """Rounds with ever smaller ε, until the costs must be rounded anew.

    Returns the bids and the last ε; in its place 0 if the prices are good, or -1 on failure.
    """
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
            return total, -1
        last, few = epsilon <= _LAST_EPSILON, count < 2 * m
        if not (few or epsilon <= _EARLY_EPSILON):
            epsilon //= _SHRINK
            continue
        crowding = _crowding(market, epsilon * unit)
        # Few bids in a round foretell few conflicts in the finish.
        if crowding < 0.75 and (few or (last and count < 3 * m)):
            return total, 0
        if last or (crowding > 4 and epsilon <= _EARLY_EPSILON):
            return total, epsilon
        epsilon //= _SHRINK


@step
def _hand_over(market: Market, bids: Bids, unit: float) -> None:
    """Match each row whose best column is beyond doubt. That spares the finish a pass."""
    (n, m), floor, dearest = market.gains.shape, -np.inf, 0.0
    for j in range(m):
        dearest = max(dearest, abs(market.price[j]))
        if market.owner[j] == n:
            floor = max(floor, market.price[j])
    vacate(market)
    for row in range(n if dearest < 2.0**44 * unit else 0):
        j = clear_favourite(bids, row)
        if j != FREE and market.owner[j] == FREE and market.price[j] >= floor:
            occupy(market, row, j)
    for j in range(m):  # the columns that only dummies want must cost the same
        market.price[j] = max(market.price[j], floor)


@stage
def auction(market: Market, warm: bool) -> int:
    """Set prices near the optimal ones, and match the clear cases. Returns the rows scanned."""
    n, m = market.gains.shape
    width = (m + shorts.WIDTH - 1) & -shorts.WIDTH
    memory = np.empty((n + 3) * width, np.uint16)
    skip = -np.int64(memory.ctypes.data) // 2 % shorts.WIDTH  # to the next cache line
    table = memory[skip : skip + (n + 2) * width].reshape(n + 2, width)
    bids = Bids(table[: n + 1], table[n + 1], market.owner, market.settled, market.stop)
    unit, epsilon = _spread(market) / _UNITS_IN_SPREAD, _WARM_EPSILON if warm else _FIRST_EPSILON
    total, failures, rounded_to = 0, 0, 0.0
    vacate(market)
    for _ in range(_ROUNDINGS):
        if not 1e-300 < unit < HUGE or failures == 3 or lanes.raised(market.stop):
            break
        count, reached = _descend(market, bids, unit, epsilon)
        total, failures, rounded_to = total + count, failures + (reached < 0), unit
        unit *= _WIDENING if reached < 0 else reached / (_SHRINK * _FIRST_EPSILON)
        epsilon = _FIRST_EPSILON
    _hand_over(market, bids, rounded_to)
    return total + len(market.column)
