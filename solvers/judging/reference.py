"""Step 2: the answer that every solver is judged by. It runs no solver by name."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.certificate import (
    Certificate,
    InfeasibilityCertificate,
    MaxMinCertificate,
    objective_of,
)
from v2vmatch.formulations.check.bottleneck import no_worse_than, worst_weight
from v2vmatch.formulations.check.checker import infeasibility_fault, violation
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.assignment.exact_finish import finish_exactly
from v2vmatch.solvers.assignment.matching import solve_clusters
from v2vmatch.solvers.judging.partial_prices import certified_partial
from v2vmatch.solvers.result import Options, Proof, Result, Status
from v2vmatch.solvers.running import dispatch, max_min
from v2vmatch.solvers.stopping import deadline_after


def best_known(
    instance: Instance, objective: str, time_limit: float | None, start: Result | None, quick: bool
) -> Result:
    """The optimum with its certificate, or the certificate of infeasibility."""
    if start is not None and start.status is Status.ERROR:
        start = None
    if start and objective != "partial" and _proves_infeasibility(instance, start.certificate):
        return replace(start, status=Status.INFEASIBLE, allocation=None)
    if instance.overlapping:
        return _overlapping(instance, objective, deadline_after(time_limit), start, quick)
    if objective == "partial":
        return certified_partial(instance, _disjoint_sum)
    return (_disjoint_max_min if objective == "max-min" else _disjoint_sum)(instance, start)


def _disjoint_sum(instance: Instance, start: Result | None = None) -> Result:
    if start is None or start.allocation is None or not isinstance(start.certificate, Certificate):
        start = _in_floats(instance)
    return finish_exactly(instance, start)


def _disjoint_max_min(instance: Instance, start: Result | None) -> Result:
    if start is None or not _proves_its_worst_weight(instance, start):
        start = max_min.best_worst(instance, _in_floats, on_reduced_form=True)
    if not isinstance(found := start.certificate, MaxMinCertificate):
        return start
    restricted = no_worse_than(instance, found.worst)
    best = finish_exactly(restricted, replace(start, certificate=found.total))
    assert isinstance(best.certificate, Certificate)
    return replace(best, certificate=replace(found, total=best.certificate))


def _overlapping(
    instance: Instance, objective: str, deadline: float, start: Result | None, quick: bool
) -> Result:
    from v2vmatch.solvers.overlap import search
    from v2vmatch.solvers.overlap.budget import Budget

    hint = start.allocation if start else None
    if hint and violation(instance, hint, objective == "partial"):
        hint = None
    if start and hint and start.certificate and objective_of(start.certificate) == objective:
        if start.proof is Proof.CERTIFICATE:  # step 3 checks that
            return start
        if quick:
            return replace(start, status=Status.FEASIBLE, proof=Proof.BOUND)

    def ask(find: Callable[[Instance, Budget, Allocation | None], Result], of: Instance) -> Result:
        fits = hint if hint and not violation(of, hint, objective == "partial") else None
        options = Options(partial=objective == "partial")
        budget = Budget(deadline, 0 if quick else math.inf)
        return dispatch.checked(of, lambda *_: find(of, budget, fits), options)

    if objective != "max-min":
        return ask(search.best_sum if objective == "sum" else search.best_partial, instance)
    hint = hint and Allocation(hint.subframe, 0 * hint.subchannel)
    best_sum = partial(ask, search.best_sum)
    return max_min.best_worst(instance, best_sum, True, partial(max_min.any_allocation, best_sum))


def _in_floats(instance: Instance) -> Result:
    solve = partial(solve_clusters, method=code.method_for(instance))
    return dispatch.checked(instance, solve, Options(threads=1))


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
