"""The optimum of overlapping clusters with its certificate, or the best that a budget allows."""

import math
from dataclasses import replace
from fractions import Fraction
from time import perf_counter

import numpy as np

from v2vmatch.formulations.allocation import UNALLOCATED, Allocation
from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.certificate import (
    InfeasibilityCertificate,
    PartialCertificate,
    size_of,
)
from v2vmatch.formulations.check.integers import exact_sum
from v2vmatch.formulations.check.proven_bound import without_weights
from v2vmatch.formulations.instance import Instance, memberships
from v2vmatch.formulations.models.edges import MAX_MODEL_EDGES
from v2vmatch.formulations.models.reduced import recover
from v2vmatch.formulations.tree import Tree
from v2vmatch.formulations.verdict import distance
from v2vmatch.solvers.overlap import lagrangian
from v2vmatch.solvers.overlap.budget import Budget
from v2vmatch.solvers.overlap.splitting import Splitting
from v2vmatch.solvers.result import Options, Proof, Result, Status, Timings
from v2vmatch.solvers.stopping import deadline_after, time_left

BRANCHES = 2_500  # after which ``auto`` asks CP-SAT, which learns from conflicts as we do not


def solve_overlapping(instance: Instance, options: Options) -> Result:
    """``auto`` where clusters overlap."""
    started, deadline = perf_counter(), deadline_after(options.time_limit)
    search = best_partial if options.objective.leaves_out else best_sum
    result = search(instance, Budget(deadline, BRANCHES))
    gave_up = result.proof is not Proof.CERTIFICATE and perf_counter() < deadline
    if gave_up and instance.vehicles * instance.subframes <= MAX_MODEL_EDGES:
        from v2vmatch.solvers.models import cpsat

        searched = cpsat.reduced(instance, replace(options, time_limit=time_left(deadline)))
        if searched.proof is Proof.SEARCH or result.allocation is None:
            bound = None if searched.status is Status.INFEASIBLE else result.certificate
            result = replace(searched, certificate=bound, code="ortools")
    counts = {"nodes": size_of(result.certificate)[0]}
    return replace(
        result,
        timings=Timings(solve=perf_counter() - started),
        counts=counts,
        code=result.code or "numba, highspy",
    )


def best_sum(instance: Instance, budget: Budget, hint: Allocation | None = None) -> Result:
    """Start from the Lagrangian solver's answer, or from the feasible ``hint`` if it is better."""
    start, prices = lagrangian.with_smooth_prices(instance, budget.deadline)
    if start.proof is Proof.CERTIFICATE or start.certificate is None:
        return start
    found = [allocation for allocation in (start.allocation, hint) if allocation]
    best = max(
        found, key=lambda a: instance.sign * exact_sum(a.pick(instance.weights)), default=None
    )
    try:
        budget.spend(0, 0)
        known = best.subframe if best else _any_allocation(instance, budget)
    except TimeoutError:
        if best is start.allocation:
            return start if best else replace(start, message="")
        return Result(Status.FEASIBLE, best, start.certificate, proof=Proof.BOUND)
    if isinstance(known, Tree):
        blocked = InfeasibilityCertificate(known.vehicles, known)
        return Result(Status.INFEASIBLE, None, blocked, proof=Proof.CERTIFICATE)
    proven = Splitting(instance, prices).best_sum(known, budget)
    result = Result(Status.OPTIMAL, recover(instance, proven.subframe), proven.certificate)
    return _by_its_gap(result, proven.value, proven.bound)


def best_partial(instance: Instance, budget: Budget, hint: Allocation | None = None) -> Result:
    """First the count. Then the sum, under a penalty that grows until the count holds."""
    out, free = instance.subframes, _no_prices(instance)
    known = _first_come(instance) if hint is None else hint.subframe % (out + 1)
    count = Splitting(without_weights(instance), free, Fraction(1)).best_sum(known, budget)
    largest = np.abs(instance.weights[np.isfinite(instance.weights)]).max(initial=0)
    penalty, known = Fraction(2) ** math.frexp(largest)[1], count.subframe
    while True:
        total = Splitting(instance, free, penalty).best_sum(known, budget)
        if (total.subframe == out).sum() <= (known == out).sum():
            known = total.subframe
        if known is total.subframe or total.value < total.bound:
            break
        penalty *= 4
    unserved = -math.floor(count.bound)
    certificate = PartialCertificate(unserved, count.certificate, penalty, total.certificate)
    allocation = recover(instance, np.where(known == out, UNALLOCATED, known))
    result = Result(Status.OPTIMAL, allocation, certificate)
    if len(allocation.unserved) > unserved:
        message = f"At most {len(allocation.unserved) - unserved} more vehicle(s) can be served."
        return replace(result, status=Status.FEASIBLE, proof=Proof.BOUND, message=message)
    value = instance.sign * exact_sum(allocation.pick(instance.weights))
    return _by_its_gap(result, value, total.bound + penalty * unserved)


def _by_its_gap(result: Result, value: Fraction, bound: Fraction) -> Result:
    if value == bound:
        return replace(result, proof=Proof.CERTIFICATE)
    return replace(
        result, status=Status.FEASIBLE, proof=Proof.BOUND, message=distance(value, bound)
    )


def _no_prices(instance: Instance) -> Floats:
    return np.zeros((len(instance.clusters), instance.subframes))


def _any_allocation(instance: Instance, budget: Budget) -> Ints | Tree:
    return Splitting(without_weights(instance), _no_prices(instance)).any_allocation(budget)


def _first_come(instance: Instance) -> Ints:
    """Each vehicle's best subframe that is still free, or one past the last if none is."""
    gains, out = instance.gains().max(axis=2), instance.subframes
    liked = np.argsort(-gains, axis=1, kind="stable")
    liked[np.take_along_axis(gains, liked, axis=1) == -np.inf] = out
    taken: list[set[int]] = [set() for _ in instance.clusters]
    subframe = []
    for own, clusters in zip(liked, memberships(instance), strict=True):
        closed = set().union(*(taken[g] for g in clusters))
        subframe.append(choice := next((a for a in own.tolist() if a not in closed), out))
        for g in clusters:
            taken[g].add(choice)
    return np.array(subframe)
