"""Overlapping clusters by Lagrangian relaxation with repair: fast, and with a proven bound."""

import math
from time import perf_counter

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.certificate import InfeasibilityCertificate
from v2vmatch.formulations.check.checker import check
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.reduced import recover
from v2vmatch.solvers.assignment.exact_finish import finish_exactly
from v2vmatch.solvers.assignment.matching import solve_clusters
from v2vmatch.solvers.kernels.assignment import AUTO, INFEASIBLE
from v2vmatch.solvers.kernels.paths import BLOCKED
from v2vmatch.solvers.overlap import pricing
from v2vmatch.solvers.overlap.problem import Overlap, reduce_overlap
from v2vmatch.solvers.overlap.repair import Repair
from v2vmatch.solvers.result import Options, Proof, Result, Status, Timings
from v2vmatch.solvers.stopping import deadline_after

_REPAIRS = 3
_RETRIES = 30
SETTINGS = {"run": {"stages": pricing.STAGES, "sweeps": pricing.SWEEPS, "repairs": _REPAIRS}}


def run(instance: Instance, options: Options) -> Result:
    if not instance.overlapping:
        return finish_exactly(instance, solve_clusters(instance, options, AUTO))
    started, deadline = perf_counter(), deadline_after(options.time_limit)
    overlap = reduce_overlap(instance)
    built = perf_counter()
    result = _solve(instance, overlap, deadline)
    result.timings = Timings(built - started, perf_counter() - built)
    return result


def _solve(instance: Instance, overlap: Overlap, deadline: float) -> Result:
    prices = np.zeros((len(overlap.clusters), instance.subframes))
    if failure := pricing.match_in_turn(overlap, prices, deadline):
        g, matched = failure
        if matched.status != INFEASIBLE:
            return Result(Status.TIMEOUT)
        blocked = tuple(overlap.clusters[g][matched.column == BLOCKED].tolist())
        return Result(
            Status.INFEASIBLE, None, InfeasibilityCertificate(blocked), proof=Proof.CERTIFICATE
        )
    # The last third of a time limit is kept for the repair.
    smooth = _smooth_prices(overlap, prices, (perf_counter() + 2 * deadline) / 3)
    subframe = _best_repair(overlap, smooth, deadline)
    pricing.match_in_turn(overlap, smooth, deadline)
    prices = min(prices, smooth, key=overlap.bound)
    certificate = overlap.certificate(prices)
    if subframe is None:
        message = "The repair found no allocation. One may still exist: try --solver auto."
        return Result(Status.TIMEOUT, certificate=certificate, message=message)
    allocation = recover(instance, subframe)
    bound, value = overlap.bound(prices), overlap.value(subframe)
    if math.isclose(bound, value) and check(instance, allocation, certificate).optimal:
        return Result(Status.OPTIMAL, allocation, certificate, proof=Proof.CERTIFICATE)
    share = max(bound - value, 0) / (max(abs(bound), abs(value), bound - value) or 1)
    message = f"Within {100 * share:.3g}% of a proven bound."
    return Result(Status.FEASIBLE, allocation, certificate, proof=Proof.BOUND, message=message)


def _smooth_prices(overlap: Overlap, start: Floats, deadline: float) -> Floats:
    prices = start.copy()
    stages = pricing.anneal(overlap, start)
    while perf_counter() < deadline and (cooler := next(stages, None)) is not None:
        prices = cooler
    return prices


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
