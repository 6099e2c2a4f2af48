"""Step 2: the answer that every solver is judged by. It runs no solver by name."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.certificate import (
    Certificate,
    InfeasibilityCertificate,
    MaxMinCertificate,
)
from v2vmatch.formulations.check.bottleneck import no_worse_than, worst_weight
from v2vmatch.formulations.check.checker import infeasibility_fault
from v2vmatch.formulations.check.objective import MAX_MIN, PARTIAL, SUM, Objective
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.assignment.exact_finish import finish_exactly
from v2vmatch.solvers.assignment.matching import solve_clusters
from v2vmatch.solvers.judging.partial_prices import certified_partial
from v2vmatch.solvers.result import Options, Proof, Result, Status
from v2vmatch.solvers.running import dispatch, max_min


class Effort(NamedTuple):
    """An answer to start from, the deadline, and whether to do without branching."""

    start: Result | None
    deadline: float
    quick: bool


def best_sum(instance: Instance, effort: Effort) -> Result:
    if settled := _settled(instance, SUM, effort):
        return settled
    if not instance.overlapping:
        return _disjoint_sum(instance, effort.start)
    from v2vmatch.solvers.overlap import search

    return _searched(search.best_sum, SUM, effort, _hint(instance, SUM, effort), instance)


def best_max_min(instance: Instance, effort: Effort) -> Result:
    if settled := _settled(instance, MAX_MIN, effort):
        return settled
    if not instance.overlapping:
        return _disjoint_max_min(instance, effort.start)
    from v2vmatch.solvers.overlap import search

    hint = _hint(instance, MAX_MIN, effort)
    hint = hint and Allocation(hint.subframe, 0 * hint.subchannel)

    def ask(restricted: Instance, deadline: float, start: Result | None) -> Result:
        known = start.allocation if start else hint
        return _searched(
            search.best_sum, SUM, effort._replace(deadline=deadline), known, restricted
        )

    feasible = partial(max_min.any_allocation, ask)
    return max_min.best_worst(instance, ask, True, feasible, effort.deadline)


def best_partial(instance: Instance, effort: Effort) -> Result:
    if settled := _settled(instance, PARTIAL, effort):
        return settled
    if not instance.overlapping:
        return certified_partial(instance, _disjoint_sum)
    from v2vmatch.solvers.overlap import partial_search

    hint = _hint(instance, PARTIAL, effort)
    return _searched(partial_search.best_partial, PARTIAL, effort, hint, instance)


def _settled(instance: Instance, objective: Objective, effort: Effort) -> Result | None:
    """The start itself, if no search is called for. Step 3 checks its certificate."""
    if (start := effort.start) is None:
        return None
    if not objective.leaves_out and _proves_infeasibility(instance, start.certificate):
        return replace(start, status=Status.INFEASIBLE, allocation=None)
    fits = instance.overlapping and isinstance(start.certificate, objective.certificate)
    if not fits or _hint(instance, objective, effort) is None:
        return None
    if start.proof is Proof.CERTIFICATE:
        return start
    return replace(start, status=Status.FEASIBLE, proof=Proof.BOUND) if effort.quick else None


def _hint(instance: Instance, objective: Objective, effort: Effort) -> Allocation | None:
    hint = effort.start.allocation if effort.start else None
    return None if hint is None or objective.violation(instance, hint) else hint


def _searched(
    find: Callable[..., Result],
    objective: Objective,
    effort: Effort,
    hint: Allocation | None,
    instance: Instance,
) -> Result:
    from v2vmatch.solvers.overlap.budget import Budget

    fits = hint if hint and not objective.violation(instance, hint) else None
    budget = Budget(effort.deadline, 0 if effort.quick else math.inf)
    options = Options(objective=objective)
    return dispatch.checked(instance, lambda *_: find(instance, budget, fits), options)


def _disjoint_sum(instance: Instance, start: Result | None = None) -> Result:
    if start is None or start.allocation is None or not isinstance(start.certificate, Certificate):
        start = _in_floats(instance)
    return finish_exactly(instance, start)


def _disjoint_max_min(instance: Instance, start: Result | None) -> Result:
    if start is None or not _proves_its_worst_weight(instance, start):
        start = max_min.best_worst(instance, lambda of, *_: _in_floats(of), on_reduced_form=True)
    if not isinstance(found := start.certificate, MaxMinCertificate):
        return start
    restricted = no_worse_than(instance, found.worst)
    best = finish_exactly(restricted, replace(start, certificate=found.total))
    assert isinstance(best.certificate, Certificate)
    return replace(best, certificate=replace(found, total=best.certificate))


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
