"""The checker's arithmetic: floats as integers over one denominator, so that nothing rounds."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from v2vmatch.formulations.arrays import Floats, Whole

_ROOM = 2**60  # int64 holds the sum or difference of a few numbers below this


def exact_sum(values: Floats) -> Fraction:
    """The sum of finite floats, without rounding."""
    whole, denominator = as_integers(values)
    return Fraction(sum(whole.tolist()), denominator)


def rounded_sum(values: Floats) -> float:
    """The correctly rounded sum; infinite only if float64 cannot hold it."""
    try:
        return math.fsum(values.tolist())
    except OverflowError:
        total = exact_sum(values)
        fits = abs(total) < 2**1024 - 2**970
        return float(total) if fits else math.inf if total > 0 else -math.inf


def as_integers(values: Floats) -> tuple[Whole, int]:
    """The numerators of a row of finite floats, and their common denominator."""
    shift = 60 - math.frexp(np.abs(values).max(initial=0))[1]
    scaled = np.ldexp(values, shift)
    if shift >= 0 and ((whole := scaled.astype(np.int64)) == scaled).all():
        bits = int(np.bitwise_or.reduce(whole)) | 1 << shift
        spare = (bits & -bits).bit_length() - 1  # the zeros that all end in
        return whole >> min(spare, 63), 1 << (shift - spare)
    distinct, position = np.unique(values, return_inverse=True)
    numerators, denominator = over_one_denominator(distinct.tolist())
    return numerators[position], denominator


def over_one_denominator(values: Sequence[float | Fraction]) -> tuple[Whole, int]:
    ratios = [value.as_integer_ratio() for value in values]
    denominator = math.lcm(*{d for _, d in ratios})
    return np.array([n * (denominator // d) for n, d in ratios], dtype=object), denominator


def with_room(values: Whole, factor: int = 1) -> Whole:
    """The same integers, in a type that holds ``factor`` times each of them."""
    largest = max(int(values.max(initial=1)), -int(values.min(initial=0)))
    return values.astype(np.int64 if largest * factor < _ROOM else object, copy=False)


def difference(left: tuple[Whole, int], right: tuple[Whole, int]) -> tuple[Whole, int]:
    """Subtract two arrays of fractions, each given as numerators and a denominator."""
    common = math.lcm(left[1], right[1])
    a, b = (with_room(whole, common // d) * (common // d) for whole, d in (left, right))
    return a - b, common
