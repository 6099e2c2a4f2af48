"""``auto`` where clusters overlap: our own search, and CP-SAT if that gives up."""

from dataclasses import replace
from time import perf_counter

from v2vmatch.formulations.certificate import size_of
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.edges import MAX_MODEL_EDGES
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.overlap.budget import Budget
from v2vmatch.solvers.overlap.partial_search import best_partial
from v2vmatch.solvers.overlap.search import best_sum
from v2vmatch.solvers.result import Options, Proof, Result, Status, Timings
from v2vmatch.solvers.stopping import deadline_after, time_left

BRANCHES = 2_500  # after which ``auto`` asks CP-SAT, which learns from conflicts as we do not


def solve_overlapping(instance: Instance, options: Options) -> Result:
    started, deadline = perf_counter(), deadline_after(options.time_limit)
    hint = options.warm_start.allocation if options.warm_start else None
    if hint and options.objective.violation(instance, hint):
        hint = None
    search = best_partial if options.objective.leaves_out else best_sum
    result = search(instance, Budget(deadline, BRANCHES), hint)
    gave_up = result.proof is not Proof.CERTIFICATE and perf_counter() < deadline
    if gave_up and instance.vehicles * instance.subframes <= MAX_MODEL_EDGES:
        result = _with_cpsat(instance, options, result, started, deadline)
    counts = {"nodes": size_of(result.certificate)[0]}
    return replace(
        result,
        timings=Timings(solve=perf_counter() - started),
        counts=counts,
        code=result.code or f"{code.chosen().NAME}, highspy",
    )


def _with_cpsat(
    instance: Instance, options: Options, ours: Result, started: float, deadline: float
) -> Result:
    """CP-SAT's answer if it finishes or does better, with the bound that we have proven."""
    from v2vmatch.solvers.models import cpsat

    began = perf_counter() - started
    theirs = cpsat.reduced(instance, replace(options, time_limit=time_left(deadline)))
    if theirs.proof is not Proof.SEARCH and ours.allocation is not None:
        merit = options.objective.merit
        if not theirs.allocation or merit(instance, theirs.allocation) <= merit(
            instance, ours.allocation
        ):
            return ours
        theirs = replace(theirs, proof=Proof.BOUND)
    reached = instance.sign * ours.progress[-1][1] if ours.progress else -float("inf")
    later = ((began + t, value) for t, value in theirs.progress if instance.sign * value > reached)
    bound = None if theirs.status is Status.INFEASIBLE else ours.certificate
    return replace(theirs, certificate=bound, code="ortools", progress=(*ours.progress, *later))
