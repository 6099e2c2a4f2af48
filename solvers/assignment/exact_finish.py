"""From a matching that is optimal in floats to one that is optimal exactly, with exact prices.

This is iterative refinement. Under any prices, a matching's gap is the sum of its edges' slacks
and of the prices of its free columns. No better matching uses a slack beyond that gap, so larger
slacks can be cut off. What remains is a problem in small integers, which the float kernel solves
without rounding. Each pass gains 40 − log2(columns) bits, and one pass is the rule.

Weights of very different sizes take many passes, with most edges inside the gap. Integers of that
length are slow, so they serve only where floats cannot give a slack to within the pass's unit.
"""

import math
from dataclasses import replace
from fractions import Fraction
from time import perf_counter
from typing import NamedTuple

import numpy as np

from v2vmatch.formulations.arrays import Bools, Floats, Ints, Whole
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
_ERROR = 2.0**-48  # more than a few roundings take from a float, as a share of it


class _Prices(NamedTuple):
    """Python's integers, in units of ``2**exponent``."""

    whole: Whole
    exponent: int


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
    scale = 0 if ordinary else math.frexp(HEADROOM)[1] - 1  # rough is gains ÷ 2^scale
    exponent = min(lowest_bit(price), lowest_bit(_own(gains, column)), 1023)
    prices = _Prices(whole_multiples(price, exponent).astype(object), exponent)
    while True:
        floats = _floats(prices.whole, Fraction(2) ** (prices.exponent - scale))
        least, row_error = _least_slacks(rough, floats)
        exact = least <= 0
        exact[np.arange(len(column)), column] = True
        prices, slack = _slacks(gains, exact, prices)
        if not (gap := _gap(slack, exact, column, prices)):
            unit = Fraction(2) ** prices.exponent
            return column, [p * unit for p in prices.whole]
        # Floats are enough for an edge that they give to within the unit of this pass.
        finest = prices.exponent + gap.bit_length() - _BITS
        with np.errstate(over="ignore"):
            near = np.ldexp(least, scale - finest, out=least) <= 4 * 2.0**_BITS
            rows, columns = (np.ldexp(e, scale - finest) > 1 for e in (row_error, _ERROR * floats))
        if (more := near & (rows[:, None] | columns) & ~exact).any():
            exact |= more
            prices, slack = _slacks(gains, exact, prices)
        if (near & ~exact).any():
            slack = slack.astype(object) << max(0, prices.exponent - finest)
            prices = _finer(prices, finest)
        column, prices = _refine(least, exact, slack, prices, _gap(slack, exact, column, prices))


def _refine(
    least: Floats, exact: Bools, slack: Whole, prices: _Prices, gap: int
) -> tuple[Ints, _Prices]:
    """Solve the cut-off problem. Rounding slacks down keeps its prices valid for the true one.

    ``slack`` is for the ``exact`` edges. ``least`` is in this pass's unit, and is overwritten.
    """
    shift, cut = max(0, gap.bit_length() - _BITS), 2 * gap
    if cut >= 2**61:
        slack = slack.astype(object)
    movable = np.minimum(prices.whole, cut) >> shift
    residual = np.floor(np.minimum(least, float(2 * cut >> shift), out=least), out=least)
    residual[exact] = np.minimum(slack, 2 * cut) >> shift
    np.subtract(movable.astype(np.float64), residual, out=residual)
    matched = match(residual, code.any_method(*residual.shape))
    if np.any(matched.price % 1) or not code.chosen(HUNGARIAN).exactly_tight(
        residual, matched.price, matched.column
    ):
        matched = match(residual, HUNGARIAN)  # an auction's prices may be finer than the unit
    moved = (matched.price.astype(np.int64).astype(object) - movable) << shift
    return matched.column, _Prices(prices.whole + moved, prices.exponent)


def _least_slacks(gains: Floats, price: Floats) -> tuple[Floats, Floats]:
    """A lower bound on each edge's slack, and each row's share of its error.

    A column's share follows its own price, so that a huge price does not blur the small ones.
    """
    profit = gains - price * (1 - _ERROR / 4)
    top = profit.argmax(axis=1)
    best = _own(profit, top)
    error = _ERROR * (np.abs(best) + price[top]) + 1e-320
    least = np.subtract((best - error)[:, None], profit, out=profit)
    least *= 1 - _ERROR
    return least, error


def _slacks(gains: Floats, edges: Bools, prices: _Prices) -> tuple[_Prices, Whole]:
    """The prices in a unit that suits the edges too, and their slacks. Each row's best is one."""
    rows, columns = np.divmod(places := np.flatnonzero(edges), edges.shape[1])
    chosen = gains.take(places)
    prices = _finer(prices, lowest_bit(chosen))
    profit = whole_multiples(chosen, prices.exponent) - compact(prices.whole)[columns]
    best = np.maximum.reduceat(profit, np.searchsorted(rows, np.arange(len(gains))))
    return prices, best[rows] - profit


def _gap(slack: Whole, edges: Bools, column: Ints, prices: _Prices) -> int:
    own = np.searchsorted(np.flatnonzero(edges), np.arange(len(column)) * edges.shape[1] + column)
    return int(sum(slack[own].tolist()) + prices.whole.sum() - prices.whole[column].sum())


def _finer(prices: _Prices, exponent: int) -> _Prices:
    finer = min(exponent, prices.exponent)
    return _Prices(prices.whole << (prices.exponent - finer), finer)


def _own(gains: Floats, column: Ints) -> Floats:
    return gains[np.arange(len(column)), column]


def _floats(values: Whole, unit: Fraction) -> Floats:
    return np.array([value * unit.numerator / unit.denominator for value in values])
