"""From an auction's prices to exact ones, under which every row holds its best column.

A row that envies another column raises that price until it no longer does (Bellman and Ford).
If such raises run in a circle, its rows gain by moving round, and do so.
"""

import numpy as np

from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.candidates import (
    READS,
    Candidates,
    columns_of,
    find_peaks,
    gains_of,
    groups_beyond,
    profits,
)
from v2vmatch.solvers.kernels.compiling import routine, step, typed
from v2vmatch.solvers.kernels.market import DROWNING, FREE, Market, Seats, occupy, vacate
from v2vmatch.solvers.kernels.vectors import never_copy

_ROUNDING = 2.0**-51  # envy below this share of a row's gain and price is float rounding
_CIRCLES, _VISITS_PER_COLUMN, _READS_PER_COLUMN = 100, 24, 8  # then more bidding is cheaper


@step
def _raise(market: Market, seats: Seats, j: int, price: float, row: int, tail: int) -> int:
    """Set a price, and queue the column unless it waits already. Returns the queue's new end."""
    market.price[j], seats.raised_by[j] = price, row
    if seats.mark[j]:
        return tail
    market.settled[tail], seats.mark[j] = j, 1
    return tail + 1 if tail + 1 < len(market.settled) else 0


@step
def _own_profit(market: Market, seats: Seats, row: int) -> tuple[float, float]:
    """The row's profit, and the most that another may be without causing envy."""
    gain, price = seats.gain[row], market.price[seats.column[row]]
    return gain - price, gain - price + _ROUNDING * (abs(gain) + abs(price))


@step
def _visit(market: Market, lists: Candidates, seats: Seats, row: int, tail: int) -> int:
    (profit, limit), own = _own_profit(market, seats, row), min(row, len(market.column))
    low, high = profits(market, lists, own)
    envied = (
        lanes.bits(lanes.splat(limit) < low) | lanes.bits(lanes.splat(limit) < high) << lanes.WIDTH
    )
    while envied:
        c, envied = lanes.first_bit(envied), envied & (envied - 1)
        j, gain = typed(lists.column[own, c]), lists.gain[own, c]
        tail = _raise(market, seats, j, gain - profit, row, tail)
    return tail


@step
def _visit_rest(market: Market, lists: Candidates, seats: Seats, row: int, tail: int) -> int:
    """The same for the columns that are no candidates, unless their bound rules out any envy."""
    (profit, limit), own = _own_profit(market, seats, row), min(row, len(market.column))
    if lists.rest[own] <= limit:
        return tail
    gains, lists.rest[own] = gains_of(market, lists, row), profit
    find_peaks(market, lists, gains, len(gains))
    for block in range(len(lists.hits)):
        found = groups_beyond(lists, block, limit)
        while found:
            for j in columns_of(gains, block, lanes.first_bit(found)):
                if gains[j] - market.price[j] > limit:
                    tail = _raise(market, seats, j, gains[j] - profit, row, tail)
            found &= found - 1
    return tail


@step
def _move_round(market: Market, lists: Candidates, seats: Seats, first: int, tail: int) -> int:
    """Give each column of a circle to the row that raised it, if that gains."""
    gain, j = 0.0, first
    while True:
        row = seats.raised_by[j]
        gain, j = gain + (gains_of(market, lists, row)[j] - seats.gain[row]), seats.column[row]
        if j == first:
            break
    while seats.raised_by[j] != FREE:
        row = seats.raised_by[j]
        left, tail = seats.column[row], _raise(market, seats, j, market.price[j], FREE, tail)
        if gain > 0:
            market.owner[j], seats.column[row] = row, j
            seats.gain[row] = gains_of(market, lists, row)[j]
        j = left
    return tail


@step
def _undo_circles(market: Market, lists: Candidates, seats: Seats, tail: int) -> tuple[int, int]:
    """Follow each price to the row that raised it. Returns the queue's end, and the circles."""
    seen, circles = market.via, 0
    for j in range(len(market.owner)):
        seen[j] = FREE
    for start in range(len(market.owner)):
        j = start
        while seen[j] == FREE and seats.raised_by[j] != FREE:
            seen[j], j = start, seats.column[seats.raised_by[j]]
        if seen[j] == start:
            tail, circles = _move_round(market, lists, seats, j, tail), circles + 1
    return tail, circles


@step
def _hand_over(market: Market, seats: Seats) -> bool:
    """Match each row to its seat, unless prices are so large that rounding may hide envy."""
    (n, m), floor, size, dearest = market.gains.shape, -np.inf, 0.0, 0.0
    for j in range(m):
        size, dearest = size + abs(seats.gain[j]), max(dearest, abs(market.price[j]))
    if dearest > DROWNING * size:
        return False
    vacate(market)
    for row in range(n):
        occupy(market, row, seats.column[row])
    for dummy in range(n, m):
        floor = max(floor, market.price[seats.column[dummy]])
    for j in range(m):  # the columns that only dummies want must cost the same
        market.price[j] = max(market.price[j], floor)
    return True


@routine
def make_prices_exact(market: Market, lists: Candidates, seats: Seats) -> tuple[bool, int]:
    """Whether it got there with a reasonable effort, and the rows that it visited."""
    never_copy()
    m, queue = len(market.owner), market.settled
    for j in range(m):
        queue[j], seats.mark[j], seats.raised_by[j] = j, 1, FREE
    head, tail, visits, circles, row, calm = typed(0), m, 0, 0, typed(0), 0
    reads = lists.state[READS] + _READS_PER_COLUMN * m
    while circles < _CIRCLES and visits < _VISITS_PER_COLUMN * m and lists.state[READS] < reads:
        if head != tail:
            j, head = queue[head], (head + 1 if head + 1 < len(queue) else 0)
            seats.mark[j], visits, calm = 0, visits + 1, 0
            tail = _visit(market, lists, seats, market.owner[j], tail)
            if visits % m == 0:
                tail, found = _undo_circles(market, lists, seats, tail)
                circles += found
        elif calm == m:
            return _hand_over(market, seats), visits
        elif lanes.raised(market.stop):
            break
        else:
            tail = _visit_rest(market, lists, seats, row, tail)
            row, calm = (row + 1 if row + 1 < m else 0), calm + 1
    return False, visits
