"""From a matching that is optimal in floats to one that is optimal exactly, with exact prices.

This is iterative refinement. Under any prices, a matching's gap is the sum of its edges' slacks
and of the prices of its free columns. No better matching uses a slack beyond that gap, so larger
slacks can be cut off. What remains is a problem in small integers, which the float kernel solves
without rounding. Each pass gains 40 − log2(columns) bits, and one pass is the rule.
"""

from dataclasses import replace
from fractions import Fraction
from time import perf_counter

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints, Whole
from v2vmatch.formulations.certificate import Certificate
from v2vmatch.formulations.check.integers import rounded_sum
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.reduced import HEADROOM, recover
from v2vmatch.formulations.models.scaling import compact, lowest_bit, whole_multiples
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.assignment.matching import cluster_gains, match, members
from v2vmatch.solvers.kernels.codes import HUNGARIAN
from v2vmatch.solvers.result import Proof, Result, Status

_BITS = 40


def finish_exactly(instance: Instance, result: Result) -> Result:
    """Close the gap that rounding left in a result with prices, on disjoint clusters."""
    if result.allocation is None or not isinstance(result.certificate, Certificate):
        return result
    started = perf_counter()
    subframe, prices = result.allocation.subframe.copy(), []
    for vehicles, price in zip(members(instance), result.certificate.rounded(), strict=True):
        gains, ordinary = cluster_gains(instance.weights, vehicles, instance.sign)
        subframe[vehicles], exact_price = _finish(gains, subframe[vehicles], price, ordinary)
        prices.append(exact_price)
    allocation = recover(instance, subframe)
    floats = all(isinstance(price, np.ndarray) for price in prices)
    return replace(
        result,
        status=Status.OPTIMAL,
        allocation=allocation,
        objective=rounded_sum(allocation.pick(instance.weights)),
        certificate=Certificate(np.array(prices) if floats else prices),
        proof=Proof.CERTIFICATE,
        rounding_bound=0.0,
        timings=result.timings._replace(prove=perf_counter() - started),
    )


def _finish(
    gains: Floats, column: Ints, price: Floats, ordinary: bool
) -> tuple[Ints, Floats | list[Fraction]]:
    """An exactly optimal matching and its prices, from a feasible one and any prices >= 0."""
    if ordinary and code.chosen(HUNGARIAN).exactly_tight(gains, price, column):
        return column, price
    rough = gains if ordinary else gains / HEADROOM
    rough_unit = Fraction(1 if ordinary else HEADROOM)
    exponent = min(lowest_bit(price), lowest_bit(_own(gains, column)), 1023)
    whole = whole_multiples(price, exponent).astype(object)
    reach = Fraction(0)
    while True:
        unit = Fraction(2) ** exponent
        rows, columns = _near_edges(
            rough, column, _floats(whole, unit / rough_unit), reach / rough_unit
        )
        near = gains[rows, columns]
        finer = min(exponent, lowest_bit(near))
        whole, exponent, unit = whole << (exponent - finer), finer, Fraction(2) ** finer
        slack = _slacks(whole_multiples(near, exponent), compact(whole)[columns], rows)
        gap = sum(slack[columns == column[rows]].tolist()) + whole.sum() - whole[column].sum()
        if gap == 0:
            return column, [p * unit for p in whole]
        if 4 * gap * unit > reach:  # the edges left out must all have a slack beyond the cut
            reach = 4 * gap * unit
            continue
        column, whole = _refine(rows, columns, slack, whole, gap)
        reach = Fraction(0)


def _refine(rows: Ints, columns: Ints, slack: Whole, price: Whole, gap: int) -> tuple[Ints, Whole]:
    """Solve the cut-off problem. Rounding slacks down keeps its prices valid for the true one."""
    shift, cut = max(0, gap.bit_length() - _BITS), 2 * gap
    if cut >= 2**61:
        slack = slack.astype(object)
    movable = np.minimum(price, cut) >> shift
    residual = np.full((rows[-1] + 1, len(price)), -float(2 * cut >> shift))
    residual[rows, columns] = -(np.minimum(slack, 2 * cut) >> shift).astype(np.float64)
    residual += movable.astype(np.float64)
    matched = match(residual, code.any_method(*residual.shape))
    if np.any(matched.price % 1) or not code.chosen(HUNGARIAN).exactly_tight(
        residual, matched.price, matched.column
    ):
        matched = match(residual, HUNGARIAN)  # an auction's prices may be finer than the unit
    return matched.column, price + (
        (matched.price.astype(np.int64).astype(object) - movable) << shift
    )


def _near_edges(gains: Floats, column: Ints, price: Floats, reach: Fraction) -> tuple[Ints, Ints]:
    """The matched edges and at least all whose exact slack is within ``reach``, row by row."""
    found = []
    step = max(1, 2**16 // len(price))
    margin = float(min(reach, Fraction(1e300))) * (1 + 2.0**-40) + 2.0**-49 * price.max() + 1e-320
    for start in range(0, len(gains), step):
        profit = gains[start : start + step] - price
        best = profit.max(axis=1, keepdims=True)
        near = profit >= best - (margin + 2.0**-49 * np.abs(best))
        near[np.arange(len(near)), column[start : start + step]] = True
        found.append(np.flatnonzero(near) + start * len(price))
    return np.divmod(np.concatenate(found), len(price))


def _slacks(gains: Whole, prices: Whole, rows: Ints) -> Whole:
    profit = gains - prices
    best = np.maximum.reduceat(profit, np.searchsorted(rows, np.arange(rows[-1] + 1)))
    return np.asarray(best[rows] - profit)


def _own(gains: Floats, column: Ints) -> Floats:
    return gains[np.arange(len(column)), column]


def _floats(values: Whole, unit: Fraction) -> Floats:
    return np.array([value * unit.numerator / unit.denominator for value in values])
