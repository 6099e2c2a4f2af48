"""From problem (3) to form (6) and back."""

from typing import Any

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.compiling import FLOAT, INT, kernel, reads, step, writes
from v2vmatch.solvers.kernels.lanes import WIDTH, fold, larger, load_halves, splat
from v2vmatch.solvers.kernels.vectors import prefetch

AHEAD = 1024  # items between what is read and what is asked for


@step
def _two_subframes(weights: Floats, at: int, k: int, sign: Any) -> tuple[Any, Any]:
    """Four partial maxima for each of two subframes, and a sum that keeps any NaN."""
    best = witness = load_halves(weights, at + k - 4, at + 2 * k - 4) * sign
    for offset in range(at, at + k - 4, 4):  # the last load may overlap: a maximum does not mind
        more = load_halves(weights, offset, offset + k) * sign
        best, witness = larger(best, more), witness + more
    return best, witness


@step
def _reduce_wide(weights: Floats, vehicle: int, k: int, sign: float, out: Floats) -> bool:
    subframes, signs, witness = len(out), splat(sign), splat(0.0)
    for block in range(0, subframes, WIDTH):
        first = min(block, subframes - WIDTH)
        at = (vehicle * subframes + first) * k
        for line in range(k):
            prefetch(weights, at + AHEAD + WIDTH * line)
        a, sum_a = _two_subframes(weights, at, k, signs)
        b, sum_b = _two_subframes(weights, at + 2 * k, k, signs)
        c, sum_c = _two_subframes(weights, at + 4 * k, k, signs)
        d, sum_d = _two_subframes(weights, at + 6 * k, k, signs)
        lanes.store(out, first, fold(fold(a, b), fold(c, d)))
        witness = witness + ((sum_a + sum_b) + (sum_c + sum_d))
    return not lanes.any_of(witness != witness)


@step
def _reduce_narrow(row: Floats, sign: float, out: Floats) -> bool:
    clean = True
    for a in range(len(out)):
        out[a] = sign * row[a, 0]
    for k in range(1, row.shape[1]):
        for a in range(len(out)):
            gain = sign * row[a, k]
            clean &= gain == gain
            out[a] = gain if gain > out[a] else out[a]
    return clean


@step
def oddness(gain: Any) -> Any:
    """0 for an ordinary gain, which is -inf or smaller in size than HUGE. NaN for any other."""
    zero = splat(0.0)
    return lanes.where(gain == splat(-np.inf), zero, gain) * splat(2.0**64) * zero


@kernel(reads(FLOAT, 2))
def ordinary(gains: Floats) -> bool:
    """Whether every gain is ordinary."""
    odd = splat(0.0)
    for at in range(0, gains.size, WIDTH):
        left = gains.size - at
        prefetch(gains, at + AHEAD)
        gain = lanes.load(gains, at) if left >= WIDTH else lanes.load_some(gains, at, left)
        odd = odd + oddness(gain)
    return not lanes.any_of(odd != odd)


@kernel(reads(FLOAT, 3), reads(INT), FLOAT, writes(FLOAT, 2))
def reduce(weights: Floats, vehicles: Ints, sign: float, gains: Floats) -> bool:
    """Fill in each macro-vertex's best gain for ``vehicles``. True if all are ordinary."""
    _, subframes, k = weights.shape
    clean = True
    for row in range(len(vehicles)):
        if k >= 4 and subframes >= WIDTH:
            clean &= _reduce_wide(weights, vehicles[row], k, sign, gains[row])
        else:
            clean &= _reduce_narrow(weights[vehicles[row]], sign, gains[row])
        clean &= ordinary(gains[row : row + 1])
    return clean


@step
def two_sum(a: float, b: float) -> tuple[float, float]:
    """The rounded sum and, exactly, what rounding took from it (Knuth)."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


@kernel(reads(FLOAT, 3), FLOAT, reads(INT), reads(FLOAT, 2), writes(INT))
def recover(
    weights: Floats, sign: float, subframe: Ints, prices: Floats, subchannel: Ints
) -> tuple[float, float]:
    """Fill in each vehicle's best subchannel. Return the objective and its rounding bound.

    The objective is correctly rounded, or NaN in the rare case that two floats cannot hold the
    running sum. The bound allows N roundings of each weight taken and of each price.
    """
    total = carry = size = 0.0
    for i in range(len(subframe)):
        best, top = 0, -np.inf
        for k in range(weights.shape[2]):
            gain = sign * weights[i, subframe[i], k]
            best, top = (k if gain > top else best), (gain if gain > top else top)
        subchannel[i], size = best, size + abs(top) * 2.0**-52
        total, error = two_sum(total, sign * top)
        carry, lost = two_sum(carry, error)
        if lost != 0:
            carry = np.nan
    for g in range(len(prices)):
        for a in range(prices.shape[1]):
            size += prices[g, a] * 2.0**-52
    return total + carry, len(subframe) * size
