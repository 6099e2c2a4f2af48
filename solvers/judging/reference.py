"""Step 2: the answer that every solver is judged by. It runs no solver by name."""

from dataclasses import replace
from functools import partial

from v2vmatch.formulations.certificate import (
    Certificate,
    InfeasibilityCertificate,
    MaxMinCertificate,
)
from v2vmatch.formulations.check.any_certificate import check_any
from v2vmatch.formulations.check.bottleneck import no_worse_than, worst_weight
from v2vmatch.formulations.check.checker import infeasibility_fault
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.assignment.exact_finish import finish_exactly
from v2vmatch.solvers.assignment.matching import solve_clusters
from v2vmatch.solvers.kernels.assignment import AUTO
from v2vmatch.solvers.result import Options, Proof, Result, Status
from v2vmatch.solvers.running import dispatch, max_min
from v2vmatch.solvers.stopping import deadline_after

_ONE_THREAD = Options(threads=1)


def for_sum(
    instance: Instance, time_limit: float | None, start: Result | None, quick: bool
) -> Result:
    """The optimum with its certificate, or the certificate of infeasibility."""
    if start is not None and instance.overlapping and start.proof is Proof.ROUNDING:
        start = None  # it is no answer of a search, so a better allocation may well be found
    if start is not None and _proves_infeasibility(instance, start.certificate):
        return replace(start, status=Status.INFEASIBLE, allocation=None)
    if (
        start is None
        or start.status is Status.ERROR
        or start.allocation is None
        or not isinstance(start.certificate, Certificate)
    ):
        start = _first_answer(instance)
    if not instance.overlapping:
        return finish_exactly(instance, start)
    if start.status is Status.OPTIMAL and start.allocation and not _closes(instance, start):
        start = replace(start, status=Status.FEASIBLE, proof=Proof.BOUND)
    if quick:
        return start
    from v2vmatch.solvers.overlap.bound import sharpen

    return sharpen(instance, start, deadline_after(time_limit))


def for_max_min(
    instance: Instance, time_limit: float | None, start: Result | None, quick: bool
) -> Result:
    """The same for the best worst weight, and then the best sum."""
    if instance.overlapping:
        return _overlapping_max_min(instance, time_limit, quick)
    if start is None or not _proves_its_worst_weight(instance, start):
        start = max_min.best_worst(instance, _first_answer, on_reduced_form=True)
    if not isinstance(found := start.certificate, MaxMinCertificate):
        return start
    restricted = no_worse_than(instance, found.worst)
    best = finish_exactly(restricted, replace(start, certificate=found.total))
    assert isinstance(best.certificate, Certificate)
    return replace(best, certificate=replace(found, total=best.certificate))


def _overlapping_max_min(instance: Instance, time_limit: float | None, quick: bool) -> Result:
    # No allocation has a better worst weight than its weakest cluster has alone.
    limits, best_sum = [], partial(for_sum, time_limit=time_limit, start=None, quick=quick)
    for cluster in instance.clusters:
        alone = Instance(instance.weights[list(cluster)], instance.sense)
        if not isinstance(
            found := for_max_min(alone, None, None, quick).certificate, MaxMinCertificate
        ):
            return best_sum(instance)
        blocked = tuple(cluster[i] for i in found.blocked.vehicles)
        limits.append((found.worst, InfeasibilityCertificate(blocked)))
    worst, blocking = min(limits, key=lambda limit: instance.sign * limit[0])
    best = best_sum(no_worse_than(instance, worst))
    assert isinstance(best.certificate, Certificate)  # each cluster alone is feasible
    return replace(best, certificate=MaxMinCertificate(worst, blocking, best.certificate))


def _first_answer(instance: Instance) -> Result:
    if instance.overlapping:
        from v2vmatch.solvers.overlap import lagrangian

        return dispatch.checked(instance, lagrangian.run, _ONE_THREAD)
    return dispatch.checked(instance, partial(solve_clusters, method=AUTO), _ONE_THREAD)


def _closes(instance: Instance, result: Result) -> bool:
    assert result.allocation is not None
    return check_any(instance, result.allocation, result.certificate).optimal


def _proves_infeasibility(instance: Instance, certificate: object) -> bool:
    return isinstance(certificate, InfeasibilityCertificate) and not infeasibility_fault(
        instance, certificate
    )


def _proves_its_worst_weight(instance: Instance, result: Result) -> bool:
    found = result.certificate
    return (
        isinstance(found, MaxMinCertificate)
        and result.allocation is not None
        and worst_weight(instance, result.allocation) == found.worst
        and _proves_infeasibility(no_worse_than(instance, found.worst, True), found.blocked)
    )
