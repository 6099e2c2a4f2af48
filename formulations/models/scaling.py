"""Integer objective coefficients for back ends with tolerances or integer arithmetic."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints, Whole


@dataclass(frozen=True)
class Scaled:
    """Whole costs to minimize, in units of ``2**exponent``.

    ``rounding_bound`` is the most by which their optimum can miss that of the true gains.
    """

    costs: Ints
    exponent: int
    rounding_bound: float


def scaled_regrets(gains: Floats, starts: Ints, bits: int) -> Scaled:
    """What each edge loses against its vehicle's best, as integers up to ``2**bits``.

    Every vehicle takes one edge, so the shift changes no optimum. Scaling is by a power of
    two, the coarsest that loses nothing, if that fits. ``gains`` are finite, and vehicle ``i``
    has the edges from ``starts[i]`` to ``starts[i + 1]``, at least one.
    """
    best = np.repeat(np.maximum.reduceat(gains, starts[:-1]), np.diff(starts))
    below = gains < best
    costs = np.zeros(len(gains), dtype=np.int64)
    if not below.any():
        return Scaled(costs, 0, 0.0)
    best, gains = best[below], gains[below]
    with np.errstate(over="ignore"):
        widest = float((best - gains).max())
    top = math.frexp(widest)[1] if math.isfinite(widest) else 1025
    finest = min(lowest_bit(best), lowest_bit(gains))
    exponent = max(finest, top - bits)
    # Subtract as integers: a float difference would round.
    whole_high, whole_low = np.rint(np.ldexp(best, -exponent)), np.rint(np.ldexp(gains, -exponent))
    if max(np.abs(whole_high).max(), np.abs(whole_low).max()) < 2.0**62:
        costs[below] = whole_high.astype(np.int64) - whole_low.astype(np.int64)
    else:
        costs[below] = [int(h) - int(w) for h, w in zip(whole_high, whole_low, strict=True)]
    # Each weight moves by half a unit at most, so two allocations by one unit a vehicle.
    error = 0 if exponent == finest else (len(starts) - 1) * Fraction(2) ** exponent
    return Scaled(costs, exponent, float(error))


def lowest_bit(values: Floats) -> int:
    """The largest e for which all values are multiples of ``2**e``."""
    mantissa, exponent = np.frexp(values[values != 0])
    whole = np.ldexp(mantissa, 53).astype(np.int64)
    return int((exponent - 54 + np.frexp(whole & -whole)[1]).min(initial=1024))


def whole_multiples(values: Floats, exponent: int) -> Whole:
    """``values / 2**exponent``, which must be whole."""
    if math.frexp(np.abs(values).max(initial=0))[1] - exponent <= 60:
        return np.ldexp(values, -exponent).astype(np.int64)
    distinct, position = np.unique(values.ravel(), return_inverse=True)
    ratios = map(float.as_integer_ratio, distinct.tolist())
    up, down = max(-exponent, 0), max(exponent, 0)
    whole = np.array([(n << up) // (d << down) for n, d in ratios], dtype=object)
    return whole[position].reshape(values.shape)


def compact(values: Whole, headroom: int = 1) -> Whole:
    """As int64 if ``headroom`` times each value stays below 2^60, and else as Python's integers."""
    fits = int(np.abs(values).max(initial=1)) * headroom < 2**60
    return values.astype(np.int64 if fits else object, copy=False)
