"""An ε-scaled auction on whole rows. It only has to find good prices: paths finish from any."""

import math

import numpy as np

from v2vmatch.solvers.kernels import lanes, shorts
from v2vmatch.solvers.kernels.bidding import Bids, bid_round, clear_favourite, round_costs
from v2vmatch.solvers.kernels.candidates import Candidates, read_row
from v2vmatch.solvers.kernels.codes import HUGE
from v2vmatch.solvers.kernels.compiling import pasted, routine, step
from v2vmatch.solvers.kernels.exact_prices import make_prices_exact
from v2vmatch.solvers.kernels.market import (
    FREE,
    Market,
    Seats,
    occupy,
    progress,
    vacate,
)
from v2vmatch.solvers.kernels.opening import crowding_within, spread
from v2vmatch.solvers.kernels.vectors import never_copy

_UNITS_IN_SPREAD = 4096.0  # so 16 bits reach to 16 spreads
_SHRINK = 4  # of ε from round to round
_FIRST_EPSILON, _LAST_EPSILON = 512, 2  # in units, for each rounding of the costs
_EARLY_EPSILON = 8  # from here, round anew if many rounds lie ahead: rounding errors cost bids
_WIDENING = 32  # of the unit, when the prices outgrow 16 bits
_ROUNDINGS = 10
_ROUND_ANEW, _FAILED, _GOOD_PRICES, _GOOD_SEATS = range(4)


@step
def _take_seats(market: Market, seats: Seats) -> None:
    n, dummy = len(market.column), len(market.column)
    for j in range(len(market.owner)):
        row = market.owner[j]
        if row < n:
            seats.column[row], seats.gain[row] = j, market.gains[row, j]
        else:
            seats.column[dummy], seats.gain[dummy], dummy = j, 0.0, dummy + 1


@routine
def _descend(
    market: Market, bids: Bids, seats: Seats, unit: float, epsilon: int, first: bool
) -> tuple[int, int, int]:
    """Rounds with ever smaller ε, on one rounding of the costs.

    Returns the bids, the last ε, and why it stopped.
    """
    never_copy()
    m, total = len(market.owner), 0
    round_costs(market, bids, unit)
    for j in range(m):
        market.distance[j] = market.price[j]
    while True:
        count, epsilon = bid_round(bids, epsilon, first)
        total, first = total + abs(count), False
        for j in range(m):
            market.price[j] = market.distance[j] + unit * bids.rise[j]
        if count < 0:
            return total, epsilon, _FAILED
        _take_seats(market, seats)
        last, few = epsilon <= _LAST_EPSILON, count < 2 * m
        settled = progress(seats) <= 1.25 * epsilon * unit * math.sqrt(m)
        if few or settled or epsilon <= _EARLY_EPSILON:
            crowding = crowding_within(market, epsilon * unit)
            # Few bids in a round foretell few conflicts in the finish.
            if crowding < 0.75 and (few or (last and count < 3 * m)):
                return total, epsilon, _GOOD_PRICES
            # Ties stay crowded however small ε gets, but the sum stops growing.
            if crowding > 1 and settled:
                return total, epsilon, _GOOD_SEATS
            if last or (crowding > 4 and epsilon <= _EARLY_EPSILON):
                return total, epsilon, _ROUND_ANEW
        epsilon //= _SHRINK


@pasted
def _keep_seats(market: Market, lists: Candidates, seats: Seats) -> bool:
    """Whether exact prices were found for the auction's own assignment."""
    n, m = market.gains.shape
    for row in range(n + (n < m)):
        read_row(market, lists, row, m)
    for row in range(m):
        market.owner[seats.column[row]] = row
    return make_prices_exact(market, lists, seats)[0]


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


@pasted
def auction(market: Market, lists: Candidates, seats: Seats, widest: float) -> int:
    """Set prices near the optimal ones, and match the clear cases. Returns the rows scanned.

    The spread of the profits counts as ``widest`` at most.
    """
    n, m = market.gains.shape
    width = (m + shorts.WIDTH - 1) & -shorts.WIDTH
    memory = np.empty((n + 3) * width, np.uint16)
    skip = -np.int64(memory.ctypes.data) // 2 % shorts.WIDTH  # to the next cache line
    table = memory[skip : skip + (n + 2) * width].reshape(n + 2, width)
    bids = Bids(table[: n + 1], table[n + 1], market.owner, market.settled, market.stop)
    unit, epsilon = spread(market, widest) / _UNITS_IN_SPREAD, _FIRST_EPSILON
    total, failures, rounded_to, guessed = 0, 0, 0.0, True
    vacate(market)
    for _ in range(_ROUNDINGS):
        if not 1e-300 < unit < HUGE or failures == 3 or lanes.raised(market.stop):
            break
        count, last, why = _descend(market, bids, seats, unit, epsilon, guessed)
        total, failures, rounded_to = total + count, failures + (why == _FAILED), unit
        if why == _GOOD_PRICES:
            break
        if why == _GOOD_SEATS:
            if _keep_seats(market, lists, seats):
                return total
            rounded_to = 0.0  # the prices have moved
        unit *= _WIDENING if why == _FAILED else last / (_SHRINK * _FIRST_EPSILON)
        epsilon, guessed = _FIRST_EPSILON, why == _FAILED
    _hand_over(market, bids, rounded_to)
    return total + len(market.column)
