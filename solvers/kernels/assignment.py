"""Form (6) in floats: which steps run, in which order.

Each step is tried while it goes well, and no kind of weights is recognized. Bids for each row's
best columns come first. Where rows want the same columns, an auction reads whole rows.
Augmenting paths finish from whatever prices those leave.
"""

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.candidate_bids import LONG, candidate_auction, seat_exactly
from v2vmatch.solvers.kernels.candidates import (
    BLOCK,
    READS,
    SIZE,
    UNUSUAL_GAINS,
    Candidates,
    read_row,
)
from v2vmatch.solvers.kernels.codes import (
    AUCTION,
    INFEASIBLE,
    SOLVED,
    STOPPED,
    UNUSUAL,
    WARM,
)
from v2vmatch.solvers.kernels.compiling import (
    FLOAT,
    INT,
    kernel,
    pasted,
    reads,
    routine,
    step,
    typed,
    writes,
)
from v2vmatch.solvers.kernels.epsilon_scaling import auction
from v2vmatch.solvers.kernels.lanes import WIDTH
from v2vmatch.solvers.kernels.market import (
    DROWNING,
    DUMMY,
    FREE,
    PADDING,
    Market,
    Seats,
    occupy,
    scrambling_stride,
    vacate,
)
from v2vmatch.solvers.kernels.opening import maxima_tie, price_at_maxima
from v2vmatch.solvers.kernels.paths import augment
from v2vmatch.solvers.kernels.reduction import ordinary
from v2vmatch.solvers.kernels.shorts import TOP
from v2vmatch.solvers.kernels.vectors import never_copy

_TOO_SLOW = -1
_UNCONTESTED, _GIVEN_PRICES, _NO_PRICES = range(3)  # the attempts on each row's best columns
_SHORT = 48  # columns
_WARM_SCANS = 8  # for each vehicle
_AUCTION_SCANS = 8.0  # what an auction and its finish cost, in row scans a column


@step
def _zero_prices(market: Market) -> None:
    for j in range(len(market.owner)):
        market.price[j] = 0.0


@step
def _nearly_square(market: Market) -> bool:
    n, m = market.gains.shape
    return bool(32 * (m - n) <= n)


@step
def _lower_prices(market: Market) -> float:
    """Shift the prices down until the least is 0. Returns the largest size that one had."""
    low, high = np.inf, -np.inf
    for j in range(len(market.owner)):
        low, high = min(low, market.price[j]), max(high, market.price[j])
    for j in range(len(market.owner)):
        market.price[j] = 0.0 if market.owner[j] == DUMMY else market.price[j] - low
    return max(-low, high)


@step
def _seat_dummies(market: Market) -> int:
    """Give free columns that cost nothing to dummies. Returns how many dummies still need one."""
    n, m = market.gains.shape
    _lower_prices(market)
    spare, priced = m - n, False
    for j in range(m):
        priced |= market.price[j] > 0 and market.owner[j] == FREE
    if not priced:  # paths never charge for a column that stays free
        return 0
    for j in range(m):
        if spare > 0 and market.price[j] == 0 and market.owner[j] == FREE:
            occupy(market, typed(DUMMY), j)
            spare -= 1
    return int(spare)


@routine
def _match(market: Market, patience: float, stride: int) -> tuple[int, int]:
    """Match the free rows by paths, unless that looks to take more than ``patience`` scans."""
    never_copy()
    n, m = market.gains.shape
    rows, left = n + (_seat_dummies(market) if n < m else 0), 0
    for row in range(rows):
        left += row >= n or market.column[row] == FREE
    row, total, recent = n - 1, 0, 0.0
    for done in range(rows):
        row += stride if row + stride < n else stride - n
        if done >= n or market.column[row] == FREE:
            if lanes.raised(market.stop):
                return STOPPED, total
            if total + recent * left > patience:
                return _TOO_SLOW, total
            scans = augment(market, row if done < n else DUMMY)
            total, left = total + abs(scans), left - 1
            if scans < 0:
                return INFEASIBLE, total
            recent += (scans - recent) / 4
    return SOLVED, total


@step
def _size(market: Market) -> float:
    """Of all gains taken."""
    size = 0.0
    for row in range(len(market.column)):
        size += abs(market.gains[row, market.column[row]])
    return size


@step
def _auction_scans(market: Market) -> float:
    """What an auction on whole rows costs. Short rows cost less, but a bid's overhead stays."""
    return _AUCTION_SCANS * (len(market.owner) + 100)


@step
def _patience(market: Market, warm: bool, may_bid: bool) -> float:
    """The scans that paths may take after the first bids."""
    n, m = market.gains.shape
    patience = 0.25 * m + 500 if m >= LONG else _auction_scans(market)
    if warm:  # giving up must cost little more than the quickest start from nothing
        return float(min(patience, _WARM_SCANS * n))
    return patience + 2 * _AUCTION_SCANS * (m - n) if may_bid else np.inf  # dummies bid too


@step
def _worth_trying(market: Market, attempt: int, method: int) -> bool:
    n, m = market.gains.shape
    if attempt == _UNCONTESTED:  # spare columns and ties make a solve quick, and prices spoil both
        return method == WARM and (not _nearly_square(market) or maxima_tie(market))
    if attempt == _GIVEN_PRICES:
        return method == WARM
    # In short rows with ties, paths end so soon that bids would not pay.
    return method != AUCTION and m >= _SHORT and (m >= LONG or 2 * n <= m or not maxima_tie(market))


@step
def _open(market: Market, lists: Candidates, given: Floats, warm: bool) -> None:
    """Forget any earlier attempt, and start from the given prices or from 0."""
    vacate(market)
    for j in range(len(given)):
        market.price[j] = given[j] if warm else 0.0
    _lower_prices(market)
    for row in range(len(lists.rest)):
        lists.rest[row] = np.inf


@pasted
def _on_best_columns(
    market: Market, lists: Candidates, seats: Seats, attempt: int, may_bid: bool
) -> tuple[int, int, int]:
    """Solve with little more than one read of the gains, or answer _TOO_SLOW."""
    (n, m), warm = market.gains.shape, attempt == _GIVEN_PRICES
    tried, looked_at = seat_exactly(market, lists, seats)
    contested = tried < 0.8 * n  # the rows want the same columns
    if contested and (attempt != _NO_PRICES or (may_bid and _nearly_square(market))):
        return _TOO_SLOW, looked_at, 0
    for row in range(tried, n if m >= LONG else 0):
        read_row(market, lists, row, m)
    if lists.state[UNUSUAL_GAINS] or (m < LONG and not ordinary(market.gains)):
        return UNUSUAL, looked_at, 0
    status, scans = _match(market, _patience(market, warm, may_bid), typed(1))
    if (
        status == _TOO_SLOW
        and m >= LONG
        and (tried >= 0.9 * n and _nearly_square(market) if warm else not contested)
    ):
        solved, more = candidate_auction(market, lists, seats)
        status, looked_at = SOLVED if solved else status, looked_at + more
    return status, looked_at, scans


@pasted
def _on_whole_rows(
    market: Market, lists: Candidates, seats: Seats, at_once: bool, may_bid: bool, widest: float
) -> tuple[int, int]:
    """Paths, or where those would take too long an auction and then paths."""
    n, m = market.gains.shape
    if not price_at_maxima(market):
        return UNUSUAL, 0
    if not (n == m or (at_once and _nearly_square(market))):
        _zero_prices(market)
    vacate(market)
    status, scans = _TOO_SLOW, 0
    if not at_once:
        status, scans = _match(market, _auction_scans(market) if may_bid else np.inf, typed(1))
    if status == _TOO_SLOW:
        scans += auction(market, lists, seats, widest)
        status, more = _match(market, np.inf, scrambling_stride(n))
        scans += more
    return status, scans


@pasted
def _solve(
    market: Market, lists: Candidates, seats: Seats, method: int, given: Floats
) -> tuple[int, int]:
    (n, m), status, looked_at, scans = market.gains.shape, _TOO_SLOW, 0, 0
    may_bid = m <= min(8 * n + 64, TOP)  # dummies bid too
    at_once = method == AUCTION
    for attempt in range(_NO_PRICES + 1):
        if status == _TOO_SLOW and _worth_trying(market, attempt, method):
            _open(market, lists, given, attempt == _GIVEN_PRICES)
            status, seen, more = _on_best_columns(market, lists, seats, attempt, may_bid)
            looked_at, scans = looked_at + seen, scans + more
            at_once |= attempt == _NO_PRICES
    widest = np.inf
    while True:
        if status == _TOO_SLOW:
            status, more = _on_whole_rows(
                market, lists, seats, at_once and may_bid, may_bid, widest
            )
            scans += more
        size = _size(market) if status == SOLVED else 0.0
        if status != SOLVED or _lower_prices(market) <= DROWNING * size:
            break
        # Rounding such prices may have hidden a better matching. Mostly stand-ins were taken for
        # choices, so bid once more on the scale of the gains taken. After that, use paths alone.
        if widest < np.inf or not may_bid or size == 0:
            _zero_prices(market)
            vacate(market)
            status, more = _match(market, np.inf, typed(1))
            scans += more
            break
        status, widest = _TOO_SLOW, size / n
    return status, (lists.state[READS] + scans) * m + looked_at


@kernel(reads(FLOAT, 2), INT, writes(FLOAT), writes(INT), reads(INT))
def assign(gains: Floats, method: int, price: Floats, column: Ints, stop: Ints) -> tuple[int, int]:
    """Maximize the sum of ``gains``, which has no more rows than columns.

    Fills ``column`` and ``price``; WARM also reads ``price``. Another thread ends the run by
    setting ``stop[0]``. Returns a status and the number of gains looked at. The status is
    UNUSUAL where gains that are not ordinary matter.
    """
    n, m = gains.shape
    padded, blocks = (m + PADDING - 1) // PADDING * PADDING, (m + BLOCK - 1) // BLOCK
    memory, whole = np.empty(11 * padded + PADDING + WIDTH), np.empty((7, m + 1), np.int64)
    for j in range(0, len(memory), WIDTH):
        lanes.store(memory, j, lanes.splat(np.inf))
    skip = -np.int64(memory.ctypes.data) // 8 % WIDTH  # vectors should not straddle cache lines
    real, more = memory[skip : skip + 8 * padded].reshape(8, padded), memory[skip + 8 * padded :]
    market = Market(
        gains, column, whole[0, :m], real[0], real[1], real[2], real[3], whole[1], real[4], stop
    )
    seats = Seats(whole[2], real[5, :m], real[6, :m], whole[3], whole[4])
    listed = (
        np.empty((n + 1, SIZE)),
        np.zeros((n + 1, SIZE), np.uint32),
        more[2 * padded :][: n + 1],
    )
    peak = more[: (blocks + 1) * PADDING]
    lists = Candidates(
        listed[0], listed[1], listed[2], real[7, :m], whole[5], peak, whole[6, :blocks]
    )
    for j in range(m):
        lists.zeros[j] = 0.0
    lists.state[READS] = lists.state[UNUSUAL_GAINS] = 0
    status, steps = _solve(market, lists, seats, method, price)
    for j in range(m):
        price[j] = market.price[j]
    return UNUSUAL if status == INFEASIBLE and not ordinary(gains) else status, steps
