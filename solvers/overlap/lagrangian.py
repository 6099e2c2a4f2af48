"""Overlapping clusters by Lagrangian relaxation with repair: fast, and with a proven bound."""

import math
from fractions import Fraction
from time import perf_counter

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.certificate import InfeasibilityCertificate
from v2vmatch.formulations.check.checker import check
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.reduced import recover
from v2vmatch.formulations.verdict import distance
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.assignment.exact_finish import finish_exactly
from v2vmatch.solvers.assignment.matching import Matched, solve_clusters
from v2vmatch.solvers.kernels.codes import AUTO, BLOCKED, INFEASIBLE
from v2vmatch.solvers.overlap import pricing
from v2vmatch.solvers.overlap.problem import Overlap, reduce_overlap
from v2vmatch.solvers.overlap.repair import Repair
from v2vmatch.solvers.result import Options, Proof, Result, Status, Timings
from v2vmatch.solvers.stopping import deadline_after, share_of

code.load()  # loading a solver includes its kernels
_REPAIRS = 3
_RETRIES = 30
SETTINGS = {"run": {"stages": pricing.STAGES, "sweeps": pricing.SWEEPS, "repairs": _REPAIRS}}


def run(instance: Instance, options: Options) -> Result:
    if not instance.overlapping:
        return finish_exactly(instance, solve_clusters(instance, options, AUTO))
    started, deadline = perf_counter(), deadline_after(options.time_limit)
    overlap = reduce_overlap(instance)
    built = perf_counter()
    result = with_smooth_prices(instance, overlap, deadline)[0]
    result.timings, result.code = Timings(built - started, perf_counter() - built), code.load().NAME
    return result


def with_smooth_prices(
    instance: Instance, overlap: Overlap, deadline: float
) -> tuple[Result, Floats]:
    """The result, and prices under which few vehicles have two best subframes."""
    prices = overlap.no_prices()
    if (stranded := np.isinf(overlap.gains).all(axis=1)).any():
        result, smooth = _infeasible(np.flatnonzero(stranded)[:1]), prices
    elif failure := pricing.match_in_turn(overlap, prices, deadline):
        result, smooth = _failed(overlap, *failure), prices
    else:
        # The repair gets two thirds of a time limit.
        smooth = pricing.annealed(overlap, prices, share_of(deadline, 1 / 3))
        subframe, matched = _best_repair(overlap, smooth, deadline), smooth.copy()
        pricing.match_in_turn(overlap, matched, deadline)
        result = _result(instance, overlap, subframe, min(prices, matched, key=overlap.bound))
    return result, smooth


def _failed(overlap: Overlap, g: int, matched: Matched) -> Result:
    if matched.status != INFEASIBLE:
        return Result(Status.TIMEOUT)
    return _infeasible(overlap.clusters[g][matched.column == BLOCKED])


def _infeasible(vehicles: Ints) -> Result:
    blocked = InfeasibilityCertificate(tuple(vehicles.tolist()))
    return Result(Status.INFEASIBLE, None, blocked, proof=Proof.CERTIFICATE)


def _result(instance: Instance, overlap: Overlap, subframe: Ints | None, prices: Floats) -> Result:
    certificate = overlap.certificate(prices)
    if subframe is None:
        message = "The repair found no allocation. One may still exist: try --solver auto."
        return Result(Status.TIMEOUT, certificate=certificate, message=message)
    allocation = recover(instance, subframe)
    bound, value = overlap.bound(prices), overlap.value(subframe)
    if math.isclose(bound, value) and check(instance, allocation, certificate).optimal:
        return Result(Status.OPTIMAL, allocation, certificate, proof=Proof.CERTIFICATE)
    message = distance(Fraction(value), Fraction(max(bound, value)))
    return Result(Status.FEASIBLE, allocation, certificate, proof=Proof.BOUND, message=message)


def _best_repair(overlap: Overlap, prices: Floats, deadline: float) -> Ints | None:
    repair, count = Repair(overlap, deadline), len(overlap.clusters)
    found: list[Ints] = []
    order, rng = repair.order(0), np.random.default_rng(0)
    for attempt in range(_RETRIES):
        built = repair.build(prices, order)
        if isinstance(built, int):  # the cluster that got stuck goes first
            others = order if attempt < _RETRIES // 2 else rng.permutation(count).tolist()
            order = [built, *(g for g in others if g != built)]
        else:
            found.append(built)
            order = repair.order(len(found) * count // min(_REPAIRS, count) % count)
        if perf_counter() > deadline or (found and attempt + 1 >= min(_REPAIRS, count)):
            break
    return repair.improve(max(found, key=overlap.value)) if found else None
