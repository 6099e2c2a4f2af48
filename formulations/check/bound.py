"""The checker's arithmetic: the bound that prices give, as an exact rational.

    bound = Σ_i max over (a, k) of (gain[i, a, k] − toll[i, a]) + Σ prices

A vehicle's toll is the sum of its clusters' prices. Floats only discard edges that cannot be
a vehicle's best; integers decide among the rest.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.instance import Instance

_BLOCK = 2**16  # edges at a time, so that the work stays in the cache


def exact_sum(values: Floats) -> Fraction:
    """The sum of finite floats, without rounding."""
    whole, unit = _over_one_denominator(values.tolist())
    return Fraction(sum(whole), unit)


def rounded_sum(values: Floats) -> float:
    """The correctly rounded sum; infinite only if float64 cannot hold it."""
    try:
        return math.fsum(values.tolist())
    except OverflowError:
        total = exact_sum(values)
        fits = abs(total) < 2**1024 - 2**970
        return float(total) if fits else math.inf if total > 0 else -math.inf


def upper_bound(instance: Instance, prices: Sequence[Sequence[Fraction]]) -> Fraction:
    """The bound on the sum of gains. Every vehicle must have an allowed edge."""
    flat, unit = _over_one_denominator([price for row in prices for price in row])
    whole = np.array(flat, dtype=object).reshape(len(prices), -1)
    memberships = defaultdict(list)
    for g, cluster in enumerate(instance.clusters):
        for i in cluster:
            memberships[i].append(g)
    alike = defaultdict(list)
    for i, clusters in memberships.items():
        alike[tuple(clusters)].append(i)
    bound = Fraction(sum(flat), unit)
    for shared, vehicles in alike.items():
        bound += sum(_best_profits(instance, vehicles, whole[list(shared)].sum(axis=0), unit))
    return bound


def _over_one_denominator(values: Sequence[float | Fraction]) -> tuple[list[int], int]:
    ratios = [value.as_integer_ratio() for value in values]
    unit = math.lcm(*{d for _, d in ratios})
    return [n * (unit // d) for n, d in ratios], unit


def _best_profits(
    instance: Instance, vehicles: list[int], toll: NDArray[Any], unit: int
) -> Iterator[Fraction]:
    """Σ max of (gain − toll / unit), for one block of vehicles after another."""
    rough = [t / unit if t < unit << 1023 else math.inf for t in toll]
    rough_toll = np.repeat(rough, instance.subchannels)
    width, dearest = len(rough_toll), toll.max()
    step = max(1, _BLOCK // width)
    subframe = np.tile(np.arange(width) // instance.subchannels, min(step, len(vehicles)))
    if dearest < 2**62:
        toll = toll.astype(np.int64)
    for start in range(0, len(vehicles), step):
        gains = instance.weights[vehicles[start : start + step]].reshape(-1, width)
        if instance.sense == "min":
            gains = -gains
        edges = _contenders(gains, rough_toll)
        profits, scale = _profits(gains.ravel()[edges], toll[subframe[edges]], unit, dearest)
        row_starts = np.searchsorted(edges, np.arange(len(gains)) * width)
        yield Fraction(sum(np.maximum.reduceat(profits, row_starts).tolist()), scale)


def _contenders(gains: Floats, toll: Floats) -> NDArray[np.intp]:
    """Flat indices of the allowed edges that may be the best of their row."""
    with np.errstate(all="ignore"):
        profit = gains - toll
        best = profit.max(axis=1, keepdims=True)
        # Rounding the toll and the difference moves a profit near the best by less than
        # 2^-52 (|best| + toll). An overflow makes the cut -inf or NaN, which discards nothing.
        cut = best - (2.0**-50 * (np.abs(best) + toll.max()) + 1e-320)
        return np.flatnonzero(profit >= cut if np.isfinite(cut).all() else np.isfinite(gains))


def _profits(
    gains: Floats, tolls: NDArray[Any], unit: int, dearest: int
) -> tuple[NDArray[Any], int]:
    """``gains − tolls / unit`` as integers, and their denominator."""
    # Tied weights leave many contenders, so use int64 wherever it holds every value exactly.
    top = math.frexp(np.abs(gains).max())[1]
    shift = min(62 - top, 61 - dearest.bit_length() + unit.bit_length(), 61)
    if shift >= 0 and 2**shift % unit == 0:
        scaled = gains * 2.0**shift
        whole = scaled.astype(np.int64)
        if (whole == scaled).all():
            return whole - tolls * (2**shift // unit), 2**shift
    distinct, position = np.unique(gains, return_inverse=True)
    numerators, denominator = _over_one_denominator(distinct.tolist())
    exact = np.array([n * unit for n in numerators], dtype=object)[position]
    return exact - tolls.astype(object) * denominator, denominator * unit
