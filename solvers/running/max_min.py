"""The max-min objective by thresholding: each solver is asked about its own restricted model."""

from collections.abc import Callable
from dataclasses import replace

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
from v2vmatch.solvers.result import Options, Proof, Result, Status, Timings
from v2vmatch.solvers.running import dispatch, registry
from v2vmatch.solvers.running.registry import Kind
from v2vmatch.solvers.stopping import deadline_after, time_left


def run(instance: Instance, name: str, options: Options) -> Result:
    """The solver's own answer. It has a certificate only if the solver gives prices."""
    solver, deadline = registry.find(name), deadline_after(options.time_limit)
    if not solver.exact:
        raise InputError(f"{name} is no exact solver, so it cannot do max-min. Use auto.")

    def ask(restricted: Instance) -> Result:
        return dispatch.run(restricted, name, replace(options, time_limit=time_left(deadline)))

    return best_worst(instance, ask, on_reduced_form=solver.kind is Kind.REDUCED)


def best_worst(
    instance: Instance, ask: Callable[[Instance], Result], on_reduced_form: bool
) -> Result:
    """Max-min from a function that finds the best sum."""
    stated, spent = _reduced(instance) if on_reduced_form else instance, [Timings()]

    def timed(restricted: Instance) -> Result:
        spent.append((answer := ask(restricted)).timings)
        return answer

    result, blocked = _highest_threshold(stated, timed)
    result = replace(result, timings=Timings(*map(sum, zip(*spent, strict=True))))
    if result.allocation is None or result.status is Status.ERROR:
        return result
    if blocked and isinstance(result.certificate, Certificate) and not instance.overlapping:
        worst = worst_weight(stated, result.allocation)
        result.certificate = MaxMinCertificate(worst, blocked, result.certificate)
    else:
        claimed = Proof.SEARCH if instance.overlapping else result.proof
        result.proof = claimed if result.status is Status.OPTIMAL else Proof.NONE
        result.certificate, result.message = None, ""
    if on_reduced_form:
        result.allocation = recover(instance, result.allocation.subframe)
    return result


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
