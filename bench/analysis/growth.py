"""Fits a power law to counts or times, and judges a claimed exponent against it."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from v2vmatch.bench.analysis.records.claims import (
    COUNT_TOLERANCE,
    LEAST_SIZES,
    ClaimVerdict,
    PowerLaw,
    Relation,
)
from v2vmatch.bench.analysis.regression import fit_line
from v2vmatch.formulations.support.student import student_margin


def fit_power_law(
    sizes: Sequence[float],
    values: Sequence[float],
    censored: Sequence[bool] | None = None,
    *,
    span: float = math.inf,
) -> PowerLaw | None:
    """Fit ``values`` against ``sizes`` on log-log axes; None with under two finished sizes.

    Runs of one size are averaged into one point. They share that size's departure from the power
    law, so counting each would narrow the interval without cause.

    Parameters
    ----------
    censored
        Marks the values that are only lower bounds, such as time limits that were reached.
    span
        Keep the sizes within this factor of the largest finished one, and at least four.
    """
    logs: dict[float, list[float]] = defaultdict(list)
    bounded = set()
    flags = [False] * len(sizes) if censored is None else censored
    for size, value, flag in zip(sizes, values, flags, strict=True):
        if size > 0 and value > 0:
            logs[size].append(math.log(value))
            if flag:
                bounded.add(size)
    finished = sorted(logs.keys() - bounded)
    if len(finished) < 2:
        return None
    start = min(finished[-1] / span, finished[-LEAST_SIZES:][0])
    kept = [size for size in sorted(logs) if size >= start]
    intercept, slope, error = fit_line(
        np.log(np.array(kept, dtype=np.float64)),
        np.array([np.mean(logs[size]) for size in kept]),
        np.array([size in bounded for size in kept]),
    )
    measured = tuple(size for size in kept if size not in bounded)
    margin = student_margin(error, len(measured) - 2) if len(measured) > 2 else math.inf
    cut_off = tuple(size for size in kept if size in bounded)
    coefficient = math.exp(min(intercept, 700.0))
    return PowerLaw(slope, slope - margin, slope + margin, coefficient, measured, cut_off)


def judge_exponent(
    fit: PowerLaw | None,
    claimed: float,
    relation: Relation = Relation.EQUAL,
    tolerance: float = COUNT_TOLERANCE,
) -> ClaimVerdict:
    """Judge the claim that the true exponent is equal to, at most, or below ``claimed``.

    The claim allows a range of exponents. It is confirmed when the whole confidence interval lies
    in that range, and refuted when none of it does. So noise can never confirm a claim.
    """
    if fit is None or not fit.ample:
        return ClaimVerdict.INCONCLUSIVE
    least = claimed - tolerance if relation is Relation.EQUAL else -math.inf
    most = claimed - tolerance if relation is Relation.BELOW else claimed + tolerance
    if least <= fit.low and fit.high <= most:
        return ClaimVerdict.CONFIRMED
    if fit.high < least or fit.low > most:
        return ClaimVerdict.REFUTED
    return ClaimVerdict.INCONCLUSIVE
