"""The max-min objective by thresholding: each solver is asked about its own restricted model."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import perf_counter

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
from v2vmatch.solvers.stopping import deadline_after, share_of, time_left

# The best sum of an instance by a deadline, perhaps from an answer that fits it.
Ask = Callable[[Instance, float, Result | None], Result]
_FOR_THRESHOLDS = 0.75  # of a time limit, where the sum is searched for afterwards
_FOR_ONE = 0.25  # of what is left of that, until every threshold has been tried


def run(instance: Instance, solver: Solver, options: Options) -> Result:
    """The solver's own answer. It has a certificate only if the solver gives prices."""

    def ask(restricted: Instance, deadline: float, start: Result | None) -> Result:
        limited = replace(options, time_limit=time_left(deadline))
        return dispatch.run(
            restricted, solver, replace(limited, warm_start=start or options.warm_start)
        )

    reduced = solver.kind is Kind.REDUCED
    feasible = partial(any_allocation, ask) if reduced and instance.overlapping else None
    return best_worst(instance, ask, reduced, feasible, deadline_after(options.time_limit))


def any_allocation(ask: Ask, instance: Instance, deadline: float, start: Result | None) -> Result:
    """Without weights any allocation is the best, which spares the search for a better one."""
    return ask(without_weights(instance), deadline, start)


def best_worst(
    instance: Instance,
    ask: Ask,
    on_reduced_form: bool,
    feasible: Ask | None = None,
    deadline: float = math.inf,
) -> Result:
    """Max-min from a function that finds the best sum.

    On the reduced form, ``feasible`` may try the thresholds in its place.
    """
    if not instance.vehicles:
        return ask(instance, deadline, None)  # there is no worst weight
    stated, spent = _reduced(instance) if on_reduced_form else instance, [Timings()]

    def timed(function: Ask, restricted: Instance, until: float, start: Result | None) -> Result:
        spent.append((answer := function(restricted, until, start)).timings)
        return answer

    until, share = (share_of(deadline, _FOR_THRESHOLDS), _FOR_ONE) if feasible else (deadline, 1)
    result, limit, blocked = _highest_threshold(
        stated, partial(timed, feasible or ask), until, share
    )
    if feasible and result.allocation:
        reached = worst_weight(stated, result.allocation)
        best = timed(ask, no_worse_than(stated, reached), deadline, result)
        if best.allocation is None:
            result = replace(result, status=Status.FEASIBLE, certificate=_no_prices(stated))
        elif reached != limit:
            result = replace(best, status=Status.FEASIBLE, certificate=_no_prices(stated))
        else:
            result = best
    result = replace(result, timings=Timings(*map(sum, zip(*spent, strict=True))), progress=())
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


def _no_prices(instance: Instance) -> Certificate:
    """They bound the sum at any threshold."""
    return Certificate(np.zeros((len(instance.clusters), instance.subframes)))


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
    instance: Instance, ask: Ask, deadline: float, share: float
) -> tuple[Result, float, InfeasibilityCertificate | None]:
    """The answer at the highest threshold that was found feasible.

    With it come the highest threshold that is not ruled out, and what rules out the next one.
    A threshold gets the ``share`` of the time left. Those that this leaves open come again last.
    """

    def at(gain: float) -> Result:
        return ask(no_worse_than(instance, instance.sign * gain), share_of(deadline, share), None)

    ceiling, blocked = _ceiling(instance)
    result = at(ceiling)  # mostly that is the answer
    if result.allocation or result.status is Status.ERROR or ceiling == -np.inf:
        return result, instance.sign * ceiling, blocked
    gains = instance.gains()
    levels = np.unique(gains[np.isfinite(gains) & (gains <= ceiling)])
    # Levels up to ``low`` are feasible, those from ``high`` are not, and those from ``top`` are
    # not worth trying. Steps grow from the top, where the models are small and the answer lies.
    low, high, top, trial, stride, best = -1, len(levels), len(levels), len(levels) - 1, 1, None
    hurried = share < 1 and deadline < math.inf
    while True:
        if result.allocation:
            reached = instance.sign * worst_weight(instance, result.allocation)
            low, best = int(np.searchsorted(levels, reached)), result
        else:
            top, stride = trial, 8 * stride
        if result.status is Status.INFEASIBLE:
            found = result.certificate
            high, blocked = trial, found if isinstance(found, InfeasibilityCertificate) else None
        if top - low <= 1 and hurried and share < 1:
            top, share = high, 1
        # Where the time may not suffice, any allocation comes first, even if that is late.
        anything = hurried and best is None
        if top - low <= 1 or (perf_counter() > deadline and not (anything and trial)):
            break
        trial = 0 if anything else max(top - stride, (low + top) // 2)
        result = at(levels[trial])
        if result.status is Status.ERROR:
            return result, 0.0, None
    if best is None and high == 0:
        if isinstance(result.certificate, InfeasibilityCertificate):  # say it with the labels
            result.message = dispatch.checked(
                instance, lambda *_: replace(result, message=""), Options()
            ).message
        return result, 0.0, None
    best = best or Result(Status.TIMEOUT, certificate=result.certificate, message=result.message)
    if low < high - 1 and best.certificate is not None:  # that one is for another threshold
        best.certificate = _no_prices(instance)
    if low < high - 1 and best.allocation is not None:
        best.status = Status.FEASIBLE
    return best, float(instance.sign * levels[high - 1]), blocked
