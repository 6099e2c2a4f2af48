"""Measures of one cluster's rates, and their means over clusters with confidence intervals.

Rates come as an array with a row for each cluster. NaN marks a cluster without an allocation.
"""

import math
from collections.abc import Callable

import numpy as np

from v2vmatch.bench.paper.records import Estimate
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.support.student import student_margin

LEAST_SAMPLES = 8  # fewer can all tie by chance, which would pass for certainty


def jain(rates: Floats) -> Floats:
    """Jain's fairness index of each row: 1 for equal rates, 1/N if one vehicle has all."""
    return np.asarray(rates.mean(axis=-1) ** 2 / (rates**2).mean(axis=-1))


MEASURES: dict[str, Callable[[Floats], Floats]] = {
    "best": lambda rates: rates.max(axis=1),
    "mean": lambda rates: rates.mean(axis=1),
    "worst": lambda rates: rates.min(axis=1),
    "spread": lambda rates: rates.std(axis=1),
    "jain": jain,
}


def estimate(values: Floats, risk: float = 0.05) -> Estimate:
    """The mean of independent values, with Student's interval."""
    known = values[~np.isnan(values)]
    count = len(known)
    mean = float(known.mean()) if count else math.nan
    if count < LEAST_SAMPLES:
        return Estimate(mean, -math.inf, math.inf, count)
    margin = student_margin(known.std(ddof=1) / math.sqrt(count), count - 1, risk)
    return Estimate(mean, mean - margin, mean + margin, count)


def shortfall(reference: Floats, other: Floats) -> Estimate:
    """By what share of the reference's mean the other's is lower, on the clusters both solved.

    If those are under half, they are the easy ones and no fair sample, so there is no estimate.
    """
    both = ~np.isnan(reference + other)
    if 2 * both.sum() < len(both):
        return estimate(np.empty(0))
    reference, other = reference[both], other[both]
    ratio = other.mean() / reference.mean()
    # The first-order error of a ratio of means, cluster by cluster.
    return estimate(1 - ratio - (other - ratio * reference) / reference.mean())


def shares_up_to(rates: Floats, levels: Floats) -> Floats:
    """For each level, each cluster's share of vehicles at or below it."""
    shares = np.array([(rates <= level).mean(axis=1) for level in levels])
    shares[:, np.isnan(rates).any(axis=1)] = np.nan
    return shares
