"""The best certificate for overlapping clusters: the duals of the LP relaxation, as rationals."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Bools, Floats
from v2vmatch.formulations.certificate import Certificate
from v2vmatch.formulations.check.bound import exact_sum, rounded_sum, upper_bound
from v2vmatch.formulations.check.checker import check, violation
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.edges import MAX_MODEL_EDGES
from v2vmatch.formulations.models.reduced import recover, reduce
from v2vmatch.formulations.models.scaling import scaled_regrets
from v2vmatch.solvers.overlap.finish import finish
from v2vmatch.solvers.overlap.lp import rational, solve_lp
from v2vmatch.solvers.overlap.problem import Overlap, reduce_overlap
from v2vmatch.solvers.result import Proof, Result, Status

_BITS = 32
_ROUNDING = 1e-8  # a relative gap below this may be all due to rounding the weights
_FIRST_EDGES = 8  # a vehicle; the LP takes in more as its prices call for them
_MAX_PRICES = 10_000  # beyond this the LP takes minutes, and the Lagrangian bound has to do


def sharpen(instance: Instance, fast: Result, deadline: float) -> Result:
    """The Lagrangian result with the LP's bound and allocation, where those are better.

    It is ``optimal`` only if bound and allocation meet.
    """
    large = len(instance.clusters) * instance.subframes > _MAX_PRICES
    large |= instance.vehicles * instance.subframes > MAX_MODEL_EDGES
    if fast.status is Status.OPTIMAL or not isinstance(fast.certificate, Certificate) or large:
        return fast
    try:
        certificate, rounded = _relax(instance, fast.certificate, fast.allocation, deadline)
    except TimeoutError:
        return fast
    certificate = min(certificate, fast.certificate, key=lambda c: upper_bound(instance, c.prices))
    feasible = [a for a in (rounded, fast.allocation) if a and not violation(instance, a)]
    if not feasible:
        return replace(fast, certificate=certificate)
    best = max(feasible, key=lambda a: instance.sign * exact_sum(a.pick(instance.weights)))
    verdict = check(instance, best, certificate)
    if verdict.gap and (verdict.relative_gap or 0) < _ROUNDING:
        closer = finish(instance, certificate, verdict.gap, deadline)
        if closer and (closed := check(instance, *closer)).optimal:
            (best, certificate), verdict = closer, closed
    objective = rounded_sum(best.pick(instance.weights))
    result = replace(fast, allocation=best, objective=objective, certificate=certificate)
    if verdict.optimal:
        return replace(result, status=Status.OPTIMAL, proof=Proof.CERTIFICATE, message="")
    return replace(result, status=Status.FEASIBLE, proof=Proof.BOUND, message=verdict.distance)


def _relax(
    instance: Instance, start: Certificate, known: Allocation | None, deadline: float
) -> tuple[Certificate, Allocation | None]:
    """The LP's prices and its rounded solution, by column generation from the prices ``start``."""
    overlap = reduce_overlap(instance)
    whole, unit = _in_whole_units(instance, overlap)
    allowed = np.isfinite(whole.gains)
    active = allowed.copy()
    if known is not None:
        active &= _best_few(overlap.profits(start.rounded() / overlap.scale))
        active[np.arange(instance.vehicles), known.subframe] = True
    while solved := solve_lp(whole, active, deadline):
        prices, subframe = solved
        profits = whole.profits(prices)
        wanted = profits > np.where(active, profits, -np.inf).max(axis=1, keepdims=True) + 1e-6
        if not wanted.any():
            allocation = recover(instance, subframe)
            return Certificate(rational(prices, unit)), allocation
        active |= allowed & _best_few(profits)
    return start, None


def _in_whole_units(instance: Instance, overlap: Overlap) -> tuple[Overlap, Fraction]:
    gains = instance.sign * reduce(instance.weights, instance.sense)
    allowed = np.isfinite(gains)
    scaled = scaled_regrets(gains[allowed], np.cumsum([0, *allowed.sum(axis=1)]), _BITS)
    gains[allowed] = -scaled.costs
    return Overlap(gains, overlap.clusters, 1.0), Fraction(2) ** scaled.exponent


def _best_few(profits: Floats) -> Bools:
    count = min(_FIRST_EDGES, profits.shape[1])
    few = np.zeros(profits.shape, dtype=bool)
    np.put_along_axis(few, np.argpartition(profits, -count)[:, -count:], True, axis=1)
    return few
