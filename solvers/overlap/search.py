"""``auto`` on overlapping clusters: a bound first, then CP-SAT on the edges that it leaves."""

from dataclasses import replace
from time import perf_counter

import numpy as np

from v2vmatch.formulations.certificate import Certificate
from v2vmatch.formulations.check.checker import check
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.edges import MAX_MODEL_EDGES
from v2vmatch.formulations.weights import forbidden
from v2vmatch.solvers.models import cpsat
from v2vmatch.solvers.overlap import lagrangian
from v2vmatch.solvers.overlap.bound import sharpen
from v2vmatch.solvers.overlap.problem import reduce_overlap
from v2vmatch.solvers.result import Options, Proof, Result, Status, Timings
from v2vmatch.solvers.stopping import deadline_after, time_left


def solve_overlapping(instance: Instance, options: Options) -> Result:
    """The optimum; or, at the time limit, the best allocation found and its bound."""
    started, deadline = perf_counter(), deadline_after(options.time_limit)
    result = sharpen(instance, lagrangian.run(instance, options), deadline)
    if result.status is not Status.OPTIMAL and isinstance(result.certificate, Certificate):
        result = _search(instance, result, result.certificate, deadline, options.threads)
    result.timings = Timings(solve=perf_counter() - started)
    return result


def _search(
    instance: Instance,
    known: Result,
    certificate: Certificate,
    deadline: float,
    threads: int | None,
) -> Result:
    narrowed = _without_hopeless_edges(instance, known, certificate)
    if np.isfinite(narrowed.weights).any(axis=2).sum() > MAX_MODEL_EDGES:
        return replace(known, message=f"{known.message} It is too large for an exact search.")
    searched = cpsat.reduced(narrowed, Options(time_left(deadline), threads))
    if searched.allocation is None:
        return known if known.allocation else searched
    verdict = check(instance, searched.allocation, certificate)
    if known.allocation is not None:
        before = check(instance, known.allocation, certificate)
        if (before.gap or 0) < (verdict.gap or 0):
            searched.allocation, verdict = known.allocation, before
    searched.certificate, searched.message = certificate, verdict.distance
    if verdict.optimal:
        return replace(searched, status=Status.OPTIMAL, proof=Proof.CERTIFICATE, message="")
    return searched if searched.status is Status.OPTIMAL else replace(searched, proof=Proof.BOUND)


def _without_hopeless_edges(
    instance: Instance, known: Result, certificate: Certificate
) -> Instance:
    """An edge whose slack exceeds the gap is in no allocation as good as the known one."""
    overlap = reduce_overlap(instance)
    if known.allocation is None or overlap.scale != 1:
        return instance
    prices = certificate.rounded()
    profits = overlap.profits(prices)
    best = profits.max(axis=1, keepdims=True)
    gap = overlap.bound(prices) - overlap.value(known.allocation.subframe)
    own = np.abs(known.allocation.pick(instance.weights))
    margin = 1e-9 * (np.abs(best).sum() + len(best) * prices.sum() + own.sum())  # for rounding
    keep = best - profits <= gap + margin
    return instance.with_weights(
        np.where(keep[:, :, None], instance.weights, forbidden(instance.sense))
    )
