"""An exact proof in 64-bit integers, in one read of the original weights.

It does for one cluster what the exact finish and the checker do, as far as the numbers fit, and
shares no arithmetic with the assignment. Whatever it cannot prove is left to those two.
"""

import math

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.codes import UNPROVEN
from v2vmatch.solvers.kernels.compiling import FLOAT, INT, kernel, pasted, reads, step, writes
from v2vmatch.solvers.kernels.lanes import WIDTH, bits, load, splat
from v2vmatch.solvers.kernels.vectors import prefetch

_BITS = 60  # of the largest price or weight taken, in units
_MARGIN = 2.0**24  # units: far more than float rounding, which is below 2^10 of them
_MOST_RAISE = 2**22  # so that an edge beyond the margin stays worse
_EDGES = 8  # near the best, that are kept for each vehicle


@step
def _largest(
    weights: Floats, subframe: Ints, subchannel: Ints, price: Floats, holder: Ints
) -> float:
    """The size of the largest price or weight taken. NaN if the answer breaks a rule."""
    _, m, k = weights.shape
    size = 0.0
    for a in range(m):
        holder[a], size = -1, max(size, price[a])
        if not price[a] >= 0:
            return np.nan
    for i in range(len(subframe)):
        a, channel = subframe[i], subchannel[i]
        if not (0 <= a < m and 0 <= channel < k and holder[a] < 0):
            return np.nan
        if not abs(weights[i, a, channel]) < np.inf:
            return np.nan
        holder[a], size = i, max(size, abs(weights[i, a, channel]))
    return size


@step
def _contenders(row: Floats, sign: float, toll: Floats, at: int, least: float) -> int:
    """A bit for each of sixteen edges whose profit is not below ``least``."""
    signs, limit = splat(sign), splat(least)
    low = load(row, at) * signs - load(toll, at) < limit
    high = load(row, at + WIDTH) * signs - load(toll, at + WIDTH) < limit
    return int((bits(low) | bits(high) << WIDTH) ^ 0xFFFF)


@pasted
def _near_edges(
    weights: Floats,
    sign: float,
    floor: float,
    subframe: Ints,
    scale: float,
    own: Ints,
    price: Ints,
    near: Ints,
) -> tuple[int, bool]:
    """Keep the edges near each vehicle's own in ``near``: subframe left, subframe taken, and gain.

    Returns their number, which may be more than fit, and whether none is better than the own.
    """
    n, m, k = weights.shape
    width, count, best = m * k, 0, True
    toll = np.empty(width)
    for e in range(width):
        toll[e] = price[e // k] / scale
    for i in range(n):
        row, profit = weights[i].reshape(width), own[i] - price[subframe[i]]
        least = (profit - _MARGIN) / scale
        for block in range(0, width, 2 * WIDTH):
            at = max(min(block, width - 2 * WIDTH), 0)
            prefetch(row, at + 512)
            prefetch(row, at + 512 + WIDTH)
            found = (
                _contenders(row, sign, toll, at, least) if width >= 2 * WIDTH else (1 << width) - 1
            )
            while found:
                e, found = at + lanes.first_bit(found), found & (found - 1)
                gain = sign * row[e]
                if gain < floor or gain - toll[e] < least:
                    continue
                if not abs(gain * scale) < 2.0 ** (_BITS + 2):
                    return len(near) + 1, False
                # Rounding up errs against the proof. A gain that underflows still counts as 1.
                whole = max(math.ceil(gain * scale), 1) if gain > 0 else math.ceil(gain * scale)
                best &= whole - price[e // k] <= profit
                if count < len(near):
                    near[count, 0], near[count, 1], near[count, 2] = (
                        subframe[i],
                        e // k,
                        whole - own[i],
                    )
                count += 1
    return count, best


@step
def _raise_prices(near: Ints, price: Ints, raised: Ints) -> bool:
    """Raise prices until no vehicle gains by a move along a near edge. False if they never do."""
    for _ in range(len(price) + 1):
        calm = True
        for e in range(len(near)):
            left, taken = near[e, 0], near[e, 1]
            lacking = near[e, 2] + price[left] - price[taken]
            if lacking > 0:
                price[taken], raised[taken], calm = (
                    price[taken] + lacking,
                    raised[taken] + lacking,
                    False,
                )
                if raised[taken] > _MOST_RAISE:
                    return False
        if calm:
            return True
    return False


@kernel(reads(FLOAT, 3), FLOAT, FLOAT, reads(INT), reads(INT), reads(FLOAT), writes(INT))
def prove(
    weights: Floats,
    sign: float,
    floor: float,
    subframe: Ints,
    subchannel: Ints,
    rough: Floats,
    price: Ints,
) -> int:
    """Prove the allocation best among the edges that gain ``floor`` or more.

    Fills ``price`` from the ``rough`` prices. Returns the exponent of its unit, or UNPROVEN.
    """
    n, m, _ = weights.shape
    holder, raised, own = np.empty(m, np.int64), np.zeros(m, np.int64), np.empty(n, np.int64)
    size = _largest(weights, subframe, subchannel, rough, holder)
    if not (2.0**-900 < size < 2.0**900 or size == 0):
        return UNPROVEN
    exponent = math.frexp(size)[1] - _BITS
    scale = math.ldexp(1.0, -exponent)
    for i in range(n):
        gain = sign * weights[i, subframe[i], subchannel[i]]
        own[i] = int(gain * scale)
        if own[i] / scale != gain or gain < floor:
            return UNPROVEN
    for a in range(m):
        price[a] = int(rough[a] * scale)
    near = np.empty((_EDGES * n + 64, 3), np.int64)
    count, best = _near_edges(weights, sign, floor, subframe, scale, own, price, near)
    if not best and (count > len(near) or not _raise_prices(near[:count], price, raised)):
        return UNPROVEN
    for a in range(m):
        if holder[a] < 0 and price[a]:
            return UNPROVEN
    return exponent
