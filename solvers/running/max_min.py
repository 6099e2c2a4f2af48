"""The max-min objective by thresholding: each solver is asked about its own restricted model."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from v2vmatch.formulations.certificate import (
    Certificate,
    InfeasibilityCertificate,
    MaxMinCertificate,
)
from v2vmatch.formulations.check.bottleneck import no_worse_than, worst_weight
from v2vmatch.formulations.check.integers import rounded_sum
from v2vmatch.formulations.check.proven_bound import without_weights
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.reduced import recover, reduce
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.assignment.matching import cluster_gains
from v2vmatch.solvers.result import Options, Proof, Result, Status, Timings
from v2vmatch.solvers.running import dispatch
from v2vmatch.solvers.running.solver import Kind, Solver
from v2vmatch.solvers.stopping import deadline_after, time_left

Ask = Callable[[Instance], Result]


def run(instance: Instance, solver: Solver, options: Options) -> Result:
    """The solver's own answer. It has a certificate only if the solver gives prices."""
    deadline = deadline_after(options.time_limit)

    def ask(restricted: Instance) -> Result:
        return dispatch.run(restricted, solver, replace(options, time_limit=time_left(deadline)))

    reduced = solver.kind is Kind.REDUCED
    feasible = partial(any_allocation, ask) if reduced and instance.overlapping else None
    return best_worst(instance, ask, reduced, feasible)


def any_allocation(ask: Ask, instance: Instance) -> Result:
    """Without weights any allocation is the best, which spares the search for a better one."""
    return ask(without_weights(instance))


def best_worst(
    instance: Instance, ask: Ask, on_reduced_form: bool, feasible: Ask | None = None
) -> Result:
    """Max-min from a function that finds the best sum.

    On the reduced form, ``feasible`` may try the thresholds in its place.
    """
    if not instance.vehicles:
        return ask(instance)  # there is no worst weight
    stated, spent = _reduced(instance) if on_reduced_form else instance, [Timings()]

    def timed(function: Ask, restricted: Instance) -> Result:
        spent.append((answer := function(restricted)).timings)
        return answer

    result, limit, blocked = _highest_threshold(stated, partial(timed, feasible or ask))
    if feasible and result.status is Status.OPTIMAL:
        best = timed(ask, no_worse_than(stated, limit))
        result = best if best.allocation else replace(result, status=Status.FEASIBLE)
    result = replace(result, timings=Timings(*map(sum, zip(*spent, strict=True))))
    if result.status in (Status.INFEASIBLE, Status.ERROR):
        return result
    if blocked and isinstance(result.certificate, Certificate):
        result.certificate = MaxMinCertificate(limit, blocked, result.certificate)
    else:
        result.certificate = None
        result.proof = Proof.SEARCH if result.proof is Proof.CERTIFICATE else result.proof
    if result.status is not Status.OPTIMAL:
        result.proof = Proof.BOUND if result.certificate and result.allocation else Proof.NONE
    if result.allocation is not None:
        if on_reduced_form:
            result.allocation = recover(instance, result.allocation.subframe)
        result.objective, result.message = rounded_sum(result.allocation.pick(instance.weights)), ""
    return result


def _reduced(instance: Instance) -> Instance:
    if code.loaded():
        gains = cluster_gains(instance.weights, np.arange(instance.vehicles), instance.sign)[0]
        weights = gains if instance.sense == "max" else -gains
    else:
        weights = reduce(instance.weights, instance.sense)
    return Instance(
        weights, instance.sense, instance.clusters, replace(instance.labels, subchannel=None)
    )


def _ceiling(instance: Instance) -> tuple[float, InfeasibilityCertificate | None]:
    """The best gain of the weakest vehicle; or of the weakest subframe, where all are needed."""
    gains = instance.gains()
    by_vehicle = gains.reshape(instance.vehicles, -1).max(axis=1)
    if len(instance.clusters) == 1 and instance.vehicles == instance.subframes:
        by_subframe = gains.max(axis=0).max(axis=1).min()
        if by_subframe < by_vehicle.min():
            return float(by_subframe), InfeasibilityCertificate(instance.clusters[0])
    return float(by_vehicle.min()), InfeasibilityCertificate((int(by_vehicle.argmin()),))


def _highest_threshold(
    instance: Instance, ask: Ask
) -> tuple[Result, float, InfeasibilityCertificate | None]:
    """The answer at the highest threshold that was found feasible.

    With it come the highest threshold that is not ruled out, and what rules out the next one.
    """
    ceiling, blocked = _ceiling(instance)
    result = ask(no_worse_than(instance, instance.sign * ceiling))  # mostly that is the answer
    if result.allocation or result.status is Status.ERROR or ceiling == -np.inf:
        return result, instance.sign * ceiling, blocked
    gains = instance.gains()
    levels = np.unique(gains[np.isfinite(gains) & (gains <= ceiling)])
    # Levels up to ``low`` are feasible, those from ``high`` are not, and those from ``top`` are
    # not worth trying. Steps grow from the top, where the models are small and the answer lies.
    low, high, top, trial, stride, best = -1, len(levels), len(levels), len(levels) - 1, 1, None
    while True:
        if result.allocation:
            reached = instance.sign * worst_weight(instance, result.allocation)
            low, best = int(np.searchsorted(levels, reached)), result
        else:
            top, stride = trial, 8 * stride
        if result.status is Status.INFEASIBLE:
            found = result.certificate
            high, blocked = trial, found if isinstance(found, InfeasibilityCertificate) else None
        if top - low <= 1:
            break
        trial = max(top - stride, (low + top) // 2)
        result = ask(no_worse_than(instance, instance.sign * levels[trial]))
        if result.status is Status.ERROR:
            return result, 0.0, None
    if best is None and high == 0:
        return ask(instance), 0.0, None
    best = best or Result(Status.TIMEOUT, certificate=result.certificate, message=result.message)
    if low < high - 1 and best.certificate is not None:  # that one is for another threshold
        best.certificate = Certificate(np.zeros((len(instance.clusters), instance.subframes)))
    if low < high - 1 and best.allocation is not None:
        best.status = Status.FEASIBLE
    return best, float(instance.sign * levels[high - 1]), blocked
