"""Bids for each row's best columns: fast wherever the rows do not all want the same ones."""

import math

import numpy as np

from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.candidates import (
    READS,
    SIZE,
    UNUSUAL_GAINS,
    Candidates,
    find_peaks,
    free_favourite,
    list_candidates,
    read_row,
    two_best,
)
from v2vmatch.solvers.kernels.codes import HUGE
from v2vmatch.solvers.kernels.compiling import pasted, routine, step, typed
from v2vmatch.solvers.kernels.exact_prices import make_prices_exact
from v2vmatch.solvers.kernels.market import (
    FREE,
    Market,
    Seats,
    occupy,
    progress,
    row_lanes,
    scrambling_stride,
)
from v2vmatch.solvers.kernels.vectors import never_copy

LONG = 200  # columns, below which a bid reads a whole row faster than candidates are listed
_SPARE_BIDS = 24
_SHRINK, _ROUNDS = 8, 10  # of ε from round to round
_LARGEST_LEAD = 16  # times ε
_BIDS_PER_COLUMN, _READS_PER_COLUMN = 24, 2  # in a round, beyond which candidates do not pay
_SETTLED = 4  # times ε √m: a round that changes the sum by less has left few rows misplaced


@step
def _longest_untried(lists: Candidates, seats: Seats, row: int, tied: int) -> int:
    """Among tied candidates take a free one, or else the one that was bid for longest ago."""
    oldest = 2**62
    while tied:
        c, tied = lanes.first_bit(tied), tied & (tied - 1)
        oldest = min(oldest, seats.mark[lists.column[row, c]] * SIZE + c)
    return oldest & (SIZE - 1)


@step
def _bid(
    market: Market, lists: Candidates, seats: Seats, row: int, epsilon: float, most: float
) -> int:
    """Seat the row, and raise that price by ε and its lead, up to ``most``. Returns the column."""
    own = min(row, len(market.column))
    tied, best, second = typed(0), -np.inf, -np.inf
    if lists.rest[own] < np.inf:
        tied, best, second = two_best(market, lists, own)
    if best + epsilon < lists.rest[own]:
        read_row(market, lists, own, typed(0))
        tied, best, second = two_best(market, lists, own)
    if not best > -np.inf or lists.state[UNUSUAL_GAINS] or lanes.raised(market.stop):
        return FREE
    at = lanes.first_bit(tied)
    if tied & (tied - 1):
        at, second = _longest_untried(lists, seats, own, tied), best
    j, lead = typed(lists.column[own, at]), best - max(second, lists.rest[own])
    market.price[j] += min(max(lead, 0.0), most) + epsilon
    seats.column[row], seats.gain[row] = j, lists.gain[own, at]
    return j


@step
def _bid_on_whole_row(market: Market, row: int, most: float) -> int:
    """A bid with ε = 0 and no candidates. FREE if a tie would only unseat another row."""
    best = second = lanes.splat(-np.inf)
    at = index = lanes.counting(0.0)
    for j in range(0, len(market.owner), lanes.WIDTH):
        profit = row_lanes(market.gains[row], j) - lanes.load(market.price, j)
        second = lanes.larger(second, lanes.smaller(best, profit))
        at, best = lanes.where(best < profit, index, at), lanes.larger(best, profit)
        index = index + lanes.splat(float(lanes.WIDTH))
    top = lanes.greatest(best)
    place = lanes.least(lanes.where(best == lanes.splat(top), at, index))
    lead, j = top - lanes.greatest(lanes.where(at == lanes.splat(place), second, best)), int(place)
    if not lead >= 0 or j >= len(market.owner):  # no column is allowed, or a gain is NaN
        return FREE
    if lead == 0 and market.owner[j] != FREE:
        return FREE
    lanes.put(market.price, j, market.price[j] + min(lead, most))
    return j


@step
def _first_look(market: Market, lists: Candidates, row: int) -> int:
    """A column to take without a bid. Or FREE, and then the row has candidates."""
    n, m = market.gains.shape
    find_peaks(market, lists, market.gains[row], m)
    # Where half the columns stay free, few rows are ever outbid, so candidates would not pay.
    j = free_favourite(market, lists, row) if 2 * n <= m else FREE
    if j == FREE:
        list_candidates(market, lists, row)
    return j


@routine
def seat_exactly(market: Market, lists: Candidates, seats: Seats) -> tuple[int, int]:
    """Seat the rows in turn while that takes few bids. With ε = 0 each holds its best column.

    Returns the rows that had their turn, and the gains that their bids looked at.
    """
    never_copy()
    (n, m), bids, largest = market.gains.shape, 0, 0.0
    size = SIZE if m >= LONG else m
    for j in range(m):
        seats.mark[j] = 0
    for first in range(n):
        # Where favourites fall at random, a row takes about one bid until few columns are free.
        many = bids > _SPARE_BIDS + first * (1.5 + 2.5 * (first / m) ** 4)
        if many or lanes.raised(market.stop):
            return first, bids * size
        row, last = first, bids + _SPARE_BIDS + first // 8
        j = _first_look(market, lists, row) if m >= LONG else FREE
        while row != FREE and bids < last:
            # A lead over a stand-in would make a price so large that it rounds all gains away.
            if m < LONG:
                j = _bid_on_whole_row(market, row, largest)
            elif j == FREE:
                j = _bid(market, lists, seats, row, 0.0, largest)
            bids += 1
            if j == FREE:
                break
            outbid, seats.mark[j] = market.owner[j], bids
            largest = max(largest, abs(market.gains[row, j]))
            occupy(market, row, j)
            if outbid != FREE:
                market.column[outbid] = FREE
            row, j = outbid, FREE
    return n, bids * size


@step
def _typical_lead(market: Market, lists: Candidates) -> float:
    """Of a row's best candidate over its worst: a geometric mean, or 0 if most rows tie."""
    logs, rows, tied = 0.0, 0, 0
    for row in range(0, len(market.column), len(market.column) // 32 + 1):
        _, best, second = two_best(market, lists, row)
        lead = min(best - lists.rest[row], 64 * (best - second))  # beyond that lie stand-ins
        if 0 < lead < HUGE:
            logs, rows = logs + math.log2(lead), rows + 1
        tied += lead == 0
    # A power of two keeps prices exact on whole weights.
    return float(2.0 ** math.floor(logs / rows)) if rows > tied else 0.0


@routine
def _round(market: Market, lists: Candidates, seats: Seats, epsilon: float) -> int:
    """Bid until every row and dummy holds a column. The number of bids, negated on failure."""
    never_copy()
    m, waiting = len(market.owner), market.settled
    row, stride = 0, scrambling_stride(m)
    for j in range(m):
        market.owner[j], waiting[j], seats.mark[j] = FREE, row, 0
        row += stride if row + stride < m else stride - m
    head = tail = bids = 0
    left, reads = m, lists.state[READS] + _READS_PER_COLUMN * m
    while left:
        row, head = waiting[head], (head + 1 if head + 1 < m else 0)
        j, bids = _bid(market, lists, seats, row, epsilon, _LARGEST_LEAD * epsilon), bids + 1
        if j == FREE or bids > _BIDS_PER_COLUMN * m or lists.state[READS] > reads:
            return -bids
        outbid, market.owner[j], seats.mark[j] = market.owner[j], row, bids
        waiting[tail] = outbid if outbid != FREE else row
        tail += outbid != FREE
        tail, left = (tail if tail < m else 0), left - (outbid == FREE)
    return bids


@pasted
def candidate_auction(market: Market, lists: Candidates, seats: Seats) -> tuple[bool, int]:
    """Whether it seated all rows at exact prices, and the candidates that it looked at."""
    n, m = market.gains.shape
    for row in range(n):
        if lists.rest[row] == np.inf:
            read_row(market, lists, row, m)
    epsilon, total = _typical_lead(market, lists) / _SHRINK, 0
    for number in range(_ROUNDS):
        bids = _round(market, lists, seats, epsilon) if epsilon > 1e-300 else -1
        total += abs(bids)
        if bids < 0:
            break
        if progress(seats) <= _SETTLED * epsilon * math.sqrt(m) and number:
            exact, visits = make_prices_exact(market, lists, seats)
            total += visits
            if exact:
                return True, total * SIZE
        epsilon /= _SHRINK
    return False, total * SIZE
