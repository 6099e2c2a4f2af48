"""Running a solver by name, for the best sum."""

from typing import Any

import numpy as np

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.certificate import Certificate, InfeasibilityCertificate
from v2vmatch.formulations.check.integers import rounded_sum
from v2vmatch.formulations.check.objective import SUM, Objective
from v2vmatch.formulations.check.shortage import shortage, stranded
from v2vmatch.formulations.errors import Declined
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.subnormals import require_subnormals
from v2vmatch.solvers.assignment.matching import solve_array
from v2vmatch.solvers.result import Options, Proof, Result, Run, Status
from v2vmatch.solvers.running import registry
from v2vmatch.solvers.running.solver import Kind, Solver

_ADVICE = "To serve as many as possible, pass --partial (in Python, partial=True)."


def run(instance: Instance, given: registry.Named, options: Options) -> Result:
    """The solver's own answer, with its feasibility checked and its objective recomputed."""
    solver = registry.resolve(given)
    function = registry.load(solver)
    if reason := declining(instance, solver):
        raise Declined(reason)
    if solver.kind is Kind.RELAXATION and instance.vehicles:
        result = function(instance, options)
        if result.allocation is not None:
            result.objective = rounded_sum(result.allocation.pick(instance.weights))
    else:
        result = checked(instance, function, options)
    result.solver, result.code = solver.name, result.code or solver.code
    return result


def checked(instance: Instance, function: Run, options: Options) -> Result:
    """Call a solver and recompute its objective. An allocation that breaks a rule is an error."""
    if not instance.vehicles:
        nobody, free = Allocation([], []), Certificate(np.zeros((1, instance.subframes)))
        return Result(Status.OPTIMAL, nobody, free, objective=0.0, proof=Proof.CERTIFICATE)
    found = None if options.objective.leaves_out else _overloaded(instance)
    return _completed(instance, found or function(instance, options), options.objective)


def declining(instance: Instance, solver: Solver, objective: Objective = SUM) -> str | None:
    """Why the solver does not take the instance, or None."""
    if objective is not SUM and not solver.exact:
        return (
            f"{solver.name} is no exact solver, so it declines the objective {objective.name}. "
            "Use auto."
        )
    if instance.added_rows and (reason := _against_added_rows(solver, objective)):
        return f"{solver.name} declines the added rows: {reason}. Use highs, pulp or cpsat."
    relaxed = objective is not SUM and ("relax", True) in solver.given
    if relaxed and (solver.form == "pairwise" or not instance.separable):
        return f"{solver.name} declines: this LP may not be whole, so it bounds only the sum."
    if objective.leaves_out and not solver.leaves_out and instance.overlapping:
        return (
            f"{solver.name} declines: the clusters overlap. For a partial allocation use auto, "
            "pulp or cpsat."
        )
    if solver.overlap or not instance.overlapping:
        return None
    return (
        f"{solver.name} declines: the clusters overlap, so this is no single assignment problem. "
        "Use auto, pulp or cpsat for the optimum, or lagrangian for speed."
    )


def _against_added_rows(solver: Solver, objective: Objective) -> str | None:
    if solver.form == "reduced":
        return "it keeps only each subframe's best subchannel, and a row may call for another"
    if not solver.added_rows:
        return "it does not declare added_rows" if solver.plugin else "it cannot obey them"
    return (
        "it cannot leave vehicles out" if objective.leaves_out and not solver.leaves_out else None
    )


def _overloaded(instance: Instance) -> Result | None:
    """The infeasible result, if a cluster has more vehicles than there are subframes."""
    for g, cluster in enumerate(instance.clusters):
        if len(cluster) > instance.subframes:
            message = (
                f"Infeasible: {instance.labels.describe('cluster', g)} has {len(cluster)} vehicles "
                f"but only {instance.subframes} subframes."
            )
            if instance.overlapping:
                missing = max(map(len, instance.clusters)) - instance.subframes
                message += f" The largest cluster lacks {missing} subframe(s)."
            if clause := stranded(instance):
                message += f" Also, {clause}"
            blocked = InfeasibilityCertificate(cluster)
            return Result(
                Status.INFEASIBLE,
                certificate=blocked,
                proof=Proof.CERTIFICATE,
                message=f"{message} {_ADVICE}",
            )
    return None


def _completed(instance: Instance, result: Result, objective: Objective = SUM) -> Result:
    if result.allocation is None:
        result.message = result.message or _explain(instance, result)
    elif fault := objective.violation(instance, result.allocation):
        result.status, result.proof, result.objective = Status.ERROR, Proof.NONE, None
        result.message = f"The solver returned an infeasible allocation. {fault}"
    else:
        result.objective = rounded_sum(result.allocation.pick(instance.weights))
    return result


def solve_directly(given: Any, warm_start: Result | None) -> Result | None:
    """``auto`` on one cluster, with the input check done inside the reduction.

    None where that does not do, and the general way must be taken.
    """
    weights, sign = given, 1
    if type(given) is Instance and len(given.clusters) == 1 and given.added_rows is None:
        weights, sign = given.weights, given.sign
    if type(weights) is not np.ndarray:
        return None
    require_subnormals(weights)
    if weights.ndim == 2:
        weights = weights[:, :, None]
    if weights.ndim != 3:
        return None
    n, m, k = weights.shape
    result = solve_array(weights, sign, warm_start) if 0 < n <= m and k else None
    if result is None:
        return None
    result.back_end = "auto"
    if result.allocation is None:
        return _completed(given if type(given) is Instance else Instance(given), result)
    return result


def _explain(instance: Instance, result: Result) -> str:
    if isinstance(result.certificate, InfeasibilityCertificate):
        return f"Infeasible: {shortage(instance, result.certificate)} {_ADVICE}"
    if result.status is Status.INFEASIBLE:
        return "Infeasible, by the solver's own search."
    if result.status is Status.BOUND:
        return "It gives a bound, and no allocation."
    if result.status is Status.ERROR:
        return "The solver reports an error, and does not say which."
    return "No allocation was found within the time limit."
