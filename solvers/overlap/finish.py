"""Closing a gap that rounding left on overlapping clusters, where the LP bound is tight.

As in ``exact_finish``, slacks far beyond the gap are cut off. The LP over the rest has small
whole coefficients, so its prices can be read off exactly.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.certificate import Certificate
from v2vmatch.formulations.instance import Instance, memberships
from v2vmatch.formulations.models.reduced import recover
from v2vmatch.solvers.overlap.lp import rational, solve_lp
from v2vmatch.solvers.overlap.problem import Overlap, reduce_overlap

_CUT = 16  # gaps
_LARGEST = 2**40


def finish(
    instance: Instance, certificate: Certificate, gap: Fraction, deadline: float
) -> tuple[Allocation, Certificate] | None:
    """An allocation and prices that may well meet. The caller must check them."""
    overlap, cut = reduce_overlap(instance), _CUT * gap
    if overlap.scale != 1:
        return None
    prices: Any = np.array(certificate.prices, dtype=object)
    profits = overlap.profits(certificate.rounded())
    best = profits.max(axis=1, keepdims=True)
    near = best - profits <= 2 * float(cut) + 1e-12 * (np.abs(best) + float(prices.max()))
    # What each near edge gains at the prices that stay, less the most that its vehicle does.
    fixed, residual = np.maximum(prices - cut, 0), []
    for i, clusters in enumerate(memberships(instance)):
        left = [
            Fraction(overlap.gains[i, a]) - fixed[clusters, a].sum()
            for a in np.flatnonzero(near[i])
        ]
        top = max(left)
        residual += [gain - top for gain in left]
    unit = Fraction(1, math.lcm(*{gain.denominator for gain in residual}))
    if -min(residual) > _LARGEST * unit:
        return None
    whole = np.full(near.shape, -np.inf)
    whole[near] = [int(gain / unit) for gain in residual]
    try:
        solved = solve_lp(Overlap(whole, overlap.clusters, 1.0), near, deadline)
    except TimeoutError:
        return None
    if solved is None:
        return None
    allocation = recover(instance, solved[1])
    return allocation, Certificate((fixed + np.array(rational(solved[0], unit))).tolist())
