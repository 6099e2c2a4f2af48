"""The max-min objective by thresholding: each solver is asked about its own restricted model."""

from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

import numpy as np

from v2vmatch.formulations.certificate import (
    Certificate,
    InfeasibilityCertificate,
    MaxMinCertificate,
)
from v2vmatch.formulations.check.bottleneck import no_worse_than, worst_weight
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.reduced import recover, reduce
from v2vmatch.solvers.assignment.exact_finish import finish_exactly
from v2vmatch.solvers.judging.certify import certify
from v2vmatch.solvers.judging.confirmation import confirm_by
from v2vmatch.solvers.result import Options, Proof, Result, Status, Timings
from v2vmatch.solvers.running import dispatch, registry
from v2vmatch.solvers.running.registry import Kind
from v2vmatch.solvers.stopping import deadline_after, time_left


def solve_max_min(instance: Instance, name: str, options: Options) -> Result:
    """The solver's max-min optimum, with its certificate."""
    result = run_max_min(instance, name, options)
    if result.proof is Proof.CERTIFICATE or result.status in (Status.TIMEOUT, Status.ERROR):
        return result
    started = perf_counter()
    confirmed = confirm_by(
        instance, result, certify_max_min(instance, options.time_limit), exact=True
    )
    confirmed.timings = result.timings._replace(prove=perf_counter() - started)
    return confirmed


def run_max_min(instance: Instance, name: str, options: Options) -> Result:
    """The solver's own answer. It has a certificate only if the solver gives prices."""
    solver, deadline = registry.find(name), deadline_after(options.time_limit)
    if not solver.exact:
        raise InputError(f"{name} is no exact solver, so it cannot do max-min. Use auto.")
    stated = _reduced(instance) if solver.kind is Kind.REDUCED else instance
    spent = [Timings()]

    def ask(restricted: Instance) -> Result:
        answer = dispatch.run(restricted, name, replace(options, time_limit=time_left(deadline)))
        spent.append(answer.timings)
        return answer

    result, blocked = _highest_threshold(stated, ask)
    result.timings = Timings(*map(sum, zip(*spent, strict=True)))
    if result.allocation is None or result.status is Status.ERROR:
        return result
    worst = worst_weight(stated, result.allocation)
    if blocked and isinstance(result.certificate, Certificate) and not instance.overlapping:
        result = finish_exactly(no_worse_than(stated, worst), result)
        assert isinstance(result.certificate, Certificate)
        result.certificate = MaxMinCertificate(worst, blocked, result.certificate)
    else:
        claims = result.status is Status.OPTIMAL
        result.certificate, result.message = None, ""
        result.proof = (
            (Proof.SEARCH if instance.overlapping else result.proof) if claims else Proof.NONE
        )
    if stated is not instance and result.allocation:
        subframe = result.allocation.subframe
        result.allocation = recover(instance, subframe)
    return result


def certify_max_min(instance: Instance, time_limit: float | None = None) -> Result:
    """The reference answer. Where clusters overlap, its certificate may leave a gap."""
    if not instance.overlapping:
        return run_max_min(instance, "auto", Options(threads=1))
    # No allocation has a better worst weight than its weakest cluster has alone.
    limits = []
    for cluster in instance.clusters:
        alone = certify_max_min(Instance(instance.weights[list(cluster)], instance.sense))
        if not isinstance(alone.certificate, MaxMinCertificate):
            return certify(instance)
        blocked = tuple(cluster[i] for i in alone.certificate.blocked.vehicles)
        limits.append((alone.certificate.worst, InfeasibilityCertificate(blocked)))
    worst, blocking = min(limits, key=lambda limit: instance.sign * limit[0])
    best = certify(no_worse_than(instance, worst), time_limit)
    assert isinstance(best.certificate, Certificate)  # each cluster alone is feasible
    return replace(best, certificate=MaxMinCertificate(worst, blocking, best.certificate))


def _reduced(instance: Instance) -> Instance:
    weights = reduce(instance.weights, instance.sense)
    return Instance(
        weights, instance.sense, instance.clusters, replace(instance.labels, subchannel=None)
    )


def _highest_threshold(
    instance: Instance, ask: Callable[[Instance], Result]
) -> tuple[Result, InfeasibilityCertificate | None]:
    """The best sum at the highest feasible threshold, and what blocks the next one, if known."""
    gains = instance.gains().reshape(instance.vehicles, -1)
    weakest = int(gains.max(axis=1).argmin())
    levels = np.unique(gains[np.isfinite(gains) & (gains <= gains[weakest].max())])
    blocked: InfeasibilityCertificate | None = InfeasibilityCertificate((weakest,))
    # Levels up to ``low`` are feasible, those from ``high`` are not. Steps grow from the top,
    # where the models are small and the answer usually lies.
    low, high, stride, best = -1, len(levels), 1, None
    while high - low > 1:
        trial = max(high - stride, (low + high) // 2)
        result = ask(no_worse_than(instance, instance.sign * levels[trial]))
        if result.status is Status.INFEASIBLE:
            found = result.certificate
            blocked = found if isinstance(found, InfeasibilityCertificate) else None
            high, stride = trial, 8 * stride
        elif result.status is Status.OPTIMAL and result.allocation:
            reached = instance.sign * worst_weight(instance, result.allocation)
            low, best = int(np.searchsorted(levels, reached)), result
        elif best is None or result.allocation or result.status is Status.ERROR:
            return result, None
        else:
            return replace(best, status=Status.FEASIBLE), None
    return (best, blocked) if best else (ask(instance), None)
