"""The best certificate for overlapping clusters: the duals of the LP relaxation, as rationals."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Bools, Floats, Ints
from v2vmatch.formulations.bound import exact_sum, upper_bound
from v2vmatch.formulations.certificate import Certificate
from v2vmatch.formulations.checker import check, violation
from v2vmatch.formulations.edges import MAX_MODEL_EDGES
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.reduced import recover, reduce
from v2vmatch.formulations.scaling import scaled_regrets
from v2vmatch.solvers import dispatch
from v2vmatch.solvers.overlap import Overlap, reduce_overlap
from v2vmatch.solvers.result import Options, Proof, Result, Status
from v2vmatch.solvers.stopping import call_abandonably, deadline_after, time_left

_BITS = 32
_FIRST_EDGES = 8  # a vehicle; the LP takes in more as its prices call for them
_MAX_PRICES = 10_000  # beyond this the LP takes minutes, and the Lagrangian bound has to do


def best_bound(instance: Instance, time_limit: float | None = None) -> Result:
    """The lowest bound and the best allocation found. ``optimal`` only if they meet."""
    deadline = deadline_after(time_limit)
    fast = dispatch.run(instance, "lagrangian", Options(time_limit))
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
    objective = dispatch.rounded_sum(best.pick(instance.weights))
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
    while solved := _solve_lp(whole, active, deadline):
        prices, subframe = solved
        profits = whole.profits(prices)
        wanted = profits > np.where(active, profits, -np.inf).max(axis=1, keepdims=True) + 1e-6
        if not wanted.any():
            allocation = Allocation(subframe, recover(instance.weights, instance.sense, subframe))
            return Certificate(_rational(prices, unit)), allocation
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


def _solve_lp(overlap: Overlap, active: Bools, deadline: float) -> tuple[Floats, Ints] | None:
    (n, m), (vehicle, subframe) = active.shape, np.nonzero(active)
    ones, edge = np.ones(len(vehicle)), np.arange(len(vehicle))
    by_vehicle = sparse.csr_array((ones, (vehicle, edge)), (n, len(edge)))  # (3b)
    by_subframe = sparse.csr_array((ones, (subframe, edge)), (m, len(edge)))
    conflicts = sparse.vstack(  # (3c)
        [by_subframe @ sparse.diags_array(1.0 * np.isin(vehicle, c)) for c in overlap.clusters]
    )
    costs, capacity = -overlap.gains[active], np.ones(conflicts.shape[0])
    limit = {"time_limit": time_left(deadline) or math.inf}
    solve: Any = linprog  # its stubs leave out sparse matrices
    problem = costs, conflicts, capacity, by_vehicle, np.ones(n)
    solution = call_abandonably(lambda: solve(*problem, options=limit), deadline)
    if not solution.success:
        return None
    share = np.zeros((n, m))
    share[active] = solution.x
    return np.maximum(-solution.ineqlin.marginals, 0).reshape(-1, m), share.argmax(axis=1)


def _rational(prices: Floats, unit: Fraction) -> list[list[Fraction]]:
    """A vertex of an LP with whole data has a common denominator, and mostly a small one."""
    fits = (d for d in range(1, 361) if np.abs(prices * d - np.rint(prices * d)).max() < 1e-3)
    denominator = next(fits, 2**16)
    step = unit / denominator
    return [[int(p) * step for p in row] for row in np.rint(prices * denominator).tolist()]
