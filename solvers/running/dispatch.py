"""Running a solver by name: raw for benchmarks, or with the proof that its status needs."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.certificate import InfeasibilityCertificate
from v2vmatch.formulations.check.bound import rounded_sum
from v2vmatch.formulations.check.checker import usable_subframes, violation
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.result import Options, Proof, Result, Status, check_objective
from v2vmatch.solvers.running import registry
from v2vmatch.solvers.running.registry import Kind, Solver

_FLOAT64 = np.dtype(np.float64)


def solve(
    instance: Instance, name: str, options: Options, exact: bool = False, objective: str = "sum"
) -> Result:
    """Run a solver, and check its word against a certificate where that word is all it gives."""
    check_objective(objective)
    if objective == "max-min":
        from v2vmatch.solvers.running.max_min import solve_max_min

        return solve_max_min(instance, name, options)
    result = run(instance, name, options)
    if result.proof is Proof.SEARCH or (exact and result.proof is not Proof.CERTIFICATE):
        from v2vmatch.solvers.judging.confirmation import confirm

        return confirm(instance, result, exact, options.time_limit)
    return result


def run(instance: Instance, name: str, options: Options) -> Result:
    """The solver's own answer, with its feasibility checked and its objective recomputed."""
    solver = registry.find(name)
    function = registry.load(solver)
    if reason := declining(instance, solver):
        raise InputError(reason)
    crowded = None if solver.kind is Kind.RELAXATION else overloaded(instance)
    result = crowded or function(instance, options)
    result.solver = solver.name
    return completed(instance, solver, result)


def declining(instance: Instance, solver: Solver) -> str | None:
    """Why the solver does not take the instance, or None."""
    if solver.overlap or not instance.overlapping:
        return None
    return (
        f"{solver.name} declines: the clusters overlap, so this is no single assignment problem. "
        "Use auto, pulp or cpsat for the optimum, or lagrangian for speed."
    )


def overloaded(instance: Instance) -> Result | None:
    """The infeasible result, if a cluster has more vehicles than there are subframes."""
    for g, cluster in enumerate(instance.clusters):
        if len(cluster) > instance.subframes:
            return Result(
                Status.INFEASIBLE,
                certificate=InfeasibilityCertificate(cluster),
                proof=Proof.CERTIFICATE,
                message=f"Infeasible: {instance.labels.describe('cluster', g)} has "
                f"{len(cluster)} vehicles but only {instance.subframes} subframes.",
            )
    return None


def completed(instance: Instance, solver: Solver, result: Result) -> Result:
    """Fill in the objective or the message. An allocation that breaks a rule is an error."""
    if result.allocation is None:
        result.message = result.message or _explain(instance, result)
    elif result.objective is None:
        if solver.kind is not Kind.RELAXATION and (fault := violation(instance, result.allocation)):
            result.status, result.proof = Status.ERROR, Proof.NONE
            result.message = f"{solver.name} returned an infeasible allocation. {fault}"
        else:
            result.objective = rounded_sum(result.allocation.pick(instance.weights))
    return result


def solve_directly(given: Any, warm_start: Result | None) -> Result | None:
    """``auto`` on one cluster, with the input check done inside the reduction.

    None where that does not do, and the general way must be taken.
    """
    weights, sign = given, 1
    if type(given) is Instance and len(given.clusters) == 1:
        weights, sign = given.weights, given.sign
    if type(weights) is not np.ndarray or weights.dtype is not _FLOAT64:
        return None
    if weights.ndim == 2:
        weights = weights[:, :, None]
    if weights.ndim != 3 or not weights.flags.c_contiguous:
        return None
    n, m, k = weights.shape
    return _array_solver()(weights, sign, warm_start) if 0 < n <= m and k else None


@cache
def _array_solver() -> Callable[[Floats, int, Result | None], Result | None]:
    from v2vmatch.solvers.assignment.matching import solve_array

    return solve_array


def _explain(instance: Instance, result: Result) -> str:
    if isinstance(result.certificate, InfeasibilityCertificate):
        vehicles = result.certificate.vehicles
        names = ", ".join(repr(instance.labels.of("vehicle", i)) for i in vehicles[:8])
        if len(vehicles) == 1:
            return f"Infeasible: vehicle {names} has no allowed resource."
        return (
            f"Infeasible: {len(vehicles)} vehicles ({names}{', …' * (len(vehicles) > 8)}) of one "
            f"cluster may together use only {usable_subframes(instance, vehicles)} subframe(s)."
        )
    if result.status is Status.INFEASIBLE:
        return f"Infeasible, by the search of {result.solver}."
    return "No allocation was found within the time limit."
