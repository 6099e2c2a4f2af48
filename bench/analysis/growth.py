"""Fits a power law to counts or times, and judges a claimed exponent against it."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from v2vmatch.bench.analysis.records.claims import (
    COUNT_TOLERANCE,
    LEAST_SIZES,
    LEAST_SPAN,
    ClaimVerdict,
    PowerLaw,
    Relation,
    Shape,
)
from v2vmatch.bench.analysis.regression import fit_affine, fit_line, fit_with_fixed_cost
from v2vmatch.formulations.support.student import student_margin

_MOST_FIXED = 0.9  # of the least value in a fit, which must stay positive without its fixed cost


def fit_power_law(
    sizes: Sequence[float],
    values: Sequence[float],
    censored: Sequence[bool] | None = None,
    *,
    span: float = math.inf,
    shape: Shape = Shape.POWER,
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
    shape
        The plain power law stands in where there are too few sizes for another shape, or where
        no fixed cost shows. The sizes below the span still help to find that cost.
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
    means = {size: float(np.mean(logs[size])) for size in sorted(logs)}
    every = np.log(np.array(finished, np.float64)), np.array([means[size] for size in finished])
    found = fit_with_fixed_cost(*every) if shape is Shape.FIXED_COST else None
    start = min(finished[-1] / span, finished[-LEAST_SIZES:][0])
    if found and start > finished[0]:  # taking off a cost that is most of a value leaves noise
        clear = next((size for size in finished if means[size] >= math.log(2 * found[3])), start)
        enough = [size for size in finished[: 1 - LEAST_SIZES] if LEAST_SPAN * size <= finished[-1]]
        start = max(start, min(clear, max(enough, default=start)))
    kept = [size for size in means if size >= start]
    x, y = np.log(np.array(kept, np.float64)), np.array([means[size] for size in kept])
    late = np.array([size in bounded for size in kept])
    measured = tuple(size for size in kept if size not in bounded)
    cut_off = tuple(size for size in kept if size in bounded)

    def law(intercept: float, slope: float, error: float, fixed: float, degrees: int) -> PowerLaw:
        margin = student_margin(error, degrees) if degrees else math.inf
        coefficient = math.exp(min(intercept, 700.0))
        return PowerLaw(
            slope, slope - margin, slope + margin, coefficient, measured, cut_off, fixed
        )

    if shape is Shape.LINE and len(measured) > 2 and not cut_off:
        return law(*fit_affine(x, y), 0.0, len(measured) - 2)
    fixed = min(found[3], _MOST_FIXED * math.exp(y.min())) if found else 0.0
    if found and len(measured) == len(finished):  # the same sizes must tell all three numbers
        curve = law(*found, len(measured) - 3)
        if all(math.log(curve.at(size)) >= means[size] for size in cut_off):
            return curve
    return law(
        *fit_line(x, np.log(np.exp(y) - fixed) if fixed else y, late), fixed, len(measured) - 2
    )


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
