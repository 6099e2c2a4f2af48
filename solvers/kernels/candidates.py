"""Each row's few best columns, so that most steps need not read the whole row.

Prices only rise, so a bound on the profit of a row's other columns stays true. The row is read
again only when all its candidates have fallen below that bound.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.codes import HUGE
from v2vmatch.solvers.kernels.compiling import pasted, routine, step, typed
from v2vmatch.solvers.kernels.lanes import WIDTH, bit_count, bits, first_bit, larger, load, splat
from v2vmatch.solvers.kernels.market import FREE, PADDING, Market, two_vectors
from v2vmatch.solvers.kernels.vectors import never_copy, prefetch

SIZE = 16
READS, UNUSUAL_GAINS = range(2)
BLOCK = 8 * PADDING  # columns. Those of a block that fall in one of sixteen lanes form a group
_WANTED = 9  # of the sixteen lanes reach the threshold
_TIED = 5  # lanes that hold the best profit, from which only such columns are listed
_SAMPLE = 12  # candidates, where many columns tie


class Candidates(NamedTuple):
    """The last row stands for all dummies."""

    gain: Floats  # rows × SIZE, filled up with -inf
    column: NDArray[np.uint32]
    rest: Floats  # no other column profits the row more; inf until the row has candidates
    zeros: Floats  # the gains of a dummy
    state: Ints  # READS counts the rows read
    peak: Floats  # of the row just read: each group's best profit, and last each lane's
    hits: Ints  # scratch space, a word for each block


@pasted
def gains_of(market: Market, lists: Candidates, row: int) -> Floats:
    return market.gains[row] if row < len(market.column) else lists.zeros


@step
def find_peaks(market: Market, lists: Candidates, gains: Floats, ahead: int) -> None:
    """Read a row once, and ask for the gains ``ahead`` places further on."""
    even = odd = splat(-np.inf)
    witness, width = splat(0.0), len(market.price)
    for block in range(len(lists.hits)):
        low = high = splat(-np.inf)
        for j in range(block * BLOCK, min(block * BLOCK + BLOCK, width), PADDING):
            prefetch(gains, j + ahead)
            prefetch(gains, j + ahead + WIDTH)
            first, second = two_vectors(gains, j)
            first, second = first - load(market.price, j), second - load(market.price, j + WIDTH)
            low, high, witness = (
                larger(first, low),
                larger(second, high),
                witness + (first + second),
            )
        lanes.store(lists.peak, block * PADDING, low)
        lanes.store(lists.peak, block * PADDING + WIDTH, high)
        even, odd = larger(even, low), larger(odd, high)
    lanes.store(lists.peak, len(lists.peak) - PADDING, even)
    lanes.store(lists.peak, len(lists.peak) - WIDTH, odd)
    lists.state[READS] += 1
    lists.state[UNUSUAL_GAINS] |= not lanes.total(witness) < np.inf


@step
def _lane_peaks(lists: Candidates) -> tuple[Any, Any, float]:
    """Of the row just read: the best profit in each of sixteen lanes, and the best of all."""
    last = len(lists.peak) - PADDING
    even, odd = load(lists.peak, last), load(lists.peak, last + WIDTH)
    best = lanes.greatest(larger(even, odd))
    lists.state[UNUSUAL_GAINS] |= best >= HUGE
    return even, odd, best


@step
def reaching(even: Any, odd: Any, profit: float) -> int:
    """A bit for each of sixteen lanes that holds ``profit`` or more."""
    return int(bits(splat(profit) <= even) | bits(splat(profit) <= odd) << WIDTH)


@step
def _groups_reaching(lists: Candidates, block: int, profit: float) -> int:
    low, high = load(lists.peak, block * PADDING), load(lists.peak, block * PADDING + WIDTH)
    return reaching(low, high, profit)


@step
def groups_beyond(lists: Candidates, block: int, profit: float) -> int:
    low, high = load(lists.peak, block * PADDING), load(lists.peak, block * PADDING + WIDTH)
    return int(bits(splat(profit) < low) | bits(splat(profit) < high) << WIDTH)


@pasted
def columns_of(gains: Floats, block: int, lane: int) -> range:
    """The columns of one group."""
    return range(block * BLOCK + lane, min(block * BLOCK + BLOCK, len(gains)), PADDING)


@step
def _threshold(lists: Candidates, even: Any, odd: Any) -> float:
    """The median of the lanes' best profits, which about a dozen columns reach."""
    last, threshold = len(lists.peak) - PADDING, -np.inf
    for lane in range(PADDING):
        profit = lists.peak[np.uint64(last + lane)]
        enough = bit_count(reaching(even, odd, profit)) >= _WANTED
        threshold = max(threshold, profit if enough else -np.inf)
    return threshold


@step
def _take_beyond(
    market: Market, lists: Candidates, row: int, gains: Floats, threshold: float
) -> int:
    """List the columns whose profit exceeds the threshold. Returns how many, even if too many."""
    count, listed = typed(0), lists.column[row]
    for block in range(len(lists.hits)):
        found = groups_beyond(lists, block, threshold)
        while found:
            for column in columns_of(gains, block, first_bit(found)):
                j = np.uint64(column)
                listed[np.uint64(min(count, SIZE - 1))] = j
                count += gains[j] - market.price[j] > threshold
            found &= found - 1
    return count


@step
def _take_ties(
    market: Market, lists: Candidates, row: int, gains: Floats, count: int, profit: float
) -> int:
    """Fill up with columns of just this profit, from all over the row, and other ones each time."""
    blocks, left, listed = len(lists.hits), 0, lists.column[row]
    for block in range(blocks):
        lists.hits[block] = _groups_reaching(lists, block, profit)
        left += bit_count(lists.hits[block])
    draw = lists.state[READS] * 0x9E3779B1 & 0xFFFFFFFF
    block = typed(draw * blocks >> 32)
    while left and count < _SAMPLE:
        block = block + 1 if block + 1 < blocks else 0
        found = lists.hits[block]
        if found:
            draw = (draw * 1664525 + 1013904223) & 0xFFFFFFFF
            lane = (first_bit(found * 0x10001 >> (draw >> 28)) + (draw >> 28)) & 15
            lists.hits[np.uint64(block)], left, fits, turn = (
                found ^ 1 << lane,
                left - 1,
                0,
                draw >> 25 & 7,
            )
            for column in columns_of(gains, block, lane):
                j = np.uint64(column)
                fits |= (gains[j] - market.price[j] == profit) << (column >> 4 & 7)
            place = (first_bit(fits * 0x101 >> turn | 0x100) + turn) & 7
            listed[np.uint64(count)] = block * BLOCK + (place * PADDING if fits else 0) + lane
            count += fits != 0
    return count


@step
def free_favourite(market: Market, lists: Candidates, row: int) -> int:
    """A free column among the best of the row just read, or FREE."""
    gains, best, blocks = market.gains[row], _lane_peaks(lists)[2], len(lists.hits)
    for turn in range(blocks if best > -np.inf else 0):
        block = (row + turn) % blocks  # rows that tie start apart
        found = _groups_reaching(lists, block, best)
        while found:
            for j in columns_of(gains, block, first_bit(found)):
                if gains[j] - market.price[j] == best and market.owner[j] == FREE:
                    return j
            found &= found - 1
    return FREE


@routine
def read_row(market: Market, lists: Candidates, row: int, ahead: int) -> None:
    """Choose the row's candidates anew."""
    never_copy()
    find_peaks(market, lists, gains_of(market, lists, row), ahead)
    list_candidates(market, lists, row)


@routine
def list_candidates(market: Market, lists: Candidates, row: int) -> None:
    """Choose the candidates of the row just read."""
    never_copy()
    gains, count = gains_of(market, lists, row), typed(0)
    even, odd, best = _lane_peaks(lists)
    rest = best
    if bit_count(reaching(even, odd, best)) < _TIED or best == -np.inf:
        rest = _threshold(lists, even, odd)
        count = _take_beyond(market, lists, row, gains, rest)
        while count >= SIZE:
            middle = lists.column[row, SIZE // 2]
            rest = gains[middle] - market.price[middle]
            count = _take_beyond(market, lists, row, gains, rest)
    if count < _WANTED - 1 and rest > -np.inf:
        count = _take_ties(market, lists, row, gains, count, rest)
    at, nothing, filled = row * SIZE, splat(-np.inf), splat(float(count))
    for c in range(0, SIZE, WIDTH):
        listed = lanes.gather(gains, lists.column, at + c)
        lanes.store(
            lists.gain, at + c, lanes.where(lanes.counting(float(c)) < filled, listed, nothing)
        )
    lists.rest[row] = rest


@step
def profits(market: Market, lists: Candidates, row: int) -> tuple[Any, Any]:
    """What the row gains on each candidate after paying, as two vectors."""
    at, price = row * SIZE, market.price
    low = load(lists.gain, at) - lanes.gather(price, lists.column, at)
    return low, load(lists.gain, at + WIDTH) - lanes.gather(price, lists.column, at + WIDTH)


@step
def two_best(market: Market, lists: Candidates, row: int) -> tuple[int, float, float]:
    """A bit for each best candidate, its profit, and the best profit below that."""
    (low, high), nothing = profits(market, lists, row), splat(-np.inf)
    best = lanes.greatest(larger(low, high))
    top = splat(best)
    below = larger(lanes.where(low < top, low, nothing), lanes.where(high < top, high, nothing))
    return reaching(low, high, best), best, lanes.greatest(below)
